"""Matching a grid to a geometry, and laying both out as the kernels want them."""

from collections.abc import Callable

import numpy as np

from ._checks import Array
from .geometry import Geometry, Grid, Points

# A grid this many detectors wide is a mistake of units, and would take gigabytes to filter for.
_WIDEST = 100
# A narrower detector counts as this many bins, since it may see a small part of a large object.
# Both were chosen by hand.
_LEAST_BINS = 100


def resolve_grid(grid: Grid | Points | None, geometry: Geometry) -> Grid | Points:
    """Return the grid, or the geometry's default, if the two suit each other."""
    # The axis may lie off the detector, by up to its width.
    if not 0 <= geometry.center + geometry.n_bins <= 3 * geometry.n_bins:
        raise ValueError(
            f"center is {geometry.center:g}, far off a detector of {geometry.n_bins} bins"
        )
    if grid is None:
        return geometry.default_grid()
    if not isinstance(grid, Grid | Points):
        raise TypeError(f"grid must be a Grid or Points, not {type(grid).__name__}")
    if grid.ndim != geometry.ndim:
        hint = "; a stack takes the 2-D grid of one slice" if geometry.ndim == 2 else ""
        raise ValueError(
            f"grid is {grid.ndim}-D, but {type(geometry).__name__} is {geometry.ndim}-D{hint}"
        )
    width = geometry.n_bins * geometry.axis_bin_width
    if grid.radius > _WIDEST * max(width, _LEAST_BINS * geometry.axis_bin_width):
        raise ValueError(
            f"grid reaches {grid.radius:g} from the axis, but the detector is only {width:g} "
            "wide; are the grid and bin_width in the same unit?"
        )
    return grid


def in_space(vectors: Array) -> Array:
    """Return a new (n, 3) array of the vectors, with z = 0 if they had none."""
    padded = np.zeros((len(vectors), 3))
    padded[:, : vectors.shape[1]] = vectors
    return padded


def rows(grid: Grid | Points, unit: float) -> tuple[Array, float]:
    """Return the first point of each row and the step along it, in multiples of `unit`."""
    if isinstance(grid, Points):
        return in_space(grid.xy) / unit, 0.0
    z, y = np.meshgrid(grid.z, grid.y, indexing="ij")
    starts = np.stack([np.full(y.size, grid.x[0]), y.ravel(), z.ravel()], axis=1)
    return starts / unit, grid.spacing / unit


def each_slice(
    function: Callable[[Array], Array], array: Array, ndim: int, shape: tuple[int, ...]
) -> Array:
    """Apply a function of `ndim`-dimensional arrays to one or to a stack, keeping the dtype."""
    stack = array.shape[: array.ndim - ndim]
    result = np.empty(stack + shape, array.dtype)
    for index in np.ndindex(stack):
        result[index] = function(array[index])
    return result
