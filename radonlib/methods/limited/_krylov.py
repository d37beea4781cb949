"""LARK and CLARK with nothing but products by A and Aᵀ."""

from collections import deque
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from ... import _checks, _threads, noise
from ..._checks import Array
from ..._progress import progress_bar
from ..._sinogram import Sinogram
from ...errors import Option
from ...geometry import FanBeam, Grid, ParallelBeam, Points
from .. import _solver
from .._fit import fit_term
from . import _cost
from ._basis import Basis
from ._bidiagonal import Bidiagonalisation
from ._engine import FILTERS, Engine
from ._rays import Rays, lattice

# These four were chosen by hand. The solution is computed after a few steps, and again whenever the
# steps have grown by a factor.
_FIRST_CHECK = 16
_GROWTH = 1.25
# The default τ has settled if it falls by less than this share of itself, or of a tiny τ.
_TAU_TOLERANCE = 0.1
_TINY_TAU = 1e-4
# With the arctan filter 1/D² is σ² + c t², where c rises from 4/π² to 2/3 with σ.
_C = 0.55
# The rest were set by comparison with the factorisation, for wedges of 10° to 70° and noise of 0.1%
# to 5%. CLARK hardly feels the components in which LARK settles last, so a rough start will do.
_START_TOLERANCE = 0.05
_START_STEPS = 2000
# With no exact step on the misfit, CLARK's solver needs shorter steps, and so a finer tolerance.
_STEP_SHARE = 0.1
_LONGEST_STEP = 50  # in units of 1 / curvature
_TOLERANCE_SHARE = 0.2


@dataclass(frozen=True)
class _Solution:
    """LARK's coefficients, and what was learnt on the way about the matrix and the noise."""

    coefficients: Array
    sigma_max: float
    defaults: dict[str, float]


