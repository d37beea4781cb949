"""MRC: a tilt series from an electron microscope, with its angles in a list beside it."""

import re
import struct
import warnings
from contextlib import ExitStack
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from .... import _checks
from ...._checks import Array
from ....errors import Caution, InputError, Option
from . import text
from .angles import in_radians
from .contents import PROJECTIONS, Contents, Lazy, Request
from .refusals import no_angles

HEADER_BYTES = 1024
_BYTES_OF_MODE = {0: 1, 1: 2, 2: 4, 6: 2, 12: 2}


def is_mrc(header: bytes, file_bytes: int) -> bool:
    """Recognise the header by its mark, or, as old files have none, by the size it implies."""
    if header[208:211] == b"MAP" and 0 in header[:16]:
        return True
    if len(header) < HEADER_BYTES:
        return False
    *shape, mode, extended = struct.unpack_from("<4i76xi", header)
    declared = prod(shape) * _BYTES_OF_MODE.get(mode, 0)
    return min(shape) > 0 and 0 < declared == file_bytes - HEADER_BYTES - extended


def read(path: Path, request: Request, files: ExitStack) -> Contents:
    """Return the sections as views, or a single section as a sinogram."""
    import mrcfile

    with path.open("rb") as file:
        raw = file.read(HEADER_BYTES)
    # mrcfile loads the extended header, whatever size is declared for it.
    size = path.stat().st_size
    extended = min(int.from_bytes(raw[92:96], order) for order in ("little", "big"))
    if HEADER_BYTES + extended > size:
        raise OSError("it ends within its header")
    request.allow((extended,), 1)
    with warnings.catch_warnings():
        # They are about the marks that old files lack. What matters is checked below.
        warnings.simplefilter("ignore", RuntimeWarning)
        with mrcfile.open(path, permissive=True, header_only=True) as mrc:
            header = mrc.header
    if int(header.mode) not in _BYTES_OF_MODE:
        raise ValueError(f"its MRC mode is {header.mode}, which is not one of plain real numbers")
    dtype = mrcfile.utils.data_dtype_from_header(header)
    # MRC2014's bytes are signed. IMOD's are not, unless a flag after its stamp says so.
    if header.mode == 0 and raw[152:156] == b"IMOD" and not raw[156] & 1:
        dtype = np.dtype("u1")
    shape: tuple[int, ...] = (int(header.nz), int(header.ny), int(header.nx))
    start = HEADER_BYTES + int(header.nsymbt)
    if min(shape) < 1 or start + prod(shape) * dtype.itemsize > size:
        raise OSError(f"it does not hold the {shape} numbers that it declares")
    shape = shape[1:] if shape[0] == 1 else shape
    # A new map for each part lets go of the pages that have been read.
    data = Lazy(shape, lambda part: np.array(np.memmap(path, dtype, "r", start, shape)[part]))
    contents = Contents("MRC", data, PROJECTIONS if len(shape) == 3 else None)
    if contents.axes and request.wanted == "scan" and not request.axes:
        _check_orientation(header)
        contents.notes.append("the tilt axis is the images' y axis, so each row is a slice")
    if request.needs_angles:
        contents.angles = _angles(path, request, files, contents.notes)
    return contents


def _check_orientation(header: Any) -> None:
    order = int(header.mapc), int(header.mapr), int(header.maps)
    if sorted(order) == [1, 2, 3] and order != (1, 2, 3):
        raise InputError(
            f"its columns, rows and sections run along {', '.join('xyz'[k - 1] for k in order)}, "
            "not x, y, z; pass ",
            Option("axes"),
            cause="which axes",
        )
    labels = b" ".join(header.label).decode("latin-1").lower()
    stated = re.search(r"tilt ?axis ?angle *= *(-?\d+\.?\d*)", labels)
    if stated and 1 < float(stated[1]) % 180 < 179 and "transformed" not in labels:
        _checks.warn(
            Caution(
                f"the header puts the tilt axis {stated[1]}° from the images' y axis; align the "
                "series first, or if the axis lies along x, pass ",
                Option("axes", "view,bin,slice"),
                cause="tilt axis",
            )
        )


def _angles(path: Path, request: Request, files: ExitStack, notes: list[str]) -> Array:
    # The angles in a .tlt are those of the .rawtlt, refined.
    lists = (path.with_suffix(suffix) for suffix in (".tlt", ".TLT", ".rawtlt", ".RAWTLT"))
    if not (beside := next((file for file in lists if file.is_file()), None)):
        raise no_angles(f"it has no angles, and no {path.stem}.tlt or .rawtlt lies beside it")
    try:
        values = text.read(beside, replace(request, wanted="angles"), files).data
    except ValueError as error:
        raise no_angles(f"{beside.name} is no list of angles") from error
    if values.rank > 1:
        raise no_angles(f"{beside.name} has more than one column")
    notes.append(f"the angles are those in {beside.name}")
    return in_radians(beside.name, values.whole(), values.units or "deg", notes)
