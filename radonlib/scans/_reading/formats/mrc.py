"""MRC: a tilt series from an electron microscope.

Where the standard, MRC2014, leaves a question open, the rules are those of IMOD's reader.
"""

import re
import struct
from contextlib import ExitStack
from dataclasses import replace
from math import prod, remainder
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .... import _checks
from ...._checks import Array
from ....errors import Caution, InputError, Option
from . import text
from .angles import in_radians
from .contents import PROJECTIONS, Contents, Lazy, Request, in_metres
from .refusals import no_angles

HEADER_BYTES = 1024
_TYPE_OF_MODE = {0: "i1", 1: "i2", 2: "f4", 6: "u2", 12: "f2"}
_MRC2014 = 20140
# The fields that IMOD keeps in the standard's spare bytes, from its mrc_format.txt.
_SPARE = np.dtype(
    {
        "names": ["nint", "nreal", "stamp", "flags"],
        "formats": ["i2", "i2", "i4", "i4"],
        "offsets": [128, 130, 152, 156],
    }
)
_IMOD_STAMP = int.from_bytes(b"IMOD", "little")
# FEI's older extended header has this many floats for each section. The first is the tilt.
_FEI_FLOATS = 32
# Degrees by which the tilt axis may miss y with no warning; chosen by hand.
_AXIS_TOLERANCE = 1


def is_mrc(header: bytes, file_bytes: int) -> bool:
    """Recognise the header by its mark, or, as old files have none, by the size it implies."""
    # Unlike a text that says "MAP" there, a header starts with small whole numbers.
    if header[208:211] == b"MAP" and 0 in header[:16]:
        return True
    if len(header) < HEADER_BYTES:
        return False
    *shape, mode, extended = struct.unpack_from("<4i76xi", header)
    if mode not in _TYPE_OF_MODE or min(shape) < 1:
        return False
    declared = prod(shape) * np.dtype(_TYPE_OF_MODE[mode]).itemsize
    return bool(HEADER_BYTES + extended + declared == file_bytes)


def read(path: Path, request: Request, files: ExitStack) -> Contents:
    """Return the sections as views, or a single section as a sinogram."""
    header, spare = _header(path)
    dtype = _type_of_numbers(header, spare)
    shape: tuple[int, ...] = (int(header["nz"]), int(header["ny"]), int(header["nx"]))
    start = HEADER_BYTES + int(header["nsymbt"])
    end = start + prod(shape) * dtype.itemsize
    if min(shape) < 1 or start < HEADER_BYTES or end > path.stat().st_size:
        raise OSError(f"it does not hold the {shape} numbers that it declares")
    shape = shape[1:] if shape[0] == 1 else shape
    is_early_fei = header["exttyp"].startswith(b"FEI") and header["nversion"] == _MRC2014
    is_inverted = spare["stamp"] != _IMOD_STAMP and (is_early_fei or header["mapr"] == -2)

    def take(part: tuple[slice, ...]) -> Array:
        # A new map for each part lets go of the pages that have been read.
        sections = np.memmap(path, dtype, "r", start, shape)
        return np.array((np.flip(sections, -2) if is_inverted else sections)[part])

    contents = Contents("MRC", Lazy(shape, take), PROJECTIONS if len(shape) == 3 else None)
    if is_inverted:
        contents.notes.append("the header says that the images are upside down, so y is reversed")
    # Programs that do not know the pixel size give a cell of 0, or of 1 Å for each pixel.
    if header["mx"] > 0 and header["cella"]["x"] != header["mx"]:
        contents.pixel_size = in_metres(header["cella"]["x"] / header["mx"], "Å")
    if contents.axes and request.wanted == "scan" and not request.axes:
        _check_orientation(header, is_aligned=path.suffix == ".ali" or path.stem.endswith("_ali"))
        contents.notes.append("the tilt axis is the images' y axis, so each row is a slice")
    if request.needs_angles:
        if beside := _list_beside(path):
            listing = _listed_tilts(beside, request, files)
            source, tilts, contents.gap = beside.name, listing.data, listing.gap
        else:
            source, tilts = "the extended header", _recorded_tilts(path, header, spare)
        contents.notes.append(f"the angles are those in {source}")
        contents.angles = in_radians(source, tilts.whole(), tilts.units or "deg", contents.notes)
    return contents


