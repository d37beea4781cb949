"""Sketches of one view, drawn by the methods of the axes given, so Matplotlib is not imported."""

from typing import Any, Protocol, runtime_checkable

import numpy as np

from .._checks import Array

# Where the unit vectors of x, y and z land on the page: y recedes, and z points up.
_OBLIQUE = np.array([[1.0, 0.0], [0.45, 0.3], [0.0, 1.0]])
# All chosen by eye. Sizes are in units of the detector's reach from the axis.
_DETECTOR_DISTANCE = 1.3
_VIEW_DOT_DISTANCE = 1.1
_PLANE_HALF_SIDE = 0.6
_MOST_RAYS = 9
_MOST_PLANES = 3


@runtime_checkable
class Axes(Protocol):
    """The part of Matplotlib's axes that a sketch needs."""

    def plot(self, *args: Any, **kwargs: Any) -> Any: ...
    def fill(self, *args: Any, **kwargs: Any) -> Any: ...
    def set_aspect(self, *args: Any, **kwargs: Any) -> Any: ...


def check(ax: object, view: object, n_views: int) -> None:
    """Refuse anything but ordinary 2-D axes and the index of a view."""
    if not isinstance(ax, Axes) or isinstance(ax, type):
        raise TypeError(
            f"ax must be one Matplotlib Axes, not {type(ax).__name__}. "
            "Make one with: figure, ax = plt.subplots()"
        )
    if (kind := getattr(ax, "name", None)) in ("3d", "polar"):
        raise TypeError(f"ax must be ordinary 2-D axes, not {kind} ones")
    if isinstance(view, bool) or not isinstance(view, int | np.integer):
        raise TypeError(f"view must be an integer, not {type(view).__name__}")
    if not -n_views <= view < n_views:
        raise ValueError(f"view must be from {-n_views} to {n_views - 1}, not {view}")


def parallel(ax: Axes, normals: Array, view: int, positions: Array, bin_width: float) -> None:
    """Draw parallel rays, and a detector beyond the circle that they sweep."""
    reach = np.abs(positions).max() + bin_width / 2
    along = _DETECTOR_DISTANCE * reach * _turned(normals[view])
    bins = along + np.outer(positions, normals[view])
    _rays(ax, bins - 2 * along, bins)
    _frame(ax, bins, bin_width * normals[view], _VIEW_DOT_DISTANCE * reach * normals)


def fan(
    ax: Axes,
    normals: Array,
    view: int,
    positions: Array,
    bin_width: float,
    source_distance: float,
    detector_distance: float,
) -> None:
    """Draw a fan. Both distances are from the axis."""
    sources = -source_distance * _turned(normals)
    bins = detector_distance * _turned(normals[view]) + np.outer(positions, normals[view])
    _rays(ax, np.broadcast_to(sources[view], bins.shape), bins)
    _frame(ax, bins, bin_width * normals[view], sources)
    ax.plot(*sources[view], "*", color="C1", markersize=13, label="source")


def planes(ax: Axes, normals: Array, view: int, positions: Array, bin_width: float) -> None:
    """Draw a square piece of a few planes obliquely, with the bins along their normal."""
    normal = normals[view]
    reach = np.abs(positions).max() + bin_width / 2
    # Two unit vectors that span the planes.
    first = np.cross(normal, np.eye(3)[np.argmin(np.abs(normal))])
    first /= np.linalg.norm(first)
    second = np.cross(normal, first)
    square = _PLANE_HALF_SIDE * reach * np.array([first + second, first - second])
    square = np.vstack([square, -square])
    bins = np.outer(positions, normal)
    for n, k in enumerate(_few(len(bins), _MOST_PLANES)):
        corners = (bins[k] + square) @ _OBLIQUE
        ax.fill(*corners.T, color="C0", alpha=0.25, label="_planes" if n else "planes")
    dots = _VIEW_DOT_DISTANCE * reach * normals
    _frame(ax, bins @ _OBLIQUE, bin_width * normal @ _OBLIQUE, dots @ _OBLIQUE)


def _turned(normals: Array) -> Array:
    """Return the direction of the central ray, a quarter turn on from each normal."""
    return np.stack([-normals[..., 1], normals[..., 0]], axis=-1)


def _few(n_bins: int, most: int) -> Array:
    """Return a few evenly spread bins, among them the first and the last."""
    return np.linspace(0, n_bins - 1, min(n_bins, most)).round().astype(int)


def _rays(ax: Axes, starts: Array, ends: Array) -> None:
    for n, k in enumerate(_few(len(ends), _MOST_RAYS)):
        points = np.array([starts[k], ends[k]])
        ax.plot(*points.T, color="C0", linewidth=0.8, label="_rays" if n else "rays")


def _frame(ax: Axes, bins: Array, step: Array, views: Array) -> None:
    """Draw what all sketches share. `step` leads from one bin to the next."""
    ends = np.array([bins[0] - step / 2, bins[-1] + step / 2])
    ax.plot(*views.T, ".", color="0.55", markersize=3, zorder=1, label="views")
    ax.plot(*ends.T, color="0.2", linewidth=3, solid_capstyle="butt", label="detector")
    ax.plot(*bins[0], "s", color="C3", markersize=6, label="bin 0")
    ax.plot(0, 0, "o", color="black", markerfacecolor="white", markersize=6, label="axis")
    ax.set_aspect("equal")
