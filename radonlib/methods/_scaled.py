"""The methods as they enter the contest.

Their parameters are measured in bins, or as multiples of a default, so that the same starts suit a
problem in any units.
"""

import math
from functools import lru_cache, partial
from typing import Any, TypeAlias

import numpy as np

from .._checks import Array
from .._sinogram import Sinogram
from ..geometry import Grid
from ..transform import WINDOWS
from . import abel, algebraic, fbp, limited, recovery, sampling, tv

Bounds: TypeAlias = tuple[Array | None, Array | None]

# Three times the solvers' default. It moves the errors less than another draw of the noise does.
_TOLERANCE = 3e-3
# CLARK's mollifier, in pixels. It is small, since the truth is sharp.
_CLARK_MOLLIFIER = 0.2
# SIRT may gain a little for thousands of steps. These already take several times as long as TV.
_MOST_SIRT_STEPS = 400


def hamming(scan: Sinogram, grid: Grid, cutoff: float) -> Array:
    """FBP with a Hamming window that may end beyond Nyquist, so that it leaves only the ramp."""
    top = cutoff * np.pi / scan.geometry.axis_bin_width
    return fbp.fbp(
        scan, grid, window=lambda omega: WINDOWS["hamming"](omega / top) * (omega <= top)
    )


def abel_means(scan: Sinogram, grid: Grid, width: float) -> Array:
    """The Abel means, with α in bins."""
    return abel.abel_means(scan, grid, alpha=width * scan.geometry.axis_bin_width)


def optimal_recovery(scan: Sinogram, grid: Grid, delta: float) -> Array:
    """Optimal recovery of order 2, with δ/M in bins. That ratio is a length to the power 5/2."""
    ratio = delta * scan.geometry.axis_bin_width**2.5
    return recovery.optimal_recovery(scan, grid, delta=ratio, bound=1)


def direct_sampling(scan: Sinogram, grid: Grid, radius: float, gamma: float) -> Array:
    """Direct sampling, with the probe's radius in bins."""
    h = radius * scan.geometry.axis_bin_width
    return sampling.dsm(scan, grid, gamma=gamma, h=h, normalize="all views")


def total_variation(
    scan: Sinogram, grid: Grid, strength: float, bounds: Bounds = (None, None)
) -> Array:
    """TV, with a multiple of its default weight."""
    weight = strength * tv.choose(scan, grid)["weight"]
    return tv.tv(scan, grid, weight=weight, bounds=bounds, tolerance=_TOLERANCE, progress=False)


def lark(
    scan: Sinogram, grid: Grid, threshold: float, mollifier: float, bounds: Bounds = (None, None)
) -> Array:
    """LARK on Gaussians, with a multiple of its default threshold, and a mollifier in pixels."""
    kernel = _kernel(scan, grid, bounds)
    tau = threshold * kernel.choose(scan, "lark")["tau"]
    return kernel.lark(scan, grid, tau=tau, gamma=mollifier * grid.spacing)


def clark(scan: Sinogram, grid: Grid, strength: float, bounds: Bounds = (None, None)) -> Array:
    """CLARK on Gaussians, with a multiple of its default weight."""
    kernel = _kernel(scan, grid, bounds)
    default = kernel.choose(scan, "clark")
    image, _ = kernel.clark(
        scan,
        grid,
        tau=default["tau"],
        weight=strength * default["weight"],
        gamma=_CLARK_MOLLIFIER * grid.spacing,
        nonnegative=bounds[0] is not None and bool(np.min(bounds[0]) >= 0),
        tolerance=_TOLERANCE,
    )
    return image


def sirt(scan: Sinogram, grid: Grid, iterations: int, bounds: Bounds = (None, None)) -> Array:
    """SIRT, for a limited number of steps."""
    if iterations > _MOST_SIRT_STEPS:
        raise ValueError(f"iterations must be at most {_MOST_SIRT_STEPS}, not {iterations}")
    return algebraic.sirt(scan, grid, iterations=iterations, bounds=bounds, progress=False)


cgls = partial(algebraic.cgls, progress=False)


def _kernel(scan: Sinogram, grid: Grid, bounds: Bounds) -> limited.Kernel:
    """Return the kernel for one Gaussian to a pixel, on the least disc that holds the support."""
    if bounds[1] is None:
        radius = min(grid.shape) / 2
    else:
        support = np.broadcast_to(bounds[1], grid.shape) > 0
        radius = math.ceil(np.linalg.norm(grid.xy[support], axis=-1).max() / grid.spacing)
    return _factorised(scan.geometry, radius * grid.spacing, grid.spacing)


# One problem's scan as measured, and as completed.
@lru_cache(maxsize=2)
def _factorised(geometry: Any, radius: float, spacing: float) -> limited.Kernel:
    basis = limited.Basis("gaussian", limited.point_set("circular", radius, spacing), spacing)
    return limited.Kernel(geometry, basis, progress=False)
