"""The package as a user gets it: in a clean environment, away from the checkout and its data."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
UV = Path(sys.executable).with_name("uv")


def call(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stdout[-6000:] + result.stderr[-3000:]
    return result.stdout


class Installation:
    def __init__(self, folder, *requirements):
        self.folder, self.bin = folder, folder / "env" / "bin"
        call(UV, "venv", "--python", sys.executable, folder / "env")
        self.add(*requirements)

    def add(self, *requirements):
        options = ("--compile-bytecode", "--constraint", ROOT / "constraints.txt")
        call(UV, "pip", "install", *options, "--python", self.bin / "python", *requirements)

    def run(self, program, *arguments, **variables):
        path = f"{self.bin}{os.pathsep}{os.defpath}"
        bare = {"HOME": str(self.folder), "LANG": "C.UTF-8"}
        bare |= {f"{library}_NUM_THREADS": "1" for library in ("NUMBA", "OMP", "OPENBLAS")}
        environment = bare | variables | {"PATH": path}
        return call(self.bin / program, *arguments, cwd=self.folder, env=environment)


@pytest.fixture(scope="session")
def install():
    return Installation


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    # This builds the source archive first, and the wheel from that.
    call(UV, "build", "--python", sys.executable, "--out-dir", folder, ROOT)
    return next(folder.glob("*.whl")).as_uri()
