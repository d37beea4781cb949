"""Checks of the stated geometry. Each proposes another, and asks whether that fits better."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from ..._sinogram import Sinogram
from ...geometry import FanBeam
from ...transform import merge_bins
from .._beam import centroid_axis, checked_beam, is_full_turn, throw
from .._remedies import air
from . import moments
from .center import find_center
from .finding import Finding, Range, Remedy
from .trial import POOR, SUSPECT, Trial

# All these were chosen by hand, on simulated scans.
_LOWEST = 0.02  # the quantile that is taken for the air, so that strays are skipped
_SMOOTHED = 5  # the width of a running median, for the same purpose
_EQUAL_SUMS = 0.15  # sums that vary by less than this share could be those of views
_FADED = 0.7  # a shadow ends below this share of its peak
_EVEN = 0.1  # steps of angle are even if they differ by less than this share
_STRETCHES = np.geomspace(0.5, 2, 29)  # multiples of the stated range to try, 5% apart
_FINE_STRETCHES = np.linspace(0.97, 1.03, 25)  # and of the best of those
_ODD_RANGE = 1.5  # a range other than a half or a full turn must fit so many times better
_CLEAR_GAIN = 3  # the moments clearly miss if it is by so many times more than with other angles
_ROUGH_VIEWS = 180  # enough for a first look for the axis
_ROUGH_BINS = 128
_AXIS_BINS = 1  # an error of the axis matters from so many bins,
_AXIS_IF_SPARSE = 0.25  # plus this times the bins per view
_LEAN_HINT = 0.6  # the same between slices, as their centres of mass show it
_LEAN_BINS = 0.8  # and as `find_center` does
_EMPTY = 0.2  # a slice shows no axis if it varies by less than this share of the fullest
_DENSE_VIEWS = 30  # so many views resemble their neighbours,
_DENSE_STEP = np.deg2rad(4)  # if they are this close,
_OUTLINE_BINS = 16  # at least when they are made this coarse


def transposed(trial: Trial) -> Finding | None:
    """Look for bins whose sums agree, as those of views should."""
    from scipy.ndimage import median_filter

    level = trial.scan.data - np.quantile(trial.views, _LOWEST)
    rows, columns = (median_filter(level.mean(axis), _SMOOTHED, mode="nearest") for axis in (1, 0))
    if columns.mean() <= 0 or max(rows[0], rows[-1]) >= _FADED * rows.max():
        return None
    # How much the sums vary from view to view, and from bin to bin
    across, down = rows.std() / np.abs(rows).mean(), columns.std() / columns.mean()
    cure = Remedy("axes", "bin,view")
    if down > min(_EQUAL_SUMS, across) or not trial.is_explained_by(_centred(cure(trial.scan))):
        return None
    seen = (
        f"all views should have one sum, but theirs vary by {across:.0%}, and those of the bins "
        f"by only {down:.0%}"
    )
    return Finding("transposed", seen, cure=cure)


def direction(trial: Trial) -> Finding | None:
    """Try a fan's other way round. With parallel rays that would only mirror the image."""
    if not isinstance(trial.beam, FanBeam) or trial.fit.misfit <= SUSPECT:
        return None
    cure = Remedy("reverse-angles")
    stated, other = _at_best_axis(trial), _centred(cure(trial.scan))
    if not stated.is_explained_by(other):
        return None
    return Finding("direction", f"{_gain(stated, other)} if the fan turns the other way", cure=cure)


def angles(trial: Trial) -> Finding | None:
    """Try the range of angles that suits the moments of the views best."""
    steps = np.diff(trial.beam.angles)
    if trial.fit.residual <= SUSPECT or np.ptp(steps) >= _EVEN * np.abs(steps).mean():
        return None
    views, is_clear = _likeliest_range(trial)
    if not is_clear and trial.fit.misfit <= SUSPECT:
        return None
    # Half a turn has no opposite views that must agree, so it fits any round object better.
    span = abs(views.last - views.first)
    if is_full_turn(trial.beam) and span <= 180 and trial.fit.misfit <= POOR:
        return None
    cure = Remedy("angles", views)
    stated, other = _at_best_axis(trial), _centred(cure(trial.scan))
    # With few views the fit takes much of a fault for noise, but the moments do not.
    if not stated.is_explained_by(other) and not (is_clear and stated.is_beaten_by(other)):
        return None
    seen = f"{_gain(stated, other)} if the views cover {span:g} degrees"
    return Finding("angles", seen + (", with one at each end" if views.closed else ""), cure=cure)


def _gain(stated: Trial, other: Trial) -> str:
    before, after = stated.fit.residual, other.fit.residual
    return f"what no image explains falls from {before:.1%} to {after:.1%}"


