"""The ends of the detector: what the air reads there, and objects that reach beyond them."""

import numpy as np

from ... import _layout, noise
from ..._checks import Array
from ..._sinogram import Sinogram
from .._beam import checked_beam

# All these were chosen by hand, on simulated scans. A pair is an allowance: a share of the data's
# range, plus a number of deviations of the noise.
_END_BINS = 2  # an end is so many bins,
_END_SHARE = 0.01  # or this share of them if that is more
_ENDS_AGREE = 0.01, 4  # beyond this, only the lower end is air
_DRIFT = 1.2  # deviations by which the air must vary, for each view to get its own level
_USUAL_RISE = 0.004, 4  # inwards from a level end, in the median view; stripes make it above 0
_RARE_RISE = (0.012, 2.5)  # the same in all but a few views,
_RARELY = 0.92  # that is, at this quantile
_HIGH_END = (0.05, 4)  # an end is cut off if views stop so high,
_MANY_VIEWS = 0.05  # in this share of them
_SLOPE_SHARE = 12  # the slope at an end is measured over one bin in so many
_LONGEST_TAIL = 0.7  # detector widths, before it is stretched
_STRETCHES = 0.3, 2  # the least and the most
_TAIL_AREA = 0.7  # of height × length: 2/3 for a short tail of a disc, and π/4 for a long one
_SAME_TAILS = 1e-4  # of their height; well above the rounding of float32


def allowance(pair: tuple[float, float], size: float, deviation: float) -> float:
    """Return a share of some size, plus some deviations of the noise."""
    share, deviations = pair
    return share * size + deviations * deviation


def subtract_air(sinogram: Sinogram) -> Sinogram:
    """Subtract what the air reads at the ends of the detector, from one scan or a stack.

    If that level changes during the scan by more than its noise, each view gets its own. At least
    one end of every view must be air.

    Returns
    -------
    Sinogram
        The same scan, with air that reads 0.

    Examples
    --------
    >>> scan = rl.phantoms.disc(9).sinogram(rl.ParallelBeam(rl.geometry.even_angles(9), 41))
    >>> bool(np.allclose(rl.scans.subtract_air(scan.replace(data=scan.data + 2)).data, scan.data))
    True
    """
    beam = checked_beam(sinogram)

    def correct(views: Array) -> Array:
        return np.asarray(views - air_level(views, noise.estimate(Sinogram(views, beam)))[:, None])

    return sinogram.replace(data=_layout.each_slice(correct, sinogram.data, 2, beam.shape))


def ends(views: Array, skip: int = 0) -> Array:
    """Return the means of the outermost few bins of each view, or of the next, as two rows."""
    n_bins = views.shape[1]
    width = max(min(n_bins // 8, _END_BINS), int(_END_SHARE * n_bins), 1)
    part = slice(skip * width, (skip + 1) * width)
    return np.array([views[:, part].mean(axis=1), views[:, ::-1][:, part].mean(axis=1)])


def air_level(views: Array, deviation: float) -> Array:
    """Return the air's reading in each view."""
    left, right = ends(views)
    agree = np.abs(left - right) <= allowance(_ENDS_AGREE, np.ptp(views), deviation)
    level: Array = np.where(agree, (left + right) / 2, np.minimum(left, right))
    return level if level.std() > _DRIFT * deviation else np.full_like(level, np.median(level))


def ends_in_air(views: Array, deviation: float) -> Array:
    """Tell for each end of the detector whether it is level, as the side of a shadow is not."""
    usual, rare = np.quantile(ends(views, 1) - ends(views), [0.5, _RARELY], axis=1)
    is_level = np.abs(usual) < allowance(_USUAL_RISE, np.ptp(views), deviation / len(views) ** 0.5)
    return np.asarray(is_level & (rare < allowance(_RARE_RISE, np.ptp(views), deviation)))


def cut_off(views: Array, deviation: float) -> Array:
    """Tell for each end whether many views stop there well above zero."""
    is_high = ends(views) > allowance(_HIGH_END, np.abs(views).max(), deviation)
    return np.asarray(is_high.mean(axis=1) > _MANY_VIEWS)


def extend_views(sinogram: Sinogram) -> Sinogram:
    """Continue each view down to zero, for a sample that is wider than the detector.

    The detector gains its own width at each end. The tails are those of a round object, and their
    length gives every view the same mass. They are a guess: the bright rim goes, but the level of
    the densities remains uncertain, and only the first field of view is worth looking at.

    Returns
    -------
    Sinogram
        The scan on a detector of three times as many bins.

    Examples
    --------
    >>> wide = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(90), 51))
    >>> bool(abs(rl.fbp(rl.scans.extend_views(wide), rl.Grid(31)) - 1).max() < 0.1)
    True
    """
    beam = checked_beam(sinogram)
    n = beam.n_bins
    reach = np.array([beam.center, n - 1 - beam.center]).clip(1)  # from the axis to each end

    def extend(views: Array) -> Array:
        heights = np.maximum([views[:, 0], views[:, -1]], 0)
        typical = np.minimum(_disc_radii(views, reach) - reach, _LONGEST_TAIL * n)
        # Stretch each view's tails, so that all views have the same mass.
        masses = views.sum(axis=1)
        tails = _TAIL_AREA * typical @ heights
        lacking = np.median(masses + tails) - masses
        stretch = np.clip(lacking / np.where(tails > 0, tails, 1), *_STRETCHES)
        lengths = np.clip(typical[:, None] * stretch, 1, n)
        # The view of a disc of radius ρ falls as √(ρ² − s²). The axes are [end, view, bin].
        end = reach[:, None, None]
        radius, s = end + lengths[..., None], end + np.arange(1, n + 1)
        fall = np.maximum(radius**2 - s**2, 0) / (radius**2 - end**2)
        left, right = heights[..., None] * np.sqrt(fall)
        return np.hstack([left[:, ::-1], views, right])

    wider = beam.replace(n_bins=3 * n, center=beam.center + n)
    return Sinogram(_layout.each_slice(extend, sinogram.data, 2, wider.shape), wider)


def _disc_radii(views: Array, reach: Array) -> Array:
    """Return for each end the radius of the disc whose view ends as the mean view does."""
    profile = views.mean(axis=0, dtype=float)
    inward = min(max(len(profile) // _SLOPE_SHARE, 1), len(profile) - 1)
    outer, inner = profile[[0, -1]].clip(0), profile[[inward, -1 - inward]]
    # The square of a disc's view is a parabola, which these two points fix. A level end has none.
    fall = np.maximum(inner**2 - outer**2, 1e-9 * np.abs(profile).max() ** 2 + 1e-300)
    run = np.abs(reach**2 - (reach - inward) ** 2)
    return np.asarray(np.sqrt(reach**2 + outer**2 * run / fall))


def before_extension(sinogram: Sinogram) -> Sinogram | None:
    """Return the scan from which `extend_views` made this one, if it did."""
    beam = checked_beam(sinogram)
    n, left_over = divmod(beam.n_bins, 3)
    if left_over or not 0 <= beam.center - n <= n - 1:
        return None
    middle = Sinogram(sinogram.data[..., n:-n], beam.replace(n_bins=n, center=beam.center - n))
    miss = np.abs(extend_views(middle).data - sinogram.data).max()
    # A small object in the middle of a wide detector has no tails, and needs none.
    tails = np.abs(sinogram.data[..., [n - 1, -n]]).max()
    return middle if miss < _SAME_TAILS * tails else None
