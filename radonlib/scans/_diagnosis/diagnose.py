"""Checking a scan against itself."""

from collections.abc import Mapping

import numpy as np

from ... import noise
from ..._checks import Array
from ..._sinogram import Sinogram
from .._beam import Beam, checked_beam, is_full_turn
from .._remedies import air, strays
from . import geometry_checks
from .finding import Finding


def diagnose(sinogram: Sinogram) -> list[Finding]:
    """Check a parallel or fan scan against the conditions that every sinogram obeys.

    Returns
    -------
    list of Finding
        The most likely fault, or nothing. One can hide another, so check again after a remedy.

    Notes
    -----
    Every view must have the same mass, and its higher moments must follow the angle in a known way.
    Of a stack, five slices are looked at. A scan of fewer than 12 views or 16 bins is not checked.
    No check can see a fault that leaves a valid sinogram, such as a mirrored parallel scan.
    Of a result of `extend_views`, only the measured bins are checked. They cannot vouch for the
    angles or the axis, so settle those first.

    Examples
    --------
    >>> beam = rl.ParallelBeam(rl.geometry.even_angles(90), 65)
    >>> scan = rl.phantoms.shepp_logan(25).sinogram(beam)
    >>> rl.scans.diagnose(scan)
    []
    >>> print(*rl.scans.diagnose(scan.replace(data=scan.data + 2)))
    background: the air reads 2, where it should read 0. Try: --subtract-air
    """
    beam = checked_beam(sinogram)
    stack = sinogram.data.reshape(-1, *beam.shape)
    numbers = sampled(len(stack))
    few = Sinogram(stack[numbers], beam)
    # Guessed tails would pass for a fault of the axis.
    measured = air.before_extension(few)
    scan = few if measured is None else measured
    found = diagnose_slices(dict(zip(numbers, scan.data, strict=True)), checked_beam(scan))
    return [finding for finding in found if measured is None or finding.cause != "truncated"]


def sampled(n_slices: int) -> list[int]:
    """Return the few slices that stand for a stack, with the middle one first."""
    places = {n_slices * k // 10 for k in (1, 3, 5, 7, 9)}
    return sorted(places, key=lambda k: abs(2 * k - n_slices))


def diagnose_slices(slices: Mapping[int, Array], beam: Beam) -> list[Finding]:
    """Do as `diagnose`, for some slices of a stack, keyed by their numbers."""
    if beam.n_views < 12 or beam.n_bins < 16:
        return []
    order = np.argsort(beam.angles)
    fullest = max(slices.values(), key=lambda views: float(views.std())).astype(float)
    views, ordered = fullest[order], beam.replace(angles=beam.angles[order])
    deviation = noise.estimate(Sinogram(views, ordered))
    if views.std() <= 1.5 * deviation or not np.ptp(views):
        return []
    level = fullest - air.air_level(fullest, deviation)[:, None]
    # Each test assumes that those before it have passed.
    finding = (
        _transposed(fullest)
        or _bad_views(views, ordered, order)
        or _outliers(views, ordered)
        or _ends(views, ordered, deviation)
        or geometry_checks.moments_fit(level, beam, deviation)
        or geometry_checks.views_in_order(views, ordered, deviation)
        or geometry_checks.fan_direction(views, ordered, deviation)
        or geometry_checks.axis_upright(slices, beam, float(views.std()))
        or geometry_checks.axis_in_place(views, ordered)
    )
    return [finding] if finding else []


def _transposed(views: Array) -> Finding | None:
    from scipy.ndimage import median_filter

    level = views - np.quantile(views, 0.02)
    rows, columns = (median_filter(level.mean(axis), 5, mode="nearest") for axis in (1, 0))
    if columns.mean() <= 0 or rows.mean() <= 0:
        return None
    across, down = rows.std() / rows.mean(), columns.std() / columns.mean()
    # A shadow fades towards both ends of the detector, and a few blocked views would not.
    graded = np.count_nonzero(np.abs(rows - rows.min() - np.ptp(rows) / 2) < 0.35 * np.ptp(rows))
    fades = max(rows[0], rows[-1]) < 0.7 * rows.max() and graded >= 4
    if down > 0.15 or across < 3 * down + 0.05 or not fades:
        return None
    seen = (
        f"all views should have one sum, but theirs vary by {across:.0%}, and those of the bins "
        f"by only {down:.0%}"
    )
    return Finding("transposed", seen, "--axes bin,view")


def _bad_views(views: Array, beam: Beam, numbers: Array) -> Finding | None:
    bad = np.sort(numbers[strays.bad_views(views, beam.angles)])
    if not len(bad):
        return None
    listed = ", ".join(map(str, bad[:5])) + ", ..." * (len(bad) > 5)
    seen = f"the sums of {len(bad)} of the {len(views)} views ({listed}) are far from the others'"
    return Finding("bad views", seen, "--repair-views")


def _outliers(views: Array, beam: Beam) -> Finding | None:
    excess, stuck = strays.outliers(views, beam)
    # A detail of the object keeps the sum of every view. An outlier changes it by its own size.
    spikes, jumps = np.diff(excess.sum(axis=1)), np.diff(views.sum(axis=1))
    size = np.sqrt(spikes @ spikes)
    # Views that are far apart cannot vouch for one another's details.
    is_large = np.abs(excess).max() > (0.27 + 7 / len(views)) * np.ptp(views - excess)
    if (
        is_large
        and size
        and spikes @ jumps > max(0.7 * size**2, 4 * size * np.median(np.abs(jumps - spikes)))
    ):
        seen = f"{np.count_nonzero(excess)} readings stand out, and change their views' sums"
    elif stuck.any():
        seen = f"bin {np.flatnonzero(stuck)[0]} reads the same in every view, unlike its neighbours"
    else:
        return None
    return Finding("outliers", seen, "--remove-outliers")


def _ends(views: Array, beam: Beam, deviation: float) -> Finding | None:
    in_air, level = air.ends_in_air(views, deviation), air.air_level(views, deviation)
    left, right = air.ends(views)
    alike = np.median(np.abs(left - right)) < 0.05 * np.ptp(views) + 2 * deviation
    if in_air.all() and alike:
        if np.quantile(np.abs(level), 0.9) < 0.025 * np.ptp(views) + 0.5 * deviation:
            return None
        reads = " to ".join(dict.fromkeys(f"{x:.2g}" for x in (level.min(), level.max())))
        seen = f"the air reads {reads}, where it should read 0"
        return Finding("background", seen, "--subtract-air")
    cut = air.cut_off(views, deviation)
    if not cut.any():
        return None
    if not cut.all() and is_offset(views, beam):
        seen = f"it lies at bin {beam.center:g}, so each view of the turn shows only one side"
        return Finding("axis", seen, "--join-halves")
    share = max(left.max(), right.max()) / views.max()
    seen = f"views end at {share:.0%} of the peak, so the sample is wider than the detector"
    return Finding("truncated", seen, "--extend-views")


def is_offset(views: Array, beam: Beam) -> bool:
    """Tell whether a full turn has its axis well to one side, with the object cut off there."""
    offset = beam.center - (beam.n_bins - 1) / 2
    if not 0.05 * beam.n_bins < abs(offset) <= (beam.n_bins - 1) / 2 or not is_full_turn(beam):
        return False
    deviation = noise.estimate(Sinogram(views, beam))
    near = int(offset > 0)
    return bool(air.cut_off(views, deviation)[near] and not air.ends_in_air(views, deviation).all())
