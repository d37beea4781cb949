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

_MOST_ITERATIONS = 3000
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
    per_ray, per_pixel = map(_reciprocal, (row_sums, projector.transpose(np.ones_like(row_sums))))
    limits = low.astype(row_sums.dtype), high.astype(row_sums.dtype)

    def steps(data: Array) -> _Iterates:
        image = np.zeros_like(per_pixel)
        while True:
            residual = data - projector.forward(image)
            yield image, residual
            image = (image + per_pixel * projector.transpose(per_ray * residual)).clip(*limits)

    # Bounds keep much of the noise out, so a residual that still falls quickly is worth following.
    slopes = (0.6, 0.3) if np.isfinite(low).any() or np.isfinite(high).any() else (inf, 0.4)
    return slice_by_slice(
        lambda scan: _run(steps(scan.data), iterations, _discrepancy(scan, *slopes), progress),
        sinogram,
    )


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
    _row_sums(projector, sinogram.data.dtype)

    def steps(data: Array) -> _Iterates:
        image, residual = np.zeros(pixels.shape, data.dtype), data
        direction = gradient = projector.transpose(residual)
        size = first_size = norm(gradient)
        yield image, residual
        # Past the minimum the steps are made of rounding errors, which can grow.
        floor = max(8 * float(np.finfo(data.dtype).eps), 1e-8 if iterations is None else 0)
        while size > floor * first_size:
            views = projector.forward(direction)
            step = size**2 / (norm(views) ** 2 + weight * norm(direction) ** 2)
            image, residual = image + step * direction, residual - step * views
            gradient = projector.transpose(residual) - weight * image
            size, last_size = norm(gradient), size
            direction = gradient + (size / last_size) ** 2 * direction
            yield image, residual

    def solve(scan: Sinogram) -> Array:
        # k of these steps do the work of about k² of SIRT's, so the residual's slope is doubled.
        rule = (lambda k, residual: False) if weight else _discrepancy(scan, inf, 0.8)
        return _run(steps(scan.data), iterations, rule, progress)

    return slice_by_slice(solve, sinogram)


def _discrepancy(scan: Sinogram, steep: float, flat: float) -> _Rule:
    """Return the test for stopping, to be called with each iterate's number and residual.

    The slope is that of the mean squared residual against the number of steps, on log axes. Stop
    if the residual is down to the data's error and the slope is below `steep`, or if it is below
    `flat` anyway. The constants come from trials; tests/sweeps/stopping.py measures them.
    """
    order = min(4, scan.geometry.n_bins - 1)
    variance = _roughness.measure(scan).mean_square
    roughness = np.mean(np.diff(scan.data.astype(float), order) ** 2) / comb(2 * order, order)
    # An image fits a part of the noise, so the best one leaves less than the whole variance.
    level = 0.8 * variance + 0.2 * max(roughness - variance, 0)
    last_k, last_misfit = 0, 0.0

    def done(k: int, residual: Array) -> bool:
        nonlocal last_k, last_misfit
        if k == 0 or k < 1.1 * last_k:
            return False
        misfit = norm(residual) ** 2 / residual.size
        if misfit == 0:
            return True
        slope = log(last_misfit / misfit) / log(k / last_k) if last_k else 1e9
        last_k, last_misfit = k, misfit
        return bool(slope < flat or (misfit <= level and slope < steep))

    return done


def _run(iterates: _Iterates, iterations: int | None, done: _Rule, progress: bool) -> Array:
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
    return np.asarray(np.divide(1, sums, out=np.zeros_like(sums), where=sums > 1e-6 * sums.max()))