def _header(path: Path) -> tuple[Any, Any]:
    """Return the standard fields, and IMOD's."""
    from mrcfile.dtypes import HEADER_DTYPE

    with path.open("rb") as file:
        raw = file.read(HEADER_BYTES)
    if len(raw) < HEADER_BYTES:
        raise OSError("it ends within its header")
    # The stamp of the byte order is often missing or wrong. In the wrong order, sizes are huge.
    is_little = sum(struct.unpack_from("<3I", raw)) <= sum(struct.unpack_from(">3I", raw))
    order: Literal["<", ">"] = "<" if is_little else ">"
    return (
        np.frombuffer(raw, HEADER_DTYPE.newbyteorder(order), 1)[0],
        np.frombuffer(raw, _SPARE.newbyteorder(order), 1)[0],
    )


def _type_of_numbers(header: Any, spare: Any) -> np.dtype[Any]:
    mode = int(header["mode"])
    if mode not in _TYPE_OF_MODE:
        raise ValueError(f"its MRC mode is {mode}, which is not one of plain real numbers")
    if mode != 0:
        return np.dtype(_TYPE_OF_MODE[mode]).newbyteorder(header.dtype["mode"].byteorder)
    # Bytes were unsigned before MRC2014. IMOD has a flag for it; otherwise their range tells.
    below, above = -header["dmin"], header["dmax"] - 128
    if spare["stamp"] == _IMOD_STAMP:
        is_signed = spare["flags"] & 1
    else:
        is_signed = below > max(above, 0) or (header["nversion"] >= _MRC2014 and above < 0)
    return np.dtype("i1" if is_signed else "u1")


def _check_orientation(header: Any, is_aligned: bool) -> None:
    order = [abs(int(header[name])) for name in ("mapc", "mapr", "maps")]
    if sorted(order) == [1, 2, 3] and order != [1, 2, 3]:
        raise InputError(
            f"its columns, rows and sections run along {', '.join('xyz'[k - 1] for k in order)}, "
            "not x, y, z; pass ",
            Option("axes"),
            cause="which axes",
        )
    labels = b" ".join(header["label"]).decode("latin-1").lower()
    stated = re.search(r"tilt ?axis ?angle *= *(-?\d+\.?\d*)", labels)
    # An aligned stack keeps the label of the raw one, so only its name tells them apart.
    if stated and not is_aligned and abs(remainder(float(stated[1]), 180)) > _AXIS_TOLERANCE:
        _checks.warn(
            Caution(
                f"the header puts the tilt axis {stated[1]}° from the images' y axis; align the "
                "series first. If the axis lies along x, pass ",
                Option("axes", "view,bin,slice"),
                ", and if it has been turned to y, ",
                Option("axes", PROJECTIONS),
                cause="tilt axis",
            )
        )


def _list_beside(path: Path) -> Path | None:
    """Find the list of tilts. Those in a .tlt are those of the .rawtlt, refined."""
    # IMOD's aligned stacks, such as TS_ali.mrc, share the lists of TS.mrc.
    stems = path.stem, re.sub(r"_(pre)?ali$", "", path.stem)
    suffixes = ".tlt", ".TLT", ".rawtlt", ".RAWTLT"
    lists = (path.with_name(stem + suffix) for stem in stems for suffix in suffixes)
    return next(filter(Path.is_file, lists), None)


def _listed_tilts(path: Path, request: Request, files: ExitStack) -> Contents:
    try:
        listing = text.read(path, replace(request, wanted="angles"), files)
    except ValueError as error:
        raise no_angles(f"{path.name} is no list of angles: {error}") from error
    if listing.data.rank > 1:
        raise no_angles(f"{path.name} has more than one column")
    return listing


def _recorded_tilts(path: Path, header: Any, spare: Any) -> Lazy:
    """Return the tilts in FEI's extended header, which has a record for each section."""
    from mrcfile.dtypes import get_ext_header_dtype

    order = header.dtype["mode"].byteorder
    if is_older := spare["nreal"] == _FEI_FLOATS:
        record = np.dtype([("Alpha tilt", "f4"), ("rest", "f4", _FEI_FLOATS - 1)])
        record = record.newbyteorder(order)
    else:
        record = get_ext_header_dtype(header["exttyp"], order)
    n_sections = int(header["nz"])
    if record is None or n_sections * record.itemsize > header["nsymbt"]:
        raise no_angles(f"it has no angles, and no {path.stem}.tlt or .rawtlt lies beside it")
    records = np.fromfile(path, record, n_sections, offset=HEADER_BYTES)
    if not is_older and records[0]["Metadata size"] != record.itemsize:
        raise no_angles("its extended header is of an unknown version")
    return Lazy.of(records["Alpha tilt"])
