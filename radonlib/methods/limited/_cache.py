"""Factorisations on disk. An entry can always be made again, so a bad one is simply replaced."""

import hashlib
from pathlib import Path

import numpy as np

from ... import _checks, _files
from ..._checks import Array
from ..._value import Value


def entry(folder: Path, *definition: Value) -> Path:
    """Return the file for a factorisation, named by a hash of all that defines it."""
    digest = hashlib.sha256()
    for value in definition:
        digest.update(type(value).__name__.encode())
        for name, argument in value._arguments().items():
            array = np.asarray(argument)
            digest.update(f"{name}{array.shape}".encode() + array.tobytes())
    return folder / f"kernel-{digest.hexdigest()[:32]}.npz"


def load(path: Path) -> list[Array]:
    """Return the stored arrays, or none if the file is absent or damaged."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            return [archive[name].astype(float, copy=False) for name in archive.files]
    except Exception:
        # One wrong bit can make the file look encrypted, compressed or huge. The errors vary.
        return []


def save(path: Path, arrays: list[Array]) -> None:
    """Store the arrays. If that fails, the work is kept and the user is told."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with _files.replacing(path) as temporary, temporary.open("wb") as file:
            np.savez(file, *arrays)
    except OSError as error:
        _checks.warn(f"the factorisation could not be stored in the cache {path.parent}: {error}")
