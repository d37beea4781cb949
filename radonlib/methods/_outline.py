"""What a scan shows of an object's surroundings: the level of the air, and the outline."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .._checks import Array
from .._sinogram import Sinogram
from ..geometry import FanBeam, Grid, ParallelBeam
from . import _pixels

# All of these were chosen by hand. The air is read on one bin in so many, at each end.
_BINS_PER_AIR_BIN = 100
# A reading above this share of the largest is in the object's shadow.
_SHADOW = 0.1
# A median over this many bins keeps stray readings out of the shadow.
_MEDIAN_BINS = 5
# The object is round if this share of the shadow's edges lie near the circle: within some bins,
# plus a share of the radius. The finer fit may move the circle by about as much.
_EDGES_ON_CIRCLE = 0.8
_MISS_BINS = 1.5
_MOVE_BINS = 2
_RADIUS_SHARE = 0.02
# Rays between these depths, as shares of the radius, place the rim to a small part of a bin. On a
# coarse detector, they are those between one bin and _DEEPEST_BINS deep.
_SHALLOWEST = 0.007
_DEEPEST = 0.07
_DEEPEST_BINS = 4
# Beyond this share of the largest of those readings, a misfit may be a hole, and counts less.
_OUTLIER = 0.02
# Keeps the square root of a ray that misses the circle differentiable.
_LEAST_SQUARE = 1e-9
# The deepest ray reads 1, and its half chord is √(1 − 0.93²) = 0.37 radii.
_FIRST_SLOPE = 2.5


def without_air(scan: Sinogram) -> Sinogram:
    """Subtract what the ends of the detector read, unless the object covers them."""
    n_bins = scan.geometry.n_bins
    ends = min(max(n_bins // _BINS_PER_AIR_BIN, 2), n_bins)
    air = np.median(np.c_[scan.data[:, :ends], scan.data[:, -ends:]])
    return scan.replace(data=scan.data - air) if abs(air) < _SHADOW * scan.data.max() else scan


def checked(outline: ArrayLike | str | None, grid: Grid) -> Array | None:
    """Return the outline as a mask, which is the whole grid for None, or None for "disc"."""
    if isinstance(outline, str):
        if outline != "disc":
            raise ValueError(f"outline must be a mask, 'disc' or None, not {outline!r}")
        return None
    mask = _pixels.image("outline", 1 if outline is None else outline, grid)
    if mask.min() < 0 or not 0.5 < mask.max() <= 1:
        raise ValueError("outline must be 1 or True in the object, and 0 or False round it")
    return mask


def depth(scan: Sinogram, grid: Grid, mask: Array | None) -> Array:
    """Return each pixel's distance inside a mask, or a fitted disc. It is negative outside."""
    if mask is None:
        center, radius = _fit_disc(scan)
        half = np.array(grid.shape[::-1]) * grid.spacing / 2
        if (np.abs(center) + radius > half + grid.spacing).any():
            raise ValueError(f"grid does not cover the disc, whose radius is {radius:.4g}")
        return np.asarray(radius - np.linalg.norm(grid.xy - center, axis=-1))
    inside = np.pad(mask > 0.5, 1)
    signed = ndimage.distance_transform_edt(inside) - ndimage.distance_transform_edt(~inside)
    # The outline runs half a pixel short of the nearest centre on its other side.
    in_pixels = (signed - np.sign(signed) / 2)[1:-1, 1:-1]
    is_partial = (mask > 0) & (mask < 1)
    return np.asarray(grid.spacing * np.where(is_partial, mask - 0.5, in_pixels))


def _fit_disc(scan: Sinogram) -> tuple[Array, float]:
    """Return the centre and the radius of a round object, from a scan whose air reads 0."""
    geometry = scan.geometry
    assert isinstance(geometry, ParallelBeam | FanBeam)
    if isinstance(geometry, FanBeam):
        theta, s = np.broadcast_arrays(*geometry.lines())
    else:
        theta, s = np.broadcast_arrays(geometry.angles[:, None], geometry.positions)
    circle = _circle_from_tangents(scan, theta, s)
    circle = _circle_from_chords(scan, theta, s, circle)
    return circle[:2], float(circle[2])


def _circle_from_tangents(scan: Sinogram, theta: Array, s: Array) -> Array:
    """Return x, y and r of the circle that touches the first and last ray of each shadow."""
    smooth = ndimage.median_filter(scan.data, (1, _MEDIAN_BINS))
    shadow = smooth > _SHADOW * smooth.max()
    views = np.flatnonzero(shadow.any(axis=1) & ~shadow[:, 0] & ~shadow[:, -1])
    first_bins = shadow[views].argmax(axis=1)
    last_bins = -1 - shadow[views, ::-1].argmax(axis=1)
    tangents = np.tile(views, 2), np.r_[first_bins, last_bins]

    # A tangent has x cos θ + y sin θ ∓ r = s, which is linear in x, y and r.
    sides = np.repeat([-1, 1], len(views))
    matrix = np.c_[np.cos(theta[tangents]), np.sin(theta[tangents]), sides]
    circle, _, rank, _ = np.linalg.lstsq(matrix, s[tangents])
    if rank < 3 or 2 * len(views) < scan.geometry.n_views:
        raise ValueError(
            "outline='disc' needs both edges of the object's shadow, with air beyond them, in "
            "views from two directions or more; give the outline as a mask instead"
        )
    miss = np.quantile(np.abs(matrix @ circle - s[tangents]), _EDGES_ON_CIRCLE)
    if miss > _MISS_BINS * scan.geometry.axis_bin_width + _RADIUS_SHARE * circle[2]:
        raise ValueError(
            f"outline is 'disc', but the shadow's edges miss the best circle by {miss:.3g}. "
            "Check center, or give the outline as a mask"
        )
    return np.asarray(circle)


def _circle_from_chords(scan: Sinogram, theta: Array, s: Array, circle: Array) -> Array:
    """Improve a circle, by fitting its chords to the readings just inside the rim."""
    from scipy.optimize import least_squares

    bin_width = scan.geometry.axis_bin_width
    radius = circle[2]
    cos, sin = np.cos(theta), np.sin(theta)
    ray_depth = radius - np.abs(s - cos * circle[0] - sin * circle[1])
    shallowest = max(_SHALLOWEST * radius, bin_width)
    deepest = max(_DEEPEST * radius, _DEEPEST_BINS * bin_width)
    near = (ray_depth > shallowest) & (ray_depth < deepest)
    readings = scan.data[near].astype(float)
    cos, sin, s = cos[near], sin[near], s[near]

    # Lengths are in radii. A hardened beam reads a parabola of the chord.
    def misfit(guess: Array) -> Array:
        x, y, r, slope, bend = guess
        offset = s / radius - x * cos - y * sin
        half_chord = np.sqrt(np.maximum(r**2 - offset**2, _LEAST_SQUARE))
        return np.asarray(half_chord * (slope + bend * half_chord) - readings / readings.max())

    start = [*circle / radius, _FIRST_SLOPE, 0]
    better = radius * least_squares(misfit, start, loss="soft_l1", f_scale=_OUTLIER).x[:3]
    # A hole next to the rim can lead that fit astray.
    is_near = np.abs(better - circle).max() < _MOVE_BINS * bin_width + _RADIUS_SHARE * radius
    return np.asarray(better) if is_near else circle
