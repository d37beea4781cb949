"""Interpolation kernels, and what a power of the frequency does to them."""

from itertools import count
from math import comb, factorial

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._value import Value

# All were chosen by hand. This many bins beyond a kernel's end, a Gauss rule replaces the closed
# form, with this many nodes in each bin.
_FAR = 2
_NODES_PER_BIN = 10
# An imaginary part below this share of a coefficient is rounding.
_REAL = 1e-12
# An order this near a whole number counts as one, since Γ(−order) has a pole there.
_WHOLE = 1e-7


def _spline(degree: int, start: int, weight: float) -> list[tuple[float, int, float]]:
    """Return the terms of a B-spline that begins at `start`, times a weight."""
    return [
        (start + k, degree, weight * (-1) ** k * comb(degree + 1, k)) for k in range(degree + 2)
    ]


# A piecewise polynomial is a sum of terms size · (t − knot)₊^order / order!, one for each jump of a
# derivative. Each kernel is listed as (knot, order, size).
_JUMPS = {
    "katsevich": [
        *_spline(3, -3, 0.5),
        *_spline(3, -1, 0.5),
        *_spline(3, -2, 4),
        *_spline(4, -3, -2),
        *_spline(4, -2, -2),
    ],
    "keys": [
        *zip(range(-2, 3), [2] * 5, (-1, 2, 0, -2, 1), strict=True),
        *_spline(3, -2, 3),
    ],
    "spline": _spline(3, -2, 1),
    "linear": _spline(1, -1, 1),
}


