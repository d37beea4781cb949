"""The kernels of the Abel means, and their limit."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ...geometry import even_angles


def kernel(t: ArrayLike, alpha: float) -> Array:
    r"""Return Φ, the weight of a line at distance `t` from the point that is reconstructed.

    .. math:: \Phi_\alpha(t) = \frac{1}{2\pi^2} \frac{\alpha^2 - t^2}{(\alpha^2 + t^2)^2}

    Returns
    -------
    ndarray
        With the shape of `t`.

    Examples
    --------
    >>> (2 * np.pi**2 * rl.methods.abel.kernel([0, 1, np.sqrt(3)], alpha=1)).round(3)
    array([ 1.   ,  0.   , -0.125])
    """
    t = _checks.real_array("t", t)
    alpha = _checks.positive("alpha", alpha)
    return np.asarray((alpha**2 - t**2) / (2 * np.pi**2 * (alpha**2 + t**2) ** 2))


def poisson_kernel(r: ArrayLike, alpha: float) -> Array:
    r"""Return H, the weight of a point of the object at distance `r`, in the plane.

    .. math:: H_\alpha(r) = \frac{1}{2\pi} \frac{\alpha}{(\alpha^2 + r^2)^{3/2}}

    Returns
    -------
    ndarray
        With the shape of `r`.

    Examples
    --------
    >>> float(2 * np.pi * rl.methods.abel.poisson_kernel(0, alpha=0.5))
    4.0
    """
    alpha = _checks.positive("alpha", alpha)
    return np.asarray(alpha / (2 * np.pi * np.hypot(alpha, _checks.real_array("r", r)) ** 3))


def local_average(
    f: Callable[[Array], Array], xy: ArrayLike, radius: float = 1e-6, *, n_samples: int = 3600
) -> Array:
    """Return the mean of a function over a small circle about each point.

    Parameters
    ----------
    f : callable
        Takes points of shape ``(..., 2)``, as a phantom does.
    xy : array of shape (..., 2)
        The centres.
    radius : float
        The default gives the limit Sf for an object of size near 1.
    n_samples : int
        The number of points on each circle. A jump is located to within one of them.

    Returns
    -------
    ndarray
        One mean for each point, with the shape of `xy` less its last axis.

    Examples
    --------
    >>> rl.methods.abel.local_average(rl.phantoms.rectangle(2), [[0, 0], [1, 0], [1, 1]])
    array([1.  , 0.5 , 0.25])
    """
    n_samples = _checks.count("n_samples", n_samples)
    # Half a step keeps the samples off the edges that run along the axes.
    angles = even_angles(n_samples, 2 * np.pi) + np.pi / n_samples
    circle = _checks.positive("radius", radius) * np.stack([np.cos(angles), np.sin(angles)], 1)
    return np.asarray(np.mean(f(_checks.plane_points(xy)[..., None, :] + circle), axis=-1))
