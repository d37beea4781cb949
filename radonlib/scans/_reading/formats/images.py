"""TIFF and PNG: one image, or many pages."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .... import _checks
from ...._checks import Array
from ....errors import Caution, Option
from .contents import PROJECTIONS, Contents, Lazy, Request

if TYPE_CHECKING:
    import tifffile

_PNG = b"\x89PNG"
SIGNATURES = (_PNG, b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

# A page's shape, and the function that loads it.
Page = tuple[tuple[int, ...], Callable[[], Array]]


def read_file(path: Path, request: Request, files: ExitStack) -> Contents:
    """Return one page as a sinogram, or several as projections."""
    pages = pages_of(path, request, files)
    stack = stack_of(pages, [f"page {k + 1}" for k in range(len(pages))])
    data = (
        stack if len(pages) > 1 else Lazy(pages[0][0], lambda part: np.array(pages[0][1]()[part]))
    )
    return Contents("image" if len(pages) == 1 else "multi-page TIFF", data, usual_axes=PROJECTIONS)


def stack_of(pages: Sequence[Page], names: Sequence[str]) -> Lazy:
    """Return the pages as one array, whose first axis counts them."""
    shape = pages[0][0]

    def take(part: tuple[slice, ...]) -> Array:
        parts = []
        for index in range(len(pages))[part[0]]:
            image = pages[index][1]()
            if image.shape != shape:
                raise ValueError(
                    f"{names[index]} has shape {image.shape}, but {names[0]} has {shape}"
                )
            parts.append(image[part[1:]].copy())
        return np.array(parts)

    return Lazy((len(pages), *shape), take)


def pages_of(path: Path, request: Request, files: ExitStack) -> list[Page]:
    """Return the grey images in a file, without loading them."""
    import tifffile

    with path.open("rb") as file:
        header = file.read(26)
    if header.startswith(_PNG):
        # The first chunk is always IHDR: width, height, bit depth and colour type.
        width, height = int.from_bytes(header[16:20]), int.from_bytes(header[20:24])
        request.allow((height, width))
        if header[24] == 16 and header[25] != 0:
            raise ValueError("it is a 16-bit PNG with colour or alpha; save it as plain grey")
        return [((height, width), partial(_load_png, path))]

    tiff = files.enter_context(tifffile.TiffFile(path))
    if len(tiff.pages) == 1 and (series := tiff.series[0]).is_truncated and series.dataoffset:
        # ImageJ lists only the first image of a large stack. The others follow it directly.
        shape, dtype = series.shape[-2:], series.dtype.newbyteorder(tiff.byteorder)
        step = prod(shape) * dtype.itemsize
        starts = range(series.dataoffset, series.dataoffset + series.nbytes, step)
        if starts.stop > tiff.filehandle.size:
            raise OSError(f"it declares {len(starts)} images, but holds fewer")
        return [(shape, partial(np.memmap, path, dtype, "r", start, shape)) for start in starts]
    _check_complete(tiff)
    pages: list[Page] = []
    for page in tiff.pages:
        assert isinstance(page, tifffile.TiffPage)
        if page.is_reduced:
            continue
        request.allow(page.shape)
        if page.photometric == tifffile.PHOTOMETRIC.PALETTE:
            pages.append((page.shape[:2], partial(_load_palette, page)))
        elif page.axes == "SYX" and _planes_are_pages(tiff, page, request):
            pages += [
                (page.shape[1:], partial(lambda p, k: p.asarray()[k], page, k))
                for k in range(page.shape[0])
            ]
        elif page.axes == "SYX":
            load = partial(lambda p: _grey(np.moveaxis(p.asarray(), 0, -1)), page)
            pages.append((page.shape[1:], load))
        elif page.ndim == 2 and page.is_memmappable and page.dtype is not None:
            if page.dataoffsets[0] + page.nbytes > tiff.filehandle.size:
                raise OSError("it ends in the middle of an image")
            dtype = page.dtype.newbyteorder(tiff.byteorder)
            mapping = partial(np.memmap, path, dtype, "r", page.dataoffsets[0], page.shape)
            pages.append((page.shape, mapping))
        else:
            pages.append((page.shape[:2], partial(lambda p: _grey(p.asarray()), page)))
    if not pages:
        raise OSError("it has no image")
    return pages


def _planes_are_pages(
    tiff: "tifffile.TiffFile", page: "tifffile.TiffPage", request: Request
) -> bool:
    """Tell colour planes from a stack of three or four images, which tifffile stores alike."""
    import tifffile

    if page.photometric == tifffile.PHOTOMETRIC.MINISBLACK:
        return tifffile.EXTRASAMPLE.UNASSALPHA not in page.extrasamples
    if len(tiff.pages) > 1 or not tiff.is_shaped:
        return False
    if "slice" in (request.axes or ""):
        return True
    planes = page.asarray()
    if (planes[:3] == planes[0]).all() or planes.dtype == np.uint8:
        return False
    if request.wanted == "scan":
        _checks.warn(
            Caution(
                f"the {len(planes)} colour planes of {tiff.filename} differ, and are read as a "
                "stack; if that is meant, pass ",
                Option("axes"),
                cause="colour planes",
            )
        )
    return True


def _load_palette(page: "tifffile.TiffPage") -> Array:
    if (palette := page.colormap) is None:
        raise OSError("its palette is missing")
    # A palette's levels have 16 bits, however few the image has.
    shift = 8 if page.bitspersample <= 8 and palette.max() > 255 else 0
    return _grey((palette >> shift).T[page.asarray().astype(np.uint16)])


def _check_complete(tiff: "tifffile.TiffFile") -> None:
    """tifffile only logs a broken chain of pages, and would return the ones before the break."""
    if len(tiff.pages) and (link := tiff.pages.next_page_offset) is not None:
        tiff.filehandle.seek(link)
        if tiff.filehandle.read(tiff.tiff.offsetsize) != bytes(tiff.tiff.offsetsize):
            raise OSError(f"its list of pages breaks off after {len(tiff.pages)}")
    declared = (tiff.imagej_metadata or {}).get("images", 1)
    if declared > len(tiff.pages):
        raise OSError(f"it holds {len(tiff.pages)} of its {declared} images")


def _load_png(path: Path) -> Array:
    from PIL import Image

    with Image.open(path, formats=["PNG"]) as image:
        return _grey(np.asarray(image.convert("RGB") if image.mode in ("P", "LA") else image))


def _grey(pixels: Array) -> Array:
    if pixels.ndim == 2:
        return pixels
    if (
        pixels.ndim != 3
        or pixels.shape[2] not in (3, 4)
        or (pixels[..., :3] != pixels[..., :1]).any()
    ):
        raise ValueError("it is a colour image, and colours are not measurements; save it as grey")
    return pixels[..., 0]
