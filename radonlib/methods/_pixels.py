"""What the methods on a grid of pixels share: their arguments, and changes of resolution."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _layout
from .._checks import Array
from .._sinogram import Sinogram, check_sinogram
from ..geometry import Grid, Planes
from ..transform import merge_bins
from ..transform._pipeline import check_whole

# These keep a ratio that should be whole from being rounded down. They were chosen by hand.
_BIN_SLACK = 0.01
_VIEW_SLACK = 1e-3


def pixel_grid(sinogram: Sinogram, grid: Grid | None) -> Grid:
    """Return the grid of a method that works on the pixels of a 2-D scan."""
    check_sinogram(sinogram)
    if isinstance(sinogram.geometry, Planes):
        raise ValueError("sinogram must be a parallel or fan scan, not Planes")
    pixels = _layout.resolve_grid(grid, sinogram.geometry)
    if not isinstance(pixels, Grid):
        raise TypeError("grid must be a Grid, since all its pixels are solved for; not Points")
    return pixels


def covering_grid(sinogram: Sinogram, grid: Grid | None) -> Grid:
    """Do as `pixel_grid`, and warn if the default grid cannot hold the object."""
    pixels = pixel_grid(sinogram, grid)
    if grid is None:
        check_whole(sinogram)
    return pixels


def bounds(pair: tuple[ArrayLike | None, ArrayLike | None], grid: Grid) -> tuple[Array, Array]:
    """Return the least and the greatest density, which are infinite where they are open."""
    if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
        raise TypeError(f"bounds must be a pair (low, high), not {pair!r}")

    def limit(given: ArrayLike | None, infinity: float) -> Array:
        if given is None or np.array_equal(given, infinity):
            return np.array(infinity)
        return image("bounds", given, grid)

    low = limit(pair[0], -np.inf)
    high = limit(pair[1], np.inf)
    if np.any(low > high):
        raise ValueError("bounds must be (low, high), but low exceeds high")
    return low, high


def image(name: str, values: ArrayLike, grid: Grid) -> Array:
    """Return a number or an image as an array of the grid's shape."""
    array = _checks.real_array(name, values)
    if array.shape not in ((), grid.shape):
        raise ValueError(f"{name} has shape {array.shape}, but the grid has {grid.shape}")
    return np.broadcast_to(array, grid.shape)


def resample(values: Array, source: Grid, target: Grid) -> Array:
    """Interpolate an image linearly at the centres of another grid's pixels."""
    from scipy.ndimage import map_coordinates

    x, y = np.moveaxis(target.xy, -1, 0)
    places = np.array([source.y[0] - y, x - source.x[0]]) / source.spacing
    return np.asarray(map_coordinates(values, places, order=1, mode="nearest"))


def thinned(scan: Sinogram, side: float, radius: float) -> Sinogram:
    """Average the bins and views that pixels of this side cannot tell apart, within a radius."""
    factor = int(side / scan.geometry.axis_bin_width + _BIN_SLACK)
    scan = merge_bins(scan, min(max(factor, 1), scan.geometry.n_bins))
    assert not isinstance(scan.geometry, Planes)
    order = np.argsort(scan.geometry.angles)
    angles = scan.geometry.angles[order]
    # Within a group of views, a point at that radius moves by at most two pixels.
    groups = np.floor((angles - angles[0]) * radius / (2 * side) + _VIEW_SLACK)
    _, firsts, counts = np.unique(groups, return_index=True, return_counts=True)
    data = np.add.reduceat(scan.data[order], firsts) / counts[:, None]
    mean_angles = np.add.reduceat(angles, firsts) / counts
    return Sinogram(data, scan.geometry.replace(angles=mean_angles))
