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
from ._risk import slice_by_slice

__all__ = ["choose", "tv"]

# These two were set by trials on phantoms and on the Helsinki training scans.
# Pixels cannot draw an edge. That counts as noise, of this share of a view's change over a pixel.
_EDGE_ERROR = 0.25
# The penalty alone moves a pixel by about this share of the object's density in one step.
_STEP_SHARE = 0.1
# The limit on the step when the weight is small, in units of 1 / curvature. Chosen by hand.
_LONGEST_STEP = 100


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

    Returns
    -------
    ndarray
        The density, with the grid's shape; for a stack, with the slices in front.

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
    first_image = _pixels.image("start", 0 if start is None else start, pixels)
    if weight is not None:
        weight = _checks.non_negative("weight", weight)
    row_column_metric = _for_rows_and_columns(metric)
    projector = Projector(sinogram.geometry, pixels)
    width = 2 * pixels.radius + pixels.spacing  # about the grid's diagonal

    def solve(scan: Sinogram) -> Array:
        dtype = scan.data.dtype
        # The first term is the misfit, ½‖Af − g‖².
        fit, curvature = fit_term(scan, projector.forward, projector.transpose, pixels.shape, width)
        terms = [fit]
        step = _LONGEST_STEP / curvature

        # The second is the penalty, λp Σ|∇f|.
        chosen_weight = choose(scan, pixels)["weight"] if weight is None else weight
        strength = pixels.spacing * chosen_weight
        if strength > 0:
            terms.append(_penalty(strength, row_column_metric, dtype))
            typical_density = float(np.abs(scan.data).max()) / width
            if typical_density > 0:
                # The penalty's gradient is about `strength`, and a pixel moves by step times that.
                step = min(step, _STEP_SHARE * typical_density / strength)

        # The proximal map of the bounds is to clip.
        limits = low.astype(dtype), high.astype(dtype)
        return _solver.minimise(
            first_image.astype(dtype), lambda image: image.clip(*limits), terms, step, stopping
        )

    return slice_by_slice(solve, sinogram)


def choose(sinogram: Sinogram, grid: Grid | None = None) -> dict[str, float]:
    """Return the default `weight` for one scan, as a keyword argument.

    The weight is proportional to the noise that backprojection leaves in a pixel. The noise is
    that found in the data, together with the error of drawing edges with pixels.

    Returns
    -------
    dict
        ``{"weight": λ}``.

    Examples
    --------
    >>> scan = rl.phantoms.disc(20).sinogram(rl.ParallelBeam(rl.geometry.even_angles(30), 65))
    >>> low, high = (rl.noise.gaussian(scan, level, seed=0) for level in (0.01, 0.1))
    >>> rl.methods.tv.choose(low)["weight"] < rl.methods.tv.choose(high)["weight"]
    True
    """
    pixels = _pixels.pixel_grid(sinogram, grid)
    geometry = sinogram.geometry
    assert not isinstance(geometry, Planes)
    bins_per_pixel = max(pixels.spacing / geometry.axis_bin_width, 1)
    noise = _roughness.measure(sinogram)

    # Noise adds 2σ² to the mean squared step from bin to bin. The rest comes from the object.
    views = sinogram.data[..., noise.bins]
    steps = np.diff(views, prepend=views[..., :1]).astype(float)
    object_step = np.sqrt(max(np.mean(steps**2) - 2 * noise.deviation**2, 0))
    change_per_pixel = bins_per_pixel * object_step
    # With a wedge missing, TV shrinks the unseen edges unopposed, so it is used more sparingly.
    covered = _coverage.covered_share(geometry.angles)
    edge_error = _EDGE_ERROR * covered**2 * change_per_pixel

    # λ = error × √n, since the independent errors of the n rays through a pixel add in squares.
    error_per_ray = np.hypot(noise.deviation, edge_error)
    rays_per_pixel = geometry.n_views * bins_per_pixel
    return {"weight": float(error_per_ray * np.sqrt(rays_per_pixel))}


def _for_rows_and_columns(metric: ArrayLike | None) -> Array | None:
    """Return the metric as it acts on differences to the next row and column."""
    if metric is None:
        return None
    matrix = _checks.real_array("metric", metric)
    if matrix.shape != (2, 2) or not matrix.any():
        raise ValueError("metric must be a 2 by 2 matrix that is not zero")
    # ∂f/∂x is the difference to the next column, and ∂f/∂y minus that to the next row.
    return np.asarray(matrix @ [[0, 1], [-1, 0]])


def _penalty(strength: float, metric: Array | None, dtype: np.dtype[Any]) -> _solver.Term:
    """Return the term strength · Σ|∇f|, or with a metric M, strength · Σ|M∇f|."""
    if metric is None:
        return _solver.variation_term(strength)
    matrix = metric.astype(dtype)

    def forward(image: Array) -> Array:
        return np.asarray(np.einsum("ij,jkl->ikl", matrix, _solver.gradient(image)))

    def adjoint(field: Array) -> Array:
        return _solver.gradient_adjoint(np.einsum("ji,jkl->ikl", matrix, field))

    norm_squared = _solver.GRADIENT_NORM_SQUARED * float(np.linalg.norm(metric, 2)) ** 2
    return _solver.variation_term(strength, forward, adjoint, norm_squared)
