"""The fast path for parallel beams: eight views at the price of one.

A square has eight symmetries, and each turns a view into one whose angle lies between 0° and 45°.
Views that meet at the same angle need the same indices and interpolation weights, only on a
mirrored or transposed image. So they are stored side by side, in the eight lanes of a vector.
Evenly spaced views fill all the lanes. Other views leave some empty, and are slower but as exact.

One kernel, `_sweep`, serves for backprojection, for projection and for its transpose. A pixel's
shadow is a box, so the last two are differences of interpolated running sums.
"""

from typing import Any

import numpy as np

from .. import _threads
from .._checks import Array
from .._jit import compiled
from ..geometry import Geometry, Grid, ParallelBeam, Points
from ._vectors import LANES, add_blend

# A tile of the output, and the part of a table that it needs, fit in the first-level cache.
_TILE_ROWS = 8
_TILE_COLUMNS = 64
# The grid is padded to a square. If it is longer than this many widths, the padding costs too much.
_LONGEST = 3
# Views whose sines differ by less than this differ by rounding, and share their weights.
_SAME_ANGLE = 1e-14
# The bits of a lane's number say how it turns the image.
_FLIP_X, _FLIP_Y, _TRANSPOSE = 1, 2, 4
_HALF_TURN = _FLIP_X | _FLIP_Y


def suits(geometry: Geometry, grid: Grid | Points) -> bool:
    """Tell whether the grid is the middle of a square that is not much larger."""
    if not isinstance(geometry, ParallelBeam) or not isinstance(grid, Grid):
        return False
    short, long = sorted(grid.shape)
    return (long - short) % 2 == 0 and long <= _LONGEST * short


