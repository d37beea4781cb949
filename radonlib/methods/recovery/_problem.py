"""The closed-form solution of the problem of optimal recovery."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._value import Value
from ...transform._filters import sample

Epsilon: TypeAlias = float | Callable[[Array], Array]

# The search for the worst frequency, all chosen by hand. So many lie on each side of ω*.
_N_FREQUENCIES = 25_000
_DECADES = 6
# 1 − W is divided by ω^α, which may magnify its rounding by at most this many decades.
_DIGITS = 9
# An error is unbounded if it grows by this factor over the outermost frequencies, unless it is a
# negligible share of the optimal one.
_N_OUTERMOST = 4000
_GROWTH = 1.02
_NEGLIGIBLE = 1e-5
# The share c, which lies between 0 and 1, is found to this precision.
_SHARE_TOLERANCE = 1e-12


class Problem(Value):
    r"""A class of objects and a noise level, with the best that any method can do for them.

    Parameters
    ----------
    alpha : float
        The order of smoothness.
    delta : float
        The bound δ on the norm of the error in the data; see `data_norm`.
    bound : float
        The bound M on ‖Λ^α f‖; see `smoothness`.
    ndim : int
        The dimension d of space, at least 2.

    Notes
    -----
    These are Theorem 2.2 and Corollary 2.3 of Bagramyan, who has M = 1 and writes σ for ω:

    .. math:: \beta &= \frac{2\alpha}{2\alpha + d - 1}, \\
              \omega_* &= \left( (2\pi)^{d-1} M^2 / \delta^2 \right)^{1/(2\alpha + d - 1)}, \\
              E &= M \omega_*^{-\alpha} .

    The errors are attained if the data's norm counts each line once. In L²(Z), which counts it
    twice, they are valid but cautious; there, pass δ/√2 for the sharp ones.

    Examples
    --------
    >>> problem = rl.methods.recovery.Problem(alpha=1, delta=0.1)
    >>> round(problem.error, 5), round(problem.critical_frequency, 3)
    (0.11675, 8.565)
    """

    alpha: float
    delta: float
    bound: float
    ndim: int

    def __init__(self, alpha: float, delta: float, bound: float = 1.0, ndim: int = 2) -> None:
        self._set(
            alpha=_checks.positive("alpha", alpha),
            delta=_checks.positive("delta", delta),
            bound=_checks.positive("bound", bound),
            ndim=_checks.count("ndim", ndim, least=2),
        )

    @property
    def rate(self) -> float:
        """The power β of δ in the error."""
        return 2 * self.alpha / (2 * self.alpha + self.ndim - 1)

    @property
    def critical_frequency(self) -> float:
        """ω*, at which the smoothness and the noise hide a ripple equally well."""
        logs = (self.ndim - 1) * np.log(2 * np.pi) + 2 * (np.log(self.bound) - np.log(self.delta))
        return float(np.exp(logs / (2 * self.alpha + self.ndim - 1)))

    @property
    def error(self) -> float:
        """E, the least worst-case L² error of any method."""
        return float(self.bound * self.critical_frequency**-self.alpha)

    @property
    def multipliers(self) -> tuple[float, float]:
        """λ₁ and λ₂, for which E² = λ₁M² + λ₂δ²."""
        error = self.error
        return (1 - self.rate) * (error / self.bound) ** 2, self.rate * (error / self.delta) ** 2

    @property
    def thresholds(self) -> tuple[float, float]:
        """The frequency up to which an optimal window may be 1, and that from which it may be 0."""
        low = self.rate ** (1 / (self.ndim - 1))
        high = (1 - self.rate) ** (-0.5 / self.alpha)
        return low * self.critical_frequency, high * self.critical_frequency

    def band(self, omega: ArrayLike) -> tuple[Array, Array]:
        """Return the least and the greatest value that an optimal window can have at each ω.

        Returns
        -------
        tuple of ndarray
            The two, each with the shape of `omega`.
        """
        return self.window(omega, -1), self.window(omega, 1)

    def window(self, omega: ArrayLike, epsilon: Epsilon = 0, band_limited: bool = False) -> Array:
        """Return an optimal window.

        Parameters
        ----------
        omega : array
            Frequencies, in radians per unit length.
        epsilon : float or callable
            The place in the band, from −1 at the bottom to 1 at the top; or a function of ω.
        band_limited : bool
            Use 1 below the first threshold, and 0 above the second.

        Returns
        -------
        ndarray
            W, with the shape of `omega`.
        """
        omega = np.abs(_checks.real_array("omega", omega), dtype=float)
        if callable(epsilon):
            place = sample("epsilon", epsilon, omega)
        else:
            place = np.asarray(_checks.finite("epsilon", epsilon))
        if (np.abs(place) > 1).any():
            worst = place.flat[np.argmax(np.abs(place))]
            raise ValueError(f"epsilon must lie in [-1, 1], but reaches {worst:g}")

        # With ν = ω/ω* and the line L = β + (1 − β) ν^(2α+d−1), the window is
        # W = (β + ε ν^α √(β (1 − β) (L − ν^(d−1)))) / L.
        nu = omega / self.critical_frequency
        beta = self.rate
        alpha = self.alpha
        ramp = self.ndim - 1
        # Above ω* both parts of the fraction are divided by ν^(2α+d−1), so that nothing overflows.
        rising = np.minimum(nu, 1)
        falling = 1 / np.maximum(nu, 1)
        kept = beta * falling ** (2 * alpha + ramp)
        line = kept + (1 - beta) * rising ** (2 * alpha + ramp)
        gap = np.maximum(line - rising**ramp * falling ** (2 * alpha), 0)
        width = rising**alpha * np.sqrt(beta * (1 - beta) * falling**ramp * gap)
        window = (kept + place * width) / line
        if _checks.flag("band_limited", band_limited):
            low, high = self.thresholds
            window = np.select([omega <= low, omega >= high], [1.0, 0.0], window)
        return np.asarray(window)

    def worst_case(self, window: Callable[[Array], Array]) -> float:
        r"""Return the largest L² error that FBP with a window can make, or infinity.

        Parameters
        ----------
        window : callable
            W(ω), for an array of ω > 0. It must include its own cutoff.

        Returns
        -------
        float
            At least `error`, which an optimal window attains.

        Notes
        -----
        With :math:`p = M |1 - W| \omega^{-\alpha}` and
        :math:`q = \delta |W| (\omega / 2\pi)^{(d-1)/2}`, the squared error is

        .. math:: \min_{0 < c < 1} \sup_\omega \frac{p^2}{1 - c} + \frac{q^2}{c} .

        The supremum is taken over 50,000 frequencies, up to six decades on either side of ω*. If p
        or q still grows by 2% in the outermost sixth of that range, the error counts as infinite.

        Examples
        --------
        >>> problem = rl.methods.recovery.Problem(alpha=1, delta=0.1)
        >>> round(problem.worst_case(problem.window), 5), problem.worst_case(np.ones_like)
        (0.11675, inf)
        """
        from scipy.optimize import minimize_scalar

        decades_below = min(_DECADES, _DIGITS / self.alpha)
        below = np.logspace(-decades_below, 0, _N_FREQUENCIES)
        nu = np.r_[below, np.logspace(0, _DECADES, _N_FREQUENCIES)]
        omega = nu * self.critical_frequency
        values = sample("window", window, omega)
        p = self.bound * np.abs(1 - values) * omega**-self.alpha
        q = self.delta * np.abs(values) * (omega / (2 * np.pi)) ** ((self.ndim - 1) / 2)
        for from_end in (p, q[::-1]):
            if from_end[0] > max(_GROWTH * from_end[_N_OUTERMOST - 1], _NEGLIGIBLE * self.error):
                return np.inf
        least = minimize_scalar(
            lambda c: np.max(p**2 / (1 - c) + q**2 / c),
            bounds=(0, 1),
            options={"xatol": _SHARE_TOLERANCE},
        )
        return float(np.sqrt(least.fun))
