"""Finding the rotation axis from the data."""

import numpy as np
from scipy import fft

from ... import _coverage, noise
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram
from ...geometry import FanBeam, ParallelBeam, Planes
from .._beam import centroid_axis, throw
from .._remedies import air
from .._remedies.strays import remove_outliers
from .._remedies.stripes import destriped, stripe_offsets

_STEPS_PER_BIN = 100
_AT_THE_END = "no axis well inside the detector fits the data"

# All these were chosen by hand, on simulated scans.
_LEAST_SIZE = 8  # views, bins, or pairs of rays to compare
_FLAT = 1.1  # views that vary by no more than this times the noise show nothing
_HALF_TURN = 1.1 * np.pi  # a span below this has too few opposite views to rely on
_STRIPE_WINDOW = 9  # bins
_STRAY_WINDOW = (3, 5)  # views and bins
_SHADOW = 0.01  # a shadow is above this share of the peak,
_SHADOW_NOISE = 4  # plus so many deviations of the noise
_SHADOW_MARGIN = 5  # bins of air that are kept beside it
_FIRM_BINS = 0.5  # a fit is firm if it is good to so many bins,
_FIRM_SHARE = 1 / 400  # or to this share of them
_SPARE_HARMONICS = 3  # a real scan has a few beyond radius · ω
_SEAM_MARGIN = 0.05  # the share of the detector, at each end, that is not searched
_OVERLAP_MARGIN = 0.1  # the same, when views overlap
_SEAM_ARC = 0.08  # radians of views, from which each half is continued to the seam
_OVERLAP_BLUR = 1  # bins
_OPPOSITE_BLUR = 1.5  # bins
_OVERLAP_FLOOR = 1e-3  # a share of the variance; see `_mismatch`
_OPPOSITE_FLOOR = 1e-2  # the same
_WORST_OVERLAP = 0.5  # the mismatch at which an axis is refused
_WORST_OPPOSITE = 0.9  # the same
_MOST_VIEWS_COMPARED = 48
_MOST_ROUGH_TRIALS = 128


def find_center(sinogram: Sinogram) -> float:
    """Find the fractional bin on which the rotation axis falls.

    Parameters
    ----------
    sinogram : Sinogram
        A parallel scan, a fan over half a turn or more, or a stack. Its own `center` is ignored.

    Returns
    -------
    float
        The bin, to pass to `Sinogram.with_center`. If the data do not show one, or the best lies at
        the end of the search, there is a ``ValueError``.

    Notes
    -----
    A line looks the same from both sides. Where lines were measured twice, the axis is where the
    two measurements agree best. Half a turn of parallel views has no such pair, so it is continued
    by its own mirror image, and the axis is where the two halves join smoothly. If those views are
    truncated, the first and the last are matched directly, which is less exact. With less than half
    a turn, as in a tilt series, a sinusoid is fitted to the views' centres of mass. That needs air
    on both sides of the object, and about 90° or more.

    Examples
    --------
    >>> tilted = rl.ParallelBeam(rl.geometry.even_angles(180), 129, center=70.25)
    >>> data = rl.phantoms.disc(10, (15, 8)).sinogram(tilted).data
    >>> abs(rl.find_center(rl.Sinogram(data, tilted.replace(center=None))) - 70.25) < 0.1
    True
    """
    check_sinogram(sinogram)
    geometry = sinogram.geometry
    if isinstance(geometry, Planes):
        raise ValueError("find_center needs a parallel or fan scan; Planes have no rotation axis")
    if min(geometry.shape) < _LEAST_SIZE:
        raise ValueError(f"find_center needs at least 8 views of 8 bins, not {geometry.shape}")
    # A mean of slices is the scan of the mean slice: it has the same axis and less noise.
    whole = sinogram.data.reshape(-1, *geometry.shape).mean(axis=0, dtype=float)
    deviation = noise.estimate(Sinogram(whole, geometry))
    if np.sqrt(whole.var(axis=1).mean()) <= _FLAT * deviation:
        raise ValueError("the views are flat, but for noise, so they show no axis")

    angles, views, step = _longest_sweep(geometry.angles, whole)
    span = angles[-1] - angles[0] + step
    if span < np.pi - 1.01 * step:  # more than one view is lacking
        if isinstance(geometry, ParallelBeam) and (center := _by_centroids(geometry, whole)):
            return center
        raise ValueError(
            f"the views cover {np.rad2deg(span):.0f} degrees without a gap, which is too little to "
            "show the axis of this scan; take the center from a full scan on the same machine"
        )
    views = _without_defects(views)
    if isinstance(geometry, ParallelBeam) and span < _HALF_TURN:
        is_cut = air.cut_off(views, deviation) & ~air.ends_in_air(views, deviation)
        return (_by_overlap if is_cut.any() else _by_smooth_seam)(angles, views, step)
    return _by_opposite_rays(angles, views, geometry)


