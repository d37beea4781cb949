"""Rules for the repository as a whole."""

import ast
import re
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LAYERS = ["geometry", "_sinogram", "phantoms", "transform", "methods", "contest", "notebook", "cli"]


def test_the_conda_environment_follows_pyproject():
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    # Binder wants one version, and not a range.
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    (extra,) = re.findall(r"--editable \.\[(\w+)\]", " ".join(pip["pip"]))
    assert any("jupyterlab" in need for need in PROJECT["optional-dependencies"][extra])


@pytest.mark.parametrize("system", [("linux", "x86_64"), ("darwin", "x86_64"), ("win32", "AMD64")])
def test_constraints_pin_every_dependency_and_name_no_place(system):
    def applies(need):
        machine = dict(zip(("sys_platform", "platform_machine"), system, strict=True))
        return need.marker is None or need.marker.evaluate(machine)

    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text().splitlines()]
    assert all(pin.url is None for pin in pins)
    for group in [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]:
        for need in filter(applies, map(Requirement, group)):
            versions = [str(p.specifier)[2:] for p in filter(applies, pins) if p.name == need.name]
            assert versions or need.name == "radonlib", need
            assert all(version in need.specifier for version in versions), need


def imported_by(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    for path in (ROOT / "radonlib").rglob("*.py"):
        if path == ROOT / "radonlib/contest/_result.py":
            continue  # It imports the plots only when pictures are asked for.
        layer = path.relative_to(ROOT / "radonlib").parts[0].removesuffix(".py")
        forbidden = [] if layer == "notebook" else ["matplotlib", "ipywidgets", "IPython"]
        forbidden += ["radonlib.scans"] * (layer in LAYERS[:5])
        if layer in LAYERS:
            forbidden += [f"radonlib.{above}" for above in LAYERS[LAYERS.index(layer) + 1 :]]
        assert [n for n in imported_by(path) if n.startswith(tuple(forbidden))] == [], path


def test_the_readme_links_to_files_that_exist():
    targets = re.findall(r"\]\(([^):#]+)\)", (ROOT / "README.md").read_text("utf-8"))
    assert targets
    assert [target for target in targets if not (ROOT / target).is_file()] == []
