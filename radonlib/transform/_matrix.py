"""The transform as a sparse matrix: a row for each ray, and a column for each basis function."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .._checks import Array
from ..geometry import FanBeam, ParallelBeam

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def pixel_matrix(geometry: ParallelBeam | FanBeam, centres: Array, side: float) -> "csr_array":
    """Return the weights of square pixels at any centres.

    For parallel rays they are those of `project`. In a fan each pixel has a shadow of its own here,
    and they differ a little. Stored factorisations rest on these weights, so they must not change.
    """
    unit = geometry.axis_bin_width

    def entries(view: int) -> tuple[Array, Array]:
        low, high, height = _shadows(geometry, view, centres, side)
        bins = _covering(low, high)
        overlap = np.minimum(high, bins + 1) - np.maximum(low, bins)
        return bins, np.maximum(overlap, 0) * height * side**2 / unit

    return _assemble(geometry, entries)


def radial_matrix(
    geometry: ParallelBeam | FanBeam,
    centres: Array,
    reach: float,
    view_of: Callable[[Array], Array],
) -> "csr_array":
    """Return the line integrals of a radial function, at the centre of each bin.

    `view_of` gives the integral along a line at some distance from the function's centre, and must
    be zero beyond `reach`.
    """
    if isinstance(geometry, FanBeam):
        theta, offsets = geometry.lines()
    else:
        theta, offsets = geometry.angles[:, None] + np.zeros(geometry.n_bins), geometry.positions

    def entries(view: int) -> tuple[Array, Array]:
        # The shadow of a square this large holds that of the function, from any side.
        bins = _covering(*_shadows(geometry, view, centres, 3 * reach)[:2])
        cos, sin, s = (
            a.take(bins, mode="clip") for a in (np.cos(theta[view]), np.sin(theta[view]), offsets)
        )
        return bins, view_of(np.abs(centres[:, :1] * cos + centres[:, 1:] * sin - s))

    return _assemble(geometry, entries)


def _shadows(
    geometry: ParallelBeam | FanBeam, view: int, centres: Array, side: float
) -> tuple[Array, Array, Array]:
    """Return the ends and heights of the pixels' shadows, on an axis where bin k is [k, k + 1].

    A pixel is flattened onto whichever of its mid-lines faces the ray best. Those tile a row or a
    column, so the shadows leave no gaps and the mass is kept.
    """
    unit = geometry.axis_bin_width
    x, y = centres[:, :1], centres[:, 1:]
    cos, sin = np.cos(geometry.angles[view]), np.sin(geometry.angles[view])
    s = x * cos + y * sin
    # The ray from the source to the pixel, along the central ray and across it, over D
    D = geometry.source_distance if isinstance(geometry, FanBeam) else np.inf
    depth, aside = 1 + (y * cos - x * sin) / D, s / D
    facing = (
        side / unit * np.maximum(abs(depth * cos + aside * sin), abs(depth * sin - aside * cos))
    )
    middle = geometry.center + 0.5 + s / (unit * depth)
    width = facing / depth**2
    return middle - width / 2, middle + width / 2, np.hypot(depth, aside) / facing


def _covering(low: Array, high: Array) -> Array:
    first = np.floor(low).astype(np.int32)
    return np.asarray(first + np.arange((np.ceil(high) - first).max(), dtype=np.int32))


def _assemble(
    geometry: ParallelBeam | FanBeam, entries: Callable[[int], tuple[Array, Array]]
) -> "csr_array":
    from scipy import sparse

    blocks = []
    for view in range(geometry.n_views):
        bins, values = entries(view)
        kept = (values != 0) & (bins >= 0) & (bins < geometry.n_bins)
        places = bins[kept], np.nonzero(kept)[0].astype(np.int32)
        blocks.append(sparse.csr_array((values[kept], places), (geometry.n_bins, len(bins))))
    return sparse.vstack(blocks, format="csr")
