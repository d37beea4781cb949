"""The ``reconstruct`` command."""

import argparse
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .. import _checks
from .._checks import Array
from .._progress import progress_bar
from ..geometry import Geometry, Grid
from ..methods._catalogue import Kind, Method
from ..scans._reading.scan_file import read_numbers
from . import _output, _parameters, _prepare, _scan
from ._console import say

# A chunk of slices holds about this many numbers, in its data or in its images.
_NUMBERS_IN_A_CHUNK = 2**21


def add_options(command: argparse.ArgumentParser) -> None:
    """Add the options of the output and of the methods."""
    _scan.add_options(command)
    _prepare.add_options(command)
    add = command.add_argument_group("the image").add_argument
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help=".tif or .npy; or .png, to preview the middle slice",
    )
    add("--force", action="store_true", help="overwrite OUT")
    add(
        "--size",
        dest="pixels",
        type=int,
        metavar="N",
        help="pixels across; by default, one for each bin",
    )
    add(
        "--pixel-size",
        type=float,
        metavar="LENGTH",
        help="by default, the image is as wide as the detector",
    )
    add("--slices", metavar="K|A:B", help="one slice, or those from A up to B; the first is 0")
    _parameters.add_options(command)


def run(options: argparse.Namespace) -> None:
    """Reconstruct the scan, a chunk of slices at a time."""
    method: Method = options.method
    parameters = _parameters.given(options)
    if options.size is not None:
        _checks.count("--basis-size", options.size, least=2)
    names = (
        options.scan,
        options.flat,
        options.flat_after,
        options.dark,
        options.angles,
        options.outline,
    )
    inputs = [Path(name) for name in names if name]
    _output.check_target(options.output, options.force, inputs)

    with _scan.open_scan(options) as file:
        _scan.check_size(file)
        chosen, is_stack = _slices(options.slices, file.n_slices)
        middle = chosen[len(chosen) // 2]
        scan = _prepare.Prepared(file, options, needs_whole_views=method.kind is not Kind.EDGES)
        if options.output.suffix.lower() == ".png":
            chosen, is_stack = range(middle, middle + 1), False
        pixels = _grid(options, scan.field) or scan.field.default_grid()
        margin = scan.margin(pixels) if method.needs_whole_object else 0
        padded = Grid([side + 2 * margin for side in pixels.shape], pixels.spacing)
        grid = padded if options.extend_views else _grid(options, scan.field)

        # What was left open is chosen from one slice, so that all slices are treated alike.
        settings = parameters | method.defaults(scan.sample, grid, parameters)
        listed = (f"{k} {v:{'.4g' * isinstance(v, float)}}" for k, v in settings.items())
        say("Method:   " + ", ".join([method.name, *listed]))
        if options.outline not in (None, "disc"):
            settings["outline"] = _outline(Path(options.outline), pixels, margin)

        def images() -> Iterator[Array]:
            largest = max(scan.sample.data.size, math.prod(pixels.shape))
            step, kept = max(_NUMBERS_IN_A_CHUNK // largest, 1), slice(margin, -margin or None)
            with progress_bar(len(chosen), "slices", len(chosen) > 1) as bar:
                for start in chosen[::step]:
                    for one in scan.slices(start, min(start + step, chosen.stop)):
                        yield method.function(one, grid, **settings)[kept, kept]
                        bar.update()

        whole = (len(chosen), *pixels.shape) if is_stack and file.is_stack else pixels.shape
        unit = file.pixel_size if options.bin_width is None else None
        remark = _output.write(options.output, images(), whole, options.force, pixels.spacing, unit)
    sizes = " x ".join(map(str, whole))
    say(f"Wrote:    {options.output}, {sizes}, pixels {pixels.spacing:g} wide{remark}")


def _outline(path: Path, pixels: Grid, margin: int) -> Array:
    """Read a mask of the image's shape, and continue its border over the margin."""
    mask = read_numbers(path, "outline")[0]
    # A mask may also cover the margin itself.
    if mask.shape != tuple(side + 2 * margin for side in pixels.shape):
        if mask.shape != pixels.shape:
            raise ValueError(f"--outline has shape {mask.shape}, but the image has {pixels.shape}")
        mask = np.pad(mask, margin, mode="edge")
    return np.asarray(mask / max(mask.max(), 1))


def _grid(options: argparse.Namespace, geometry: Geometry) -> Grid | None:
    width = geometry.n_bins * geometry.axis_bin_width
    size = None if options.pixels is None else _checks.count("--size", options.pixels)
    if options.pixel_size is None:
        return None if size is None else Grid(size, width / size)
    spacing = _checks.positive("--pixel-size", options.pixel_size)
    return Grid(size or max(round(width / spacing), 1), spacing)


def _slices(text: str | None, n_slices: int) -> tuple[range, bool]:
    try:
        if text is not None and ":" not in text:
            index = range(n_slices)[int(text)]
            return range(index, index + 1), False
        start, stop = (int(part) if part else None for part in (text or ":").split(":"))
        if chosen := range(n_slices)[start:stop]:
            return chosen, True
    except (ValueError, IndexError):
        pass
    raise ValueError(f"--slices must be K or A:B within the scan's {n_slices} slices, not {text!r}")
