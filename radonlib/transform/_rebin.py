"""Sorting fan-beam rays into parallel views."""

import numpy as np

from .. import _coverage, _layout
from .._checks import Array
from .._sinogram import Sinogram, check_sinogram
from ..geometry import FanBeam, ParallelBeam

# This bounds the memory, when a few views lie very close together.
_MOST_VIEWS_ADDED = 4096
# A parallel view that the fan covers less than this share of is rounding, and is dropped.
_LEAST_COVER = 1e-9


def rebin(sinogram: Sinogram) -> Sinogram:
    """Resample a fan-beam scan as parallel views over half a turn; return other scans as they are.

    Returns
    -------
    Sinogram
        Parallel views, with the bin width that the fan has at the axis.

    Notes
    -----
    The ray of tilt γ in the fan's view β is the line with θ = β − γ and s = D sin γ.

    Along the detector the data are interpolated by a local cubic. Across views, each ray stands for
    the arc that its view covers, and each parallel ray is the mean of all the arcs that overlap its
    own. So a line measured twice gets both measurements, and a line never measured gets zero. Full
    turns, short scans, limited angles and offset detectors need no separate treatment.

    Examples
    --------
    >>> fan = rl.FanBeam(rl.geometry.even_angles(360, 2 * np.pi), 65, 1.0, 200, 0)
    >>> rl.transform.rebin(rl.phantoms.disc(20).sinogram(fan)).geometry
    ParallelBeam(angles=<180 from 0 to 3.124>, n_bins=65, bin_width=1, center=32)
    """
    check_sinogram(sinogram)
    if not isinstance(sinogram.geometry, FanBeam):
        return sinogram
    plan = Rebinning(sinogram.geometry)
    return Sinogram(_layout.each_slice(plan, sinogram.data, 2, plan.geometry.shape), plan.geometry)


class Rebinning:
    """The linear map from one fan geometry to its parallel `geometry`."""

    def __init__(self, fan: FanBeam) -> None:
        tilt = self._plan_bins(fan)
        starts, self._widths, self._arc_of_view = _coverage.arcs(fan.angles, 2 * np.pi)
        most_views = len(starts) + _MOST_VIEWS_ADDED
        n_views = int(np.clip(round(np.pi / self._widths.mean()), 1, most_views))
        step = np.pi / n_views
        first = fan.angles.min() % step

        # Where each edge of each parallel ray's arc falls among the fan's arcs, as arc + fraction.
        # That is at β = θ + γ. θ runs over a full turn, to meet each line from both sides.
        edges = first + step * (np.arange(2 * n_views + 1)[:, None] - 0.5) + tilt
        self._turns, beta = np.divmod(edges - starts[0], 2 * np.pi)
        knots = np.stack([starts, starts + self._widths], axis=1).ravel() - starts[0]
        place = np.interp(beta, np.maximum.accumulate(knots), (np.arange(len(knots)) + 1) // 2)
        self._arc = np.minimum(place.astype(int), len(starts) - 1)
        self._fraction = place - self._arc

        covered = self._integrate(np.ones((len(starts), len(tilt))))
        self._kept = covered.max(axis=1) > _LEAST_COVER * step
        self._divisor = np.maximum(covered, step)
        angles = first + step * np.arange(n_views)
        self.geometry = ParallelBeam(angles[self._kept], len(tilt), fan.axis_bin_width)

    def __call__(self, views: Array) -> Array:
        resampled = (views[:, self._taps] * self._tap_weights).sum(axis=1)
        means = np.zeros((len(self._widths), resampled.shape[1]))
        np.add.at(means, self._arc_of_view, resampled)
        means /= np.bincount(self._arc_of_view)[:, None]
        parallel: Array = (self._integrate(means) / self._divisor)[self._kept]
        return parallel

    def _plan_bins(self, fan: FanBeam) -> Array:
        """Choose offsets s symmetric about 0, and return the tilt of the fan's ray to each."""
        source, width = fan.source_distance, fan.axis_bin_width
        farthest = np.abs(fan.positions).max() + fan.bin_width / 2
        reach = source * np.sin(np.arctan(farthest / (source + fan.detector_distance))) / width
        # Keeping the parity of the count keeps the central rays on their bins.
        n_bins = 2 * int(reach) + 1 if fan.n_bins % 2 else 2 * max(int(reach + 0.5), 1)
        # γ = arcsin(s / D), and that ray meets the detector, scaled to the axis, at D tan γ.
        tilt: Array = np.arcsin((np.arange(n_bins) - (n_bins - 1) / 2) * width / source)
        position = fan.center + source * np.tan(tilt) / width
        self._seen = np.abs(position - (fan.n_bins - 1) / 2) <= fan.n_bins / 2
        taps = np.floor(position).astype(int) + np.arange(-1, 3)[:, None]
        self._tap_weights = _keys_cubic(np.abs(position - taps))
        self._taps = np.clip(taps, 0, fan.n_bins - 1)
        return tilt

    def _integrate(self, values: Array) -> Array:
        """Integrate over each parallel ray's arc, and add the same line seen from behind."""
        masses = values * self._widths[:, None] * self._seen
        running = np.cumsum(masses, axis=0)
        bins = np.arange(masses.shape[1])
        primitive = running[self._arc, bins] - (1 - self._fraction) * masses[self._arc, bins]
        front, back = np.split(np.diff(primitive + self._turns * running[-1], axis=0), 2)
        folded: Array = front + back[:, ::-1]
        return folded


def _keys_cubic(d: Array) -> Array:
    """Return the weight of a sample at the distance d ≤ 2, in Keys's cubic convolution."""
    return np.where(d <= 1, (1.5 * d - 2.5) * d**2 + 1, ((2.5 - 0.5 * d) * d - 4) * d + 2)
