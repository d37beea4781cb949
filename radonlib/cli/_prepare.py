"""From an open file to slices that a method can take: the remedies, the axis and the checks."""

import argparse
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .. import scans
from .._checks import Array
from .._sinogram import Sinogram
from ..geometry import Grid
from ..scans import Finding, Remedy
from ..scans._diagnosis.diagnose import diagnose_slices
from ..scans._diagnosis.fit import sampled
from ..scans._diagnosis.reading_checks import one_sided
from ..scans._diagnosis.trial import POOR, Trial
from ..scans._remedies.offset import straighten_slice
from ..transform import TruncationWarning
from . import _scan
from ._console import complain, say

# These come before the axis is found, in this order.
_CLEANING = {
    "repair_views": "replace blocked or blank views",
    "remove_outliers": "interpolate over stray and dead readings",
    "subtract_air": "subtract what the ends of the detector read",
}
_LATER = {
    "remove_stripes": "suppress rings",
    "join_halves": "for a full turn with the axis near the edge; by default, done if need be",
    "extend_views": "for a sample that is wider than the detector",
}


def add_options(command: argparse.ArgumentParser) -> None:
    """Add the remedies."""
    add = command.add_argument_group("the remedies").add_argument
    for name, summary in (_CLEANING | _LATER).items():
        add("--" + name.replace("_", "-"), action="store_true", help=summary)
    add("--lean", type=float, metavar="BINS", help="how far the axis moves from slice to slice")
    add("--no-check", action="store_true", help="do not check the scan against itself")


class Prepared:
    """A scan with its geometry settled. Making one prints that geometry, and any finding.

    Attributes
    ----------
    index, sample
        The number of the slice that shows most, among five, and that slice.
    field
        The geometry that sets the field of view.
    """

    def __init__(
        self, file: scans.ScanFile, options: argparse.Namespace, needs_whole_views: bool = True
    ) -> None:
        self._file, self._options = file, options
        self._geometry = _scan.stated_geometry(file, options)
        cleaned = {k: self._cleaned(k, file.read(k).data) for k in sampled(file.n_slices)}
        self.index = max(cleaned, key=lambda k: float(cleaned[k].std()))
        if file.n_slices > 1:
            file.notes.append(f"what is found from the data comes from slice {self.index}")
        origin = self._settle_axis(cleaned[self.index])
        measured = self._destriped(cleaned[self.index])
        self._joins = options.join_halves or bool(one_sided(Trial(measured)))
        if self._joins:
            file.notes.append("the axis is near the edge, so opposite views are joined")
        _scan.describe(file, self._geometry, origin)

        joined = self._joined(measured)
        self.field, self.sample = joined.geometry, self._extended(joined)
        # Only measured rays are judged: joining blends a wrong axis away, and tails are guesses.
        misfit = scans.misfit(measured)
        say(f"Misfit:   {misfit:.1%} of the data, beyond the noise; over {POOR:.1%} is poor")
        if not options.no_check:
            few = {k: self._destriped(data).data for k, data in cleaned.items()}
            self._check(few, needs_whole_views)

    def slices(self, start: int, stop: int) -> Iterator[Sinogram]:
        """Read some slices at once, and yield each with the remedies applied."""
        chunk = self._file.read(slice(start, stop)).data.reshape(-1, *self._geometry.shape)
        for index, data in enumerate(chunk, start):
            yield self._extended(self._joined(self._destriped(self._cleaned(index, data))))

    def margin(self, pixels: Grid) -> int:
        """Return the pixels to add on each side, to cover an object whose views were extended."""
        if not self._options.extend_views:
            return 0
        beam = self.sample.geometry
        bins = np.abs(np.flatnonzero(self.sample.data.any(axis=0)) - beam.center).max(initial=0)
        return max(
            math.ceil(bins * beam.axis_bin_width / pixels.spacing - min(pixels.shape) / 2), 0
        )

    def _cleaned(self, index: int, data: Array) -> Array:
        scan = Sinogram(data, self._geometry)
        for name in _CLEANING:
            scan = getattr(scans, name)(scan) if getattr(self._options, name) else scan
        if self._options.lean:
            scan = straighten_slice(scan, self._options.lean, index, self._file.n_slices)
        return scan.data

    def _destriped(self, data: Array) -> Sinogram:
        scan = Sinogram(data, self._geometry)
        return scans.remove_stripes(scan) if self._options.remove_stripes else scan

    def _joined(self, scan: Sinogram) -> Sinogram:
        return scans.join_halves(scan) if self._joins else scan

    def _extended(self, scan: Sinogram) -> Sinogram:
        return scans.extend_views(scan) if self._options.extend_views else scan

    def _settle_axis(self, data: Array) -> str:
        """Find the axis unless it is known, and say where it comes from."""
        if self._options.center is not None:
            return "as given"
        if self._file.has_center:
            return "from the file"
        try:
            center = scans.find_center(Sinogram(data, self._geometry))
        except ValueError as error:
            self._file.notes.append(f"the axis is in the middle, since {error}")
            return "assumed (--center)"
        self._geometry = self._geometry.replace(center=center)
        return "found from the data"

    def _check(self, few: dict[int, Array], needs_whole_views: bool) -> None:
        findings = diagnose_slices(few, self._geometry, self._file.n_slices)
        if findings:
            # A finding names the cause, of which the methods' own warning is only a symptom.
            warnings.simplefilter("ignore", TruncationWarning)
        settled = {"join-halves"} if self._joins else set()
        if self._options.extend_views or not needs_whole_views:
            settled.add("extend-views")
        # An axis that an earlier fault misled will be found again, once that fault is mended.
        is_axis_sought = self._options.center is None and not self._file.has_center
        for finding in findings:
            if not finding.cure or finding.cure.option not in settled:
                complain("warning", self._for_these_options(finding))
            if is_axis_sought:
                settled.add("center")

    def _for_these_options(self, finding: Finding) -> Finding:
        """Restate a cure, which is for the scan as prepared, as an option to add to those given."""
        options = self._options
        match finding.cure:
            case Remedy("axes"):
                swap = {"view": "bin", "bin": "view"}
                order = ",".join(swap.get(axis, axis) for axis in self._file.axes)
                return replace(finding, cure=Remedy("axes", order))
            case Remedy("lean", lean) if options.lean:
                return replace(finding, cure=Remedy("lean", options.lean + lean))
            case Remedy("angles", views) if options.reverse_angles:
                mirrored = views._replace(first=-views.first, last=-views.last)
                return replace(finding, cure=Remedy("angles", mirrored))
            case Remedy("reverse-angles") if options.reverse_angles:
                return Finding(finding.cause, f"{finding.seen}; drop --reverse-angles")
        return finding
