"""The options that say how to read a scan."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from .. import _checks
from .._checks import Array
from ..geometry import FanBeam, ParallelBeam
from ..scans import ScanFile
from ..scans._reading.scan_file import MAX_BYTES, read_numbers
from ._console import say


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
    return ScanFile(
        options.scan,
        angles if options.angles is None else _angles(options.angles, options.decimal),
        array=options.array,
        axes=options.axes,
        flat=_number_or_path(options.flat),
        flat_after=_number_or_path(options.flat_after),
        dark=_number_or_path(options.dark),
        counts=False if options.no_counts else None,
        decimal=options.decimal,
        max_bytes=_checks.positive("--max-gb", options.max_gb) * 1e9,
    )


def stated_geometry(file: ScanFile, options: argparse.Namespace) -> ParallelBeam | FanBeam:
    """Apply the options to the file's geometry, and note what is left to assume."""
    geometry = file.geometry
    names = ("bin_width", "source_distance", "detector_distance", "center")
    changes = {name: value for name in names if (value := getattr(options, name)) is not None}
    if isinstance(geometry, ParallelBeam) and (given := changes.keys() & names[1:3]):
        if len(given) < 2:
            raise ValueError("a fan beam needs both --source-distance and --detector-distance")
        geometry = FanBeam(
            geometry.angles,
            geometry.n_bins,
            **{"bin_width": 1, "center": geometry.center} | changes,
        )
    geometry = geometry.replace(**changes)
    if not file.has_lengths:
        file.notes += ["parallel rays (--source-distance)"] * isinstance(geometry, ParallelBeam)
        file.notes += ["bins of width 1 (--bin-width)"] * (options.bin_width is None)
    if not 0 <= geometry.center <= geometry.n_bins - 1:
        _checks.warn(f"--center is {geometry.center:g}, off the detector's {geometry.n_bins} bins")
    if geometry.n_views > 8 and np.rad2deg(np.ptp(geometry.angles)) < 7:
        _checks.warn("the views span less than 7 degrees; --angles is in degrees, not radians")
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


def _angles(text: str, decimal: str | None) -> Array | Callable[[int], Array]:
    if Path(text).is_file():
        values, units = read_numbers(Path(text), "angles", decimal)
        if max(values.shape, default=1) != values.size:
            raise ValueError(
                f"--angles needs one list of degrees, but {text} has shape {values.shape}"
            )
        return values.ravel() * (1 if (units or "").startswith("rad") else np.pi / 180)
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
