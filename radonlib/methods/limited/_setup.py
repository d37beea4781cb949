"""The basis that suits a scan and a grid, and the data that suit the basis."""

import numpy as np

from ... import _checks, _layout
from ..._sinogram import Sinogram, check_sinogram
from ...errors import Caution, Option
from ...geometry import FanBeam, Grid, ParallelBeam, Planes, Points
from ...transform import merge_bins
from . import _cost
from ._basis import GAUSSIAN_REACH, KINDS, Basis, point_set
from ._cost import DEFAULT_SIZE
from ._symmetry import middle_angle

# All were chosen by hand. A blur of fewer bins than this changes nothing.
_LEAST_SMOOTHING = 0.01
# Bins are merged, but at least this many stay to a spacing of the basis.
_BINS_PER_SPACING = 2
# This keeps a ratio that should be whole from being rounded down.
_SLACK = 1e-9


def basis_for(
    sinogram: Sinogram,
    grid: Grid | Points | None,
    basis: str | Basis,
    size: int | None,
    must_factorise: bool,
) -> Basis:
    """Return the basis that the arguments of `lark` describe, unless it cannot fit in memory."""
    check_sinogram(sinogram)
    geometry = sinogram.geometry
    if isinstance(geometry, Planes):
        raise ValueError("sinogram must be a parallel or fan scan, not Planes")
    _layout.resolve_grid(grid, geometry)
    if not isinstance(basis, Basis):
        return _cover(geometry, grid, _checks.one_of("basis", basis, KINDS), size, must_factorise)
    if size is not None:
        raise ValueError("size cannot be set together with a Basis, which has its own")
    return basis


def announce_coarse(
    sinogram: Sinogram, grid: Grid | Points | None, basis: str | Basis, size: int | None
) -> None:
    """Warn if the default image has more pixels than the default basis has functions."""
    n_bins = sinogram.geometry.n_bins
    if grid is None and size is None and not isinstance(basis, Basis) and n_bins > DEFAULT_SIZE:
        _checks.warn(
            Caution(
                f"the image is {n_bins} pixels wide, but has only the detail of a basis that is "
                f"{DEFAULT_SIZE} wide. Give ",
                Option("size", n_bins),
                " for full resolution, or ",
                Option("size", DEFAULT_SIZE),
                " to keep this one",
                cause="coarse basis",
            )
        )


def data_for(sinogram: Sinogram, basis: Basis, smoothing: float) -> Sinogram:
    """Return the data, smoothed if asked, with bins merged where the basis is much coarser."""
    from scipy.ndimage import gaussian_filter1d

    geometry = sinogram.geometry
    bins = _checks.non_negative("smoothing", smoothing) / geometry.axis_bin_width
    if bins > geometry.n_bins:
        raise ValueError(f"smoothing is a length, and {smoothing:g} is wider than the detector")
    if bins > _LEAST_SMOOTHING:
        sinogram = sinogram.replace(
            data=gaussian_filter1d(sinogram.data, bins, mode="constant", truncate=GAUSSIAN_REACH)
        )
    most = int(basis.spacing / geometry.axis_bin_width / _BINS_PER_SPACING + _SLACK)
    # Take the largest factor that leaves an even number of bins over: the detector stays symmetric.
    factors = range(min(most, geometry.n_bins), 1, -1)
    factor = next((k for k in factors if geometry.n_bins % k % 2 == 0), 1)
    return merge_bins(sinogram, factor)


def _cover(
    geometry: ParallelBeam | FanBeam,
    grid: Grid | Points | None,
    kind: str,
    size: int | None,
    must_factorise: bool,
) -> Basis:
    """Return a basis that fills the part of the grid which the detector reaches."""
    # The distance from the axis to the outermost ray.
    bins_from_axis = max(geometry.center + 0.5, geometry.n_bins - 0.5 - geometry.center)
    seen = bins_from_axis * geometry.axis_bin_width
    if isinstance(geometry, FanBeam):
        # A ray that is tilted by γ passes the axis at D sin γ, and `seen` was D tan γ.
        seen /= np.hypot(1, seen / geometry.source_distance)
    if not isinstance(grid, Grid):
        grid = geometry.default_grid()
        size = min(geometry.n_bins, DEFAULT_SIZE) if size is None else size
    longest = max(grid.shape)
    size = longest if size is None else _checks.count("size", size, least=2)
    spacing = grid.spacing * longest / size
    shape = [max(round(side * size / longest), 1) for side in grid.shape]
    radius = min(seen, min(shape) * spacing / 2)
    # The memory is checked first, since a mistaken size could make even the points too many.
    # There are about this many functions or more, and each reaches at least half a spacing.
    at_least = np.pi * (radius / spacing) ** 2
    if must_factorise:
        _cost.check_factorisation_memory(geometry, at_least, spacing / 2)
    else:
        _cost.check_krylov_memory(geometry, at_least, spacing / 2, stores_matrix=kind != "pixel")
    if kind != "pixel":
        return Basis(kind, point_set("circular", radius, spacing, middle_angle(geometry)), spacing)
    centres = Grid(shape, spacing).xy
    return Basis(kind, centres[np.linalg.norm(centres, axis=-1) <= seen], spacing)
