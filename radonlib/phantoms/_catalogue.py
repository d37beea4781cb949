"""The phantoms that can be asked for by name."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ._phantom import Phantom
from ._shapes import Ball, Cube, Dome, Gaussian, Shape

# Semi-axes, centre, tilt in degrees, the original density and the high-contrast one.
_SHEPP_LOGAN = (
    ((0.69, 0.92), (0, 0), 0, 2.0, 1.0),
    ((0.6624, 0.874), (0, -0.0184), 0, -0.98, -0.8),
    ((0.11, 0.31), (0.22, 0), -18, -0.02, -0.2),
    ((0.16, 0.41), (-0.22, 0), 18, -0.02, -0.2),
    ((0.21, 0.25), (0, 0.35), 0, 0.01, 0.1),
    ((0.046, 0.046), (0, 0.1), 0, 0.01, 0.1),
    ((0.046, 0.046), (0, -0.1), 0, 0.01, 0.1),
    ((0.046, 0.023), (-0.08, -0.605), 0, 0.01, 0.1),
    ((0.023, 0.023), (0, -0.606), 0, 0.01, 0.1),
    ((0.023, 0.046), (0.06, -0.605), 0, 0.01, 0.1),
)


def disc(radius: float = 1.0, center: ArrayLike = (0, 0), *, density: float = 1.0) -> Phantom:
    """Return a uniform disc.

    Returns
    -------
    Phantom
        In 2-D.

    Examples
    --------
    >>> rl.phantoms.disc(5).radon(0, [0, 3, 6])
    array([10.,  8.,  0.])
    """
    return _place(Ball, _lengths("radius", _checks.finite("radius", radius), 2), center, density)


def ellipse(
    semi_axes: ArrayLike, center: ArrayLike = (0, 0), *, angle: float = 0.0, density: float = 1.0
) -> Phantom:
    """Return a uniform ellipse with semi-axes along (x, y), turned about its centre by `angle`.

    Returns
    -------
    Phantom
        In 2-D.
    """
    return _place(Ball, _lengths("semi_axes", semi_axes, 2), center, density, angle)


def rectangle(
    sides: ArrayLike, center: ArrayLike = (0, 0), *, angle: float = 0.0, density: float = 1.0
) -> Phantom:
    """Return a uniform rectangle with full sides along (x, y), turned about its centre by `angle`.

    One number gives a square.

    Returns
    -------
    Phantom
        In 2-D.
    """
    return _place(Cube, _lengths("sides", sides, 2) / 2, center, density, angle)


def gaussian(sigma: ArrayLike, center: ArrayLike = (0, 0), *, density: float = 1.0) -> Phantom:
    """Return ``density * exp(-|x - center|**2 / (2 * sigma**2))``.

    It is 3-D if `center` has three coordinates. `sigma` is one number, or one for each axis.

    Returns
    -------
    Phantom
        Smooth, and not cut off at any radius.
    """
    ndim = 3 if np.size(center) == 3 else 2
    return _place(Gaussian, _lengths("sigma", sigma, ndim), center, density)


def dome(
    radius: float, power: float, center: ArrayLike = (0, 0), *, density: float = 1.0
) -> Phantom:
    """Return ``density * (radius**2 - |x - center|**2) ** power`` inside the radius.

    It is 3-D if `center` has three coordinates. A power of 0 has a jump at the rim, 1/2 a square
    root, and 1 a kink.

    Returns
    -------
    Phantom
        Zero outside the radius.

    Examples
    --------
    >>> rl.phantoms.dome(5, 0.5)([[0, 0], [3, 0], [6, 0]])
    array([5., 4., 0.])
    """
    ndim = 3 if np.size(center) == 3 else 2
    radius, power = _checks.positive("radius", radius), _checks.non_negative("power", power)
    height = _checks.finite("density", density) * radius ** (2 * power)
    middle = _checks.coordinates("center", center, ndim)
    return Phantom([Dome(radius * np.eye(ndim), middle, height, power)])


def ball(
    radius: ArrayLike = 1.0, center: ArrayLike = (0, 0, 0), *, density: float = 1.0
) -> Phantom:
    """Return a uniform ball. Three radii, along (x, y, z), give an ellipsoid.

    Returns
    -------
    Phantom
        In 3-D.
    """
    return _place(Ball, _lengths("radius", radius, 3), center, density)


def box(sides: ArrayLike, center: ArrayLike = (0, 0, 0), *, density: float = 1.0) -> Phantom:
    """Return a uniform box with full sides along (x, y, z). One number gives a cube.

    Returns
    -------
    Phantom
        In 3-D.
    """
    return _place(Cube, _lengths("sides", sides, 3) / 2, center, density)


def shepp_logan(radius: float = 1.0, *, modified: bool = True) -> Phantom:
    """Return the Shepp-Logan head, made of ten ellipses.

    Parameters
    ----------
    radius : float
        The head fits in a circle of this radius, and reaches 92% of it.
    modified : bool
        Use the high-contrast densities, from 0 to 1. The original ones go up to 2, and differ by
        only 1% within the brain.

    Returns
    -------
    Phantom
        In 2-D, centred on the origin.

    Examples
    --------
    >>> rl.phantoms.shepp_logan()([[0, 0], [0, 0.9]]).round(2)
    array([0.2, 1. ])
    """
    first, *rest = (
        ellipse(axes, center, angle=np.deg2rad(tilt), density=contrast if modified else original)
        for axes, center, tilt, original, contrast in _SHEPP_LOGAN
    )
    return sum(rest, first).scaled(_checks.positive("radius", radius))


def _lengths(name: str, values: ArrayLike, ndim: int) -> Array:
    array = _checks.real_array(name, values)
    lengths = _checks.coordinates(name, np.full(ndim, array) if array.ndim == 0 else array, ndim)
    if (lengths <= 0).any():
        raise ValueError(f"{name} must be positive, not {values!r}")
    return lengths


def _place(
    kind: type[Shape], lengths: Array, center: ArrayLike, density: float, angle: float = 0.0
) -> Phantom:
    ndim = len(lengths)
    shape = kind(np.diag(lengths), np.zeros(ndim), _checks.finite("density", density))
    return Phantom([shape]).rotated(angle).shifted(_checks.coordinates("center", center, ndim))
