"""Reconstruction with an optimal window."""

import numpy as np

from ... import _checks
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram
from ...geometry import Grid, Points
from ...transform import filter_and_backproject
from ...transform._filters import windowed_ramp
from .._risk import Risk, slice_by_slice
from ._norms import noise_norm
from ._problem import Epsilon, Problem


def optimal_recovery(
    sinogram: Sinogram,
    grid: Grid | Points | None = None,
    *,
    alpha: float = 2.0,
    delta: float | None = None,
    bound: float | None = None,
    epsilon: Epsilon = 0,
    band_limited: bool = False,
    engine: str = "auto",
) -> Array:
    r"""Reconstruct with a window whose worst-case error is the least of any method's.

    Parameters
    ----------
    sinogram : Sinogram
        One scan or a stack, in any geometry.
    grid : Grid or Points, optional
        Where to reconstruct. By default, one pixel for each bin.
    alpha : float
        The order of smoothness that is assumed.
    delta : float, optional
        A bound on the error of the data in L²(Z); see `recovery.noise_norm`.
    bound : float, optional
        A bound on ‖Λ^α f‖; see `recovery.smoothness`. What is left out of `delta` and `bound`
        is found by `recovery.choose`, for each slice.
    epsilon : float or callable
        Which optimal window to use, from −1 to 1; or a function of an array of ω.
    band_limited : bool
        Leave the low frequencies untouched, and remove the high ones altogether.
    engine : {"auto", "direct", "fourier"}
        How to backproject; see `transform.filter_and_backproject`.

    Returns
    -------
    ndarray
        The density, with the grid's shape; for a stack, with the slices in front.

    Notes
    -----
    If both bounds are true, the L² error is at most ``Problem(alpha, delta, bound, d).error``, plus
    that of the sampling. Half a turn of views counts every line once where L²(Z) counts it twice,
    so ``delta / √2`` is enough, and makes the guarantee sharp. For ε = 0 the window is

    .. math:: W(\omega) = \frac{2\alpha}{2\alpha + (d - 1)(\omega / \omega_*)^{2\alpha + d - 1}} .

    See Theorem 2.2 and Corollary 2.3 of Bagramyan.

    Examples
    --------
    >>> scan = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(180), 129))
    >>> image = rl.optimal_recovery(scan, alpha=1, delta=20, bound=15)
    >>> round(float(image[64, 64]), 2)
    1.0
    """
    check_sinogram(sinogram)
    ndim = sinogram.geometry.ndim

    def reconstruct(scan: Sinogram, delta: float, bound: float) -> Array:
        problem = Problem(alpha, delta, bound, ndim)
        filter = windowed_ramp(lambda omega: problem.window(omega, epsilon, band_limited), ndim)
        return filter_and_backproject(scan, grid, filter, engine=engine)

    def with_chosen(scan: Sinogram) -> Array:
        chosen = choose(
            scan, alpha=alpha, delta=delta, bound=bound, epsilon=epsilon, band_limited=band_limited
        )
        return reconstruct(scan, chosen["delta"], chosen["bound"])

    if delta is None or bound is None:
        return slice_by_slice(with_chosen, sinogram)
    return reconstruct(sinogram, delta, bound)


def choose(
    sinogram: Sinogram,
    *,
    alpha: float = 2.0,
    delta: float | None = None,
    bound: float | None = None,
    epsilon: Epsilon = 0,
    band_limited: bool = False,
) -> dict[str, float]:
    """Return the `alpha`, `delta` and `bound` that `optimal_recovery` uses for one scan.

    The window depends only on δ/M. With neither given, that ratio is the one with the least
    estimated L² error under white noise, and M is the smoothness of the resulting image. These are
    tuning values, and carry no guarantee. Given only δ, M is as before. Given only M, δ is the norm
    of the noise found in the data.

    Returns
    -------
    dict
        The three, as keyword arguments.

    Examples
    --------
    >>> scan = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(180), 129))
    >>> chosen = rl.methods.recovery.choose(scan)
    >>> np.array_equal(rl.optimal_recovery(scan, **chosen), rl.optimal_recovery(scan))
    True
    """
    check_sinogram(sinogram)
    alpha = _checks.positive("alpha", alpha)
    ndim = sinogram.geometry.ndim
    risk = Risk(sinogram)

    def ratio(critical: float) -> float:
        """Return the δ/M that has this ω*, from ω*^(2α+d−1) = (2π)^(d−1) M²/δ²."""
        return float(critical**-alpha * (2 * np.pi / critical) ** ((ndim - 1) / 2))

    def window(critical: float) -> Array:
        return Problem(alpha, ratio(critical), 1, ndim).window(risk.omega, epsilon, band_limited)

    best = risk.best_frequency(window)
    if bound is None:
        # M² = ‖Λ^α f‖², with the energy of the windowed image at each frequency.
        squares = np.maximum(risk.energy, 0) * (window(best) * risk.omega**alpha) ** 2
        # Data that are all zero belong to every class.
        bound = float(np.sqrt(squares.sum())) or 1.0
    elif delta is None:
        delta = noise_norm(risk.deviation, sinogram.geometry) or None
    bound = _checks.positive("bound", bound)
    delta = ratio(best) * bound if delta is None else _checks.positive("delta", delta)
    return {"alpha": alpha, "delta": delta, "bound": bound}
