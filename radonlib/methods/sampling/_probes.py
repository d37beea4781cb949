"""The probing functions and their Fourier transforms."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array

# All were chosen by hand. A steeper probe would overflow at _LEAST_FREQUENCY.
_MOST_EXPONENT = 20
# The range of λ = hω. The work grows in proportion to the largest.
_LEAST_FREQUENCY = 1e-12
_MOST_FREQUENCY = 1e5
# The radial integral has this many panels below 1, growing geometrically, and then one per radian.
_SMALL_PANELS = 200
_NODES_PER_PANEL = 6
# Its oscillating tail is summed this far, in radians, beyond the last λ.
_TAIL = 4000
# The blend gets this many nodes, and one more for each radian that the wave turns within it.
_BLEND_NODES = 8


def probe(
    r: ArrayLike, h: float, *, ndim: int = 2, exponent: float | None = None, blend: float = 0.0
) -> Array:
    """Return the probing function: a power of the distance, with its peak cut off at `h`.

    Parameters
    ----------
    r : array
        Distances from the sampling point.
    h : float
        The radius of the cap.
    ndim : {2, 3}
        The dimension d of space.
    exponent : float, optional
        The function is ``r ** -exponent`` beyond the cap. It must exceed d; by default, d + 1.
    blend : float
        The share of the cap's radius over which a quintic joins it to the power with two
        continuous derivatives. Zero leaves a kink. ``blend=h`` is Appendix A of Chow, Han and Zou.

    Returns
    -------
    ndarray
        η, with the shape of `r`.

    Examples
    --------
    >>> rl.methods.sampling.probe([0, 0.5, 1, 2], h=0.5)
    array([8.   , 8.   , 1.   , 0.125])
    """
    h, k, blend = _parameters(h, ndim, exponent, blend)
    distance = np.abs(_checks.real_array("r", r)) / h
    values = np.maximum(distance, 1) ** -k
    if blend:
        place_in_blend = np.clip(1 + (distance - 1) / blend, 0, 1)
        values = values + (distance < 1) * _bump(place_in_blend, k, blend)
    return np.asarray(values / h**k)


def probe_spectrum(
    omega: ArrayLike, h: float, *, ndim: int = 2, exponent: float | None = None, blend: float = 0.0
) -> Array:
    """Return the Fourier transform of `probe`, at frequencies in radians per unit length.

    It is computed by quadrature, for any exponent. Lemma 3.3 of Chow, Han and Zou has closed forms
    for the default one.

    Returns
    -------
    ndarray
        Real values, with the shape of `omega`.

    Examples
    --------
    >>> round(float(rl.methods.sampling.probe_spectrum(0, h=1) / np.pi), 6)
    3.0
    """
    from scipy.special import j0

    h, k, blend = _parameters(h, ndim, exponent, blend)
    scaled = h * np.abs(_checks.real_array("omega", omega), dtype=float)
    if scaled.max(initial=0) > _MOST_FREQUENCY:
        raise ValueError(f"h * omega must be at most 1e5, but reaches {scaled.max():g}")
    # The mean of a plane wave over a circle or a sphere.
    wave = j0 if ndim == 2 else lambda u: np.sinc(u / np.pi)
    lam = np.maximum(scaled, _LEAST_FREQUENCY)
    highest = lam.max(initial=0)

    # With u = λr, the cap gives λ^−d ∫ u^(d−1) wave(u) du from 0 to λ, and the power gives
    # λ^(k−d) ∫ u^(d−1−k) wave(u) du from λ on. So two running sums serve every λ.
    small = np.geomspace(_LEAST_FREQUENCY, 1, _SMALL_PANELS)
    edges = np.unique(np.r_[lam.ravel(), 0, small, 1 : highest + _TAIL])
    at = np.searchsorted(edges, lam)
    cap_panels = _panels(lambda u: u ** (ndim - 1) * wave(u), edges)
    cap = np.cumsum(cap_panels)[at - 1] / lam**ndim
    power_panels = _panels(lambda u: u ** (ndim - 1 - k) * wave(u), edges[1:])
    power = np.cumsum(power_panels[::-1])[::-1][at - 1] * lam ** (k - ndim)
    total = cap + np.where(scaled > 0, power, 1 / (k - ndim))
    if blend:
        nodes, weights = np.polynomial.legendre.leggauss(_BLEND_NODES + int(blend * highest))
        for u, weight in zip((nodes + 1) / 2, blend * weights / 2, strict=True):
            r = 1 + blend * (u - 1)
            total += weight * _bump(u, k, blend) * r ** (ndim - 1) * wave(lam * r)
    return np.asarray(2 * np.pi * (ndim - 1) * h ** (ndim - k) * total)


def _parameters(
    h: float, ndim: int, exponent: float | None, blend: float
) -> tuple[float, float, float]:
    if _checks.count("ndim", ndim) not in (2, 3):
        raise ValueError(f"ndim must be 2 or 3, not {ndim}")
    k = ndim + 1 if exponent is None else _checks.finite("exponent", exponent)
    if not ndim < k <= _MOST_EXPONENT:
        raise ValueError(
            f"exponent must exceed {ndim}, for the probe to be integrable, and be at most "
            f"{_MOST_EXPONENT}; not {exponent}"
        )
    if _checks.non_negative("blend", blend) > 1:
        raise ValueError(f"blend is a share of h and must be at most 1, not {blend}")
    return _checks.positive("h", h), k, blend


def _bump(u: Array, k: float, blend: float) -> Array:
    """Return the quintic that is flat at u = 0, and meets the power to second order at u = 1."""
    slope = -k * blend
    bend = k * (k + 1) * blend**2
    return np.asarray(u**3 * (1 - u) * (bend / 2 * (1 - u) + slope * (3 * u - 4)))


def _panels(function: Callable[[Array], Array], edges: Array) -> Array:
    """Integrate between each pair of neighbouring edges."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES_PER_PANEL)
    half = np.diff(edges) / 2
    return np.asarray(half * (function(edges[:-1, None] + np.outer(half, nodes + 1)) @ weights))
