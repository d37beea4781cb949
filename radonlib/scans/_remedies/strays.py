"""Readings and views that do not belong to the scan."""

import numpy as np

from ... import _layout
from ..._checks import Array
from ..._sinogram import Sinogram
from .._beam import Beam, checked_beam
from .stripes import WIDTH, dead_bins, fill_in, has_twin

# All these were chosen by hand, on simulated scans. First, for the masses of the views:
_LEAST_VIEWS = 8  # to judge any of them
_VIEWS_FOR_WAVES = 24  # to fit a slow change
_REFITS = 3  # times that this fit is repeated,
_FITTED = 4  # without the views that miss by over so many median misses
_FAR_MISSES = 12  # a bad view is off by so many median misses,
_FAR_SHARE = 0.15  # and by this share of the mass
_JUMP_STEPS = 8  # the mass jumps there, by so many median steps,
_JUMP_SHARE = 0.03  # plus this share
_MOST_BAD = 0.4  # of the views
_FEW_BINS = 0.05  # outside this share of the bins, where it changes most,
_BROAD = 0.3  # lies this share of its change
_ONE_WAY = 0.75  # and the net change is this share of the whole
# For single readings. A share is of the range of the data.
_LEAST_BINS = 8
_LEVELS = 8  # the readings are sorted into so many levels
_SPIKE_NOISE = 3.5  # a spike is so many median second differences, at its own level
_SPIKE_SHARE = 0.1  # and at least this share
_SUDDEN = 3  # it is so many times the spikes of the next views,
_NEW_SHARE = 0.15  # and this share above their readings
_STUCK_VIEWS = 0.6  # a stuck bin is a spike in this share of the views,
_STUCK_SPREAD = 0.2  # and varies by at most this share of that spike


def remove_outliers(sinogram: Sinogram) -> Sinogram:
    """Interpolate over stray and dead readings, in one scan or a stack.

    An outlier stands out from the bins beside it, by far more than the noise and by a tenth of the
    data's range. A thin wire does that too, but it is also there in the views before and after,
    and is kept.

    Returns
    -------
    Sinogram
        The same scan, with only those readings changed.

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
        bad = _outliers(views[order], beam.replace(angles=beam.angles[order]))
        return fill_in(views, bad[np.argsort(order)])

    return sinogram.replace(data=_layout.each_slice(correct, sinogram.data, 2, beam.shape))


def repair_views(sinogram: Sinogram) -> Sinogram:
    """Replace each blocked or blank view by a blend of the nearest good ones.

    A view is bad if its sum is far from the others'. After a long run of them the blend is a poor
    guess, and the edges that those views would have shown stay blurred.

    Returns
    -------
    Sinogram
        The same scan, with only those views changed.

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
        bad = _bad_views(views[order], beam.angles[order])
        return _blended(views[order], bad)[np.argsort(order)]

    return sinogram.replace(data=_layout.each_slice(correct, sinogram.data, 2, beam.shape))


def _blended(views: Array, bad: Array) -> Array:
    return fill_in(views.T, np.broadcast_to(bad, views.T.shape)).T


