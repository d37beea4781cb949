"""Removing the stripes of a sinogram, which become rings in the image."""

import numpy as np

from ... import _checks, _layout
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram
from ...geometry import Geometry, Planes
from .._beam import centroid_axis

# Chosen by hand. tests/sweeps/diagnosis.py measures what they leave of stripes, and of pipes.
WIDTH = 11  # bins
_MOST_RANKS = 128  # more would only be slower
_DEAD = 0.01  # a dead bin varies by this share of what its neighbours do
_ROUNDING = 1e-6  # a smaller share is rounding
_TWIN_BINS = 2  # a stripe's twin is so near its mirror image,
_TWIN_SHARE = 0.2  # and at least this share as strong
_TYPICAL = 0.3  # the quantile of the offsets' sizes; an object may account for the larger ones
_STRONG = 12  # times that size: 6 deviations, as real stripes have heavy tails
_STEADY = 0.5  # a stripe's quartiles, over the ranks, differ by less than this share of it


def remove_stripes(sinogram: Sinogram, width: int = WIDTH) -> Sinogram:
    """Remove from each bin the offset that it has from its neighbours in most views.

    Parameters
    ----------
    sinogram : Sinogram
        One scan or a stack.
    width : int
        The odd number of neighbouring bins to compare. It must be over twice a stripe's width.

    Returns
    -------
    Sinogram
        The same scan, without its stripes.

    Notes
    -----
    Each bin's values are sorted, so that like is compared with like. With the slope taken out,
    its offset is the median, over the ranks, of its distance from the median of its neighbours. A
    dead bin, whose values do not vary, is interpolated.

    A pipe, a wire or a round sample on the axis also stays in its bins, but on both sides of the
    axis alike. A little off the axis, its offsets change with the rank. So a strong offset is kept
    if it has a twin at its mirror image, or lies on the axis, or is not steady. That spares a few
    true stripes. A wall that is no stronger than the stripes is removed with them.

    Examples
    --------
    >>> clean = rl.phantoms.disc(20, (9, 0)).sinogram(rl.ParallelBeam(np.arange(30) / 10, 81))
    >>> striped = clean.replace(data=clean.data + 5 * (np.arange(81) == 2))
    >>> bool(rl.scans.remove_stripes(striped).data[:, 2].max() < 0.01)
    True
    """
    check_sinogram(sinogram)
    if _checks.count("width", width, least=3) % 2 == 0:
        raise ValueError(f"width must be odd, not {width}")
    geometry = sinogram.geometry

    def correct(views: Array) -> Array:
        return destriped(views, detector_offsets(views, geometry, width), width)

    return sinogram.replace(data=_layout.each_slice(correct, sinogram.data, 2, geometry.shape))


def stripe_offsets(views: Array, width: int) -> Array:
    """Return by how much each bin stands out: three rows, the quartiles over the ranks."""
    from scipy.ndimage import median_filter, uniform_filter1d

    ranks = np.sort(views, axis=0)[:: 1 + len(views) // _MOST_RANKS]
    # A running median leaves a slope as it is, with any stripe on it, so the slopes go first.
    slopes = median_filter(np.diff(ranks, prepend=ranks[:, :1]), (1, width), mode="mirror")
    ranks = ranks - np.cumsum(uniform_filter1d(slopes, width), axis=1)
    excess = ranks - median_filter(ranks, (1, width), mode="mirror")
    return np.asarray(np.quantile(excess, [0.25, 0.5, 0.75], axis=0))


def detector_offsets(views: Array, geometry: Geometry, width: int) -> Array:
    """Return those offsets that do not belong to a round object on the axis."""
    low, offsets, high = stripe_offsets(views, width)
    is_strong = np.abs(offsets) > _STRONG * typical_stripe(offsets, geometry)
    is_unsteady = high - low > _STEADY * np.abs(offsets)
    is_object = is_strong & (is_unsteady | has_twin(offsets * is_strong, views, geometry))
    return np.where(is_object, 0, offsets)


def typical_stripe(offsets: Array, geometry: Geometry) -> float:
    """Return a typical size of the detector's offsets. A round object's cancel in the mirror."""
    bins = np.arange(len(offsets))
    unmatched = offsets - np.interp(2 * geometry.center - bins, bins, offsets, 0, 0)
    return float(np.quantile(np.abs(unmatched), _TYPICAL))


def has_twin(offsets: Array, views: Array, geometry: Geometry) -> Array:
    """Tell which offsets have a like one at their mirror image in the axis."""
    from scipy.ndimage import maximum_filter1d

    axes = [geometry.center]
    if not isinstance(geometry, Planes):  # the stated axis may not have been put right yet
        axes.append(centroid_axis(views, geometry.angles)[0])
    bins, found = np.arange(len(offsets)), np.zeros(len(offsets), bool)
    for axis in axes:
        for signed in (offsets, -offsets):
            strongest = maximum_filter1d(signed, 2 * _TWIN_BINS + 1)
            twin = np.interp(2 * axis - bins, bins, strongest, 0, 0)
            found |= (signed > 0) & (twin > _TWIN_SHARE * signed)
    return found


def dead_bins(views: Array, width: int) -> Array:
    """Tell which bins hardly vary from view to view, although their neighbours do."""
    from scipy.ndimage import median_filter

    spread = np.ptp(views, axis=0)
    usual = median_filter(spread, width, mode="mirror")
    return np.asarray((spread < _DEAD * usual) & (usual > _ROUNDING * np.ptp(views)))


def destriped(views: Array, offsets: Array, width: int) -> Array:
    """Return one slice without these offsets, and with its dead bins interpolated."""
    return fill_in(views - offsets, np.broadcast_to(dead_bins(views, width), views.shape))


def fill_in(values: Array, bad: Array) -> Array:
    """Return a copy with the bad entries interpolated along the last axis, where any is good."""
    result, places = np.array(values), np.arange(values.shape[-1])
    for index in map(tuple, np.argwhere(bad.any(axis=-1) & ~bad.all(axis=-1))):
        row, gaps = result[index], bad[index]
        row[gaps] = np.interp(places[gaps], places[~gaps], row[~gaps])
    return result