def _likeliest_range(trial: Trial) -> tuple[Range, bool]:
    """Return the range that suits the moments best, and whether it is clearly the better one."""
    beam = trial.beam
    degrees = np.rad2deg(beam.angles)
    first, stated = float(degrees[0]), float(np.diff(degrees).mean()) * beam.n_views
    some = slice(None, None, max(beam.n_views // _ROUGH_VIEWS, 1))

    def residual(span: float, closed: bool = False) -> float:
        angles = Range(first, first + span, closed).angles(beam.n_views)
        return moments.residual(trial.scan.data[some], angles[some], throw(beam))

    ways = (1, -1) if isinstance(beam, FanBeam) else (np.sign(stated),)
    usual = [(w * span, closed) for w in ways for span in (180, 360) for closed in (False, True)]
    span, closed = min(usual, key=lambda guess: residual(*guess))
    # Any other span: first in coarse steps, since the valley can be narrow, and then by degrees.
    rough = min(stated * _STRETCHES, key=residual)
    odd = min(np.unique(np.round(rough * _FINE_STRETCHES)), key=residual)
    if abs(odd) < 360 and _ODD_RANGE * residual(odd) < residual(span, closed):
        span, closed = odd, False
    # A short fan has no whole parallel views, and so an infinite residual, which shows nothing.
    is_clear = _CLEAR_GAIN * residual(span, closed) < residual(stated) < np.inf
    return Range(first, first + float(span), closed), is_clear


def _at_best_axis(trial: Trial) -> Trial:
    """Return the better of two axes, so that a wrong one is not blamed on the angles."""
    return min(trial, _centred(trial.scan), key=lambda one: one.fit.residual)


def _centred(scan: Sinogram) -> Trial:
    """Return the scan with the axis that a quick look finds, if it finds one."""
    beam = checked_beam(scan)
    every, factor = max(beam.n_views // _ROUGH_VIEWS, 1), max(beam.n_bins // _ROUGH_BINS, 1)
    thinned = Sinogram(scan.data[::every], beam.replace(angles=beam.angles[::every]))
    rough = merge_bins(thinned, factor)
    with suppress(ValueError):
        scan = scan.with_center(beam.center + factor * (find_center(rough) - rough.geometry.center))
    return Trial(scan)


def axis(trial: Trial) -> Finding | None:
    """Compare the axis of the data with the stated one."""
    beam = trial.beam
    if abs(_centred(trial.scan).beam.center - beam.center) < _AXIS_BINS:
        return None
    try:
        found = find_center(trial.scan)
    except ValueError:
        return None
    # With few views, the search itself is less sure.
    if abs(found - beam.center) <= _AXIS_BINS + _AXIS_IF_SPARSE * beam.n_bins / beam.n_views:
        return None
    cure = Remedy("center", found)
    moved = Trial(cure(trial.scan))
    # The fit is too coarse to be sure of a small error, so the centres of mass must agree then.
    second_opinion, _ = centroid_axis(air.subtract_air(trial.scan).data, beam.angles)
    agrees = abs(second_opinion - found) < abs(second_opinion - beam.center)
    fits = moved.fit.residual < trial.fit.residual and moved.fit.misfit <= POOR
    if not trial.is_beaten_by(moved) and not (agrees and fits):
        return None
    seen = f"the data put it at bin {found:.2f}, and the geometry at {beam.center:g}"
    return Finding("axis", seen, cure=cure)


def tilt(slices: Mapping[int, Trial]) -> Finding | None:
    """Compare the axes of the lowest and the highest slice that show something."""
    fullest = max(trial.views.std() for trial in slices.values())
    shown = [k for k, trial in slices.items() if trial.views.std() > _EMPTY * fullest]
    if len(shown) < 2:
        return None
    ends = low, high = min(shown), max(shown)
    # The centres of mass are quick, and any bias of theirs is much the same in both slices.
    angles = slices[low].beam.angles
    hints = [centroid_axis(air.subtract_air(slices[k].scan).data, angles)[0] for k in ends]
    if abs(hints[1] - hints[0]) <= _LEAN_HINT:
        return None
    try:
        bottom, top = (find_center(slices[k].scan) for k in ends)
    except ValueError:
        return None
    if (top - bottom) * np.sign(hints[1] - hints[0]) <= _LEAN_BINS:
        return None
    seen = f"the axis moves from bin {bottom:.2f} in slice {low} to bin {top:.2f} in slice {high}"
    return Finding("tilt", seen, cure=Remedy("lean", (top - bottom) / (high - low)))


def unexplained(trial: Trial) -> Finding | None:
    """Report a poor fit that no remedy mends."""
    if trial.fit.misfit <= POOR:
        return None
    seen = f"even the best image misses the data by {trial.fit.misfit:.1%}"
    if _is_shuffled(trial):
        hint = "neighbouring views differ as much as any two; list their angles in a file"
        return Finding("angles", f"{seen}, and {hint}")
    hint = "look for views that jitter, a sample that moved, a fan given as parallel, wrong angles"
    return Finding("misfit", f"{seen}; {hint}, or a beam that hardens")


def _is_shuffled(trial: Trial) -> bool:
    beam = trial.beam
    if beam.n_views < _DENSE_VIEWS or np.median(np.diff(np.sort(beam.angles))) > _DENSE_STEP:
        return False
    outlines = merge_bins(Sinogram(trial.views, beam), max(beam.n_bins // _OUTLINE_BINS, 1)).data
    return bool(np.diff(outlines, axis=0).std() > (outlines - outlines.mean(axis=0)).std())
