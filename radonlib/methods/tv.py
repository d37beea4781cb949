"""Least squares with a total-variation penalty."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _coverage, _roughness
from .._checks import Array
from .._sinogram import Sinogram
from ..geometry import Grid, Planes
from ..transform._project import Projector
from . import _pixels, _solver
from ._fit import fit_term
from ._pixels import pixel_grid
from ._risk import slice_by_slice

__all__ = ["choose", "tv"]

# Both were set by trials on phantoms and on the Helsinki training scans.
_EDGE_ERROR = 0.25
_STEP_SHARE = 0.1


def tv(
    sinogram: Sinogram,
    grid: Grid | None = None,
    *,
    weight: float | None = None,
    bounds: tuple[ArrayLike | None, ArrayLike | None] = (None, None),
    start: ArrayLike | None = None,
    metric: ArrayLike | None = None,
    tolerance: float = 1e-3,
    max_iterations: int = 1000,
    callback: Callable[[Array], object] | None = None,
    progress: bool = True,
) -> Array:
    r"""Reconstruct by least squares, with a penalty on the total variation.

    Parameters
    ----------
    sinogram : Sinogram
        A parallel or fan scan, or a stack. Any set of views will do.
    grid : Grid, optional
        The pixels, which must cover the whole object. By default, one for each bin.
    weight : float, optional
        λ in the formula below. By default, what `choose` finds for each slice.
    bounds : pair
        The least and the greatest density. Each is None, a number, or an image.
    start : array, optional
        The image to start from. By default, zero.
    metric : 2 × 2 array, optional
        Penalise the length of ``metric @ (∂f/∂x, ∂f/∂y)``, so that edges cost more in some
        directions than in others.
    tolerance : float
        Stop when an iteration changes the state by less than this share of its size. Zero runs
        all the iterations, without a warning.
    max_iterations : int
        If these do not suffice, the result comes with a `ConvergenceWarning`.
    callback : callable, optional
        Called with a copy of the image after each iteration.
    progress : bool
        Show a progress bar, once the run has taken a few seconds.

    Notes
    -----
    With A the matrix of `project`, p the side of a pixel, and ∇f the differences to the next row
    and column, this minimises

    .. math:: \tfrac12 \sum_\text{rays} (Af - g)^2 + \lambda p \sum_\text{pixels} |\nabla f| .

    The solver is the primal-dual method of Chambolle and Pock. Its steps in the data are scaled by
    a ramp filter, which makes it far faster and does not change the minimum.

    Examples
    --------
    >>> disc, geometry = rl.phantoms.disc(20), rl.ParallelBeam(rl.geometry.even_angles(8), 65)
    >>> image = rl.tv(disc.sinogram(geometry, average=True), bounds=(0, None))
    >>> rl.metrics.relative_error(image, disc.image(rl.Grid(65))) < 0.1
    True
    """
    pixels = _pixels.covering_grid(sinogram, grid)
    stopping = _solver.Stopping(tolerance, max_iterations, callback, progress)
    low, high = _pixels.bounds(bounds, pixels)
    first = _pixels.image("start", 0 if start is None else start, pixels)
    if weight is not None:
        weight = _checks.non_negative("weight", weight)
    mix = _mixing(metric)
    projector, width = Projector(sinogram.geometry, pixels), 2 * pixels.radius + pixels.spacing

    def solve(scan: Sinogram) -> Array:
        dtype = scan.data.dtype
        strength = pixels.spacing * (choose(scan, pixels)["weight"] if weight is None else weight)
        fit, curvature = fit_term(scan, projector.forward, projector.transpose, pixels.shape, width)
        # A step moves a pixel by a small share of the object's density, under the full pull of TV.
        density = float(np.abs(scan.data).max()) / width
        step = min(
            _STEP_SHARE * density / strength if strength and density else np.inf, 100 / curvature
        )
        limits = low.astype(dtype), high.astype(dtype)
        terms = [fit, _variation(strength, mix, dtype)] if strength else [fit]
        return _solver.minimise(
            first.astype(dtype), lambda x: x.clip(*limits), terms, step, stopping
        )

    return slice_by_slice(solve, sinogram)


def choose(sinogram: Sinogram, grid: Grid | None = None) -> dict[str, float]:
    """Return the default `weight` for one scan, as a keyword argument.

    The weight is proportional to the noise that backprojection leaves in a pixel. The noise is
    that found in the data, together with the error of drawing edges with pixels.

    Examples
    --------
    >>> scan = rl.phantoms.disc(20).sinogram(rl.ParallelBeam(rl.geometry.even_angles(30), 65))
    >>> low, high = (rl.noise.gaussian(scan, level, seed=0) for level in (0.01, 0.1))
    >>> rl.methods.tv.choose(low)["weight"] < rl.methods.tv.choose(high)["weight"]
    True
    """
    pixels, geometry = pixel_grid(sinogram, grid), sinogram.geometry
    bins = max(pixels.spacing / geometry.axis_bin_width, 1)
    noise = _roughness.measure(sinogram)
    deviation, views = noise.deviation, sinogram.data[..., noise.bins]
    slope = np.diff(views, prepend=views[..., :1]).astype(float)
    # With a wedge missing, TV shrinks the unseen edges unopposed, so it is used more sparingly.
    assert not isinstance(geometry, Planes)
    covered = _coverage.arc_weights(geometry.angles, np.pi).sum() / np.pi
    edges = bins * np.sqrt(max(np.mean(slope**2) - 2 * deviation**2, 0))
    return {
        "weight": float(
            np.hypot(deviation, _EDGE_ERROR * covered**2 * edges) * np.sqrt(geometry.n_views * bins)
        )
    }


def _mixing(metric: ArrayLike | None) -> Array | None:
    """Return the metric as it acts on differences to the next row and column."""
    if metric is None:
        return None
    matrix = _checks.real_array("metric", metric)
    if matrix.shape != (2, 2) or not matrix.any():
        raise ValueError("metric must be a 2 by 2 matrix that is not zero")
    return np.asarray(matrix @ [[0, 1], [-1, 0]])


def _variation(strength: float, mix: Array | None, dtype: np.dtype[Any]) -> _solver.Term:
    if mix is None:
        return _solver.variation_term(strength)
    matrix = mix.astype(dtype)
    return _solver.variation_term(
        strength,
        lambda image: np.einsum("ij,jkl->ikl", matrix, _solver.gradient(image)),
        lambda field: _solver.gradient_adjoint(np.einsum("ji,jkl->ikl", matrix, field)),
        8 * float(np.linalg.norm(mix, 2)) ** 2,
    )
