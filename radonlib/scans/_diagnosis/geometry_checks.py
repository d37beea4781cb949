"""Checking the stated angles and axis against the data. Each check returns a finding or None."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from ..._checks import Array
from ..._sinogram import Sinogram
from ...geometry import FanBeam
from ...transform import merge_bins
from .._beam import Beam, from_behind, is_full_turn
from .._remedies import air
from . import moments
from .center import find_center
from .finding import Finding


def moments_fit(views: Array, beam: Beam, deviation: float) -> Finding | None:
    stated = moments.misfit(views, beam, deviation)
    if stated is None or stated.excess < max(2 * stated.noise, 0.003):
        return None
    seen = f"the moments of the views miss the range conditions by {stated.excess:.1%} of the mass"
    others: list[tuple[Array, Finding]] = []
    if isinstance(beam, FanBeam):
        better = f"{seen}, and fit if the fan turns the other way"
        others.append((-beam.angles, Finding("direction", better, "--reverse-angles")))
    steps, first = np.diff(beam.angles), np.rad2deg(beam.angles[0])
    is_even = np.ptp(steps) < 0.1 * np.abs(steps).mean()
    if is_even:
        for span in (180, 360, -180, -360)[: 4 if isinstance(beam, FanBeam) else 2]:
            last = first + span * np.sign(steps[0])
            for mark, closed in ((":", False), ("..", True)):
                angles = np.deg2rad(np.linspace(first, last, beam.n_views, endpoint=closed))
                better = f"{seen}, and fit if the views cover {abs(span)} degrees"
                others.append(
                    (angles, Finding("angles", better, f"--angles {first:g}{mark}{last:g}"))
                )
    fits = [moments.misfit(views, beam.replace(angles=other), deviation) for other, _ in others]
    # A later guess must do clearly better than an earlier one.
    scores = [fit.residual * (1 + 0.02 * k) if fit else np.inf for k, fit in enumerate(fits)]
    best = fits[int(np.argmin(scores))] if fits else None
    if best and best.excess < 0.35 * stated.excess and best.excess < 0.2 * best.variation:
        return others[int(np.argmin(scores))][1]
    # Wrong angles leave the mass alone. What changes that too, such as hardening, is another fault.
    if stated.excess <= 2 * stated.mass:
        return None
    if is_even and (stretch := _better_stretch(views, beam, deviation, stated.excess)):
        cover = round(float(np.rad2deg(stretch * steps.mean())) * beam.n_views)
        better = f"{seen}, and fit if the views cover about {abs(cover)} degrees"
        return Finding("angles", better, f"--angles {first:g}:{first + cover:g}")
    if stated.excess > max(0.25 * stated.variation, 0.006):
        return Finding("angles", f"{seen}; check their range and order, and list them in a file")
    return None


def _better_stretch(views: Array, beam: Beam, deviation: float, excess: float) -> float | None:
    """Return the factor on the angles, from ½ to 2, that removes nearly all the misfit, if any."""
    from scipy.optimize import minimize_scalar

    every = max(beam.n_views // 120, 1)

    def remaining(stretch: float) -> float:
        trial = beam.replace(angles=stretch * beam.angles[::every])
        fit = moments.misfit(views[::every], trial, deviation)
        return np.hypot(fit.excess, 0.1 * fit.residual) if fit else excess

    best = minimize_scalar(remaining, bounds=(0.5, 2), method="bounded", options={"xatol": 1e-3})
    return float(best.x) if best.fun < 0.15 * excess and 0.51 < best.x < 1.99 else None


def views_in_order(views: Array, beam: Beam, deviation: float) -> Finding | None:
    """Compare neighbouring views. Unlike the moments, this is not upset by a hardening beam."""
    if beam.n_views < 30 or np.median(np.diff(beam.angles)) > np.deg2rad(4):
        return None
    coarse = merge_bins(Sinogram(views, beam), max(beam.n_bins // 16, 1)).data
    change, spread = np.diff(coarse, axis=0).std(), (coarse - coarse.mean(axis=0)).std()
    if change < spread or spread < deviation + 0.005 * np.ptp(views):
        return None
    seen = "neighbouring views differ as much as any two; list their angles in a file"
    return Finding("angles", seen)


def fan_direction(views: Array, beam: Beam, deviation: float) -> Finding | None:
    """Compare opposite rays of a fan, which agree even if the beam hardens."""
    if not isinstance(beam, FanBeam) or beam.n_views < 60 or not is_full_turn(beam):
        return None
    offsets, some = np.arange(beam.n_bins) - beam.center, slice(None, None, beam.n_views // 30)
    stated, reverse = (
        np.std(views[some] - from_behind(views, way, way.angles[some], offsets))
        for way in (beam, beam.replace(angles=-beam.angles))
    )
    if reverse > 0.5 * stated or stated < 2 * deviation + 0.003 * np.ptp(views):
        return None
    seen = f"opposite rays agree {stated / reverse:.0f} times better if the fan turns the other way"
    return Finding("direction", seen, "--reverse-angles")


def axis_in_place(views: Array, beam: Beam) -> Finding | None:
    scan, factor = Sinogram(views, beam), max(beam.n_bins // 128, 1)
    every = max(beam.n_views // 180, 1)
    coarse = merge_bins(Sinogram(views[::every], beam.replace(angles=beam.angles[::every])), factor)
    with suppress(ValueError):
        if factor * abs(find_center(coarse) - coarse.geometry.center) < 1:
            return None
        found = find_center(scan)
        second_opinion = moments.centroid_axis(air.subtract_air(scan).data, beam.angles)[0]
        agrees = abs(second_opinion - found) < abs(second_opinion - beam.center)
        # With few views, the search itself is less sure.
        if agrees and abs(found - beam.center) > 1 + beam.n_bins / beam.n_views / 4:
            seen = f"the data put it at bin {found:.2f}, and the geometry at {beam.center:g}"
            return Finding("axis", seen, f"--center {found:.2f}")
    return None


def axis_upright(slices: Mapping[int, Array], beam: Beam, fullest: float) -> Finding | None:
    scans = {k: Sinogram(views, beam) for k, views in slices.items() if views.std() > 0.2 * fullest}
    if len(scans) < 2:
        return None
    ends = min(scans), max(scans)
    # The centres of mass are quick, and any bias of theirs is much the same in both slices.
    low, high = (moments.centroid_axis(air.subtract_air(scans[k]).data, beam.angles) for k in ends)
    with suppress(ValueError):
        if abs(high[0] - low[0]) > 0.6:
            bottom, top = (find_center(scans[k]) for k in ends)
            if abs(top - bottom) > 0.8 and (top - bottom) * (high[0] - low[0]) > 0:
                seen = f"the axis moves from bin {bottom:.2f} in slice {ends[0]} "
                seen += f"to bin {top:.2f} in slice {ends[1]}"
                return Finding("tilt", seen, f"--lean {(top - bottom) / (ends[1] - ends[0]):.4g}")
    return None
