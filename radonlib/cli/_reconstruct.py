"""The ``reconstruct`` command."""

import argparse
import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from .. import _checks
from .._checks import Array
from .._progress import progress_bar
from .._sinogram import Sinogram
from ..geometry import Geometry, Grid
from ..methods import abel, algebraic, limited, recovery, resolution, sampling, tv
from ..methods.binary import binary
from ..methods.fbp import fbp
from ..scans._reading.scan_file import read_numbers
from . import _output, _prepare, _scan
from ._console import flag, say

METHODS: dict[str, Callable[..., Array]] = {
    "fbp": fbp,
    "abel-means": abel.abel_means,
    "optimal-recovery": recovery.optimal_recovery,
    "dsm": sampling.dsm,
    "lambda-tomography": resolution.lambda_tomography,
    "sirt": algebraic.sirt,
    "cgls": algebraic.cgls,
    "tv": tv.tv,
    "binary": binary,
    "lark": limited.lark,
    "clark": limited.clark,
}
_LOCAL = "lambda-tomography"
_LIMITED = {"lark": {"tau"}, "clark": {"tau", "weight"}}
_FILTERS = ("fbp", "abel-means", "optimal-recovery", _LOCAL)


def _taper(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) <= 180:
            return math.radians(float(text))
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of degrees from 0 to 180")


def _bound(text: str) -> float | None:
    with suppress(ValueError):
        return None if text.lower() == "none" else float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor 'none'")


_PARAMETERS: dict[str, dict[str, Any]] = {
    **{
        name: {"type": float}
        for name in (
            "cutoff",
            "alpha",
            "delta",
            "bound",
            "epsilon",
            "gamma",
            "exponent",
            "h",
            "tau",
            "weight",
            "smoothing",
            "tolerance",
            "rim",
            "evenness",
        )
    },
    **{
        name: {} for name in ("window", "engine", "kernel", "basis", "filter", "cache", "normalize")
    },
    **{name: {"action": "store_const", "const": True} for name in ("band_limited", "nonnegative")},
    "outline": {"metavar": "disc|FILE"},
    "taper": {"type": _taper, "metavar": "DEGREES"},
    "iterations": {"type": int, "metavar": "N"},
    "max_iterations": {"type": int, "metavar": "N"},
    "size": {"type": int, "metavar": "N"},
    "bounds": {
        "nargs": 2,
        "type": _bound,
        "metavar": ("LOW", "HIGH"),
    },
}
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
    add = command.add_argument_group(
        "the method", "Each parameter is that of the Python function."
    ).add_argument
    add("--method", default="fbp", type=_method_name, help=f"{', '.join(METHODS)}; by default fbp")
    for name, details in _PARAMETERS.items():
        users = [
            key for key, method in METHODS.items() if name in inspect.signature(method).parameters
        ]
        add(flag(name), dest=name, help=f"for {', '.join(users)}", **details)


def run(options: argparse.Namespace) -> None:
    """Reconstruct the scan, a chunk of slices at a time."""
    method = METHODS[options.method]
    parameters = {
        name: value for name in _PARAMETERS if (value := getattr(options, name)) is not None
    }
    if unused := parameters.keys() - inspect.signature(method).parameters.keys():
        raise ValueError(f"{options.method} takes no {', '.join(map(flag, sorted(unused)))}")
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
        scan = _prepare.Prepared(file, options, needs_whole_views=options.method != _LOCAL)
        if options.output.suffix.lower() == ".png":
            chosen, is_stack = range(middle, middle + 1), False
        pixels = _grid(options, scan.field) or scan.field.default_grid()
        # A method that accounts for the whole object needs pixels under all of it.
        margin = scan.margin(pixels) if options.method not in _FILTERS else 0
        padded = Grid([side + 2 * margin for side in pixels.shape], pixels.spacing)
        grid = padded if options.extend_views else _grid(options, scan.field)

        settings = parameters | _chosen(options.method, scan.sample, grid, parameters)
        listed = (f"{k} {v:{'.4g' * isinstance(v, float)}}" for k, v in settings.items())
        say("Method:   " + ", ".join([options.method, *listed]))
        if options.outline not in (None, "disc"):
            mask = read_numbers(Path(options.outline), "outline")[0]
            settings["outline"] = mask / max(mask.max(), 1)

        def images() -> Iterator[Array]:
            largest = max(scan.sample.data.size, math.prod(pixels.shape))
            step, kept = max(_NUMBERS_IN_A_CHUNK // largest, 1), slice(margin, -margin or None)
            with progress_bar(len(chosen), "slices", len(chosen) > 1) as bar:
                for start in chosen[::step]:
                    for one in scan.slices(start, min(start + step, chosen.stop)):
                        yield method(one, grid, **settings)[kept, kept]
                        bar.update()

        whole = (len(chosen), *pixels.shape) if is_stack and file.is_stack else pixels.shape
        unit = file.pixel_size if options.bin_width is None else None
        remark = _output.write(options.output, images(), whole, options.force, pixels.spacing, unit)
    sizes = " x ".join(map(str, whole))
    say(f"Wrote:    {options.output}, {sizes}, pixels {pixels.spacing:g} wide{remark}")


def _chosen(
    name: str, scan: Sinogram, grid: Grid | None, given: dict[str, Any]
) -> dict[str, float]:
    """Choose what was left open from one slice, so that all slices are treated alike."""
    if name == "abel-means" and "alpha" not in given:
        return abel.choose(scan)
    if name == "optimal-recovery":
        return recovery.choose(scan, **{k: v for k, v in given.items() if k != "engine"})
    if name == "tv" and "weight" not in given:
        return tv.choose(scan, grid)
    if name in _LIMITED and not _LIMITED[name] <= given.keys():
        setup = {
            k: v for k, v in given.items() if k in inspect.signature(limited.choose).parameters
        }
        if name == "clark" and given.get("filter", "arctan") != "arctan":
            setup["engine"] = "factorisation"
        chosen = limited.choose(scan, grid, method=name, **setup)
        return {k: v for k, v in chosen.items() if k not in given}
    return {}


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


def _method_name(text: str) -> str:
    """Accept a method's name, its Python name, or the first word of either."""
    name = text.lower().replace("_", "-")
    for known in METHODS:
        if name in (known, known.split("-")[0]):
            return known
    raise argparse.ArgumentTypeError(f"choose one of {', '.join(METHODS)}")
