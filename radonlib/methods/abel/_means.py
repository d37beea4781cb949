"""Abel means of sampled data."""

from functools import partial
from math import factorial

import numpy as np

from ... import _checks
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram
from ...geometry import Grid, Points
from ...transform import filter_and_backproject
from .._risk import Risk, slice_by_slice

# Beyond this damping the weights are zero to any precision, and their powers would overflow.
_MOST_DAMPING = 1e50
# From this damping on, the part of the ramp beyond Nyquist is below float64's rounding.
_FULL_DAMPING = 50


def abel_means(
    sinogram: Sinogram,
    grid: Grid | Points | None = None,
    *,
    alpha: float | None = None,
    engine: str = "auto",
) -> Array:
    r"""Reconstruct the object blurred by the Poisson kernel, which cannot ring.

    Parameters
    ----------
    sinogram : Sinogram
        One scan or a stack, in any geometry.
    grid : Grid or Points, optional
        Where to reconstruct. By default, one pixel for each bin.
    alpha : float, optional
        The width of the blur, as a length. By default, what `choose` finds for each slice.
    engine : {"auto", "direct", "fourier"}
        How to backproject; see `transform.filter_and_backproject`.

    Returns
    -------
    ndarray
        The blurred density, with the grid's shape; for a stack, with the slices in front.

    Notes
    -----
    This is FBP with the window

    .. math:: W(\omega) = e^{-\alpha |\omega|} .

    The weights are integrated in closed form up to Nyquist, so any α is allowed, and a very small
    one gives plain FBP. The result stays within the object's range of values if α is a few bins
    and there are enough views. See (1.2) of Alimov, David, Nolte and Sherman.

    Examples
    --------
    At the centre of a disc of radius 40, the exact value is 1 − 30 / √(30² + 40²).

    >>> scan = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(90), 129))
    >>> rl.abel_means(scan, rl.Points([[0, 0]]), alpha=30).round(2)
    array([0.4])
    """
    check_sinogram(sinogram)
    if alpha is None:
        return slice_by_slice(
            lambda scan: abel_means(scan, grid, alpha=choose(scan)["alpha"], engine=engine),
            sinogram,
        )
    weights = partial(_weights, _checks.positive("alpha", alpha), sinogram.geometry.ndim)
    return filter_and_backproject(sinogram, grid, weights, engine=engine)


def choose(sinogram: Sinogram) -> dict[str, float]:
    """Return the `alpha` with the least estimated L² error on one scan, as a keyword argument.

    Returns
    -------
    dict
        ``{"alpha": α}``, a length.

    Examples
    --------
    >>> clean = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(180), 129))
    >>> round(rl.methods.abel.choose(rl.noise.gaussian(clean, 0.1, seed=0))["alpha"], 1)
    0.8
    """
    check_sinogram(sinogram)
    risk = Risk(sinogram)
    return {"alpha": 1 / risk.best_frequency(lambda scale: np.exp(-risk.omega / scale))}


def _weights(alpha: float, ndim: int, n: int, bin_width: float) -> Array:
    """Integrate the damped ramp against each lag's cosine, with u = ω / Nyquist from 0 to 1."""
    from scipy.special import hyp1f1

    # The weight at lag m is the real part of ∫ u^(d−1) exp(−zu) du, with z = πα/h − iπm.
    damping = min(np.pi * alpha / bin_width, _MOST_DAMPING)
    z = damping - 1j * np.pi * np.arange(1, n + 1)
    # Up to infinity that integral is (d − 1)! / z^d, and this share of it lies beyond u = 1.
    beyond_nyquist = np.exp(-z) * sum(z**k / factorial(k) for k in range(ndim))
    side = (factorial(ndim - 1) * (1 - beyond_nyquist) / z**ndim).real
    # At lag 0 the same formula would cancel to nothing for a small α.
    if damping < _FULL_DAMPING:
        middle = hyp1f1(ndim, ndim + 1, -damping) / ndim
    else:
        middle = factorial(ndim - 1) / damping**ndim
    return np.asarray(np.r_[side[::-1], middle, side] / (2 * bin_width) ** (ndim - 1))
