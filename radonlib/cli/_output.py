"""Writing images one at a time, to a file that appears only when it is whole."""

import shutil
from collections.abc import Iterable, Iterator
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from .. import _files
from .._checks import Array

# An image that is narrower than this shows nothing; chosen by hand.
LEAST_PIXELS = 5
_SUFFIXES = (".tif", ".tiff", ".npy", ".png")
# A plain TIFF's offsets end at 2³² bytes. The rest is room for its list of pages.
_LARGEST_PLAIN_TIFF = 4e9
# The quantiles that a preview shows as black and white, so that a stray pixel sets neither.
_PREVIEW_RANGE = (0.001, 0.999)


def check_target(path: Path, force: bool, inputs: Iterable[Path]) -> None:
    """Refuse an output that cannot or must not be written, before any work is done."""
    if path.suffix.lower() not in _SUFFIXES:
        raise ValueError(f"the output must end in {', '.join(_SUFFIXES)}, not {path.suffix!r}")
    if not path.parent.is_dir():
        raise ValueError(f"the folder {path.parent} does not exist")
    if path.is_dir():
        raise ValueError(f"{path} is a folder")
    for source in filter(Path.exists, inputs):
        if source.samefile(path.parent) or (path.exists() and source.samefile(path)):
            raise ValueError(f"{path} would overwrite or join the input {source}; write elsewhere")
    if not force:
        _check_absent(path)


def write(
    path: Path,
    images: Iterator[Array],
    shape: tuple[int, ...],
    force: bool,
    spacing: float = 1,
    unit: float | None = None,
) -> str:
    """Write the images as float32, or the first as a grey preview. Return a remark for the user.

    `spacing` is the width of a pixel, and `unit` the unit of length in metres, if that is known.
    """
    if shape[-1] < LEAST_PIXELS:
        raise ValueError(
            f"an image of {shape[-2]} x {shape[-1]} pixels, each {spacing:g} wide, would show "
            "nothing; check --size, and that --pixel-size is in the unit of --bin-width"
        )
    suffix = path.suffix.lower()
    size = np.dtype("<f4").itemsize * prod(shape)
    if size > (free := shutil.disk_usage(path.parent).free):
        raise ValueError(
            f"cannot write {path}: it needs {size / 1e9:.3g} GB, "
            f"but the disk has {free / 1e9:.3g} GB free"
        )
    # Given an array, tifffile would write it by NumPy's tofile, which can miss a full disk.
    pages = (image.astype("<f4").tobytes() for image in images)
    remark = f", or {spacing * unit:.6g} m" if unit else ""
    with _files.replacing(path) as temporary:
        if suffix == ".npy":
            with temporary.open("wb") as file:
                header = {"descr": "<f4", "fortran_order": False, "shape": shape}
                np.lib.format.write_array_header_1_0(file, header)
                file.writelines(pages)
        elif suffix == ".png":
            remark += _preview(temporary, next(images).astype("f4"))
        else:
            import tifffile

            tifffile.imwrite(
                temporary,
                pages,
                shape=shape,
                dtype="<f4",
                photometric="minisblack",
                bigtiff=size > _LARGEST_PLAIN_TIFF,
                **_resolution(spacing, unit),
            )
        # A long run leaves time for the file to appear.
        if not force:
            _check_absent(path)
    return remark


def _resolution(spacing: float, unit: float | None) -> dict[str, Any]:
    """Return the pixels to a centimetre, or to a unit with no name, if a TIFF can hold that."""
    pixels = 0.01 / (spacing * unit) if unit else 1 / spacing
    # It is stored as a ratio of two 32-bit numbers.
    if not 2**-31 < pixels < 2**31:
        return {}
    return {"resolution": (pixels, pixels), "resolutionunit": "CENTIMETER" if unit else "NONE"}


def _preview(path: Path, image: Array) -> str:
    from PIL import Image

    low, high = np.quantile(image, _PREVIEW_RANGE)
    grey = np.clip((image - low) / ((high - low) or 1), 0, 1)
    Image.fromarray(np.round(255 * grey).astype(np.uint8)).save(path, "PNG")
    return f"; black is {low:.4g} and white {high:.4g}"


def _check_absent(path: Path) -> None:
    if path.exists() or path.is_symlink():
        raise ValueError(f"{path} exists; pass --force to overwrite it")
