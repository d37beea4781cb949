"""The options that say how to read a scan."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from .. import _checks
from .._checks import Array
from ..errors import InputError, Option
from ..geometry import FanBeam, ParallelBeam
from ..scans import ScanFile
from ..scans._reading.axes import WRONG_COUNT
from ..scans._reading.formats.angles import units_in
from ..scans._reading.scan_file import MAX_BYTES, read_numbers
from ._console import say
from ._output import LEAST_PIXELS

# More views than this, within a full turn's 6.3 radians taken for degrees, suggest the wrong unit.
_FEW_VIEWS, _FEW_DEGREES = 8, 7


def add_options(command: argparse.ArgumentParser) -> None:
    """Add the scan and the options of its file and geometry."""
    command.add_argument("scan", type=Path, metavar="SCAN", help="a file, or a folder of images")
    add = command.add_argument_group("the file").add_argument
    add("--array", metavar="NAME", help="which variable, dataset or series to read")
    add("--axes", metavar="ORDER", help="such as bin,view or view,slice,bin")
    add("--flat", metavar="FILE|N", help="the counts with no object")
    add("--flat-after", metavar="FILE|N", help="a second flat, from the end of the scan")
    add("--dark", metavar="FILE|N", help="the counts with no beam")
    add(
        "--no-counts", action="store_true", help="the numbers are line integrals, however they look"
    )
    add("--decimal", choices=".,", metavar="MARK", help="the decimal mark of a text table")
    add(
        "--max-gb",
        type=float,
        default=MAX_BYTES / 1e9,
        metavar="GB",
        help="the most to load at once (2)",
    )
    add = command.add_argument_group("the geometry").add_argument
    add(
        "--angles",
        metavar="A:B|A..B|FILE",
        help="in degrees: even steps from A up to B, or from A to B inclusive, "
        "or a file that lists them",
    )
    add("--reverse-angles", action="store_true", help="the scan turns the other way")
    add("--center", type=float, metavar="BIN", help="the rotation axis; by default it is found")
    add(
        "--bin-width",
        type=float,
        metavar="LENGTH",
        help="on the detector; it sets the unit of length",
    )
    add("--source-distance", type=float, metavar="LENGTH", help="from the axis, for a fan beam")
    add("--detector-distance", type=float, metavar="LENGTH", help="from the axis, for a fan beam")


def open_scan(
    options: argparse.Namespace, angles: Callable[[int], Array] | None = None
) -> ScanFile:
    """Open the scan as the options say. `angles` stands in if they give none."""
    stated: Array | Callable[[int], Array] | None = angles
    gap = None
    if options.angles is not None and Path(options.angles).is_file():
        stated, gap = _listed_angles(Path(options.angles), options.decimal)
    elif options.angles is not None:
        stated = _even_angles(options.angles)
    try:
        return ScanFile(
            options.scan,
            stated,
            array=options.array,
            axes=options.axes,
            flat=_number_or_path(options.flat),
            flat_after=_number_or_path(options.flat_after),
            dark=_number_or_path(options.dark),
            counts=False if options.no_counts else None,
            decimal=options.decimal,
            max_bytes=_checks.positive("--max-gb", options.max_gb) * 1e9,
        )
    except InputError as error:
        if gap and error.cause == WRONG_COUNT:
            raise InputError(*error.parts, f"; {gap}", cause=error.cause) from None
        raise


def check_size(file: ScanFile) -> None:
    """Refuse a scan that is too small to show anything, as it has surely been misread."""
    n_views, n_bins = file.geometry.shape
    if n_views < 2 or n_bins < LEAST_PIXELS:
        raise InputError(
            f"read as {', '.join(file.axes)}, the scan has {n_views} x {n_bins} views, bins, "
            "which is too few for an image; if the order is another, pass ",
            Option("axes"),
            cause="which axes",
        )


def stated_geometry(file: ScanFile, options: argparse.Namespace) -> ParallelBeam | FanBeam:
    """Apply the options to the file's geometry, and note what is left to assume."""
    geometry = file.geometry
    distances = {"source_distance", "detector_distance"}
    stated = {name: getattr(options, name) for name in ("bin_width", "center", *distances)}
    changes = {name: value for name, value in stated.items() if value is not None}
    if isinstance(geometry, ParallelBeam) and distances & changes.keys():
        if distances - changes.keys():
            raise ValueError("a fan beam needs both --source-distance and --detector-distance")
        defaults = {"bin_width": 1, "center": geometry.center}
        geometry = FanBeam(geometry.angles, geometry.n_bins, **defaults | changes)
    geometry = geometry.replace(**changes)
    if isinstance(geometry, ParallelBeam):
        file.notes.append("parallel rays (--source-distance)")
    if not file.has_lengths and options.bin_width is None:
        file.notes.append("bins of width 1 (--bin-width)")
    if not 0 <= geometry.center <= geometry.n_bins - 1:
        _checks.warn(f"--center is {geometry.center:g}, off the detector's {geometry.n_bins} bins")
    if geometry.n_views > _FEW_VIEWS and np.rad2deg(np.ptp(geometry.angles)) < _FEW_DEGREES:
        _checks.warn(
            f"the views span less than {_FEW_DEGREES} degrees; --angles is in degrees, not radians"
        )
    return geometry.replace(angles=-geometry.angles) if options.reverse_angles else geometry


def describe(file: ScanFile, geometry: ParallelBeam | FanBeam, origin: str) -> None:
    """Print the geometry, where its axis comes from, and all that was assumed."""
    degrees, kind = np.rad2deg(geometry.angles), "parallel"
    sizes = f"{file.n_slices} x {geometry.n_views} x {geometry.n_bins}"
    if isinstance(geometry, FanBeam):
        source, detector = geometry.source_distance, geometry.detector_distance
        kind = f"fan, with the source {source:g} and the detector {detector:g} from the axis"
    say(f"Scan:     {file.format}; {sizes} slices, views, bins")
    say(f"Views:    from {degrees.min():z.6g} to {degrees.max():z.6g} degrees")
    say(f"Beam:     {kind}; bins {geometry.bin_width:g} wide")
    say(f"Axis:     bin {geometry.center:g}, {origin}")
    for note in file.notes:
        say(f"Assumed:  {note}")


def _listed_angles(path: Path, decimal: str | None) -> tuple[Array, str | None]:
    """Return a file's angles in radians, and words on any lines of it that hold none."""
    values, contents = read_numbers(path, "angles", decimal)
    if contents.data.rank > 1:
        raise ValueError(f"--angles needs one list of degrees, but {path} has shape {values.shape}")
    unit = units_in(contents.data.units or "") or "deg"
    if unit not in ("deg", "rad"):
        raise ValueError(f"the angles in {path} are in {unit}; convert them to degrees")
    return values.ravel() * (1 if unit == "rad" else np.pi / 180), contents.gap


def _even_angles(text: str) -> Callable[[int], Array]:
    inclusive = ".." in text
    try:
        first, last = map(float, re.split(r"\.\.+" if inclusive else ":", text))
    except ValueError:
        raise ValueError(f"--angles must be A:B, A..B or a file, not {text!r}") from None
    if first == last:
        raise ValueError(f"--angles must span a range, not {text!r}")
    return lambda n_views: np.deg2rad(np.linspace(first, last, n_views, endpoint=inclusive))


def _number_or_path(text: str | None) -> float | Path | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return Path(str(text))
