"""Filters for the views: what one is, and how to make one from a frequency response."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TypeAlias

import numpy as np
from scipy import fft

from .. import _checks
from .._checks import Array

Filter: TypeAlias = Callable[[int, float], Array]
"""A function of ``(n, bin_width)`` that returns the 2n + 1 weights for the lags −n to n."""

WINDOWS: Mapping[str, Callable[[Array], Array]] = MappingProxyType(
    {
        "ramp": np.ones_like,
        "shepp-logan": lambda nu: np.sinc(nu / 2),
        "cosine": lambda nu: np.cos(np.pi * nu / 2),
        "hamming": lambda nu: 0.54 + 0.46 * np.cos(np.pi * nu),
        "hann": lambda nu: 0.5 + 0.5 * np.cos(np.pi * nu),
    }
)
"""The named windows, as functions of ν = ω / cutoff frequency on [0, 1]."""

# A response is sampled on so many cells, and more for long filters. The error falls as 1 / cells²,
# or as 1 / cells if the response jumps, as the ramp does at a cutoff.
_FEWEST_CELLS = 2**16
_CELLS_PER_LAG = 32


def band_limited(response: Callable[[Array], Array]) -> Filter:
    r"""Return the filter that has a given real, even frequency response up to Nyquist.

    Parameters
    ----------
    response : callable
        K(ω), for an array of ω ≥ 0 in radians per unit length.

    Returns
    -------
    callable
        A filter for `filter_and_backproject` or `filter_views`.

    Notes
    -----
    With bin width h, the weight for lag m is

    .. math:: k_m = \frac{h}{\pi} \int_0^{\pi/h} K(\omega) \cos(\omega m h) \, d\omega .

    K is sampled finely, and the broken line through the samples is integrated exactly. That is
    exact for the ramp. Multiplying a view's FFT by samples of K instead would wrap the filter's
    tails round, and shift the level of the whole image.

    Examples
    --------
    >>> ramp = rl.transform.band_limited(lambda omega: omega / (2 * np.pi))
    >>> bool(np.allclose(ramp(1, 1.0), [-1 / np.pi**2, 1 / 4, -1 / np.pi**2]))
    True
    """

    def weights(n: int, bin_width: float) -> Array:
        n_cells = fft.next_fast_len(max(_FEWEST_CELLS, _CELLS_PER_LAG * n))
        omega = np.linspace(0, np.pi / bin_width, n_cells + 1)
        samples = sample("response", response, omega)
        lags = np.arange(n + 1)
        # This DCT is twice the trapezoidal sum for kₘ. The broken line is a sum of hat functions,
        # so a hat's transform, sinc², turns that sum into the exact integral.
        half = fft.dct(samples, type=1)[: n + 1] * np.sinc(lags / (2 * n_cells)) ** 2
        return np.asarray(np.r_[half[:0:-1], half] / (2 * n_cells))

    return weights


def windowed_ramp(window: Callable[[Array], Array], ndim: int) -> Filter:
    """Return the filter that inverts the transform in `ndim` dimensions, times window(ω)."""
    # K(ω) = (|ω| / 2π)^(d − 1) · W(ω): the ramp in the plane, and its square in space
    return band_limited(
        lambda omega: (omega / (2 * np.pi)) ** (ndim - 1) * sample("window", window, omega)
    )


def weights_for(filter: Filter, lags: Array, bin_width: float) -> Array:
    """Return a filter's weights at some lags, and check what it returns."""
    n = int(np.abs(lags).max())
    weights = _checks.real_array("the result of filter", filter(n, bin_width))
    if weights.shape != (2 * n + 1,):
        raise ValueError(f"filter must return {2 * n + 1} weights for n = {n}, not {weights.shape}")
    return np.asarray(weights[n + lags], float)


def sample(name: str, function: Callable[[Array], Array], omega: Array) -> Array:
    """Evaluate a user's function of frequency, and check what it returns."""
    values = _checks.real_array(f"the result of {name}", function(omega.copy()))
    if values.shape not in ((), omega.shape):
        raise ValueError(
            f"{name} must return one value for each frequency, but returned shape "
            f"{values.shape} for {omega.shape}"
        )
    return np.broadcast_to(values.astype(float), omega.shape)
