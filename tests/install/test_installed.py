"""The command, installed from a wheel and from git, and a notebook that installs the package."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import radonlib as rl

ROOT = Path(__file__).parents[2]


def notebooks_in(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*.ipynb"))
    return sorted(path for path in paths if ".ipynb_checkpoints" not in path.parts)


@pytest.fixture(scope="module")
def from_wheel(install, wheel, tmp_path_factory):
    return install(tmp_path_factory.mktemp("wheel"), f"radonlib[book] @ {wheel}")


@pytest.fixture(scope="module")
def from_git(install, tmp_path_factory):
    folder = tmp_path_factory.mktemp("git")
    source = folder / "source"
    for name in ("radonlib", "book"):
        shutil.copytree(ROOT / name, source / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (["init"], ["add", "."], [*author, "commit", "--message", "A copy"]):
        subprocess.run(["git", *arguments], cwd=source, check=True)
    return install(folder, f"radonlib @ git+{source.as_uri()}")


@pytest.mark.parametrize("source", ["from_wheel", "from_git"])
def test_the_command_runs(source, request):
    installed = request.getfixturevalue(source)
    beam = rl.ParallelBeam(rl.geometry.even_angles(90), 65)
    np.save(installed.folder / "scan.npy", rl.phantoms.disc(20).sinogram(beam).data)
    installed.run("radonlib", "reconstruct", "scan.npy", "--angles", "0:180", "-o", "image.npy")
    assert np.load(installed.folder / "image.npy")[32, 32] == pytest.approx(1, abs=0.01)
    installed.run("radonlib", "notebooks", "book")
    assert notebooks_in(installed.folder / "book") == notebooks_in(ROOT / "book")


def test_a_hosted_notebook_installs_the_package_and_runs(from_wheel, install, wheel, tmp_path):
    from_wheel.run("radonlib", "notebooks", tmp_path / "course", "--student", "--package", wheel)
    bare = install(tmp_path, "pip", "ipykernel", "nbclient")
    # pip needs this machine's settings to reach its index.
    settings = os.environ | {"PIP_CONSTRAINT": str(ROOT / "constraints.txt")}
    notebook = tmp_path / "course" / notebooks_in(ROOT / "book")[0]
    bare.run("jupyter-execute", "--inplace", "--startup_timeout=3600", notebook, **settings)
    assert "image/webp" in notebook.read_text("utf-8")
