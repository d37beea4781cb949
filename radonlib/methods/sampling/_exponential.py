"""The exponential Radon transform in the plane, which models attenuated emission."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks, _coverage, _layout
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram
from ...geometry import Geometry, Grid, ParallelBeam, Points
from ...transform import band_limited, filter_views, project
from ...transform._filters import sample

# Both were chosen by hand. Views that cover this angle, 358°, count as a full turn.
_FULL_TURN = 1.99 * np.pi
# An attenuation of exp(−50) over the grid's radius can only be a mistake of units.
_MOST_ATTENUATION = 50


def exponential_project(
    image: ArrayLike, geometry: ParallelBeam, grid: Grid | None = None, *, mu: float
) -> Sinogram:
    r"""Integrate an image along each line, with a weight that grows exponentially along it.

    .. math:: T_\mu f(\theta, s) = \int f(s n_\theta + t n_\theta^\perp) \, e^{\mu t} \, dt

    Here :math:`n_\theta^\perp = (-\sin\theta, \cos\theta)` points to the detector, and `mu` is the
    attenuation per unit length. Opposite views differ, so a scan needs a full turn. This is (4.7)
    of Chow, Han and Zou.

    Returns
    -------
    Sinogram
        The weighted integrals, in that geometry.

    Examples
    --------
    >>> beam = rl.ParallelBeam([0, np.pi], 1)
    >>> rl.methods.sampling.exponential_project([[1], [0], [0]], beam, mu=np.log(2)).data.round(3)
    array([[2. ],
           [0.5]])
    """
    array = _checks.real_array("image", image)
    if array.ndim != 2:
        raise ValueError(f"image must be one 2-D slice, but has shape {array.shape}")
    beam = _parallel(geometry)
    pixels = Grid(array.shape, beam.bin_width) if grid is None else grid
    if not isinstance(pixels, Grid) or pixels.shape != array.shape:
        raise ValueError(f"grid must be a Grid of the image's shape {array.shape}, not {grid!r}")
    mu = _attenuation(mu, pixels)
    xy = pixels.xy
    views = []
    for angle, (cos, sin) in zip(beam.angles, beam.normals, strict=True):
        # In one view the weight exp(μt) depends only on the point, so it can go into the image.
        weighted = array * np.exp(mu * (xy @ [-sin, cos]))
        views.append(project(weighted, beam.replace(angles=angle), pixels).data[0])
    return Sinogram(np.array(views, array.dtype), beam)


def exponential_backproject(
    sinogram: Sinogram, grid: Grid | Points | None = None, *, mu: float
) -> Array:
    r"""Apply the adjoint of `exponential_project`, as an integral over the full turn.

    .. math:: T_\mu^* g(x) = \int_0^{2\pi} g(\theta, x \cdot n_\theta)
              \, e^{\mu x \cdot n_\theta^\perp} \, d\theta

    Returns
    -------
    ndarray
        With the grid's shape; for a stack, with the slices in front.
    """
    check_sinogram(sinogram)
    beam = _parallel(sinogram.geometry)
    where = _layout.resolve_grid(grid, beam)
    mu = _attenuation(mu, where)
    x, y = np.moveaxis(where.xy, -1, 0)
    weights = _coverage.arc_weights(beam.angles, 2 * np.pi)

    def smear(views: Array) -> Array:
        image = np.zeros(where.shape)
        for view, weight, (cos, sin) in zip(views, weights, beam.normals, strict=True):
            values = np.interp(x * cos + y * sin, beam.positions, view, left=0, right=0)
            image += weight * values * np.exp(mu * (y * cos - x * sin))
        return image

    return _layout.each_slice(smear, sinogram.data, 2, where.shape)


def exponential_fbp(
    sinogram: Sinogram,
    grid: Grid | Points | None = None,
    *,
    mu: float,
    window: Callable[[Array], Array] = np.ones_like,
) -> Array:
    r"""Invert `exponential_project`, from a full turn of views.

    The result is the object with its spectrum multiplied by ``window(|ξ|)``. The views are filtered
    by :math:`|\omega| \, W(\sqrt{\omega^2 - \mu^2}) / 4\pi` for :math:`|\omega| > |\mu|`, and by 0
    below, and are then backprojected with the weight of −μ.

    Returns
    -------
    ndarray
        The density, with the grid's shape; for a stack, with the slices in front.
    """
    check_sinogram(sinogram)
    beam = _parallel(sinogram.geometry)
    where = _layout.resolve_grid(grid, beam)
    mu = _attenuation(mu, where)
    if (span := _coverage.arc_weights(beam.angles, 2 * np.pi).sum()) < _FULL_TURN:
        raise ValueError(f"sinogram must cover a full turn, not {np.rad2deg(span):.0f} degrees")

    def response(omega: Array) -> Array:
        kept = omega > abs(mu)
        values = np.zeros_like(omega)
        values[kept] = sample("window", window, np.sqrt(omega[kept] ** 2 - mu**2))
        return np.asarray(values * omega / (4 * np.pi))

    # A filtered view is not zero beyond the detector, and is needed under all of the grid.
    extra = int(where.radius / beam.bin_width) + 1
    wide = beam.replace(n_bins=beam.n_bins + 2 * extra, center=beam.center + extra)
    padded = np.pad(sinogram.data, [(0, 0)] * (sinogram.data.ndim - 1) + [(extra, extra)])
    filtered = filter_views(Sinogram(padded, wide), band_limited(response))
    return exponential_backproject(filtered, where, mu=-mu)


def _parallel(geometry: Geometry) -> ParallelBeam:
    if not isinstance(geometry, ParallelBeam):
        raise TypeError(f"geometry must be a ParallelBeam, not {type(geometry).__name__}")
    return geometry


def _attenuation(mu: float, where: Grid | Points) -> float:
    if abs(_checks.finite("mu", mu)) * where.radius > _MOST_ATTENUATION:
        raise ValueError(
            f"mu is {mu:g} per unit length, which no photon would cross; check its unit"
        )
    return float(mu)