class Folding:
    """Parallel views and a grid, folded into the first eighth of a turn. Lengths are in bins."""

    def __init__(
        self, normals: Array, n_bins: int, center: float, shape: tuple[int, ...], spacing: float
    ) -> None:
        # The sine and cosine of each view's folded angle. A group is the views of one such angle.
        across, along = np.sort(np.abs(normals), axis=1).T
        order = np.argsort(across)
        is_new = np.diff(across[order], prepend=-1) > _SAME_ANGLE
        self._group = np.empty(len(normals), np.intp)
        self._group[order] = np.cumsum(is_new) - 1
        is_steep = np.abs(normals[:, 1]) > np.abs(normals[:, 0])
        self._lane = (normals < 0) @ [_FLIP_X, _FLIP_Y] + _TRANSPOSE * is_steep
        self._width = spacing * along[order][is_new]  # of a pixel's shadow, for each group
        self._n_bins, self._center, self._side = n_bins, center, max(shape)
        self._crop = tuple(slice((self._side - n) // 2, (self._side + n) // 2) for n in shape)

        # With the axis in the middle, a view seen from behind fills the opposite lane, and does
        # the work for one half of the rows.
        self._mirrored = center == (n_bins - 1) / 2
        self._n_rows = (self._side + 1) // 2 if self._mirrored else self._side
        rows = spacing * (np.arange(self._n_rows) - (self._side - 1) / 2)
        self._row_middles = np.outer(rows, across[order][is_new])

    @property
    def sweeps(self) -> float:
        """The work of one call, in passes over the image."""
        return len(self._width) * self._n_rows / self._side

    def backproject(self, views: Array) -> Array:
        """Return the sum of the views, interpolated linearly at the centre of each pixel."""
        first = self._center + self._row_middles - self._width * (self._side - 1) / 2
        return self._to_image(_swept(self._to_tables(views), first, self._width, self._side))

    def transpose(self, views: Array) -> Array:
        """Return the sum of the views, averaged over the shadow of each pixel."""
        sums = self._to_tables(np.pad(views / self._width[self._group, None], ((0, 0), (1, 1))))
        _accumulate(sums)
        first = self._center + 0.5 + self._row_middles - self._width * self._side / 2
        return self._to_image(np.diff(_swept(sums, first, self._width, self._side + 1), axis=1))

    def project(self, image: Array) -> Array:
        """Share each pixel among the bins that its shadow falls on."""
        square = np.zeros((self._side, self._side))
        square[self._crop] = image
        sums = _vectors_of_zeros(self._n_rows, self._side + 1, np.dtype(float))
        for lane in range(LANES):
            sums[:, 1:, lane] = self._oriented(square, lane)
        self._halve_shared_row(sums)
        _accumulate(sums)
        step = 1 / self._width[:, None]
        first = self._side / 2 - (self._center + 0.5 + self._row_middles.T) * step
        tables = _swept(sums, first, step, self._n_bins + 1)
        views = np.diff(tables[self._group, :, self._lane])
        if self._mirrored:
            views += np.diff(tables[self._group, :, self._lane ^ _HALF_TURN])[:, ::-1]
        return views

    def _to_tables(self, views: Array) -> Array:
        tables = _vectors_of_zeros(len(self._width), views.shape[1], views.dtype)
        _fill(tables, views, self._group, self._lane, self._mirrored)
        return tables

    def _to_image(self, lanes: Array) -> Array:
        self._halve_shared_row(lanes)
        square = np.zeros((self._side, self._side), lanes.dtype)
        for lane in range(LANES):
            self._oriented(square, lane)[:] += lanes[..., lane]
        return square[self._crop]

    def _oriented(self, square: Array, lane: int) -> Array:
        """Return the rows that a lane works on, with its coordinates rising along both axes."""
        flipped = square[:: 1 if lane & _FLIP_Y else -1, :: -1 if lane & _FLIP_X else 1]
        return (flipped.T if lane & _TRANSPOSE else flipped)[: self._n_rows]

    def _halve_shared_row(self, lanes: Array) -> None:
        if self._mirrored and self._side % 2:
            lanes[-1] /= 2


def _vectors_of_zeros(n_rows: int, n_columns: int, dtype: np.dtype[Any]) -> Array:
    """Return a table of vectors, none of which straddles two lines of the cache."""
    size = n_rows * n_columns * LANES
    space = np.zeros(size + 64, dtype)
    skip = -space.ctypes.data % 64 // dtype.itemsize
    return space[skip : skip + size].reshape(n_rows, n_columns, LANES)


def _swept(tables: Array, first: Array, step: Array, n_columns: int) -> Array:
    out = _vectors_of_zeros(len(first), n_columns, tables.dtype)
    first, step = np.ascontiguousarray(first), step + np.zeros(first.shape)
    _threads.share(
        lambda rows: _sweep(tables, first[rows], step[rows], out[rows]),
        len(first),
        4 * first.size * n_columns,
    )
    return out


@compiled
def _accumulate(tables: Array) -> None:
    """Replace the tables by their running sums along the middle axis."""
    for row in range(len(tables)):
        for k in range(1, tables.shape[1]):
            for lane in range(LANES):
                tables[row, k, lane] += tables[row, k - 1, lane]


@compiled
def _fill(tables: Array, views: Array, groups: Array, lanes: Array, mirrored: bool) -> None:
    last = views.shape[1] - 1
    for view in range(len(views)):
        table, lane = tables[groups[view]], lanes[view]
        for k in range(last + 1):
            table[k, lane] += views[view, k]
            if mirrored:
                table[last - k, lane ^ _HALF_TURN] += views[view, k]


@compiled
def _sweep(tables: Array, first: Array, step: Array, out: Array) -> None:
    """Add to out[i, j] each table t at first[i, t] + j · step[i, t], clamped to its ends."""
    n_rows, n_columns, _ = out.shape
    n_entries = tables.shape[1]
    # Just short of the last entry, so that there is always one to its right
    top = (n_entries - 1) * (1 - 2.0**-52)
    lefts, shares = np.empty(_TILE_COLUMNS, np.int32), np.empty(_TILE_COLUMNS, out.dtype)
    for tile in range(0, n_rows, _TILE_ROWS):
        for start in range(0, n_columns, _TILE_COLUMNS):
            width = min(_TILE_COLUMNS, n_columns - start)
            for t in range(len(tables)):
                for i in range(tile, min(tile + _TILE_ROWS, n_rows)):
                    origin, stride = first[i, t], step[i, t]
                    # As a loop of its own, this is vectorised.
                    for j in range(_TILE_COLUMNS):
                        position = min(max(origin + np.int32(start + j) * stride, 0.0), top)
                        lefts[j] = np.int32(position)
                        shares[j] = position - np.floor(position)
                    at, table = LANES * (i * n_columns + start), LANES * t * n_entries
                    for j in range(width):
                        add_blend(out, at + LANES * j, tables, table + LANES * lefts[j], shares[j])
