"""The three shapes that every phantom is made of, and their exact Radon transforms.

A shape is a unit prototype p moved by an affine map: f(x) = density * p(M⁻¹(x − c)). Substituting
x = My + c in the integral over n·x = s leaves the prototype's integral over (Mᵀn)·y = s − n·c,
so only the prototypes need formulas.
"""

from dataclasses import dataclass
from math import factorial

import numpy as np

from .._checks import Array

# Both were chosen by hand, well above float64's rounding.
# Points this near the boundary are inside, even after a rotation has rounded them outwards.
_ON_BOUNDARY = 1e-12
# A box's shadow has sides at least this share of its longest. So a ray along a face gets half of
# it, whichever way cos(π/2) was rounded.
_THINNEST = 1e-10


@dataclass(frozen=True, eq=False)
class Shape:
    """A prototype, its affine map and its density."""

    matrix: Array
    center: Array
    density: float

    def values(self, xy: Array) -> Array:
        """Return the density at points of shape (..., ndim)."""
        return self.density * self._prototype((xy - self.center) @ np.linalg.inv(self.matrix).T)

    def integrals(self, normals: Array, s: Array, cumulative: bool = False) -> Array:
        """Return the integral over n·x = s, or if cumulative, over all of n·x < s."""
        profile = self._profile(normals @ self.matrix, s - normals @ self.center, cumulative)
        return self.density * abs(float(np.linalg.det(self.matrix))) * profile

    def _prototype(self, y: Array) -> Array:
        raise NotImplementedError

    def _profile(self, m: Array, t: Array, cumulative: bool) -> Array:
        """Return ∫ p(y) δ(t − m·y) dy, or its antiderivative in t."""
        raise NotImplementedError


def _indicator(level: Array) -> Array:
    return (level <= 1 + _ON_BOUNDARY).astype(float)


class Ball(Shape):
    """The unit disc or ball."""

    def _prototype(self, y: Array) -> Array:
        return _indicator(np.einsum("...i,...i->...", y, y))

    def _profile(self, m: Array, t: Array, cumulative: bool) -> Array:
        width = np.linalg.norm(m, axis=-1)
        u = np.clip(t / width, -1, 1)
        if len(self.center) == 2:
            half_chord = np.sqrt(1 - u**2)
            profile = u * half_chord + np.arccos(-u) if cumulative else 2 * half_chord / width
        else:
            profile = np.pi * (u - u**3 / 3 + 2 / 3 if cumulative else (1 - u**2) / width)
        return np.asarray(profile)


@dataclass(frozen=True, eq=False)
class Dome(Shape):
    """(1 − |y|²)^power inside the unit disc or ball."""

    power: float

    def _prototype(self, y: Array) -> Array:
        level = np.einsum("...i,...i->...", y, y)
        return np.asarray(_indicator(level) * np.maximum(1 - level, 0) ** self.power)

    def _profile(self, m: Array, t: Array, cumulative: bool) -> Array:
        from scipy.special import beta, betainc, poch

        width, ndim = np.linalg.norm(m, axis=-1), len(self.center)
        u, a = np.clip(t / width, -1, 1), self.power + (ndim + 1) / 2
        share = (
            betainc(a, a, (1 + u) / 2)
            if cumulative
            else (1 - u**2) ** (a - 1) / (beta(0.5, a) * width)
        )
        return np.asarray(np.pi ** (ndim / 2) / poch(self.power + 1, ndim / 2) * share)


class Gaussian(Shape):
    """exp(−|y|²/2)."""

    def _prototype(self, y: Array) -> Array:
        values: Array = np.exp(-np.einsum("...i,...i->...", y, y) / 2)
        return values

    def _profile(self, m: Array, t: Array, cumulative: bool) -> Array:
        from scipy.special import ndtr

        width = np.linalg.norm(m, axis=-1)
        u = t / width
        share = ndtr(u) if cumulative else np.exp(-(u**2) / 2) / (np.sqrt(2 * np.pi) * width)
        profile: Array = (2 * np.pi) ** (len(self.center) / 2) * share
        return profile


class Cube(Shape):
    """The square or cube [−1, 1]^d."""

    def _prototype(self, y: Array) -> Array:
        return _indicator(np.abs(y).max(axis=-1))

    def _profile(self, m: Array, t: Array, cumulative: bool) -> Array:
        half_widths = np.sort(np.abs(m), axis=-1)
        half_widths = np.maximum(half_widths, _THINNEST * half_widths[..., -1:])
        profile: Array = 2 ** len(self.center) * _box_spline(t, half_widths, int(cumulative))
        return profile


def _box_spline(t: Array, half_widths: Array, order: int) -> Array:
    """Integrate `order` times the convolution of unit-mass boxes, given in ascending width."""
    if half_widths.shape[-1] == 0:
        return np.where(t > 0, t ** (order - 1) / factorial(order - 1), 0.0)
    widest, rest = half_widths[..., -1], half_widths[..., :-1]
    upper, lower = (_box_spline(t + shift, rest, order + 1) for shift in (widest, -widest))
    # Beyond the support the difference would cancel badly; there it is a known polynomial.
    variance = (half_widths**2).sum(axis=-1) / 3
    beyond = (0.0, 1.0, t, (t**2 + variance) / 2)[order]
    return np.where(t >= half_widths.sum(axis=-1), beyond, (upper - lower) / (2 * widest))
