"""The distance-driven projector for any scan: where the edges of the bins cross the image.

The image is cut into lines of pixels: its rows for the rays that cross those most steeply, and its
columns for the others. Each edge of a bin is itself a ray, or in 3-D a plane. A bin reads the mean
of each line between its two edges, times the length of its ray from one line to the next.

Lengths here are in pixels. u runs along a line from its middle, and v across the lines. n is a
view's normal, and s the offset of an edge along it. In a fan, e is the direction of the central
ray, and D the distance from the source to the axis. A `Sweep` takes the means.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from math import ceil

import numpy as np

from .._checks import Array
from ..geometry import FanBeam, Geometry, Grid
from ._sweep import Sweep
from ._vectors import GROUP

# The weight of a fan's ray is taken at the middle of its bin, and is off at the edges by about the
# bin's angle, in radians. Wider bins than this are cut into parts.
_WIDEST_BIN = 0.01


@dataclass(frozen=True)
class _Family:
    """The rays that cross the lines along one axis of the image, from one side."""

    axis: int
    sense: int  # +1 if the bins rise with the index along that axis, and −1 if they fall
    views: Array  # the numbers of the views that have such rays
    weights: Array  # [view, bin], or [view, 1]: from a sweep's result to the unit of `Crossings`
    to_bins: Callable[[Array], Array]
    to_pixels: Callable[[Array], Array]

    def project(self, image: Array) -> Array:
        lines = np.moveaxis(image, self.axis, -1)[..., :: self.sense]
        return np.asarray(self.weights * self.to_bins(lines.reshape(-1, lines.shape[-1])))

    def transpose(self, views: Array, shape: tuple[int, ...]) -> Array:
        lines = self.to_pixels(self.weights * views)[:, :: self.sense]
        return np.moveaxis(lines.reshape(*np.delete(shape, self.axis), -1), -1, self.axis)


class Crossings:
    """Projection and its exact transpose, with the area of a pixel over a bin's width as unit."""

    def __init__(self, geometry: Geometry, grid: Grid) -> None:
        self._shape, self._views_shape = grid.shape, geometry.shape
        D = geometry.source_distance / grid.spacing if isinstance(geometry, FanBeam) else np.inf
        width = geometry.axis_bin_width / grid.spacing
        self._parts = max(ceil(width / D / _WIDEST_BIN), 1)  # of each bin; 1 for parallel rays
        # The offsets of the edges from the axis
        in_bins = np.arange(geometry.n_bins * self._parts + 1) / self._parts
        s = (in_bins - 0.5 - geometry.center) * width
        # The normals in the order of the image's axes, where the rows count downwards
        normals = geometry.normals[:, ::-1] * [1, -1, 1][-grid.ndim :]
        families = (
            _fan(normals, s, D, grid.shape, axis, sense)
            if isinstance(geometry, FanBeam)
            else _parallel(normals, s, grid.shape, axis, sense)
            for axis, sense in product(range(grid.ndim), (1, -1))
        )
        self._families = [family for family in families if len(family.views)]

    def project(self, image: Array) -> Array:
        n_views, n_bins = self._views_shape
        views = np.zeros((n_views, n_bins * self._parts))
        for family in self._families:
            views[family.views] += family.project(image)
        return views if self._parts == 1 else views.reshape(n_views, n_bins, -1).sum(axis=2)

    def transpose(self, views: Array) -> Array:
        image = np.zeros(self._shape)
        if self._parts > 1:
            views = np.repeat(views, self._parts, axis=1)
        for family in self._families:
            image += family.transpose(views[family.views], self._shape)
        return image


