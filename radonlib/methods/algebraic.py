"""SIRT and CGLS: least squares, regularised by stopping early."""

from collections.abc import Callable, Iterator
from itertools import islice
from math import comb, inf, log

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _roughness
from .._checks import Array
from .._progress import progress_bar
from .._sinogram import Sinogram
from ..geometry import Grid
from ..transform._project import Projector
from . import _pixels
from ._risk import slice_by_slice
from ._solver import ConvergenceWarning, norm

__all__ = ["cgls", "sirt"]

# The stopping rule's constants come from trials; tests/sweeps/stopping.py measures them.
# An image fits a part of the noise, so the best one leaves only this share of its variance.
_NOISE_LEFT = 0.8
# The share of the data's other roughness that is allowed for sharp edges, which pixels cannot fit.
_EDGES_LEFT = 0.2
# Slopes of the mean squared residual against the number of steps, on log axes.
_SIRT_FLAT = 0.4
# Bounds keep much of the noise out, so a residual that still falls quickly is worth following.
_BOUNDED_STEEP = 0.6
_BOUNDED_FLAT = 0.3
# k steps of CGLS do the work of about k² of SIRT's, so its slope is doubled.
_CGLS_FLAT = 2 * _SIRT_FLAT

# The rest were chosen by hand. The slope is measured whenever the steps have grown by this factor.
_CHECK_GROWTH = 1.1
_MOST_ITERATIONS = 3000
# CGLS is at the minimum when its gradient has shrunk to a few roundings; or, if it is to stop by
# itself, to _CONVERGED.
_ROUNDINGS = 8
_CONVERGED = 1e-8
# A sum of A's entries below this share of the largest is rounding.
_EMPTY = 1e-6

# An iteration yields its image and its residual g − Af, after 0, 1, 2, ... steps.
_Iterates = Iterator[tuple[Array, Array]]
_Rule = Callable[[int, Array], bool]


def sirt(
    sinogram: Sinogram,
    grid: Grid | None = None,
    *,
    iterations: int | None = None,
    bounds: tuple[ArrayLike | None, ArrayLike | None] = (None, None),
    progress: bool = True,
) -> Array:
    r"""Reconstruct by the simultaneous iterative reconstruction technique.

    Parameters
    ----------
    sinogram : Sinogram
        A parallel or fan scan, or a stack. Any set of views will do.
    grid : Grid, optional
        The pixels, which must cover the whole object. By default, one for each bin.
    iterations : int, optional
        The number of steps. By default each slice stops by the discrepancy principle.
    bounds : pair
        The least and the greatest density. Each is None, a number, or an image.
    progress : bool
        Show a progress bar, once the run has taken a few seconds.

    Returns
    -------
    ndarray
        The density, with the grid's shape; for a stack, with the slices in front.

    Notes
    -----
    With A the matrix of `project`, each step from f = 0 is

    .. math:: f \leftarrow \operatorname{clip}\big(f + D_c^{-1} A^\top D_r^{-1} (g - Af)\big) ,

    where the diagonal matrices hold the sums of A's rows and of its columns.

    The run stops when the residual is as small as the error of the data. That is the noise found
    by `noise.estimate`, and an allowance for sharp edges, which pixels cannot fit. Since this is
    only an estimate, the run also stops when the residual has nearly ceased to fall.

    Examples
    --------
    >>> disc, geometry = rl.phantoms.disc(20), rl.ParallelBeam(rl.geometry.even_angles(30), 65)
    >>> noisy = rl.noise.gaussian(disc.sinogram(geometry, average=True), 0.02, seed=0)
    >>> rl.metrics.relative_error(rl.sirt(noisy, bounds=(0, 1)), disc.image(rl.Grid(65))) < 0.1
    True
    """
    pixels = _pixels.covering_grid(sinogram, grid)
    low, high = _pixels.bounds(bounds, pixels)
    _check(iterations, progress)
    projector = Projector(sinogram.geometry, pixels)
    row_sums = _row_sums(projector, sinogram.data.dtype)
    column_sums = projector.transpose(np.ones_like(row_sums))
    per_ray = _reciprocal(row_sums)  # D_r⁻¹
    per_pixel = _reciprocal(column_sums)  # D_c⁻¹
    limits = low.astype(row_sums.dtype), high.astype(row_sums.dtype)
    is_bounded = np.isfinite(low).any() or np.isfinite(high).any()

    def steps(data: Array) -> _Iterates:
        image = np.zeros_like(per_pixel)
        while True:
            residual = data - projector.forward(image)
            yield image, residual
            # f ← clip(f + D_c⁻¹ Aᵀ D_r⁻¹ (g − Af))
            image = (image + per_pixel * projector.transpose(per_ray * residual)).clip(*limits)

    def solve(scan: Sinogram) -> Array:
        if is_bounded:
            rule = _discrepancy(scan, flat=_BOUNDED_FLAT, steep=_BOUNDED_STEEP)
        else:
            rule = _discrepancy(scan, flat=_SIRT_FLAT)
        return _run(steps(scan.data), iterations, rule, progress)

    return slice_by_slice(solve, sinogram)


