"""Filter, then backproject: the one pipeline behind every filter method."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import fft

from .. import _checks, _layout, _threads
from .._checks import Array
from .._sinogram import Sinogram, check_sinogram
from ..geometry import FanBeam, Geometry, Grid, ParallelBeam, Planes, Points
from . import _fourier, _kernels, _lanes
from ._filters import Filter, weights_for
from ._rebin import Rebinning, rebin

_TRUNCATED = (
    "the views are truncated: they do not fall to zero at the ends of the detector. Expect a "
    "bright rim and a shifted level. radonlib.scans.diagnose tells a wide sample from other causes"
)

# A view is cut off if an end exceeds this share of the peak, plus so many deviations of the noise.
# A scan is truncated if this share of its views are. All three were chosen by hand.
_END_SHARE = 0.05
_END_DEVIATIONS = 4
_CUT_VIEWS = 0.05
# A shorter view has too few bins to tell its ends from its noise.
_FEWEST_BINS = 8
# The noise is measured on at most this many views.
_VIEWS_FOR_NOISE = 32
# For white noise of deviation σ, the median size of a second difference is 0.6745 · √6 σ.
_MEDIAN_SECOND_DIFFERENCE = 1.65


class TruncationWarning(UserWarning):
    """The object is wider than the detector, and the method needs whole views."""


def filter_views(sinogram: Sinogram, filter: Filter) -> Sinogram:
    """Convolve every view with a filter, taking the data as zero beyond the detector.

    A fan-beam scan is rebinned first, so the result has parallel views.

    Returns
    -------
    Sinogram
        The filtered views, on the same bins.

    Examples
    --------
    >>> spike = rl.Sinogram([[0, 0, 1, 0, 0]], rl.ParallelBeam([0.0], 5))
    >>> ramp = rl.transform.band_limited(lambda omega: omega / (2 * np.pi))
    >>> rl.transform.filter_views(spike, ramp).data[0, 1:4].round(3)
    array([-0.101,  0.25 , -0.101])
    """
    sinogram = rebin(sinogram)
    geometry = sinogram.geometry
    convolve = _convolution(filter, geometry, 0, geometry.n_bins, np.dtype(float))
    return sinogram.replace(data=_layout.each_slice(convolve, sinogram.data, 2, geometry.shape))


def backproject(sinogram: Sinogram, grid: Grid | Points | None = None) -> Array:
    r"""Smear every view back across the image, and integrate over the directions.

    Parameters
    ----------
    sinogram : Sinogram
        One scan or a stack.
    grid : Grid or Points, optional
        Where to evaluate. By default, one pixel for each bin.

    Returns
    -------
    ndarray
        R*g at each pixel or point, with a first axis more for a stack.

    Notes
    -----
    .. math:: R^* g(x) = \int_0^\pi g(\theta, x_1 \cos\theta + x_2 \sin\theta) \, d\theta

    Every line counts once, even in a scan over a full turn. In 3-D the integral is over half the
    sphere. Views are interpolated linearly.

    Examples
    --------
    >>> ones = rl.Sinogram(np.ones((8, 5)), rl.ParallelBeam(rl.geometry.even_angles(8), 5))
    >>> rl.backproject(ones, rl.Points([[0, 0]])).round(4)
    array([3.1416])
    """
    return filter_and_backproject(sinogram, grid, None, warn_if_truncated=False)


def filter_and_backproject(
    sinogram: Sinogram,
    grid: Grid | Points | None,
    filter: Filter | None,
    *,
    warn_if_truncated: bool = True,
    engine: str = "auto",
) -> Array:
    """Convolve the views with a filter and backproject them.

    Parameters
    ----------
    sinogram : Sinogram
        One scan or a stack, in any geometry. A fan-beam scan is rebinned first.
    grid : Grid, Points or None
        Where to evaluate. None gives one pixel for each bin.
    filter : callable or None
        Returns the 2n + 1 weights for the lags −n to n, given ``(n, bin_width)``. `band_limited`
        makes one from a frequency response.
    warn_if_truncated : bool
        Warn if the views do not fall to zero at their ends. A local filter can do without.
    engine : {"auto", "direct", "fourier"}
        "direct" adds up the views at each point, and "fourier" uses a non-uniform FFT. "auto" takes
        that for 2-D grids from about 360² with 200 views, where it is quicker. It drops the faint
        detail that linear interpolation leaves above 1.5 times the Nyquist frequency.

    Returns
    -------
    ndarray
        The value at each pixel or point, with a first axis more for a stack.

    Notes
    -----
    With the filter k, and a weight w for the arc that each view covers, it is Σ w (k ∗ g)(θ, x·θ).

    A filtered view is not zero beyond the detector. It is computed as far out as the grid needs,
    so the corners of the image are right too.

    Examples
    --------
    >>> scan = rl.phantoms.disc(20).sinogram(rl.ParallelBeam(rl.geometry.even_angles(90), 65))
    >>> ramp = rl.transform.band_limited(lambda omega: omega / (2 * np.pi))
    >>> rl.transform.filter_and_backproject(scan, rl.Points([[0, 0]]), ramp).round(2)
    array([1.])
    """
    check_sinogram(sinogram)
    where = _layout.resolve_grid(grid, sinogram.geometry)
    geometry, to_parallel = _parallel_form(sinogram.geometry)
    run = _engine(engine, geometry, where, filter, sinogram.data.dtype)
    truncated = False

    def reconstruct(data: Array) -> Array:
        nonlocal truncated
        views = to_parallel(data)
        truncated = truncated or (warn_if_truncated and _is_truncated(views))
        return run(views)

    result = _layout.each_slice(reconstruct, sinogram.data, 2, where.shape)
    if truncated:
        _checks.warn(_TRUNCATED, TruncationWarning)
    return result


def check_whole(sinogram: Sinogram) -> None:
    """Warn if the views of any slice are truncated."""
    if any(map(_is_truncated, sinogram.data.reshape(-1, *sinogram.geometry.shape))):
        _checks.warn(_TRUNCATED, TruncationWarning)


def _engine(
    name: str,
    geometry: ParallelBeam | Planes,
    where: Grid | Points,
    filter: Filter | None,
    dtype: np.dtype[Any],
) -> Callable[[Array], Array]:
    """Return the engine that is named, or for "auto" the quicker of those that apply."""
    _checks.one_of("engine", name, ("auto", "direct", "fourier"))
    if filter and isinstance(geometry, ParallelBeam) and isinstance(where, Grid):
        if name == "fourier" or (name == "auto" and _fourier.is_quicker(geometry, where)):
            return _fourier_engine(geometry, where, filter, dtype)
    elif name == "fourier":
        raise ValueError("engine 'fourier' needs a filter, a 2-D scan and a Grid; use 'auto'")
    return _direct_engine(geometry, where, filter, dtype)


def _fourier_engine(
    geometry: ParallelBeam, grid: Grid, filter: Filter, dtype: np.dtype[Any]
) -> Callable[[Array], Array]:
    """Return the map that filters views and adds them up as plane waves."""
    # Filtering first, and keeping only the bins that the grid sees, leaves the fewest waves.
    bins = _fourier.bins_needed(geometry, grid)
    convolve = _convolution(filter, geometry, bins[0], len(bins), _fourier.precision(grid, dtype))
    return lambda views: _fourier.backproject(convolve(views), geometry, grid)


def _direct_engine(
    geometry: ParallelBeam | Planes,
    where: Grid | Points,
    filter: Filter | None,
    dtype: np.dtype[Any],
) -> Callable[[Array], Array]:
    """Return the map that filters views and adds them up, interpolated linearly at each point."""
    # The kernel checks no bounds: these bins cover the grid, with one to spare on each side.
    reach = where.radius / geometry.bin_width
    first = int(np.floor(geometry.center - reach)) - 1
    last = int(np.ceil(geometry.center + reach)) + 1
    n_bins, center = last + 1 - first, geometry.center - first
    # In 3-D the filter is a second difference, which would lose too many of float32's digits.
    working = dtype if geometry.ndim == 2 else np.dtype(float)
    convolve = _convolution(filter, geometry, first, n_bins, working)
    weights = geometry.weights[:, None]
    starts, spacing = _layout.rows(where, geometry.bin_width)
    # The usual case, a square grid: the same sum as `smear` below, for eight views at once.
    if _lanes.suits(geometry, where):
        folding = _lanes.Folding(geometry.normals, n_bins, center, where.shape, spacing)
        return lambda views: folding.backproject(np.multiply(convolve(views), weights, dtype=dtype))
    normals = _layout.in_space(geometry.normals)

    def smear(views: Array) -> Array:
        # f(x) = Σ w · (k ∗ g)(θ, x·θ)
        image = np.zeros(where.shape)
        filtered = np.ascontiguousarray(convolve(views) * weights)
        _kernels.smear_rows(_kernels.smear, filtered, normals, center, starts, spacing, image)
        return image

    return smear


def _parallel_form(geometry: Geometry) -> tuple[ParallelBeam | Planes, Callable[[Array], Array]]:
    if isinstance(geometry, FanBeam):
        plan = Rebinning(geometry)
        return plan.geometry, plan
    return geometry, np.asarray


def _convolution(
    filter: Filter | None, geometry: Geometry, first: int, n_out: int, dtype: np.dtype[Any]
) -> Callable[[Array], Array]:
    """Return the map from views to their filtered values on `n_out` bins from bin `first` on."""
    n_in = geometry.n_bins
    if filter is None:
        bins = np.arange(first, first + n_out)
        return lambda views: views.take(bins, axis=1, mode="clip") * ((bins >= 0) & (bins < n_in))

    # Every m − n, for an output bin m and an input bin n. So bin `first` comes out at n_in − 1.
    lags = np.arange(first - n_in + 1, first + n_out)
    # The FFT is as long as the list of lags in use, so nothing wraps into the part that is kept.
    length = fft.next_fast_len(len(lags), real=True)
    spectrum = fft.rfft(weights_for(filter, lags, geometry.bin_width), length)
    spectrum = spectrum.astype(np.result_type(dtype, np.complex64))
    # An FFT takes about 8 simple steps for each number.
    workers = _threads.for_work(8 * geometry.n_views * length)

    def convolve(views: Array) -> Array:
        # (k ∗ g)ₘ = Σₙ kₘ₋ₙ gₙ, as a product of spectra
        product = fft.rfft(views.astype(dtype, copy=False), length, workers=workers)
        product *= spectrum
        filtered: Array = fft.irfft(product, length, workers=workers)[:, n_in - 1 : len(lags)]
        return filtered

    return convolve


def _is_truncated(views: Array) -> bool:
    """Tell whether many views end well above the noise, and at a fair share of the peak."""
    if views.shape[1] < _FEWEST_BINS:
        return False
    some_views = views[:: 1 + len(views) // _VIEWS_FOR_NOISE]
    deviation = np.median(np.abs(np.diff(some_views, 2))) / _MEDIAN_SECOND_DIFFERENCE
    peak = max(views.max(), -views.min())
    left, right = views[:, :2].mean(axis=1), views[:, -2:].mean(axis=1)
    is_cut = np.maximum(abs(left), abs(right)) > _END_SHARE * peak + _END_DEVIATIONS * deviation
    return bool(is_cut.mean() > _CUT_VIEWS)