def _without_defects(views: Array) -> Array:
    """Remove stripes and stray values. They do not turn with the object, and pull the axis."""
    from scipy.ndimage import median_filter

    _, offsets, _ = stripe_offsets(views, _STRIPE_WINDOW)
    views = destriped(views, offsets, _STRIPE_WINDOW)
    usual = median_filter(views, _STRAY_WINDOW, mode="mirror")
    return np.where(np.abs(views - usual) > np.ptp(usual) / 2, usual, views)


def _longest_sweep(angles: Array, views: Array) -> tuple[Array, Array, float]:
    """Return the longest run of views with no wedge in it, in rising order, and its mean step."""
    starts, widths, arc_of_view = _coverage.arcs(angles, 2 * np.pi)
    one_view = np.unique(arc_of_view, return_index=True)[1]
    gaps = (starts - np.roll(starts + widths, 1) + 1e-9) % (2 * np.pi)
    after_wedge = gaps > 1e-6  # anything less is rounding
    # Begin after a wedge, so that no run is cut where the circle closes.
    arcs = np.roll(np.arange(len(starts)), -int(np.argmax(after_wedge)))
    runs = np.split(arcs, np.flatnonzero(after_wedge[arcs]))
    run = max(runs, key=lambda run: widths[run].sum())
    chosen = one_view[run]
    rising = angles[chosen[0]] + (angles[chosen] - angles[chosen[0]]) % (2 * np.pi)
    return rising, views[chosen], float(widths[run].mean())


def _by_centroids(beam: ParallelBeam, views: Array) -> float | None:
    """Return the axis of a short range, if the whole object is in view and the fit is firm."""
    order = np.argsort(beam.angles)
    scan = remove_outliers(Sinogram(views[order], beam.replace(angles=beam.angles[order])))
    deviation = noise.estimate(scan)
    if not air.ends_in_air(scan.data, deviation).all():
        return None
    level = air.subtract_air(scan).data
    # Far from the object, the air's noise would have the longest lever.
    profile = level.mean(axis=0)
    in_shadow = profile > _SHADOW * profile.max() + _SHADOW_NOISE * deviation / len(level) ** 0.5
    bins = np.arange(len(profile))
    first, last = bins[in_shadow].min(initial=len(bins)), bins[in_shadow].max(initial=0)
    near = (bins >= first - _SHADOW_MARGIN) & (bins <= last + _SHADOW_MARGIN)
    center, error = centroid_axis(level * near, beam.angles[order])
    is_firm = error < max(_FIRM_BINS, _FIRM_SHARE * beam.n_bins)
    return round(center, 2) if is_firm and 0 < center < beam.n_bins - 1 else None


def _by_smooth_seam(angles: Array, views: Array, step: float) -> float:
    """Minimise the energy that a full turn cannot have: harmonics k above radius · ω."""
    from scipy.interpolate import make_interp_spline

    n_views, n_bins = round(np.pi / step), views.shape[1]
    even = make_interp_spline(angles, views, k=1)(angles[0] + np.pi * np.arange(n_views) / n_views)
    air_level = np.median(even[:, [0, -1]])
    spectra = fft.rfft(even - air_level, 2 * n_bins)
    omega = 2 * np.pi * fft.rfftfreq(2 * n_bins)
    # The harmonics must be exactly whole, as those of fftfreq are not, for (−1)^k to be real.
    k = fft.ifftshift(np.arange(-n_views, n_views))[:, None]
    forbidden = np.abs(k) > omega * n_bins / 2 + _SPARE_HARMONICS

    # Mirroring about c multiplies the conjugate spectrum by exp(−2iωc), so the part of the energy
    # that depends on c is a Fourier series in c.
    half, mirrored = (fft.fft(part, 2 * n_views, axis=0) for part in (spectra, spectra.conj()))
    series = (forbidden * (-1.0) ** k * half * mirrored.conj()).sum(axis=0)
    energy = fft.irfft(series, n_bins * _STEPS_PER_BIN)
    margin = int(_SEAM_MARGIN * len(energy))
    best = margin + int(np.argmin(energy[margin:-margin]))
    if best in (margin, len(energy) - margin - 1):
        raise ValueError(_AT_THE_END)
    return best / _STEPS_PER_BIN


