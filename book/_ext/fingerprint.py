"""Digests of all that a notebook's outputs depend on."""

import hashlib
import json
import os
import platform
import re
import sys
from collections.abc import Iterable
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path

import kernel
from nbformat import NotebookNode

_RUNNING_CODE = ("execution.py", "fingerprint.py", "kernel.py", "saved_runs.py")
# The tags that nbclient acts on. All others only change how a cell is shown.
_EXECUTION_TAGS = {"raises-exception", "skip-execution"}
_VARIABLE_PREFIXES = (
    *("RADONLIB_", "PYTHON", "MPL", "MATPLOTLIB"),
    *("NUMBA_", "NPY_", "OMP_", "OPENBLAS_", "MKL_"),
)
_USES_NUMBA = re.compile(rb"^(from|import) .*\b(numba|_jit)\b", re.MULTILINE)


def of_notebook(notebook: NotebookNode, surroundings: str) -> str:
    """Return a digest of a notebook's code, and of the surroundings that it runs in."""
    code = [
        (cell.source, sorted(_EXECUTION_TAGS & set(cell.metadata.get("tags", []))))
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]
    return _digest([code, surroundings])


def of_surroundings() -> str:
    """Return a digest of the library, the measured data and the environment."""
    # This comes first, since importing Matplotlib may set a variable.
    matplotlibrc = _matplotlib_settings()
    return _digest(
        {
            "library": _contents(_library_files()),
            "data": _measured_files(),
            "python": [sys.version, platform.machine()],
            "packages": sorted(f"{d.name} {d.version}" for d in distributions()),
            "variables": _variables(),
            "matplotlibrc": matplotlibrc,
            "running code": _contents(map(Path(__file__).with_name, _RUNNING_CODE)),
        }
    )


def of_compiled_code() -> str:
    """Return a digest of the library's modules that numba compiles."""
    modules = (path for path in _library_files() if path.suffix == ".py")
    compiled = (path for path in modules if _USES_NUMBA.search(path.read_bytes()))
    return _digest(_contents(compiled))


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _contents(paths: Iterable[Path]) -> dict[str, str]:
    return {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}


def _library_files() -> list[Path]:
    spec = find_spec("radonlib")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("the book needs radonlib, which is not installed")
    return [
        path
        for path in Path(spec.origin).parent.rglob("[!.]*")
        if path.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & {*path.parts}
    ]


def _measured_files() -> list[str]:
    """Name the files that are found. The library pins and checks their contents."""
    from radonlib.scans._examples.registry import entries, locate

    return [name for name in entries() if locate(name)]


def _variables() -> dict[str, str]:
    return {
        name: value
        for name, value in (os.environ | kernel.SETTINGS).items()
        # It matters which data are found, and not where.
        if name.startswith(_VARIABLE_PREFIXES) and name != "RADONLIB_DATA"
    }


def _matplotlib_settings() -> dict[str, str]:
    import matplotlib

    return _contents([Path(matplotlib.matplotlib_fname())])
