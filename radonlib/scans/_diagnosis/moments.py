"""The range conditions on the moments of the views: a quick way to compare ranges of angles.

The moment of order m of a parallel view is a sum of waves cos kθ and sin kθ, in which k ≤ m and
k has the parity of m.
"""

import numpy as np

from ..._checks import Array
from .._beam import centroid_axis

# Chosen by hand, on simulated scans.
_HIGHEST_ORDER = 7
_LEAST_VIEWS = 12
_SHADOW = 0.02  # the shadow is above this share of the peak
_SHADOW_MARGIN = 3  # bins that are kept beside it


def residual(views: Array, angles: Array, throw: float) -> float:
    """Return what the allowed waves leave of the moments, as a share of the mass.

    `throw` is the distance from the source to the detector in bins, and infinite for parallel rays.
    """
    order = np.argsort(angles)
    views, angles = views[order], angles[order]
    # About the axis that suits the views, so that a wrong stated axis does no harm.
    offsets = np.arange(views.shape[1]) - centroid_axis(views, angles)[0]
    rays, theta, s, widths = _as_parallel(views, angles, offsets, throw)
    if len(theta) < _LEAST_VIEWS or not rays.any():
        return np.inf

    # Chebyshev's polynomials, stretched over the shadow, give every order the same weight.
    profile = np.abs(rays).mean(axis=0)
    radius = np.abs(s[profile >= _SHADOW * profile.max()]).max() + _SHADOW_MARGIN
    inside = np.abs(s) <= radius
    highest = min(_HIGHEST_ORDER, len(theta) // 3 - 1)
    probes = np.polynomial.chebyshev.chebvander(s[inside] / radius, highest)
    moments = (rays * widths)[:, inside] @ probes
    squares = []
    for m in range(1, highest + 1):
        phases = np.outer(theta, range(m, -1, -2))
        waves = np.c_[np.cos(phases), np.sin(phases)]
        fit, _, rank, _ = np.linalg.lstsq(waves, moments[:, m], rcond=1e-9)
        squares.append(np.sum((moments[:, m] - waves @ fit) ** 2) / (len(theta) - rank))
    # The mass of |g|, since that of a signed object may be 0.
    return float(np.sqrt(np.mean(squares)) / (profile @ widths))


def _as_parallel(
    views: Array, angles: Array, offsets: Array, throw: float
) -> tuple[Array, Array, Array, Array]:
    """Return whole parallel views, their angles, and each ray's offset and width in bins."""
    if np.isinf(throw):
        return views, angles, offsets, np.ones(len(offsets))
    tilt = np.arctan(offsets / throw)
    theta = angles[(angles + tilt[0] >= angles[0]) & (angles + tilt[-1] <= angles[-1])]
    rays = [np.interp(theta + turn, angles, ray) for turn, ray in zip(tilt, views.T, strict=True)]
    # s = throw · sin(tilt), and the width is its derivative by the offset, throw · tan(tilt).
    return np.transpose(rays), theta, throw * np.sin(tilt), np.cos(tilt) ** 3
