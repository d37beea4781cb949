"""The Radon transform of a pixel image, and its exact transpose."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _layout
from .._checks import Array
from .._sinogram import Sinogram
from ..geometry import FanBeam, Geometry, Grid
from ..geometry._beams import check_geometry
from . import _lanes
from ._crossings import Crossings

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

# Timed at 512²: one pass of `Folding` over the image costs as much as so many views of `Crossings`.
_VIEWS_PER_SWEEP = 3


def project(image: ArrayLike, geometry: Geometry, grid: Grid | None = None) -> Sinogram:
    """Compute the Radon transform of an image or a volume.

    Parameters
    ----------
    image : array
        ``[row, column]``, or ``[slice, row, column]`` for a stack; a volume for `Planes`.
    geometry : ParallelBeam, FanBeam or Planes
        The scan to simulate.
    grid : Grid, optional
        Where the pixels lie. By default a pixel is as wide as a bin at the axis.

    Returns
    -------
    Sinogram
        The mean line integral over each bin, with the geometry.

    Notes
    -----
    The model is distance-driven: a bin takes the part of each row of pixels that lies between its
    two edges, or of each column if the rays cross those more steeply. With parallel rays, every
    view that sees the whole image has exactly its mass.

    Examples
    --------
    >>> rl.project(np.ones((3, 3)), rl.ParallelBeam([0.0], 5)).data
    array([[0., 3., 3., 3., 0.]])
    """
    check_geometry(geometry)
    array = _checks.real_array("image", image)
    if not geometry.ndim <= array.ndim <= 3 or array.size == 0:
        raise ValueError(
            f"image has shape {array.shape}, but {type(geometry).__name__} is {geometry.ndim}-D"
        )
    shape = array.shape[-geometry.ndim :]
    projector = Projector(geometry, Grid(shape, geometry.axis_bin_width) if grid is None else grid)
    if projector.grid.shape != shape:
        raise ValueError(f"image has shape {shape}, but the grid has {projector.grid.shape}")
    data = _layout.each_slice(projector.forward, array, geometry.ndim, geometry.shape)
    return Sinogram(data, geometry)


def operator(geometry: Geometry, grid: Grid | None = None) -> "LinearOperator":
    """Return `project` as a SciPy ``LinearOperator`` on flattened arrays.

    ``rmatvec`` is the exact transpose, as iterative solvers need. It differs from `backproject`,
    which weights the views to approximate an integral over the directions.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        A row for each bin of each view, and a column for each pixel.

    Examples
    --------
    >>> A = rl.operator(rl.ParallelBeam([0.0], 2), rl.Grid(2))
    >>> A @ np.eye(4)
    array([[1., 0., 1., 0.],
           [0., 1., 0., 1.]])
    """
    from scipy.sparse.linalg import LinearOperator

    check_geometry(geometry)
    projector = Projector(geometry, geometry.default_grid() if grid is None else grid)

    def on_vectors(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
        def apply(vector: Array) -> Array:
            array = _checks.real_array("the vector", vector)
            return function(array).ravel()

        return apply

    return LinearOperator(
        (int(np.prod(geometry.shape)), int(np.prod(projector.grid.shape))),
        matvec=on_vectors(projector.forward),
        rmatvec=on_vectors(projector.transpose),
        dtype=float,
    )


class Projector:
    """The matrix A of one geometry and one grid, as the functions `forward` and `transpose`."""

    def __init__(self, geometry: Geometry, grid: Grid) -> None:
        if not isinstance(grid, Grid):
            raise TypeError(f"grid must be a Grid to hold pixels, not {type(grid).__name__}")
        _layout.resolve_grid(grid, geometry)
        if isinstance(geometry, FanBeam) and grid.radius + grid.spacing >= geometry.source_distance:
            raise ValueError(
                f"grid reaches {grid.radius + grid.spacing:g} from the axis, which puts the "
                f"source (source_distance {geometry.source_distance:g}) inside it"
            )
        self.grid, self._views_shape = grid, geometry.shape
        # A pixel of density 1 adds its area, over the bin's width, to the bins that it shades.
        self._scale = np.float64(grid.spacing**grid.ndim / geometry.axis_bin_width)
        self._kernel = _quickest_kernel(geometry, grid)

    def forward(self, image: Array) -> Array:
        """Return A times the image, as ``[view, bin]``."""
        views = self._kernel.project(image.reshape(self.grid.shape))
        views *= self._scale
        return views.astype(image.dtype, copy=False)

    def transpose(self, views: Array) -> Array:
        """Return Aᵀ times the views, in the grid's shape."""
        image = self._kernel.transpose(self._scale * views.reshape(self._views_shape))
        return image.astype(views.dtype, copy=False)


def _quickest_kernel(geometry: Geometry, grid: Grid) -> _lanes.Folding | Crossings:
    """Return the kernel for symmetric parallel views if enough of them are, or the general one."""
    if _lanes.suits(geometry, grid):
        spacing = grid.spacing / geometry.axis_bin_width
        folding = _lanes.Folding(
            geometry.normals, geometry.n_bins, geometry.center, grid.shape, spacing
        )
        if _VIEWS_PER_SWEEP * folding.sweeps < geometry.n_views:
            return folding
    return Crossings(geometry, grid)