class Interpolant(Value):
    """A piecewise polynomial kernel φ, centred on 0. Lengths are in bins.

    Parameters
    ----------
    name : {"katsevich", "keys", "spline", "linear"}
        The quartic (7.2) of Katsevich; Keys's cubic; the cubic B-spline, which smooths and does not
        interpolate; or the hat function.
    averaged : bool
        Convolve it with a box one bin wide, which is the effect of a detector that averages.

    Examples
    --------
    >>> phi = rl.methods.resolution.Interpolant("katsevich")
    >>> phi([0, 0.5]).round(3), phi.exact_degree, phi.bounded_derivatives
    (array([1.   , 0.573]), 3, 3)
    """

    name: str
    averaged: bool
    _terms: list[tuple[float, int, float]]

    def __init__(self, name: str = "katsevich", averaged: bool = False) -> None:
        terms = _JUMPS[_checks.one_of("kernel", name, _JUMPS)]
        if _checks.flag("averaged", averaged):
            terms = [
                (knot - side / 2, order + 1, side * size)
                for knot, order, size in terms
                for side in (1, -1)
            ]
        self._set(name=name, averaged=bool(averaged), _terms=terms)

    @property
    def radius(self) -> float:
        """The distance beyond which it is zero."""
        return max(knot for knot, _, _ in self._terms)

    @property
    def degree(self) -> int:
        """The degree of its pieces."""
        return max(order for _, order, _ in self._terms)

    @property
    def bounded_derivatives(self) -> int:
        """The highest order of a derivative that is bounded."""
        return min(order for _, order, _ in self._terms)

    @property
    def exact_degree(self) -> int:
        """The highest degree of the polynomials that it reproduces from their samples."""
        # Σ φ(t − j) j^m = t^m is tried at a few points of one bin, with every j that reaches them.
        t = np.linspace(0.05, 0.95, 7)
        j = np.arange(-5.0, 7)
        weights = self(t[:, None] - j)
        return next(m for m in count() if not np.allclose(weights @ j**m, t**m)) - 1

    def conditions(self, beta: float = 2) -> dict[str, bool]:
        """Return which of the paper's conditions it meets, for an operator of order `beta`.

        They are: exact up to degree β, rounded up; of bounded support; with bounded derivatives up
        to the first whole order above β; and of integral 1. β = 2 is Lambda tomography.

        Returns
        -------
        dict
            True or False for each of "IK1" to "IK4".
        """
        beta = _checks.non_negative("beta", beta)
        beyond = self._sum(self.radius + np.arange(1.0, 7), 0)
        return {
            "IK1": self.exact_degree >= beta,
            "IK2": bool(np.allclose(beyond, 0)),
            "IK3": self.bounded_derivatives > beta,
            "IK4": bool(np.isclose(self._sum(np.array(self.radius), -1), 1)),
        }

    def __call__(self, t: ArrayLike, derivative: int = 0) -> Array:
        """Return φ or a derivative. At a jump, the value on the right is taken.

        Returns
        -------
        ndarray
            With the shape of `t`.
        """
        if _checks.count("derivative", derivative, least=0) > self.bounded_derivatives:
            raise ValueError(
                f"the {self.name} kernel has no bounded derivative of order {derivative}"
            )
        points = _checks.real_array("t", t).astype(float)
        return np.where(
            points < self.radius, self._sum(np.minimum(points, self.radius), derivative), 0
        )

    def filtered(self, t: ArrayLike, power: float, coefficient: complex = 1) -> Array:
        """Return φ with its spectrum multiplied by ``coefficient * ω**power`` for ω > 0.

        Negative frequencies get the complex conjugate, so the result is real. It is computed in
        closed form. The power must exceed −1, or be −1 with an imaginary coefficient.

        Returns
        -------
        ndarray
            With the shape of `t`.
        """
        points = _checks.real_array("t", t).astype(float)
        power = _checks.finite("power", power)
        if is_local(power, coefficient) and power >= -1:
            size = (coefficient / 1j ** round(power)).real
            if power == -1:
                return size * (self._sum(np.minimum(points, self.radius), -1) - 0.5)
            return size * self(points, round(power))
        if not -1 < power < self.bounded_derivatives:
            raise ValueError(
                f"with the {self.name} kernel the power must lie between -1 and "
                f"{self.bounded_derivatives}, or the result is unbounded; not {power:g}"
            )
        # Far away the terms of the closed form would cancel, but a Gauss rule is enough.
        far = np.abs(points) > self.radius + _FAR
        result = np.empty_like(points)
        # A term's spectrum is size / (iω)^(order + 1), so filtered it is again a power law.
        result[~far] = sum(
            size
            * power_law(points[~far] - knot, power - order - 1, coefficient / 1j ** (order + 1))
            for knot, order, size in self._terms
        )
        nodes, weights = np.polynomial.legendre.leggauss(_NODES_PER_BIN)
        u = np.arange(-self.radius, self.radius)[:, None] + (nodes + 1) / 2
        tails = power_law(points[far][:, None] - u.ravel(), power, coefficient)
        result[far] = tails @ (self(u) * weights / 2).ravel()
        return result

    def _sum(self, t: Array, derivative: int) -> Array:
        """Add up the terms' derivatives of this order; −1 gives the integral."""
        return np.asarray(
            sum(
                size
                * (t >= knot)
                * (t - knot) ** (order - derivative)
                / factorial(order - derivative)
                for knot, order, size in self._terms
            )
        )


def is_local(power: float, coefficient: complex) -> bool:
    """Tell whether coefficient · ω^power is a real multiple of (iω)^power, a plain derivative."""
    multiple = coefficient / 1j ** round(power)
    return power == round(power) and abs(multiple.imag) <= _REAL * abs(coefficient)


def power_law(t: Array, power: float, coefficient: complex) -> Array:
    """Return the real function whose spectrum is coefficient · ω^power for ω > 0.

    Where the integral diverges at ω = 0 this is its finite part. At t = 0 it is 0 or infinite.
    """
    from scipy.special import digamma, gamma

    # ∫ ω^power exp(−zω) dω over ω > 0 is Γ(−order) z^order, with z = −it.
    order = -power - 1
    z = -1j * np.where(t == 0, 1, t)
    if order >= 0 and abs(order - round(order)) < _WHOLE:
        order = round(order)
        values = (-z) ** order / factorial(order) * (digamma(order + 1) - np.log(z))
    else:
        values = gamma(-order) * z**order
    return np.where(t == 0, 0 if order > 0 else np.inf, (coefficient * values).real / np.pi)
