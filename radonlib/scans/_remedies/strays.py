"""Readings and views that do not belong to the scan."""

import numpy as np

from ... import _layout
from ..._checks import Array
from ..._sinogram import Sinogram
from .._beam import Beam, checked_beam


def remove_outliers(sinogram: Sinogram) -> Sinogram:
    """Interpolate over stray and dead readings, in one scan or a stack.

    An outlier stands out from the bins beside it, by far more than the noise and by a tenth of the
    data's range. A thin wire does that too, but it is also there in the views before and after,
    and is kept.

    Examples
    --------
    >>> scan = rl.phantoms.disc(9).sinogram(rl.ParallelBeam(rl.geometry.even_angles(30), 41))
    >>> hit = scan.replace(data=scan.data - 30 * (np.arange(30 * 41) == 99).reshape(30, 41))
    >>> bool(np.abs(rl.scans.remove_outliers(hit).data - scan.data).max() < 0.2)
    True
    """
    beam = checked_beam(sinogram)
    order = np.argsort(beam.angles)

    def correct(views: Array) -> Array:
        ordered = views[order]
        excess, stuck = outliers(ordered, beam)
        return fill_in(ordered, (excess != 0) | stuck)[np.argsort(order)]

    return sinogram.replace(data=_layout.each_slice(correct, sinogram.data, 2, beam.shape))


def repair_views(sinogram: Sinogram) -> Sinogram:
    """Replace each blocked or blank view by a blend of the nearest good ones.

    A view is bad if its sum is far from the others'. After a long run of them the blend is a poor
    guess, and the edges that those views would have shown stay blurred.

    Examples
    --------
    >>> scan = rl.phantoms.disc(9).sinogram(rl.ParallelBeam(rl.geometry.even_angles(30), 41))
    >>> blank = scan.replace(data=scan.data * (np.arange(30) != 7)[:, None])
    >>> bool(np.allclose(rl.scans.repair_views(blank).data, scan.data))
    True
    """
    beam = checked_beam(sinogram)
    order = np.argsort(beam.angles)

    def correct(views: Array) -> Array:
        ordered = views[order]
        bad = np.broadcast_to(bad_views(ordered, beam.angles[order]), ordered.T.shape)
        return np.asarray(fill_in(ordered.T, bad).T[np.argsort(order)])

    return sinogram.replace(data=_layout.each_slice(correct, sinogram.data, 2, beam.shape))


def fill_in(values: Array, bad: Array) -> Array:
    """Return a copy with the bad entries interpolated along the last axis, where any is good."""
    result, places = np.array(values), np.arange(values.shape[-1])
    for index in map(tuple, np.argwhere(bad.any(axis=-1) & ~bad.all(axis=-1))):
        row, gaps = result[index], bad[index]
        row[gaps] = np.interp(places[gaps], places[~gaps], row[~gaps])
    return result


def bad_views(views: Array, angles: Array) -> Array:
    """Tell which views, in order of angle, have a mass that jumps away from the others'."""
    mass = views.mean(axis=1, dtype=float)
    if len(mass) < 8:
        return np.zeros(len(mass), bool)
    # In a fan, or with a wide or hardening sample, the mass varies slowly.
    phases = np.outer(angles, [1, 2] if len(mass) > 24 else [])
    waves, miss = np.c_[np.ones(len(mass)), np.cos(phases), np.sin(phases)], mass - np.median(mass)
    for _ in range(3):
        good = np.abs(miss) <= 4 * np.median(np.abs(miss)) + 1e-9 * np.abs(mass).max()
        smooth = waves @ np.linalg.lstsq(waves[good], mass[good], rcond=1e-3)[0]
        miss = mass - smooth.clip(mass[good].min(), mass[good].max())
    size = np.abs(views[good]).mean()
    bad: Array = np.abs(miss) > max(12 * np.median(np.abs(miss)), 0.15 * size)
    steps = np.abs(np.diff(mass))
    sudden = steps[np.diff(bad)].max(initial=0) > 8 * np.median(steps) + 0.03 * size
    if not sudden or bad.mean() > 0.4:
        return np.zeros_like(bad)
    # Stray readings change the mass too, but in few bins. A thin plate seen edge-on, in a beam
    # that hardens, gains in some bins what it loses in others.
    change = views - fill_in(views.T, np.broadcast_to(bad, views.T.shape)).T
    sizes = np.sort(np.abs(change), axis=1)
    is_broad = sizes[:, : -max(views.shape[1] // 20, 2)].sum(axis=1) > 0.3 * sizes.sum(axis=1)
    return np.asarray(bad & is_broad & (np.abs(change.sum(axis=1)) > 0.75 * sizes.sum(axis=1)))


def outliers(views: Array, beam: Beam) -> tuple[Array, Array]:
    """Return the excess of each stray reading, and which bins are stuck, for views in order."""
    from scipy.ndimage import label, maximum_filter1d

    n_views, n_bins = views.shape
    if n_views < 3 or n_bins < 8:
        return np.zeros(views.shape), np.zeros(n_bins, bool)
    padded = np.pad(views.astype(float), ((0, 0), (2, 2)), mode="reflect")
    usual = np.sort(np.lib.stride_tricks.sliding_window_view(padded, 5, axis=1))[..., 2]
    excess, span = views - usual, np.ptp(usual) or np.ptp(views) or 1
    # Photon noise grows with the line integral, so each level has its own limit.
    rough = np.abs(padded[:, 1:-3] + padded[:, 3:-1] - 2 * views)
    levels = (7.999 * (usual - usual.min()) / span).astype(int)
    limits = [3.5 * np.median(rough[levels == k]) if k in levels else 0 for k in range(8)]
    is_spike = np.abs(excess) > np.maximum(np.take(limits, levels), 0.1 * span)

    # No point of the object moves farther than this from one view to the next.
    moves = int(np.median(np.diff(np.sort(beam.angles))) * n_bins / 2) + 2

    def nearby(values: Array) -> Array:
        """Return the most within reach, in whichever of the two next views has less."""
        most = np.pad(maximum_filter1d(values, 2 * moves + 1), ((1, 1), (0, 0)), mode="reflect")
        return np.asarray(np.minimum(most[:-2], most[2:]))

    stray = np.zeros(views.shape, bool)
    # A ray that grazes a dense shell is a spike too, but rays near it read almost as much.
    for signed, is_new in ((excess, views > nearby(views) + 0.15 * span), (-excess, True)):
        spikes = is_spike & (signed > 0)
        sudden = spikes & (signed > 3 * nearby(signed)) & is_new
        # A bin that is dead for a while makes an upright run, which begins and ends suddenly.
        runs = label(spikes, [[0, 1, 0]] * 3)[0]
        stray |= spikes & np.isin(runs, runs[sudden])
    stray |= is_spike & (views < usual.min() - 0.1 * span)
    stuck = np.abs(np.mean(is_spike * np.sign(excess), axis=0)) > 0.6
    stuck &= np.ptp(views, axis=0) <= 0.2 * np.abs(excess).mean(axis=0)
    # A wire on the axis, or a pipe round it, stays in its bins too.
    bins = np.arange(n_bins)
    twins = np.interp(2 * beam.center - bins, bins, maximum_filter1d(stuck, 3), 0, 0)
    return excess * stray, stuck & (twins == 0)
