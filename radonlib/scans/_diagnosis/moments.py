"""The range conditions: what the moments of the views say of the geometry.

The moment of order m of a parallel view is a sum of waves cos kθ and sin kθ, in which k ≤ m and
k has the parity of m. Every function here takes views whose air reads 0.
"""

from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from .._beam import Beam, throw

_HIGHEST_ORDER = 7


@dataclass(frozen=True)
class Misfit:
    """Root mean squares over the moments, as shares of the mass."""

    residual: float
    # How much the moments change from view to view, and how much the mass does.
    variation: float
    mass: float
    noise: float

    @property
    def excess(self) -> float:
        """The part of the residual that noise does not explain."""
        return float(np.sqrt(max(self.residual**2 - self.noise**2, 0)))


def centroid_axis(views: Array, angles: Array) -> tuple[float, float]:
    """Return the axis about which the centres of mass swing, and a cautious bound on its error."""
    masses = views.sum(axis=1)
    if len(views) < 4 or masses.min() <= 0:
        return (views.shape[1] - 1) / 2, np.inf
    centroids = views @ np.arange(views.shape[1]) / masses
    columns = np.c_[np.ones(len(views)), np.cos(angles), np.sin(angles)]
    solve = np.linalg.pinv(columns)
    miss = (centroids - columns @ solve @ centroids)[np.argsort(angles)]
    # Noise averages out in the fit. A smooth error does not, and a short range magnifies it.
    white = np.diff(miss).std() / np.sqrt(2)
    smooth = np.sqrt(max(miss.var() - white**2, 0))
    error = 2 * white * np.linalg.norm(solve[0]) + (smooth + 0.01) * np.abs(solve[0]).sum()
    return float(solve[0] @ centroids), float(error)


def misfit(views: Array, beam: Beam, deviation: float) -> Misfit | None:
    """Measure how far the views are from the conditions, about the axis that suits them best.

    Returns None if there are too few views to tell.
    """
    order = np.argsort(beam.angles)
    views, angles, bins = views[order], beam.angles[order], np.arange(beam.n_bins)
    center = beam.center
    for _ in range(1 if np.isinf(throw(beam)) else 3):
        rays, theta, s, widths = _as_parallel(views, angles, bins - center, throw(beam))
        if len(theta) < 12:
            return None
        columns = np.c_[np.ones(len(theta)), np.cos(theta), np.sin(theta)]
        masses = rays @ widths
        shift = np.linalg.lstsq(columns * masses[:, None], rays @ (widths * s))[0][0]
        center, s = float(np.clip(center + shift, 0, bins[-1])), s - shift

    # Chebyshev's polynomials, stretched over the shadow, give every order the same weight.
    profile = np.abs(rays.mean(axis=0))
    radius = np.abs(s[profile >= 0.02 * profile.max()]).max() + 3
    inside = np.abs(s) <= radius
    highest = min(_HIGHEST_ORDER, len(theta) // 3 - 1)
    probes = np.polynomial.chebyshev.chebvander(s[inside] / radius, highest) * widths[inside, None]
    moments = rays[:, inside] @ probes
    mass = abs(moments[:, 0].mean()) or 1
    squares = []
    for m in range(1, highest + 1):
        phases = np.outer(theta, range(m, -1, -2))
        waves = np.c_[np.cos(phases), np.sin(phases)]
        fit, _, rank, _ = np.linalg.lstsq(waves, moments[:, m], rcond=1e-9)
        squares.append(np.sum((moments[:, m] - waves @ fit) ** 2) / (len(theta) - rank))
    return Misfit(
        residual=np.sqrt(np.mean(squares)) / mass,
        variation=np.sqrt(moments[:, 1:].var(axis=0).mean()) / mass,
        mass=moments[:, 0].std() / mass,
        noise=deviation * np.sqrt(np.mean(probes[:, 1:] ** 2) * inside.sum()) / mass,
    )


def _as_parallel(
    views: Array, angles: Array, offsets: Array, distance: float
) -> tuple[Array, Array, Array, Array]:
    """Return whole parallel views, their angles, and each ray's offset and width in bins."""
    if np.isinf(distance):
        return views, angles, offsets, np.ones(len(offsets))
    tilt = np.arctan(offsets / distance)
    theta = angles[(angles + tilt[0] >= angles[0]) & (angles + tilt[-1] <= angles[-1])]
    rays = [np.interp(theta + turn, angles, ray) for turn, ray in zip(tilt, views.T, strict=True)]
    return np.transpose(rays), theta, distance * np.sin(tilt), np.cos(tilt) ** 3