class Krylov(Engine):
    """The engine that works on each scan afresh, in the Krylov subspace of its data."""

    def __init__(self, geometry: ParallelBeam | FanBeam, basis: Basis, progress: bool) -> None:
        super().__init__(geometry, basis, progress)
        n_points = len(basis.points)
        stores_matrix = lattice(geometry, basis) is None
        _cost.check_krylov_memory(geometry, n_points, basis.reach, stores_matrix)
        self._rays = Rays(geometry, basis)
        self._meets_basis = self._rays.forward(np.ones(n_points)) != 0
        n_rays = int(np.count_nonzero(self._meets_basis))
        self._n_spare_rays = n_rays - n_points
        if not n_rays:
            raise ValueError("no ray meets the basis; check center, and the units of the grid")

    def choose(self, sinogram: Sinogram, method: str) -> dict[str, float]:
        """Return the defaults for one scan, as `Kernel.choose` does."""
        if not self._shows_noise(self._n_spare_rays):
            return self._defaults(method, noise.estimate(sinogram), self._data(sinogram))
        solution = self._solve(sinogram, method, None, "arctan", self._rough(), needs_noise=True)
        return solution.defaults

    def lark(
        self,
        sinogram: Sinogram,
        grid: Grid | Points,
        tau: float | None,
        gamma: float | None,
        filter: str,
        stopping: _solver.Stopping,
    ) -> Array:
        """Return LARK's image of one scan; see `radonlib.lark`."""
        solution = self._solve(sinogram, "lark", tau, filter, stopping, needs_noise=tau is None)
        return self._picture(solution.coefficients, grid, gamma).astype(sinogram.data.dtype)

    def clark(
        self,
        sinogram: Sinogram,
        grid: Grid | Points,
        tau: float | None,
        gamma: float | None,
        weight: float | None,
        nonnegative: bool,
        stopping: _solver.Stopping,
    ) -> Array:
        """Return an approximation to CLARK's image of one scan; see `radonlib.clark`.

        CLARK's misfit is ½‖D⁻¹Vᵀd‖², where D = F(Σ)Σ⁻¹ and d is the change to LARK's coefficients.
        With a constant c that is ½‖Ad‖² + ½ c t² ‖d‖², in which V no longer appears.
        """
        rough = self._rough(stopping.max_iterations)
        needs_noise = tau is None or weight is None
        start = self._solve(sinogram, "clark", tau, "arctan", rough, needs_noise)
        coefficients = first = start.coefficients
        tau = start.defaults["tau"] if tau is None else tau
        weight = start.defaults["weight"] if weight is None else weight
        if first.any() and (weight or nonnegative):
            data = self._data(sinogram)
            terms, step = self._penalty(data, weight, gamma, nonnegative, start.sigma_max)

            # ½‖Ad‖² is the misfit to the scan of LARK's own coefficients.
            rays = self._rays
            views = sinogram.replace(data=rays.forward(first))
            width = 2 * np.linalg.norm(self.basis.points, axis=1).max() + self.basis.spacing
            fit, curvature = fit_term(views, rays.forward, rays.transpose, first.shape, width)
            step = min(_STEP_SHARE * step, _LONGEST_STEP / curvature)

            # The proximal map of ½ c t² ‖d‖² is a weighted mean of x and LARK's coefficients.
            stiffness = step * _C * (tau * start.sigma_max) ** 2

            def prox(x: Array) -> Array:
                return np.asarray((x + stiffness * first) / (1 + stiffness))

            finer = replace(stopping, tolerance=_TOLERANCE_SHARE * stopping.tolerance)
            coefficients = _solver.minimise(first, prox, [fit, *terms], step, finer)
        image = self._picture(coefficients, grid, gamma)
        return (np.maximum(image, 0) if nonnegative else image).astype(sinogram.data.dtype)

    def _rough(self, max_iterations: int = 0) -> _solver.Stopping:
        """Return the stopping rule for a run that only finds the defaults, or CLARK's start."""
        most = max(max_iterations, _START_STEPS)
        return _solver.Stopping(_START_TOLERANCE, most, None, self._progress)

    def _solve(
        self,
        sinogram: Sinogram,
        method: str,
        tau: float | None,
        filter: str,
        stopping: _solver.Stopping,
        needs_noise: bool,
    ) -> _Solution:
        """Enlarge the Krylov subspace until LARK's coefficients settle.

        With `needs_noise` the default τ must settle too. It falls with the residual.
        """
        data = self._data(sinogram)
        n_points = len(self.basis.points)
        most = min(stopping.max_iterations, _cost.steps_that_fit(n_points))
        # Rays that miss the basis change no coefficient, but would add their noise to the residual.
        views = data.reshape(self.geometry.shape) * self._meets_basis
        space = Bidiagonalisation(self._rays, views, most)
        estimate = None if self._shows_noise(self._n_spare_rays) else noise.estimate(sinogram)

        def defaults() -> dict[str, float]:
            if estimate is not None:
                return self._defaults(method, estimate, data)
            # σ ≈ min ‖Ax − g‖ / √(rays − unknowns)
            return self._defaults(method, space.residual / np.sqrt(self._n_spare_rays), data)

        if space.is_complete:
            return _Solution(np.zeros(n_points), 0.0, defaults())
        # The solution and the default τ at the last two checks, the older first.
        earlier = deque([(np.zeros(0), np.inf)] * 2)
        with progress_bar(None, "Krylov steps", self._progress) as bar, _threads.serial_blas(True):
            while True:
                next_check = min(max(ceil(_GROWTH * len(space)), _FIRST_CHECK), most)
                while len(space) < next_check and not space.is_complete:
                    space.step()
                    bar.update()
                default_tau = defaults()["tau"]
                threshold = default_tau if tau is None else tau
                solution, sigma_max = space.filtered(FILTERS[filter], threshold)

                # The change over two checks, a third of the steps, is about the error that is left.
                old_solution, old_tau = earlier.popleft()
                earlier.append((solution, default_tau))
                change = _relative_change(old_solution, solution)
                tau_falls = old_tau - default_tau > _TAU_TOLERANCE * max(default_tau, _TINY_TAU)
                has_settled = change <= stopping.tolerance and not (needs_noise and tau_falls)
                if has_settled or space.is_complete or len(space) == most:
                    break
            if change > stopping.tolerance and not space.is_complete:
                _warn_short(most, change, stopping)
            return _Solution(space.expand(solution), sigma_max, defaults())


def _relative_change(old: Array, new: Array) -> float:
    """Compare coordinates in a subspace with those in a larger one that begins with it."""
    padded = np.pad(old, (0, len(new) - len(old)))
    return _solver.norm(new - padded) / (_solver.norm(new) or 1)


def _warn_short(n_steps: int, change: float, stopping: _solver.Stopping) -> None:
    if stopping.tolerance == 0 and n_steps == stopping.max_iterations:
        return
    seen = (
        f"not converged after {n_steps} Krylov steps: the relative change is {change:.1e}, and the "
        f"tolerance {stopping.tolerance:g}. "
    )
    advice: tuple[str | Option, ...] = "Raise ", Option("tau"), " or ", Option("max_iterations")
    if n_steps < stopping.max_iterations:
        advice = "No more fit in memory. Raise ", Option("tau"), " or lower ", Option("size")
    _checks.warn(_solver.ConvergenceWarning(seen, *advice, cause="not converged"))
