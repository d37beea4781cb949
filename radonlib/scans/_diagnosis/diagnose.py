"""Checking a scan against itself."""

from collections.abc import Mapping

from ..._checks import Array
from ..._sinogram import Sinogram
from .._beam import Beam, checked_beam
from .._remedies import air
from .._remedies.offset import straighten_slice
from . import geometry_checks, reading_checks
from .finding import Finding, Remedy
from .fit import sampled
from .trial import Trial

# Chosen by hand.
_LEAST_VIEWS = 12  # almost any smaller array is a sinogram
_LEAST_BINS = 16


def diagnose(sinogram: Sinogram) -> list[Finding]:
    """Check a parallel or fan scan against the conditions that every sinogram obeys.

    Returns
    -------
    list of Finding
        The faults, in the order in which to apply their cures. It is empty for a good scan.

    Notes
    -----
    Each check looks for one fault. Where `misfit` can see that fault, its cure is advised only if
    the data then fit better. The cure is applied to a copy before the next check, so that one fault
    does not hide another. If the data still fit badly at the end, that is a finding too.

    Of a stack, five slices are looked at. A scan of fewer than 12 views or 16 bins is not checked.
    No check can see a fault that leaves a valid sinogram, such as a mirrored parallel scan.
    Of a result of `extend_views`, only the measured bins are checked.

    Examples
    --------
    >>> beam = rl.ParallelBeam(rl.geometry.even_angles(90), 65)
    >>> scan = rl.phantoms.shepp_logan(25).sinogram(beam)
    >>> raised = scan.replace(data=scan.data + 2)
    >>> (finding,) = rl.scans.diagnose(raised)
    >>> print(finding)
    background: the air reads 2, where it should read 0. Try: --subtract-air
    >>> rl.scans.diagnose(finding.cure(raised))
    []
    """
    beam = checked_beam(sinogram)
    stack = sinogram.data.reshape(-1, *beam.shape)
    numbers = sampled(len(stack))
    few = Sinogram(stack[numbers], beam)
    # Guessed tails would pass for a fault of the geometry.
    measured = air.before_extension(few)
    scan = few if measured is None else measured
    slices = dict(zip(numbers, scan.data, strict=True))
    findings = diagnose_slices(slices, checked_beam(scan), len(stack))
    return [finding for finding in findings if measured is None or finding.cause != "truncated"]


def diagnose_slices(slices: Mapping[int, Array], beam: Beam, n_slices: int) -> list[Finding]:
    """Do as `diagnose`, for some slices of a stack of `n_slices`, keyed by their numbers."""
    if beam.n_views < _LEAST_VIEWS or beam.n_bins < _LEAST_BINS:
        return []
    trials = {k: Trial(Sinogram(views.astype(float), beam)) for k, views in slices.items()}
    fullest = max(trials, key=lambda k: trials[k].views.std())
    if trials[fullest].is_blank:
        return []

    findings = []

    def record(finding: Finding | None) -> None:
        """Keep a finding, and apply its cure to the slices that the next checks will see."""
        if finding:
            findings.append(finding)
        if finding and finding.cure:
            for k, trial in trials.items():
                trials[k] = Trial(_mended(trial.scan, finding.cure, k, n_slices))

    # Each check may assume that the faults before it have been mended, if they have a cure.
    record(geometry_checks.transposed(trials[fullest]))
    record(reading_checks.bad_views(trials[fullest]))
    record(reading_checks.outliers(trials[fullest]))
    record(reading_checks.striped(trials[fullest]))
    record(reading_checks.background(trials[fullest]))
    record(geometry_checks.direction(trials[fullest]))
    record(geometry_checks.angles(trials[fullest]))
    record(geometry_checks.tilt(trials))
    record(geometry_checks.axis(trials[fullest]))
    record(geometry_checks.unexplained(trials[fullest]))
    # These come last, because their cures add rays that were not measured.
    record(reading_checks.one_sided(trials[fullest]))
    record(reading_checks.truncated(trials[fullest]))
    return findings


def _mended(scan: Sinogram, cure: Remedy, index: int, n_slices: int) -> Sinogram:
    if cure.option == "lean":  # the one cure that depends on a slice's place in its stack
        return straighten_slice(scan, cure.value, index, n_slices)
    return cure(scan)
