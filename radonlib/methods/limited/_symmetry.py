"""The mirror symmetries that a scan and a basis share, which split AᵀA into blocks."""

from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from ..._checks import Array
from ...geometry import FanBeam, ParallelBeam
from ._basis import Basis

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Two mirrors give four blocks: even or odd under each.
MOST_BLOCKS = 4
# Differences below these are rounding, and break no symmetry. All were chosen by hand.
_SAME_ANGLE = 1e-12  # radians
_ON_PIXEL_AXIS = 1e-11  # for the sine of four times the mirror's angle
_SAME_POINT = 1e-9  # spacings
# This keeps the first angle from being rounded to a whole turn later.
_SLACK = 1e-9


@dataclass(frozen=True)
class Blocks:
    """A split of the coefficients into parts that are even or odd under each symmetry.

    `bases` holds an orthonormal sparse basis for each part. Rays that are mirror images contribute
    alike to every part, so one of each kind is listed in `rays`, with their number in `counts`.
    """

    bases: list["csr_array"]
    rays: Array
    counts: Array


def middle_angle(geometry: ParallelBeam | FanBeam) -> float:
    """Return the angle half way between the ends of the scan."""
    angles = _unwrapped(geometry.angles)
    return float(angles.min() + angles.max()) / 2


def find_blocks(geometry: ParallelBeam | FanBeam, basis: Basis) -> Blocks:
    """Return up to four blocks; one if there is no symmetry."""
    from scipy import sparse

    n_points = len(basis.points)
    # Where each point and each ray goes, under every product of the symmetries.
    points = [np.arange(n_points)]
    rays = [np.arange(geometry.n_views * geometry.n_bins)]
    generators = _shared_symmetries(geometry, basis)[:2]
    for point_map, ray_map in generators:
        points += [point_map[known] for known in points]
        rays += [ray_map[known] for known in rays]

    # A column of a block is one point, the leader, and its mirror images, each with a sign.
    leaders = np.unique(np.min(points, axis=0))
    places = np.array(points)[:, leaders].ravel(), np.tile(np.arange(len(leaders)), len(points))
    bases = []
    for parities in product((1.0, -1.0), repeat=len(generators)):
        signs = np.ones(1)
        for parity in parities:
            signs = np.r_[signs, parity * signs]
        block = sparse.csc_array((np.repeat(signs, len(leaders)), places), (n_points, len(leaders)))
        # A point on a mirror cancels itself in the parts that are odd about it.
        lengths = np.sqrt(block.power(2).sum(axis=0))
        if lengths.any():
            bases.append((block[:, lengths > 0] / lengths[lengths > 0]).tocsr())
    return Blocks(bases, *np.unique(np.min(rays, axis=0), return_counts=True))


def _shared_symmetries(geometry: ParallelBeam | FanBeam, basis: Basis) -> list[tuple[Array, Array]]:
    """Return how each symmetry permutes the points and the rays."""
    from scipy.spatial import KDTree

    angles = _unwrapped(geometry.angles)
    middle = middle_angle(geometry)
    order = np.argsort(angles)
    opposite = np.empty_like(order)
    opposite[order] = order[::-1]
    rays = np.arange(geometry.n_views * geometry.n_bins).reshape(geometry.shape)
    # The reflection in the line at the middle angle.
    mirror = np.array(
        [[np.cos(2 * middle), np.sin(2 * middle)], [np.sin(2 * middle), -np.cos(2 * middle)]]
    )

    even = np.allclose(angles + angles[opposite], 2 * middle, rtol=0, atol=_SAME_ANGLE)
    # A square pixel is its own mirror image only about its axes and diagonals.
    even = even and (basis.kind != "pixel" or abs(np.sin(4 * middle)) < _ON_PIXEL_AXIS)
    centred = geometry.center == (geometry.n_bins - 1) / 2
    parallel = isinstance(geometry, ParallelBeam)
    # Each is: whether the scan has it, how it moves a point, and how it permutes the rays.
    candidates = [
        (parallel and even, mirror, rays[opposite]),
        (parallel and centred, -np.eye(2), rays[:, ::-1]),
        (not parallel and even and centred, -mirror, rays[opposite, ::-1]),
    ]
    found = []
    tree = KDTree(basis.points)
    for holds, matrix, ray_map in candidates:
        if holds:
            distances, point_map = tree.query(basis.points @ matrix)
            is_permutation = len(set(point_map)) == len(point_map)
            if is_permutation and distances.max() < _SAME_POINT * basis.spacing:
                found.append((point_map, ray_map.ravel()))
    return found


def _unwrapped(angles: Array) -> Array:
    """Return the angles, shifted by whole turns so that the widest gap lies outside them."""
    ordered = np.sort(angles % (2 * np.pi))
    first = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - 2 * np.pi))]
    return np.asarray(first + (angles - first + _SLACK) % (2 * np.pi) - _SLACK)
