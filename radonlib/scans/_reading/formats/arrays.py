"""NumPy's own files. Pickled objects are never loaded."""

import zipfile
from contextlib import ExitStack
from functools import cache
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from .contents import Contents, Lazy, Request
from .named import from_named_arrays


def read_npy(path: Path, request: Request, files: ExitStack) -> Contents:
    """Return the one array in the file."""
    with path.open("rb") as file:
        shape, dtype = _header(file)
        missing = prod(shape) * dtype.itemsize + file.tell() - path.stat().st_size
    if dtype.hasobject:
        raise ValueError(
            "it holds pickled Python objects, which could run code; save plain numbers"
        )
    if missing > 0:
        raise OSError(f"it declares {missing / 1e6:.3g} MB more than it holds")
    # A new map for each part lets go of the pages that have been read.
    return Contents("NumPy", Lazy(shape, lambda part: np.array(np.load(path, mmap_mode="r")[part])))


def read_npz(path: Path, request: Request, files: ExitStack) -> Contents:
    """Return the scan in an archive. A member is read whole, so the limit is on all of it."""
    archive, arrays = files.enter_context(zipfile.ZipFile(path)), {}

    def member(name: str, shape: tuple[int, ...], item_bytes: int) -> Lazy:
        @cache
        def whole() -> Any:
            request.allow(shape, item_bytes)
            with archive.open(name) as file:
                return npy.read_array(file, allow_pickle=False)

        return Lazy(shape, lambda part: whole()[part])

    for name in archive.namelist():
        if name.endswith(".npy"):
            with archive.open(name) as file:
                shape, dtype = _header(file)
            arrays[name.removesuffix(".npy")] = member(name, shape, dtype.itemsize)
    if not arrays:
        raise ValueError("it is a zip archive with no NumPy arrays; save a spreadsheet as CSV")
    return from_named_arrays("NumPy archive", arrays, request)


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    read = (
        npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    )
    shape, _, dtype = read(file)
    return shape, dtype
