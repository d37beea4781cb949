"""The reconstruction kernel of one geometry."""

from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks, _threads, noise
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram
from ...geometry import FanBeam, Grid, ParallelBeam, Points
from .. import _solver
from .._risk import slice_by_slice
from ._basis import Basis
from ._engine import FILTERS, METHODS, Engine
from ._factorisation import Factorisation


class Kernel(Engine):
    r"""The limited-angle reconstruction kernel, computed once and applied to many scans.

    Parameters
    ----------
    geometry : ParallelBeam or FanBeam
        The rays.
    basis : Basis
        The functions in which the object is expanded. They must cover all of it.
    cache : path, optional
        A folder in which the factorisation is kept between runs.
    progress : bool
        Show a progress bar on long runs.

    Notes
    -----
    With the system matrix :math:`A = U \Sigma V^\top`, the mollifier E and a filter F,

    .. math:: \Psi = U \, F(\Sigma) \, \Sigma^{-1} V^\top E^\top ,

    which is (12) of Hahn, Rigaud and Schmähl. Only V and Σ are stored, so the following parameters
    of the methods can change freely.

    tau : float
        The filter's threshold, as a share of the largest singular value. Zero is no filter.
    gamma : float
        The deviation of the Gaussian mollifier, as a length. By default, half a spacing.
    filter : {"arctan", "tikhonov", "truncation"}
        F(σ) is (σ/τ) arctan(τ/σ), or σ²/(σ² + τ²), or 1 for σ ≥ τ and 0 below.

    Singular values below 1e-7 of the largest are dropped. The time grows as the cube of the number
    of basis functions. Each mirror symmetry that the scan and the basis share divides it by four.

    Examples
    --------
    >>> from radonlib.methods.limited import Basis, Kernel
    >>> grid, beam = rl.Grid(8), rl.ParallelBeam(np.deg2rad(np.arange(-60, 61, 10)), 25, 0.5)
    >>> kernel = Kernel(beam, Basis("pixel", grid.xy, grid.spacing))
    >>> image = kernel.lark(rl.project(np.eye(8), beam, grid), grid, tau=0, gamma=0)
    >>> bool(np.allclose(image, np.eye(8)))
    True
    """

    def __init__(
        self,
        geometry: ParallelBeam | FanBeam,
        basis: Basis,
        *,
        cache: str | PathLike[str] | None = None,
        progress: bool = True,
    ) -> None:
        super().__init__(geometry, basis, progress)
        folder = None if cache is None else Path(cache).expanduser()
        self._svd = Factorisation(geometry, basis, folder, progress)

    @property
    def singular_values(self) -> Array:
        """The singular values of A, largest first."""
        return np.sort(self._svd.values)[::-1]

    def singular_function(self, index: int, grid: Grid | Points) -> Array:
        """Return the picture of one right singular vector; index 0 has the largest value."""
        order = np.argsort(-self._svd.values)
        if not -len(order) <= _checks.count("index", index, least=-len(order)) < len(order):
            raise ValueError(f"index must be below {len(order)}, not {index}")
        modes = 1.0 * (np.arange(len(order)) == order[index])
        return self._picture(self._svd.from_modes(modes), grid, 0)

    def components(self, sinogram: Sinogram) -> Array:
        """Return Σ⁻¹Uᵀg: how much of each singular function least squares finds in one scan.

        The order is that of `singular_values`.
        """
        amounts = self._in_range(self._data(sinogram)) / self._svd.values
        return np.asarray(amounts[np.argsort(-self._svd.values)])

    def psi(
        self, point: ArrayLike, *, tau: float, gamma: float | None = None, filter: str = "arctan"
    ) -> Sinogram:
        """Return Ψ at one point: its sum against the data is the reconstruction there."""
        weights = self._svd.matrix @ self._weights(point, tau, gamma, filter, power=2)
        return Sinogram(weights.reshape(self.geometry.shape), self.geometry)

    def effective_mollifier(
        self,
        point: ArrayLike,
        grid: Grid | Points,
        *,
        tau: float,
        gamma: float | None = None,
        filter: str = "arctan",
    ) -> Array:
        """Return the function whose integral against the object is the reconstruction at a point.

        For pixels this is exact. For smooth bases it is seen through the basis, a little blurred.
        """
        weights = self._weights(point, tau, gamma, filter, power=0)
        one, patch = self.basis.replace(points=[[0, 0]]), Grid(64, self.basis.reach / 32)
        mass = (
            self.basis.spacing**2
            if one.kind == "pixel"
            else one.mollifier(patch).sum() * patch.spacing**2
        )
        return np.asarray(self._picture(weights, grid, 0) * (self.basis.spacing / mass) ** 2)

    def choose(self, sinogram: Sinogram, method: str = "lark") -> dict[str, float]:
        """Return the default `tau` for one scan, and for "clark" the `weight` too.

        Both are proportional to the noise. That is measured on the part of the data which no sum
        of basis functions can explain, so it includes the error of the model.
        """
        _checks.one_of("method", method, METHODS)
        data, matrix = self._data(sinogram), self._svd.matrix
        spare = np.count_nonzero(np.diff(matrix.indptr)) - len(self._svd.values)
        if spare > len(data) / 10:
            residual = data - matrix @ self._svd.from_modes(self._in_range(data) / self._svd.values)
            deviation = np.sqrt(np.sum(residual[np.diff(matrix.indptr) > 0] ** 2) / spare)
        else:
            deviation = noise.estimate(sinogram)
        return self._defaults(method, deviation, data)

    def lark(
        self,
        sinogram: Sinogram,
        grid: Grid | Points,
        *,
        tau: float | None = None,
        gamma: float | None = None,
        filter: str = "arctan",
        derivative: str | None = None,
    ) -> Array:
        """Return Ψᵀg: the blurred object, or with `derivative` "x" or "y" its slope."""

        def apply(scan: Sinogram) -> Array:
            gain = (
                self._filter(self.choose(scan)["tau"] if tau is None else tau, filter)
                / self._svd.values
            )
            coefficients = self._svd.from_modes(gain * self._in_range(self._data(scan)))
            return self._picture(coefficients, grid, gamma, derivative).astype(scan.data.dtype)

        check_sinogram(sinogram)
        return slice_by_slice(apply, sinogram)

    def clark(
        self,
        sinogram: Sinogram,
        grid: Grid | Points,
        *,
        tau: float | None = None,
        gamma: float | None = None,
        filter: str = "arctan",
        weight: float | None = None,
        nonnegative: bool = False,
        tolerance: float = 1e-3,
        max_iterations: int = 2000,
    ) -> tuple[Array, Sinogram]:
        """Return the image and the denoised data of one scan; see `radonlib.clark`."""
        data, svd = self._data(sinogram), self._svd
        stopping = _solver.Stopping(tolerance, max_iterations, None, self._progress)
        chosen = self.choose(sinogram, "clark") if tau is None or weight is None else {}
        gain = self._filter(chosen["tau"] if tau is None else tau, filter) / svd.values
        weight = chosen["weight"] if weight is None else _checks.non_negative("weight", weight)
        measured = self._in_range(data)
        first = svd.from_modes(gain * measured)
        _checks.flag("nonnegative", nonnegative)
        terms, step = self._penalty(data, weight, gamma, nonnegative, svd.values.max())

        # In terms of the coefficients x = V gain Uᵀg, the misfit is diagonal in V.
        def prox(x: Array) -> Array:
            return svd.from_modes(
                gain * (gain * svd.to_modes(x) + step * measured) / (gain**2 + step)
            )

        with _threads.serial_blas(svd.is_small):
            best = _solver.minimise(0 * first, prox, terms, step, stopping) if terms else first
        cleaned = np.divide(svd.to_modes(best), gain, out=measured.copy(), where=gain > 0)
        change = svd.matrix @ svd.from_modes((cleaned - measured) / svd.values)
        image, dtype = self._picture(best, grid, gamma), sinogram.data.dtype
        denoised = sinogram.replace(data=(data + change).reshape(self.geometry.shape).astype(dtype))
        return (np.maximum(image, 0) if nonnegative else image).astype(dtype), denoised

    def _in_range(self, data: Array) -> Array:
        """Return Uᵀg."""
        return np.asarray(self._svd.to_modes(self._svd.matrix.T @ data) / self._svd.values)

    def _filter(self, tau: float, filter: str) -> Array:
        function, values = FILTERS[_checks.one_of("filter", filter, FILTERS)], self._svd.values
        return function(values / (max(_checks.non_negative("tau", tau), 1e-30) * values.max()))

    def _weights(
        self, point: ArrayLike, tau: float, gamma: float | None, filter: str, power: int
    ) -> Array:
        """Return V F Σ^−power Vᵀ Eᵀ at one point."""
        row = self.basis.mollifier(
            Points([_checks.coordinates("point", point, 2)]), self._gamma(gamma)
        )
        modes = self._svd.to_modes(row.toarray()[0]) * self._filter(tau, filter)
        return self._svd.from_modes(modes / self._svd.values**power)
