"""MATLAB files: a scan in the Helsinki structure, or plain arrays."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from .... import _checks
from . import datasets
from .contents import Contents, Lazy, Request
from .named import from_named_arrays
from .refusals import no_angles

_HEADER_BYTES = 128
_COMPRESSED = 15
# Enough of a compressed variable to inflate its first tag.
_PEEK_BYTES = 4096


def read(path: Path, request: Request, files: ExitStack) -> Contents:
    """Return the scan. A structure's field is named as in MATLAB: ``scan.sinogram``."""
    import h5py

    if h5py.is_hdf5(path):
        format, found = "MATLAB v7.3", datasets.all_arrays(datasets.open_file(path, files))
        arrays = {
            name.replace("/", "."): _transposed(d) for name, d in found.items() if name[0] != "#"
        }
    else:
        from scipy.io import loadmat

        request.allow((_declared_bytes(path),), 1)
        format, arrays = "MATLAB v5", dict(_numeric(loadmat(path, struct_as_record=False)))
    scans = [
        name.removesuffix(".sinogram")
        for name in arrays
        if name.endswith(".sinogram")
        and request.array in (None, name, name.removesuffix(".sinogram"))
    ]
    if len(scans) == 1 and any(name.startswith(f"{scans[0]}.parameters.") for name in arrays):
        return _helsinki(format, scans[0], arrays, request)
    contents = from_named_arrays(format, arrays, request)
    # MATLAB's own habit is (bin, view, slice), the reverse of ours.
    if contents.data.shape[:1] > contents.data.shape[-1:]:
        contents.usual_axes = None
    return contents


def _transposed(dataset: Lazy) -> Lazy:
    # MATLAB stores its columns contiguously, so HDF5 shows every array with its axes reversed.
    return Lazy(dataset.shape[::-1], lambda part: np.transpose(dataset.take(part[::-1])))


def _numeric(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Lazy]]:
    for name, value in variables.items():
        if not isinstance(value, np.ndarray) or name.startswith("_"):
            continue
        if value.dtype.kind in "biufc":
            yield prefix + name, Lazy.of(value)
        elif value.size == 1 and hasattr(value.item(), "_fieldnames"):
            yield from _numeric(vars(value.item()), f"{prefix}{name}.")


def _declared_bytes(path: Path) -> int:
    """Add up the sizes in the tags of a v5 file's variables, inflating only those tags."""
    total = 0
    with path.open("rb") as file:
        tag = struct.Struct("<II" if file.read(_HEADER_BYTES)[-2:] == b"IM" else ">II")
        while head := file.read(tag.size):
            kind, size = tag.unpack(head)
            end = file.tell() + size
            if kind == _COMPRESSED:
                inner = zlib.decompressobj().decompress(file.read(_PEEK_BYTES), tag.size)
                _, size = tag.unpack(inner)
            total += size
            file.seek(end)
    return total


def _helsinki(format: str, name: str, arrays: dict[str, Lazy], request: Request) -> Contents:
    def field(key: str) -> Any:
        full = f"{name}.parameters.{key}"
        if full not in arrays:
            raise ValueError(f"{full} is missing")
        request.allow(arrays[full].shape)
        return np.squeeze(_checks.real_array(full, arrays[full].whole())).astype(float)

    source = field("distanceSourceOrigin")
    # pixelSize, beside pixelSizePost, is the detector's pixel before binning.
    fan = {
        "bin_width": field("pixelSizePost"),
        "source_distance": source,
        "detector_distance": field("distanceSourceDetector") - source,
    }
    contents = Contents(f"{format}, Helsinki", arrays[f"{name}.sinogram"], counts=False, fan=fan)
    if request.needs_angles:
        try:
            contents.angles = np.deg2rad(field("angles"))
        except ValueError as error:
            raise no_angles(f"{name}.parameters.angles is missing or unusable") from error
    if len(contents.data.shape) == 3:
        contents.axes = "bin,view,slice"
        contents.notes.append(
            "each row of the cone beam is a fan, which is exact only in the middle"
        )
    return contents
