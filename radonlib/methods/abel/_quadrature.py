"""Abel means as a double integral, for a Radon transform that can be evaluated anywhere."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ...errors import Option
from ...geometry import even_angles
from ._kernels import kernel

# The paper splits the integral at 2α on either side of the peak.
_PAPER_SPLIT = 2.0


def integrate(
    radon: Callable[[float, Array], Array],
    xy: ArrayLike,
    alpha: float,
    *,
    radius: float,
    rule: str = "graded",
    n_views: int = 180,
    n_samples: int = 120,
    split: float = _PAPER_SPLIT,
) -> Array:
    r"""Evaluate the Abel means at given points by quadrature, with a set budget of samples.

    Parameters
    ----------
    radon : callable
        Rf(θ, s) for one angle and an array of offsets, such as a phantom's ``radon``.
    xy : array of shape (..., 2)
        The points.
    alpha : float
        The width of the blur, as a length.
    radius : float
        The object must vanish beyond this distance from the origin.
    rule : {"single", "split", "graded"}
        How to integrate over s. "single" is one Gauss rule. "split" is three, with the kernel's
        peak in the middle one. "graded" subtracts the view's value at the peak, and spaces the
        samples in proportion to their distance from it; it alone integrates over s for a tiny α.
    n_views : int
        The number of evenly spaced angles. Outside an edge, it must be about `radius` / α.
    n_samples : int
        The most samples of one view that are used for one point, under every rule.
    split : float
        The half-width of the middle part of "split", as a multiple of α. No other rule has one.

    Returns
    -------
    ndarray
        One value for each point, with the shape of `xy` less its last axis.

    Notes
    -----
    .. math:: A_\alpha f(x) = \int_0^\pi \int \Phi_\alpha(x \cdot n_\theta - s)
              \, Rf(\theta, s) \, ds \, d\theta

    "single" is (1.2) of Alimov, David, Nolte and Sherman, and "split" is their (4.1).

    Examples
    --------
    >>> disc = rl.phantoms.disc(4)
    >>> round(float(rl.methods.abel.integrate(disc.radon, (0, 0), alpha=3, radius=4)), 5)
    0.4
    """
    if not callable(radon):
        raise TypeError("radon must be a function of (theta, s); for sampled data use abel_means")
    points = _checks.plane_points(xy)
    alpha = _checks.positive("alpha", alpha)
    radius = _checks.positive("radius", radius)
    _checks.one_of("rule", rule, ("single", "split", "graded"))
    n_samples = _checks.count("n_samples", n_samples, least=3)
    half_width = _checks.positive("split", split) * alpha
    if rule != "split" and split != _PAPER_SPLIT:
        _checks.warn_ignored("split", "it needs ", Option("rule", "split"))

    total = np.zeros(points.shape[:-1])
    for theta in even_angles(n_views):
        # The kernel peaks at s = x·n, the line through the point.
        peak = (points @ [np.cos(theta), np.sin(theta)])[..., None]
        if rule == "single":
            s, weights = _gauss(-radius, radius, n_samples)
            weights = weights * kernel(s - peak, alpha)
        elif rule == "split":
            s, weights = _split(peak, half_width, radius, n_samples)
            weights *= kernel(s - peak, alpha)
        else:
            s, weights = _graded(peak, alpha, radius, n_samples)
        values = _checks.real_array("the result of radon", radon(theta, s))
        if values.shape != s.shape:
            raise ValueError(f"radon returned shape {values.shape} for offsets of shape {s.shape}")
        total += (weights * values).sum(axis=-1)
    return total * (np.pi / n_views)


def _split(peak: Array, half_width: float, radius: float, n: int) -> tuple[Array, Array]:
    """Return the nodes and weights of three Gauss rules, the middle one round the peak."""
    left, right = (np.clip(peak + shift, -radius, radius) for shift in (-half_width, half_width))
    parts = [_gauss(a, b, n // 3) for a, b in ((-radius, left), (left, right), (right, radius))]
    nodes, weights = np.concatenate(parts, axis=-1)
    return nodes, weights


def _graded(peak: Array, alpha: float, radius: float, n: int) -> tuple[Array, Array]:
    """Return the nodes, and weights that include the kernel."""
    first, last = -radius - peak, radius - peak
    # With t = α sinh u, dt = √(α² + t²) du, and the peak is as wide as the tails.
    u, du = _gauss(np.arcsinh(first / alpha), np.arcsinh(last / alpha), n - 1)
    t = alpha * np.sinh(u)
    weights = kernel(t, alpha) * np.hypot(alpha, t) * du
    # One more sample, at the peak, takes the weight that makes the rule exact for a constant.
    # The integral of Φ is t / (2π² (α² + t²)).
    exact = (last / (alpha**2 + last**2) - first / (alpha**2 + first**2)) / (2 * np.pi**2)
    rest = exact - weights.sum(axis=-1, keepdims=True)
    return np.concatenate([peak + t, peak], axis=-1), np.concatenate([weights, rest], axis=-1)


def _gauss(start: float | Array, stop: float | Array, n: int) -> tuple[Array, Array]:
    """Return the nodes and weights of the Gauss-Legendre rule on an interval."""
    nodes, weights = _legendre(n)
    half = (stop - start) / 2
    return start + half * (nodes + 1), half * weights


@cache
def _legendre(n: int) -> tuple[Array, Array]:
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(n)
    return nodes, weights
