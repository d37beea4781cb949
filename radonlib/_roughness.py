"""The noise in a scan, measured on the differences between neighbouring samples."""

from dataclasses import dataclass
from math import comb
from statistics import NormalDist

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ._checks import Array
from ._sinogram import Sinogram
from .geometry import Planes

# The orders of the differences, chosen by hand. They remove a cubic along the bins, and a straight
# line across the views.
ORDER_ALONG = 4
_ORDER_ACROSS = 2
# So few views differ at every edge, and mixing them would only spread the edges. Chosen by hand.
_FEW_VIEWS = 20

# Neighbouring fourth differences of white noise have the correlation −0.8, so they differ in sign
# with the probability arccos(−0.8) / π = 0.8. Those of a smooth curve hardly ever do, and those
# of an object's edges lie between. These limits, and the constants after them, were chosen by hand.
_ROUGH_FLIPS = 0.5
_NOISY_FLIPS = 0.73
# Flips are counted over this many bins, so that a few views are enough.
_POOLED_BINS = 5
# A shorter stretch of rough bins may be an edge of the object.
_LEAST_MEASURED_BINS = 16
# Padding has differences below this share of the measured bins'.
_QUIET = 0.1
# A tenth of all normal numbers are smaller than 0.19 of their median size. The differences of an
# exact scan span decades, so theirs mostly fall below this share.
_LEAST_DECILE = 0.125


@dataclass(frozen=True)
class Noise:
    """The standard `deviation` of a measured sample.

    `bins` lie between any padding. `share` is the part of all samples that is neither padding nor
    in a blank view.
    """

    deviation: float
    bins: slice
    share: float

    @property
    def mean_square(self) -> float:
        """The variance, averaged over all samples, measured or not."""
        return self.share * self.deviation**2


def measure(sinogram: Sinogram, groups: int = 1) -> Noise:
    """Return the noise of a scan or a stack; see `noise.estimate`."""
    geometry = sinogram.geometry
    data = sinogram.data.astype(float)
    along = min(ORDER_ALONG, geometry.n_bins - 1)
    across = 0
    if not isinstance(geometry, Planes) and geometry.n_views > _FEW_VIEWS:
        data = data[..., np.argsort(geometry.angles), :]
        across = _ORDER_ACROSS
    if along + across == 0:
        return Noise(0.0, slice(0, geometry.n_bins), 1.0)

    differences = np.diff(np.diff(data, along), across, axis=-2)
    # A difference of order m multiplies the variance of white noise by (2m choose m).
    gain = np.sqrt(comb(2 * along, along) * comb(2 * across, across))
    rounding = gain * np.finfo(np.float32).eps * np.abs(data).max()
    rows = _measured_rows(data, across)
    columns = _measured_columns(differences[rows], rounding)

    sizes = np.abs(differences[rows][:, columns]).ravel()
    grouped = [sizes]
    if groups > 1:
        windows = sliding_window_view(data, (across + 1, along + 1), (-2, -1))
        levels = windows.sum(axis=(-2, -1))[rows][:, columns]
        grouped = np.array_split(sizes[np.argsort(levels, axis=None)], min(groups, sizes.size))
    typical = np.sqrt(np.mean([np.median(group) ** 2 for group in grouped]))
    # Half of all normal numbers lie within Φ⁻¹(3/4) deviations of zero.
    deviation = float(typical / (NormalDist().inv_cdf(0.75) * gain))
    return Noise(
        deviation, slice(columns.start, columns.stop + along), sizes.size / differences.size
    )


def _measured_rows(data: Array, across: int) -> Array:
    """Tell which rows of the differences draw on no blank view. If none does, all count."""
    is_blank = np.ptp(data, axis=-1) == 0
    rows = ~sliding_window_view(is_blank, across + 1, axis=-1).any(axis=-1)
    return np.asarray(rows if rows.any() else ~rows)


def _measured_columns(differences: Array, rounding: float) -> slice:
    """Return the columns of the differences that lie between smooth padding, or else all."""
    from scipy.ndimage import find_objects, label, uniform_filter1d

    everything = slice(0, differences.shape[1])
    if differences.shape[1] <= _LEAST_MEASURED_BINS:
        return everything
    sizes = np.abs(differences)
    signs = np.sign(differences) * (sizes > rounding)
    flips = np.mean(signs[:, 1:] * signs[:, :-1] < 0, axis=0)
    is_rough = uniform_filter1d(flips, _POOLED_BINS) > _ROUGH_FLIPS
    if is_rough.all() or not is_rough.any():
        return everything

    stretches = [stretch for (stretch,) in find_objects(label(is_rough)[0])]
    longest = max(stretches, key=lambda stretch: stretch.stop - stretch.start)
    # The differences that straddle the end of the padding belong to neither side.
    inner = slice(longest.start + ORDER_ALONG, longest.stop + 1 - ORDER_ALONG)
    if inner.stop - inner.start < _LEAST_MEASURED_BINS:
        return everything
    # An exact scan is smooth at its ends too, in the air. But what lies between is not noise.
    decile, median = np.quantile(sizes[:, inner], [0.1, 0.5])
    is_noise = flips[inner].mean() > _NOISY_FLIPS and decile > _LEAST_DECILE * median
    is_quiet = np.median(np.delete(sizes, longest, axis=1)) < _QUIET * median
    return inner if is_noise and is_quiet else everything
