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
from ._engine import FILTERS, LEAST_TAU, METHODS, Engine
from ._factorisation import Factorisation

# A smooth basis function is integrated on this many pixels across. Chosen by hand.
_PATCH_PIXELS = 64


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
        """Return the picture of one right singular vector; index 0 has the largest value.

        Returns
        -------
        ndarray
            With the grid's shape.
        """
        order = np.argsort(-self._svd.values)
        if not -len(order) <= _checks.count("index", index, least=-len(order)) < len(order):
            raise ValueError(f"index must be below {len(order)}, not {index}")
        modes = 1.0 * (np.arange(len(order)) == order[index])
        return self._picture(self._svd.from_modes(modes), grid, 0)

    def components(self, sinogram: Sinogram) -> Array:
        """Return Σ⁻¹Uᵀg: how much of each singular function least squares finds in one scan.

        The order is that of `singular_values`.

        Returns
        -------
        ndarray
            One number for each singular value.
        """
        amounts = self._data_modes(self._data(sinogram)) / self._svd.values
        return np.asarray(amounts[np.argsort(-self._svd.values)])

    def psi(
        self, point: ArrayLike, *, tau: float, gamma: float | None = None, filter: str = "arctan"
    ) -> Sinogram:
        """Return Ψ at one point: its sum against the data is the reconstruction there.

        Returns
        -------
        Sinogram
            One weight for each ray.
        """
        # Ψ = U F Σ⁻¹ VᵀEᵀ, and U = AVΣ⁻¹.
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

        Returns
        -------
        ndarray
            With the grid's shape, per unit area.
        """
        weights = self._weights(point, tau, gamma, filter, power=0)
        # Each weight is spread over a basis function, whose integral is `mass`, once to measure the
        # object and once to draw the picture.
        spacing = self.basis.spacing
        if self.basis.kind == "pixel":
            mass = spacing**2
        else:
            patch = Grid(_PATCH_PIXELS, 2 * self.basis.reach / _PATCH_PIXELS)
            mass = self.basis.replace(points=[[0, 0]]).mollifier(patch).sum() * patch.spacing**2
        return np.asarray(self._picture(weights, grid, 0) * (spacing / mass) ** 2)

    def choose(self, sinogram: Sinogram, method: str = "lark") -> dict[str, float]:
        """Return the default `tau` for one scan, and for "clark" the `weight` too.

        Both are proportional to the noise. That is measured on the part of the data which no sum
        of basis functions can explain, so it includes the error of the model.

        Returns
        -------
        dict
            Those parameters, as keyword arguments.
        """
        _checks.one_of("method", method, METHODS)
        data = self._data(sinogram)
        svd = self._svd
        meets_basis = np.diff(svd.matrix.indptr) > 0  # the rays whose row of A is not empty
        n_spare = int(np.count_nonzero(meets_basis)) - len(svd.values)
        if self._shows_noise(n_spare):
            # deviation ≈ ‖g − UUᵀg‖ / √(rays − unknowns)
            least_squares = svd.from_modes(self._data_modes(data) / svd.values)
            residual = data - svd.matrix @ least_squares
            deviation = np.sqrt(np.sum(residual[meets_basis] ** 2) / n_spare)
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
        """Return Ψᵀg: the blurred object, or with `derivative` "x" or "y" its slope.

        Returns
        -------
        ndarray
            With the grid's shape; for a stack, with the slices in front.
        """

        def apply(scan: Sinogram) -> Array:
            threshold = self.choose(scan)["tau"] if tau is None else tau
            # x = V F(Σ) Σ⁻¹ Uᵀg, and the image is Ex.
            gain = self._filter(threshold, filter) / self._svd.values
            coefficients = self._svd.from_modes(gain * self._data_modes(self._data(scan)))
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
        """Return the image and the denoised data of one scan; see `radonlib.clark`.

        Returns
        -------
        tuple of ndarray and Sinogram
            The image, with the grid's shape, and the denoised data.
        """
        data = self._data(sinogram)
        svd = self._svd
        stopping = _solver.Stopping(tolerance, max_iterations, None, self._progress)
        _checks.flag("nonnegative", nonnegative)
        chosen = self.choose(sinogram, "clark") if tau is None or weight is None else {}
        tau = chosen["tau"] if tau is None else tau
        weight = chosen["weight"] if weight is None else _checks.non_negative("weight", weight)
        gain = self._filter(tau, filter) / svd.values  # D = F(Σ) Σ⁻¹
        measured = self._data_modes(data)  # c = Uᵀg
        terms, step = self._penalty(data, weight, gamma, nonnegative, svd.values.max())

        # In the coefficients x, the misfit is ½‖D⁻¹Vᵀx − c‖². So its proximal map acts on each
        # entry a of Vᵀx alone: a ← D (Da + νc) / (D² + ν).
        def prox(x: Array) -> Array:
            modes = gain * (gain * svd.to_modes(x) + step * measured) / (gain**2 + step)
            return svd.from_modes(modes)

        if terms:
            start = np.zeros(len(self.basis.points))
            with _threads.serial_blas(svd.is_small):
                coefficients = _solver.minimise(start, prox, terms, step, stopping)
        else:
            coefficients = svd.from_modes(gain * measured)
        image = self._picture(coefficients, grid, gamma)
        if nonnegative:
            image = np.maximum(image, 0)

        # The denoised data have D⁻¹Vᵀx in place of c. What the filter blocks stays as measured.
        cleaned = np.divide(svd.to_modes(coefficients), gain, out=measured.copy(), where=gain > 0)
        change = svd.matrix @ svd.from_modes((cleaned - measured) / svd.values)
        denoised = (data + change).reshape(self.geometry.shape)
        dtype = sinogram.data.dtype
        return image.astype(dtype), sinogram.replace(data=denoised.astype(dtype))

    def _data_modes(self, data: Array) -> Array:
        """Return Uᵀg, the amount of each left singular vector in the data, as Σ⁻¹VᵀAᵀg."""
        return np.asarray(self._svd.to_modes(self._svd.matrix.T @ data) / self._svd.values)

    def _filter(self, tau: float, filter: str) -> Array:
        """Return F at each singular value, for the threshold τ σ_max."""
        function = FILTERS[_checks.one_of("filter", filter, FILTERS)]
        threshold = max(_checks.non_negative("tau", tau), LEAST_TAU) * self._svd.values.max()
        return function(self._svd.values / threshold)

    def _weights(
        self, point: ArrayLike, tau: float, gamma: float | None, filter: str, power: int
    ) -> Array:
        """Return V F Σ^−power Vᵀ Eᵀ at one point."""
        where = Points([_checks.coordinates("point", point, 2)])
        row = self.basis.mollifier(where, self._gamma(gamma))
        modes = self._svd.to_modes(row.toarray()[0]) * self._filter(tau, filter)
        return self._svd.from_modes(modes / self._svd.values**power)