def cgls(
    sinogram: Sinogram,
    grid: Grid | None = None,
    *,
    iterations: int | None = None,
    weight: float = 0,
    progress: bool = True,
) -> Array:
    r"""Reconstruct by conjugate gradients for least squares.

    Parameters
    ----------
    iterations : int, optional
        The number of steps. By default each slice stops by the discrepancy principle, as in
        `sirt`; or, if there is a `weight`, at the minimum.
    weight : float
        Tikhonov's λ in the formula below, in units of length squared.

    Returns
    -------
    ndarray
        The density, with the grid's shape; for a stack, with the slices in front.

    Notes
    -----
    The other parameters are those of `sirt`. With A the matrix of `project`, the image after k
    steps from f = 0 minimises

    .. math:: \|Af - g\|^2 + \lambda \|f\|^2

    among the combinations of the first k gradients. Both norms are plain sums of squares. In
    float32, rounding delays the iteration by a step now and then, from about the eighth on. So two
    programs may then differ by as much as one step changes the image.

    Examples
    --------
    >>> grid, geometry = rl.Grid(2), rl.ParallelBeam(np.deg2rad([0, 90]), 2)
    >>> rl.cgls(rl.project([[1, 2], [3, 4]], geometry, grid), grid, iterations=2).round(6)
    array([[1., 2.],
           [3., 4.]])
    """
    pixels = _pixels.covering_grid(sinogram, grid)
    weight = _checks.non_negative("weight", weight)
    _check(iterations, progress)
    projector = Projector(sinogram.geometry, pixels)
    _row_sums(projector, sinogram.data.dtype)  # refuses a grid that no ray meets

    def steps(data: Array) -> _Iterates:
        image = np.zeros(pixels.shape, data.dtype)
        residual = data
        # Minus the gradient of the objective is Aᵀ(g − Af) − λf, and `size` is its norm.
        direction = downhill = projector.transpose(residual)
        size = first_size = norm(downhill)
        yield image, residual
        # Past the minimum the steps are made of rounding errors, which can grow.
        floor = _ROUNDINGS * float(np.finfo(data.dtype).eps)
        if iterations is None:
            floor = max(floor, _CONVERGED)
        while size > floor * first_size:
            # The step to the lowest point along the direction d is size² / (‖Ad‖² + λ‖d‖²).
            views = projector.forward(direction)
            step = size**2 / (norm(views) ** 2 + weight * norm(direction) ** 2)
            image = image + step * direction
            residual = residual - step * views
            downhill = projector.transpose(residual) - weight * image
            last_size = size
            size = norm(downhill)
            # This much of the old direction makes the new one conjugate to all before it.
            direction = downhill + (size / last_size) ** 2 * direction
            yield image, residual

    def solve(scan: Sinogram) -> Array:
        rule = _never if weight else _discrepancy(scan, flat=_CGLS_FLAT)
        return _run(steps(scan.data), iterations, rule, progress)

    return slice_by_slice(solve, sinogram)


def _never(k: int, residual: Array) -> bool:
    return False


def _discrepancy(scan: Sinogram, flat: float, steep: float = inf) -> _Rule:
    """Return the test for stopping, to be called with each iterate's number and residual.

    The slope is that of the mean squared residual against the number of steps, on log axes. Stop
    if the residual is down to the data's error and the slope is below `steep`, or if it is below
    `flat` anyway.
    """
    variance = _roughness.measure(scan).mean_square
    # The mean square of the differences sees the edges too, which the noise's median does not.
    order = min(_roughness.ORDER_ALONG, scan.geometry.n_bins - 1)
    roughness = np.mean(np.diff(scan.data.astype(float), order) ** 2) / comb(2 * order, order)
    data_error = _NOISE_LEFT * variance + _EDGES_LEFT * max(roughness - variance, 0)
    last_k = 0
    last_misfit = 0.0

    def done(k: int, residual: Array) -> bool:
        nonlocal last_k, last_misfit
        if k == 0 or k < _CHECK_GROWTH * last_k:
            return False
        misfit = norm(residual) ** 2 / residual.size
        if misfit == 0:
            return True
        # The first check has no slope yet, and counts as steeper than any finite limit.
        slope = log(last_misfit / misfit) / log(k / last_k) if last_k else inf
        last_k = k
        last_misfit = misfit
        return bool(slope < flat or (misfit <= data_error and slope <= steep))

    return done


def _run(iterates: _Iterates, iterations: int | None, done: _Rule, progress: bool) -> Array:
    """Return the image after so many iterations, or with None, when the rule says `done`."""
    most = _MOST_ITERATIONS if iterations is None else iterations
    with progress_bar(iterations, "iterations", progress) as bar:
        for k, (image, residual) in enumerate(islice(iterates, most + 1)):
            if iterations is None and done(k, residual):
                return image
            bar.update(k > 0)
    if iterations is None and k == most:
        _checks.warn(
            f"the residual was still falling after {most} iterations; set iterations to go further",
            ConvergenceWarning,
        )
    return image


def _check(iterations: int | None, progress: bool) -> None:
    if iterations is not None:
        _checks.count("iterations", iterations)
    _checks.flag("progress", progress)


def _row_sums(projector: Projector, dtype: np.dtype[np.floating]) -> Array:
    sums = projector.forward(np.ones(projector.grid.shape, dtype))
    if not sums.any():
        raise ValueError("no ray meets the grid; check center, and the units of the grid")
    return sums


def _reciprocal(sums: Array) -> Array:
    """Return 1 / sums, and 0 for a ray that meets no pixel or a pixel that no ray meets."""
    is_met = sums > _EMPTY * sums.max()
    return np.asarray(np.divide(1, sums, out=np.zeros_like(sums), where=is_met))
