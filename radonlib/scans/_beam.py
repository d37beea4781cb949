"""The rays of a parallel or fan scan, as the checks and the remedies need them."""

import numpy as np

from .. import _coverage
from .._checks import Array
from .._sinogram import Sinogram, check_sinogram
from ..geometry import FanBeam, ParallelBeam, Planes

Beam = ParallelBeam | FanBeam

_FULL_TURN = 1.99 * np.pi  # chosen by hand, to allow for rounded angles
_LEAST_BIAS = 0.01  # bins, in any centre of mass; chosen by hand


def checked_beam(sinogram: Sinogram) -> Beam:
    """Return a scan's geometry, if it turns about an axis."""
    check_sinogram(sinogram)
    if isinstance(sinogram.geometry, Planes):
        raise ValueError("sinogram must be a parallel or fan scan, not Planes")
    return sinogram.geometry


def throw(beam: Beam) -> float:
    """Return the distance from the source to the detector, in bins."""
    if isinstance(beam, ParallelBeam):
        return np.inf
    return (beam.source_distance + beam.detector_distance) / beam.bin_width


def is_full_turn(beam: Beam) -> bool:
    """Tell whether the views go all the way round, with no wedge missing."""
    return bool(_coverage.arc_weights(beam.angles, 2 * np.pi).sum() > _FULL_TURN)


def centroid_axis(views: Array, angles: Array) -> tuple[float, float]:
    """Return the axis about which the centres of mass swing, and a cautious bound on its error."""
    masses = views.sum(axis=1)
    if len(views) < 4 or masses.min() <= 0:
        return (views.shape[1] - 1) / 2, np.inf
    centroids = views @ np.arange(views.shape[1]) / masses
    # centroid = axis + x cos θ + y sin θ
    columns = np.c_[np.ones(len(views)), np.cos(angles), np.sin(angles)]
    solve = np.linalg.pinv(columns)
    miss = (centroids - columns @ solve @ centroids)[np.argsort(angles)]
    # Noise averages out in the fit. A smooth error does not, and a short range magnifies it.
    white = np.diff(miss).std() / np.sqrt(2)
    smooth = np.sqrt(max(miss.var() - white**2, 0)) + _LEAST_BIAS
    error = 2 * white * np.linalg.norm(solve[0]) + smooth * np.abs(solve[0]).sum()
    return float(solve[0] @ centroids), float(error)


def from_behind(views: Array, beam: Beam, angles: Array, offsets: Array) -> Array:
    """Return what a full turn read from the other side, for rays at these offsets from the axis."""
    from scipy.ndimage import map_coordinates

    known = beam.angles % (2 * np.pi)
    order = np.argsort(known)
    # The last view also comes before the first, and the first after the last.
    turns = np.r_[-1, np.zeros(len(order)), 1]
    order = np.r_[order[-1], order, order[0]]
    opposite = (angles[:, None] + np.pi - 2 * np.arctan(offsets / throw(beam))) % (2 * np.pi)
    rows = np.interp(opposite, known[order] + 2 * np.pi * turns, np.arange(len(order)))
    places = np.broadcast_arrays(rows, beam.center - offsets)
    return np.asarray(map_coordinates(views[order], places, mode="nearest"))
