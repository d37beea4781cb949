"""Which directions each view stands for, when a sum over views replaces an integral."""

import numpy as np

from ._checks import Array

# Directions closer than this, in radians, are one direction. It is above float32's rounding.
_SAME = 2e-6
# One dropped view doubles a gap and is bridged. A gap wider than that is a missing wedge.
_WEDGE_RATIO = 2.5
# The rest were chosen by hand. There are at most so many wedges, and one in so many gaps.
_MOST_WEDGES = 4
_GAPS_PER_WEDGE = 3
# Normals closer than this are one view, and those flatter than this lie in one plane.
_SAME_NORMAL = 5 * _SAME
_FLAT = 1e-5
# A Voronoi cell borders on a hole if it reaches this many times as far as the median cell, and as
# its fourth nearest neighbour.
_BEYOND_MEDIAN = 3
_BEYOND_NEIGHBOUR = 1.5
_NEIGHBOUR = 4


def arcs(angles: Array, period: float) -> tuple[Array, Array, Array]:
    """Return the start and width of each distinct direction's arc, and the arc of each view.

    An arc reaches half way to the next direction on either side, but only half a step into a
    missing wedge.
    """
    folded = angles % period
    folded[folded > period - _SAME] -= period
    order = np.argsort(folded)
    is_new = np.diff(folded[order], prepend=-np.inf) > _SAME
    directions = folded[order][is_new]
    arc_of_view = np.empty(len(angles), dtype=int)
    arc_of_view[order] = np.cumsum(is_new) - 1

    gaps = np.diff(directions, append=directions[0] + period)
    ahead = gaps / 2
    behind = np.roll(gaps, 1) / 2
    wedges = _wedges(gaps)
    steps = gaps.copy()
    steps[wedges] = 0
    for wedge in wedges:
        # The wider of two steps, as the two halves of a full turn may nearly coincide.
        ahead[wedge] = steps.take([wedge - 1, wedge - 2], mode="wrap").max() / 2
        behind[(wedge + 1) % len(gaps)] = steps.take([wedge + 1, wedge + 2], mode="wrap").max() / 2
    return directions - behind, behind + ahead, arc_of_view


def _wedges(gaps: Array) -> Array:
    """Return the indices of the few gaps that are far wider than all the others."""
    widest = np.argsort(-gaps)
    most = min(_MOST_WEDGES, max(len(gaps) // _GAPS_PER_WEDGE, 1), len(gaps) - 1)
    for n in range(most, 0, -1):
        stands_out = gaps[widest[n - 1]] > _WEDGE_RATIO * gaps[widest[n]]
        # Wide gaps in a row are a coarsely sampled stretch, not wedges.
        in_a_row = np.isin((widest[:n] + 1) % len(gaps), widest[:n]).any()
        if stands_out and not in_a_row:
            return widest[:n]
    return widest[:0]


def arc_weights(angles: Array, period: float) -> Array:
    """Return the width of each view's arc, shared equally among repeated views."""
    _, widths, arc_of_view = arcs(angles, period)
    weights: Array = (widths / np.bincount(arc_of_view))[arc_of_view]
    return weights


def covered_share(angles: Array) -> float:
    """Return the share of the half turn that the views cover: 1, less any missing wedges."""
    share: float = arc_weights(angles, np.pi).sum() / np.pi
    return share


def sphere_weights(normals: Array) -> Array:
    """Return the area of each normal's Voronoi cell on the sphere, where n and −n are one view."""
    from scipy.spatial import KDTree, SphericalVoronoi

    n_views = len(normals)
    twins = KDTree(np.vstack([normals, -normals])).query_ball_point(normals, _SAME_NORMAL)
    first_twin = [min(index % n_views for index in group) for group in twins]
    kept, cell_of_view, repeats = np.unique(first_twin, return_inverse=True, return_counts=True)
    points = np.vstack([normals[kept], -normals[kept]])
    if np.linalg.matrix_rank(points, tol=_FLAT) < 3:
        raise ValueError("the normals all lie in one plane, so they do not sample the sphere")

    voronoi = SphericalVoronoi(points)
    areas = voronoi.calculate_areas()[: len(kept)]
    # A cell at the rim of a hole reaches far beyond its neighbours. It gets an ordinary area.
    reach = np.array(
        [
            np.linalg.norm(voronoi.vertices[region] - point, axis=1).max()
            for point, region in zip(normals[kept], voronoi.regions, strict=False)
        ]
    )
    # The nearest point to each is itself.
    distances, _ = KDTree(points).query(normals[kept], k=1 + _NEIGHBOUR)
    at_hole = reach > _BEYOND_MEDIAN * np.median(reach)
    at_hole &= reach > _BEYOND_NEIGHBOUR * distances[:, -1]
    areas[at_hole] = np.median(areas[~at_hole])
    weights: Array = (areas / repeats)[cell_of_view]
    return weights