def _mismatch(front: Array, back: Array, floor: float) -> float:
    """Return about 0 if two sets of rays agree, and about 1 if they are unrelated.

    The floor keeps a stretch of air, which always matches itself, from winning.
    """
    spread = front.var() + back.var()
    return float((np.mean((front - back) ** 2) + floor) / (spread + floor)) if spread else 1.0


def _by_overlap(angles: Array, views: Array, step: float) -> float:
    """Mirror the start of half a turn onto its end, using only the bins that both have.

    The step at the end of a truncated view would mislead `_by_smooth_seam`.
    """
    from scipy.ndimage import gaussian_filter1d

    # Each half is continued to the seam by a straight line through its last few views.
    few = min(max(round(_SEAM_ARC / step), 2), len(views) // 2)
    seam = (angles[0] + angles[-1] + np.pi) / 2
    start = np.polyfit(angles[:few] + np.pi - seam, views[:few], 1)[1]
    end = np.polyfit(angles[-few:] - seam, views[-few:], 1)[1]
    start, end = gaussian_filter1d([start, end], _OVERLAP_BLUR, mode="nearest")
    bins = np.arange(len(start))
    floor = _OVERLAP_FLOOR * (start.var() + end.var())

    def mismatch(center: float) -> float:
        seen = np.abs(bins - center) <= min(center, bins[-1] - center) - 1
        return _mismatch(end[seen], np.interp(2 * center - bins[seen], bins, start), floor)

    margin = max(int(_OVERLAP_MARGIN * len(bins)), 3)  # so that a few bins always overlap
    trials = np.arange(margin, bins[-1] - margin + 0.1, 0.5)
    best = min(trials, key=mismatch)
    if best in (trials[0], trials[-1]) or mismatch(best) > _WORST_OVERLAP:
        raise ValueError(_AT_THE_END)
    return round(float(min(best + np.linspace(-0.5, 0.5, 21), key=mismatch)), 2)


def _by_opposite_rays(angles: Array, views: Array, geometry: ParallelBeam | FanBeam) -> float:
    """Minimise the mismatch between each ray and the same line seen from behind."""
    from scipy.ndimage import gaussian_filter1d, map_coordinates
    from scipy.optimize import minimize_scalar

    # Interpolating between bins averages noise away, which would favour half-integer centres.
    # Continuing each view by its own slope keeps the smoothing from bending its ends.
    pad = round(4 * _OPPOSITE_BLUR)
    padded = np.pad(views, ((0, 0), (pad, pad)), "reflect", reflect_type="odd")
    smooth = gaussian_filter1d(padded, _OPPOSITE_BLUR, axis=1)[:, pad:-pad]
    floor = _OPPOSITE_FLOOR * smooth.var()
    n_views, n_bins = views.shape
    bins = np.arange(n_bins)
    distance = throw(geometry)
    # The ends of a short scan are the only views that have opposites.
    overlap = angles[-1] - angles[0] - np.pi + 2 * np.arctan(n_bins / 2 / distance)
    paired = np.flatnonzero(angles - angles[0] <= overlap)
    rows = paired[:: 1 + len(paired) // _MOST_VIEWS_COMPARED]

    def mismatch(center: float) -> float:
        opposite = angles[rows, None] + np.pi - 2 * np.arctan((bins - center) / distance)
        row = np.interp(opposite, angles, np.arange(n_views), left=-1, right=-1)
        column = np.broadcast_to(2 * center - bins, row.shape)
        seen = (row >= 0) & (column >= 0) & (column <= n_bins - 1)
        front = smooth[rows][seen]
        back = map_coordinates(smooth, [row[seen], column[seen]], order=1)
        return _mismatch(front, back, floor) if front.size >= _LEAST_SIZE else 1.0

    # A coarse pass finds the valley, but near the ends the valleys are narrow.
    stride = max(n_bins // _MOST_ROUGH_TRIALS, 1)
    rough = min([*bins[1:-1:stride], *bins[1 : 4 * stride], *bins[-4 * stride : -1]], key=mismatch)
    best = min(bins[max(rough - stride, 1) : min(rough + stride + 1, n_bins - 1)], key=mismatch)
    if mismatch(best) > _WORST_OPPOSITE:
        raise ValueError("no rotation axis makes opposite rays agree; check the angles")
    if best in (1, n_bins - 2):
        raise ValueError(_AT_THE_END)
    refined = minimize_scalar(mismatch, bounds=(best - 1, best + 1), method="bounded")
    return round(float(refined.x), 2)