def _bad_views(views: Array, angles: Array) -> Array:
    """Tell which views, in order of angle, have a mass that jumps away from the others'."""
    mass, none = views.mean(axis=1, dtype=float), np.zeros(len(views), bool)
    if len(mass) < _LEAST_VIEWS:
        return none
    # In a fan, or with a wide or hardening sample, the mass varies slowly.
    phases = np.outer(angles, [1, 2] if len(mass) > _VIEWS_FOR_WAVES else [])
    waves = np.c_[np.ones(len(mass)), np.cos(phases), np.sin(phases)]
    miss, rounding = np.abs(mass - np.median(mass)), 1e-9 * np.abs(mass).max()
    for _ in range(_REFITS):
        good = miss <= _FITTED * np.median(miss) + rounding
        smooth = waves @ np.linalg.lstsq(waves[good], mass[good], rcond=1e-3)[0]
        miss = np.abs(mass - smooth.clip(mass[good].min(), mass[good].max()))
    size = np.abs(views[good]).mean()
    bad = miss > max(_FAR_MISSES * np.median(miss), _FAR_SHARE * size)
    steps = np.abs(np.diff(mass))
    jump = steps[np.diff(bad)].max(initial=0)
    if jump <= _JUMP_STEPS * np.median(steps) + _JUMP_SHARE * size or bad.mean() > _MOST_BAD:
        return none
    change = views - _blended(views, bad)
    sizes = np.sort(np.abs(change), axis=1)
    # Stray readings change the mass too, but in few bins.
    few = max(int(_FEW_BINS * views.shape[1]), 2)
    is_broad = sizes[:, :-few].sum(axis=1) > _BROAD * sizes.sum(axis=1)
    # A thin plate seen edge-on, in a beam that hardens, gains in some bins what it loses in others.
    is_one_way = np.abs(change.sum(axis=1)) > _ONE_WAY * sizes.sum(axis=1)
    return np.asarray(bad & is_broad & is_one_way)


def _outliers(views: Array, beam: Beam) -> Array:
    """Tell which readings are stray or stuck, for views in order of angle."""
    from scipy.ndimage import label, maximum_filter1d

    if beam.n_views < 3 or beam.n_bins < _LEAST_BINS:
        return np.zeros(views.shape, bool)
    padded = np.pad(views.astype(float), ((0, 0), (2, 2)), mode="reflect")
    usual = np.sort(np.lib.stride_tricks.sliding_window_view(padded, 5, axis=1))[..., 2]  # median
    excess, span = views - usual, np.ptp(usual) or np.ptp(views) or 1
    # Photon noise grows with the line integral, so each level has its own limit.
    rough = np.abs(padded[:, 1:-3] + padded[:, 3:-1] - 2 * views)
    levels = np.minimum(_LEVELS * (usual - usual.min()) / span, _LEVELS - 1).astype(int)
    noise = [np.median(rough[levels == k]) if k in levels else 0 for k in range(_LEVELS)]
    limit = np.maximum(_SPIKE_NOISE * np.take(noise, levels), _SPIKE_SHARE * span)
    is_spike = np.abs(excess) > limit

    # No point of the object moves farther than this from one view to the next.
    moves = int(np.median(np.diff(beam.angles)) * beam.n_bins / 2) + 2

    def nearby(values: Array) -> Array:
        """Return the most within reach, in whichever of the two next views has less."""
        most = np.pad(maximum_filter1d(values, 2 * moves + 1), ((1, 1), (0, 0)), mode="reflect")
        return np.asarray(np.minimum(most[:-2], most[2:]))

    stray = is_spike & (views < usual.min() - _SPIKE_SHARE * span)  # less than air
    # A ray that grazes a dense shell is a spike too, but rays near it read almost as much.
    is_new_height = views > nearby(views) + _NEW_SHARE * span
    for signed, is_new in ((excess, is_new_height), (-excess, True)):
        spikes = is_spike & (signed > 0)
        sudden = spikes & (signed > _SUDDEN * nearby(signed)) & is_new
        # A bin that is dead for a while makes an upright run, which begins and ends suddenly.
        runs = label(spikes, [[0, 1, 0]] * 3)[0]
        stray |= spikes & np.isin(runs, runs[sudden])

    is_stuck = np.abs(np.mean(is_spike * np.sign(excess), axis=0)) > _STUCK_VIEWS
    is_stuck &= np.ptp(views, axis=0) <= _STUCK_SPREAD * np.abs(excess).mean(axis=0)
    # A wire on the axis, or a pipe round it, stays in its bins too.
    is_stuck &= dead_bins(views, WIDTH) | ~has_twin(excess.mean(axis=0), views, beam)
    return np.asarray(stray | is_stuck)
