"""The ends of the detector: what the air reads there, and objects that reach beyond them."""

import numpy as np

from ... import _layout, noise
from ..._checks import Array
from ..._sinogram import Sinogram
from .._beam import checked_beam


def subtract_air(sinogram: Sinogram) -> Sinogram:
    """Subtract what the air reads at the ends of the detector, from one scan or a stack.

    If that level changes during the scan by more than its noise, each view gets its own. At least
    one end of every view must be air.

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
    width = max(min(views.shape[1] // 8, 2), views.shape[1] // 100, 1)
    part = slice(skip * width, (skip + 1) * width)
    return np.array([views[:, part].mean(axis=1), views[:, ::-1][:, part].mean(axis=1)])


def air_level(views: Array, deviation: float) -> Array:
    """Return the air's reading in each view."""
    left, right = ends(views)
    allowed = 4 * deviation + 0.01 * np.ptp(views)
    level: Array = np.where(
        np.abs(left - right) > allowed, np.minimum(left, right), (left + right) / 2
    )
    return level if level.std() > 1.2 * deviation else np.full_like(level, np.median(level))


def ends_in_air(views: Array, deviation: float) -> Array:
    """Tell for each end of the detector whether it is level, as the side of a shadow is not."""
    outer, inner, span = ends(views), ends(views, 1), np.ptp(views)
    rise = np.quantile(inner - outer, [0.5, 0.92], axis=1)
    # Stripes make neighbouring bins differ a little, even in air.
    usual = 0.004 * span + 4 * deviation / np.sqrt(len(views))
    return np.asarray((np.abs(rise[0]) < usual) & (rise[1] < 0.012 * span + 2.5 * deviation))


def cut_off(views: Array, deviation: float) -> Array:
    """Tell for each end whether many views stop there well above zero."""
    level = 0.05 * np.abs(views).max() + 4 * deviation
    return np.asarray(np.mean(ends(views) > level, axis=1) > 0.05)


def extend_views(sinogram: Sinogram) -> Sinogram:
    """Continue each view down to zero, for a sample that is wider than the detector.

    The detector gains its own width at each end. The tails are those of a round object, and their
    length gives every view the same mass. They are a guess: the bright rim goes, but the level of
    the densities remains uncertain, and only the first field of view is worth looking at.

    Examples
    --------
    >>> wide = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(90), 51))
    >>> bool(abs(rl.fbp(rl.scans.extend_views(wide), rl.Grid(31)) - 1).max() < 0.1)
    True
    """
    beam = checked_beam(sinogram)
    n = beam.n_bins
    reach, beyond = np.array([beam.center, n - 1 - beam.center]).clip(1), np.arange(1, n + 1)

    def extend(views: Array) -> Array:
        heights = np.maximum([views[:, 0], views[:, -1]], 0)
        profile, inward = views.mean(axis=0, dtype=float), min(max(n // 12, 1), n - 1)
        outer, inner = profile[[0, -1]].clip(0), profile[[inward, -1 - inward]]
        # The square of a disc's view is a parabola, which these two points fix.
        fall = np.maximum(inner**2 - outer**2, 1e-9 * np.abs(profile).max() ** 2 + 1e-300)
        radius = np.sqrt(reach**2 + outer**2 * np.abs(reach**2 - (reach - inward) ** 2) / fall)
        typical = np.minimum(radius - reach, 0.7 * n)
        tails, masses = 0.7 * typical @ heights, views.sum(axis=1)
        lacking = np.median(masses + tails) - masses
        stretch = np.clip(lacking / np.where(tails > 0, tails, 1), 0.3, 2)
        lengths = np.clip(typical[:, None] * stretch, 1, n)[..., None]
        s = reach[:, None, None]
        left, right = heights[..., None] * np.sqrt(
            np.maximum((lengths - beyond) * (2 * s + lengths + beyond), 0)
            / (2 * s + lengths)
            / lengths
        )
        return np.hstack([left[:, ::-1], views, right])

    wider = beam.replace(n_bins=3 * n, center=beam.center + n)
    return Sinogram(_layout.each_slice(extend, sinogram.data, 2, wider.shape), wider)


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
    return middle if miss < 1e-4 * tails else None