def _parallel(normals: Array, s: Array, shape: tuple[int, ...], axis: int, sense: int) -> _Family:
    """The edge n·x = s crosses a line at u = (s − nᵥ·v) / nᵤ. Here t is the edge's number."""
    is_steepest = np.abs(normals).argmax(axis=1) == axis
    views = np.flatnonzero(is_steepest & (sense * normals[:, axis] > 0))
    n_u, n_v = np.abs(normals[views, axis, None]), np.delete(normals[views], axis, axis=1)
    n_pixels, n_bins, v = shape[axis], len(s) - 1, _across(shape, axis)

    # With s = s₀ + t Δs, edge t crosses at p = n_pixels / 2 + u = offset @ (1, v) + scale · t.
    offset = np.hstack([n_pixels / 2 + s[0] / n_u, -n_v / n_u])
    scale = (s[1] - s[0]) / n_u
    if s[1] - s[0] >= 1:
        # The weight undoes the sweep's division, so a bin gets the sum between its edges.
        edges, runs = _whole_numbers(n_bins, len(views))
        sweep = Sweep(n_pixels, _table(1, v), _table(offset), _table(scale), edges, runs)
        return _Family(axis, sense, views, scale, sweep.read, sweep.spread)

    # A sweep's work goes with its edges. Pixels wider than the bins have the fewer, so the two
    # change places: the views are the lines, and pixel edge p crosses at t = (p − offset) / scale.
    # An overlap of a pixel and a bin is the same from either side, so `spread` now projects.
    edges, runs = _whole_numbers(n_pixels, len(v))
    places = _table(1 / scale, -offset / scale)
    sweep = Sweep(n_bins, places, _table(0, 1, v), _table(1, 0 * v), edges, runs)
    return _Family(axis, sense, views, np.ones_like(scale), sweep.spread, sweep.read)


def _fan(
    normals: Array, s: Array, D: float, shape: tuple[int, ...], axis: int, sense: int
) -> _Family:
    """An edge of slope t crosses a line at u = u_source + (v − v_source) · t."""
    # Let v rise along the rays. The source is then at −D e, and the ray to s runs along D e + s n.
    # `sense` flips u if need be, and `heading` flips v, so that e is n turned from u towards v.
    heading = sense if axis == 0 else -sense
    n_u, n_v = sense * normals[:, axis, None], heading * normals[:, 1 - axis, None]
    e_u, e_v = -n_v, n_u
    middles = (s[1:] + s[:-1]) / 2
    du, dv = D * e_u + middles * n_u, D * e_v + middles * n_v
    is_steep = (-dv < du) & (du <= dv)  # half open, so a ray at 45° is in one family only
    views = np.flatnonzero(is_steep.any(axis=1))
    n_u, n_v, e_u, e_v, dv, is_steep = (a[views] for a in (n_u, n_v, e_u, e_v, dv, is_steep))

    # A view's steep bins are neighbours, and form its run. The others belong to another family.
    first = is_steep.argmax(axis=1)
    runs = np.column_stack([first, first + is_steep.sum(axis=1)])
    # An edge outside the run may lie along the lines, with no slope. It repeats the run's end.
    s_in_run = s[np.clip(np.arange(len(s) + GROUP - 1), runs[:, :1], runs[:, 1:])]
    t = (D * e_u + s_in_run * n_u) / (D * e_v + s_in_run * n_v)
    # The weight has three factors: 1 / Δt turns the sweep's result into a mean, |D e + s n| / dv is
    # the ray's length from one line to the next, and Δs gives the unit of `Crossings`.
    dt = np.diff(t[:, : len(s)])
    lengths = (s[1] - s[0]) * np.hypot(D, middles)
    weights = np.divide(lengths, dv * dt, out=np.zeros_like(dt), where=is_steep)

    # The source has u = −D eᵤ and v = −D eᵥ, so p = (n_pixels / 2 − D eᵤ) + (D eᵥ + v) · t.
    places = _table(1, heading * _across(shape, axis))
    offsets, scales = _table(shape[axis] / 2 - D * e_u), _table(D * e_v, 1)
    sweep = Sweep(shape[axis], places, offsets, scales, t, runs)
    return _Family(axis, sense, views, weights, sweep.read, sweep.spread)


def _across(shape: tuple[int, ...], axis: int) -> Array:
    """Return v for each line along an axis: one coordinate in an image, and two in a volume."""
    sides = np.delete(shape, axis)
    return np.asarray(np.indices(tuple(sides)).reshape(len(sides), -1).T - (sides - 1) / 2)


def _whole_numbers(n_intervals: int, n_rows: int) -> tuple[Array, Array]:
    """Return the edges t = 0, 1, 2, ... for a sweep, and runs that take them all."""
    return np.arange(n_intervals + GROUP, dtype=float)[None], np.tile([0, n_intervals], (n_rows, 1))


def _table(*columns: Array | float) -> Array:
    """Set numbers and columns side by side, and fill up with zeros to a sweep's four."""
    n_rows = next(len(column) for column in columns if isinstance(column, np.ndarray))
    table = np.hstack([np.zeros((n_rows, 1)) + column for column in columns])
    return np.pad(table, ((0, 0), (0, 4 - table.shape[1])))
