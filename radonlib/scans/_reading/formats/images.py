"""TIFF and PNG: one image, or many pages."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .... import _checks
from ...._checks import Array
from ....errors import Caution, Option
from .contents import PROJECTIONS, Contents, Lazy, Request, in_metres

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

_PNG = b"\x89PNG"
SIGNATURES = (_PNG, b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# For each value of TIFF's tag Orientation: whether to transpose, and then which axes to reverse.
_UPRIGHT = {
    2: (False, (1,)),
    3: (False, (0, 1)),
    4: (False, (0,)),
    5: (True, ()),
    6: (True, (1,)),
    7: (True, (0, 1)),
    8: (True, (0,)),
}


@dataclass(frozen=True)
class Page:
    """One grey image. If it is mapped, `load` is cheap, and needs no open file."""

    shape: tuple[int, ...]
    load: Callable[[], Array]
    is_mapped: bool = False
    # The offset and the slope that turn the stored numbers into the measured ones.
    calibration: tuple[float, float] | None = None

    def take(self, part: tuple[slice, ...]) -> Array:
        """Read part of the image."""
        stored = np.array(self.load()[part])
        if self.calibration is None:
            return stored
        offset, slope = self.calibration
        return np.asarray(offset + slope * stored)


def read_file(path: Path, request: Request, files: ExitStack) -> Contents:
    """Return one page as a sinogram, or several as projections."""
    pages = pages_of(path, request, files)
    images = [Lazy(page.shape, page.take) for page in pages]
    if len(images) == 1:
        return Contents("image", images[0], pixel_size=pixel_size(path))
    for number, page in enumerate(pages, 1):
        if page.shape != pages[0].shape:
            raise ValueError(f"page {number} has shape {page.shape}, but page 1 {pages[0].shape}")
    stack = stack_of(images)
    return Contents("multi-page TIFF", stack, usual_axes=PROJECTIONS, pixel_size=pixel_size(path))


def stack_of(images: Sequence[Lazy]) -> Lazy:
    """Return the images as one array, whose first axis counts them."""

    def take(part: tuple[slice, ...]) -> Array:
        return np.array([image.take(part[1:]) for image in images[part[0]]])

    return Lazy((len(images), *images[0].shape), take)


def pixel_size(path: Path) -> float | None:
    """Return the width of a TIFF's pixels in metres. Dots to an inch are meant for a printer."""
    import tifffile

    try:
        with tifffile.TiffFile(path) as tiff:
            page, imagej = tiff.pages.first, tiff.imagej_metadata or {}
            is_metric = page.resolutionunit == tifffile.RESUNIT.CENTIMETER
            pixels, length = page.tags.valueof("XResolution", (0, 0))
    except (tifffile.TiffFileError, TypeError, ValueError):
        # It is a PNG, or the tag is no ratio.
        return None
    unit = imagej.get("unit", "cm" if is_metric else None)
    return in_metres(length / pixels, unit) if pixels else None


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
        return [Page((height, width), partial(_load_png, path))]

    tiff = files.enter_context(tifffile.TiffFile(path))
    if len(tiff.pages) == 1 and (series := tiff.series[0]).is_truncated and series.dataoffset:
        # ImageJ lists only the first image of a large stack. The others follow it directly.
        first = tiff.pages.first
        starts = range(series.dataoffset, series.dataoffset + series.nbytes, first.nbytes)
        pages = [_upright(_mapped(path, first, start), first) for start in starts]
    else:
        _check_complete(tiff)
        # The planes of a page are decoded together, and asked for one after another.
        decode = lru_cache(1)(tifffile.TiffPage.asarray)
        pages = []
        for page in tiff.pages:
            assert isinstance(page, tifffile.TiffPage)
            if not page.is_reduced:
                request.allow(page.shape)
                pages += [_upright(one, page) for one in _images_in(path, page, decode, request)]
    if not pages:
        raise OSError("it has no image")
    if len(pages) > 1:
        _check_one_stack(tiff, len(pages))
    calibration = _calibration(tiff)
    return [replace(page, calibration=calibration) for page in pages]


def _images_in(
    path: Path, page: "TiffPage", decode: Callable[["TiffPage"], Array], request: Request
) -> list[Page]:
    """Return the one image in a page, or its planes if they are no colours."""
    import tifffile

    shape = page.imagelength, page.imagewidth
    # ImageJ's palette only says how to show the numbers.
    if page.photometric == tifffile.PHOTOMETRIC.PALETTE and not page.parent.is_imagej:
        return [Page(shape, partial(_load_palette, page))]
    if page.ndim == 2 and page.is_memmappable:
        return [_mapped(path, page, page.dataoffsets[0])]
    if page.ndim != 3:
        return [Page(shape, lambda: _grey(page.asarray()))]
    axis = 2 if page.axes == "YXS" else 0

    def plane(index: int) -> Array:
        return np.asarray(decode(page).take(index, axis))

    if _planes_are_images(page, request):
        return [Page(shape, partial(plane, k)) for k in range(page.shape[axis])]
    return [Page(shape, lambda: _grey(np.moveaxis(page.asarray(), axis, -1)))]


def _mapped(path: Path, page: "TiffPage", start: int) -> Page:
    if start + page.nbytes > page.parent.filehandle.size:
        raise OSError("it ends in the middle of an image")
    dtype = np.dtype(page.dtype).newbyteorder(page.parent.byteorder)
    return Page(page.shape, partial(np.memmap, path, dtype, "r", start, page.shape), is_mapped=True)


def _upright(image: Page, page: "TiffPage") -> Page:
    transposed, reversed_axes = _UPRIGHT.get(page.tags.valueof("Orientation"), (False, ()))

    def load() -> Array:
        return np.flip(image.load().T if transposed else image.load(), reversed_axes)

    return replace(image, shape=image.shape[::-1] if transposed else image.shape, load=load)


def _calibration(tiff: "TiffFile") -> tuple[float, float] | None:
    """Return ImageJ's straight line, by which it stores signed numbers as unsigned ones."""
    imagej = tiff.imagej_metadata or {}
    if imagej.get("cf") != 0 or np.dtype(tiff.pages.first.dtype).kind != "u":
        return None
    return float(imagej.get("c0", 0)), float(imagej.get("c1", 1))


def _planes_are_images(page: "TiffPage", request: Request) -> bool:
    """Tell colour planes from a stack of three or four images, which tifffile stores alike."""
    import tifffile

    tiff = page.parent
    if page.photometric == tifffile.PHOTOMETRIC.MINISBLACK:
        return tifffile.EXTRASAMPLE.UNASSALPHA not in page.extrasamples
    if page.axes != "SYX" or len(tiff.pages) > 1 or not tiff.is_shaped:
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


def _load_palette(page: "TiffPage") -> Array:
    if (palette := page.colormap) is None:
        raise OSError("its palette is missing")
    # A palette's levels have 16 bits, however few the image has.
    shift = 8 if page.bitspersample <= 8 and palette.max() > 255 else 0
    return _grey((palette >> shift).T[page.asarray().astype(np.uint16)])


def _check_complete(tiff: "TiffFile") -> None:
    """tifffile only logs a broken chain of pages, and would return the ones before the break."""
    if len(tiff.pages) and (link := tiff.pages.next_page_offset) is not None:
        tiff.filehandle.seek(link)
        if tiff.filehandle.read(tiff.tiff.offsetsize) != bytes(tiff.tiff.offsetsize):
            raise OSError(f"its list of pages breaks off after {len(tiff.pages)}")
    declared = (tiff.imagej_metadata or {}).get("images", 1)
    if declared > len(tiff.pages):
        raise OSError(f"it holds {len(tiff.pages)} of its {declared} images")


def _check_one_stack(tiff: "TiffFile", n_images: int) -> None:
    """Refuse a hyperstack, whose pages take turns among its channels or times."""
    if not (tiff.is_imagej or tiff.is_ome or tiff.is_shaped):
        return
    series = tiff.series[0]
    # The last axes are those of one page.
    lengths = [n for n in series.shape[: -series.keyframe.ndim] if n > 1]
    # An OME series may run on into other files, each with one channel.
    if len(lengths) > 1 and prod(lengths) <= n_images:
        raise ValueError(
            f"it is a hyperstack of {' x '.join(map(str, lengths))} images; "
            "save one channel, at one time, as a stack of its own"
        )


def _load_png(path: Path) -> Array:
    from PIL import Image

    with Image.open(path, formats=["PNG"]) as image:
        return _grey(np.asarray(image.convert("RGB") if image.mode in ("P", "LA") else image))


def _grey(pixels: Array) -> Array:
    """Return the grey level of pixels that may have equal colours, and an opacity after them."""
    if pixels.ndim == 2:
        return pixels
    colours = pixels[..., : 1 if pixels.shape[-1] == 2 else 3]
    if pixels.ndim != 3 or pixels.shape[-1] > 4 or (colours != pixels[..., :1]).any():
        raise ValueError("it is a colour image, and colours are not measurements; save it as grey")
    return pixels[..., 0]
