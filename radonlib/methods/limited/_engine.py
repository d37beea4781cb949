"""What the two engines of LARK and CLARK share: filters, defaults, penalty and mollifier."""

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ... import _checks
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram
from ...geometry import FanBeam, Grid, ParallelBeam, Points
from .. import _solver
from ._basis import Basis

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The spectral filters, as functions of σ/τ.
FILTERS: dict[str, Callable[[Array], Array]] = {
    "arctan": lambda ratio: ratio * np.arctan2(1, ratio),
    "tikhonov": lambda ratio: ratio**2 / (1 + ratio**2),
    "truncation": lambda ratio: 1.0 * (ratio >= 1),
}
METHODS = ("lark", "clark")
# These were set by trials on the Shepp-Logan phantom and on the Helsinki training scans.
_TAU_PER_NOISE = {"lark": 1.5, "clark": 0.45}
_WEIGHT_PER_NOISE = 0.1
_STEP_SHARE = 0.3


class Engine:
    """The rays and the basis, and the steps that need no singular vectors."""

    def __init__(self, geometry: ParallelBeam | FanBeam, basis: Basis, progress: bool) -> None:
        if not isinstance(geometry, ParallelBeam | FanBeam):
            raise TypeError(
                f"geometry must be a ParallelBeam or FanBeam, not {type(geometry).__name__}"
            )
        if not isinstance(basis, Basis):
            raise TypeError(f"basis must be a Basis, not {type(basis).__name__}")
        self.geometry = geometry
        self.basis = basis
        self._progress = _checks.flag("progress", progress)

    def _defaults(self, method: str, deviation: float, data: Array) -> dict[str, float]:
        """Return the parameters that suit noise of this standard deviation."""
        relative = deviation * np.sqrt(len(self.basis.points)) / (np.linalg.norm(data) or 1)
        tau = float(_TAU_PER_NOISE[method] * relative)
        if method == "lark":
            return {"tau": tau}
        rays = self.geometry.n_views * max(self.basis.spacing / self.geometry.axis_bin_width, 1)
        return {"tau": tau, "weight": float(_WEIGHT_PER_NOISE * deviation * np.sqrt(rays))}

    def _penalty(
        self, data: Array, weight: float, gamma: float | None, nonnegative: bool, sigma_max: float
    ) -> tuple[list[_solver.Term], float]:
        """Return the terms that act on the blurred image, and a step that suits them."""
        spacing, extent = self.basis.spacing, np.abs(self.basis.points).max(axis=0)[::-1]
        pixels = Grid([round(2 * side / spacing) + 5 for side in extent], spacing)
        blur = _mollifier(self.basis, pixels, self._gamma(gamma), None)

        def slopes(x: Array) -> Array:
            return _solver.gradient((blur @ x).reshape(pixels.shape))

        def slopes_adjoint(field: Array) -> Array:
            return np.asarray(blur.T @ _solver.gradient_adjoint(field).ravel())

        like, terms = np.empty(blur.shape[1]), []
        height = _solver.largest_eigenvalue(lambda x: blur.T @ (blur @ x), like)
        step = 1e4 / sigma_max**2
        if weight and data.any():
            norm = _solver.largest_eigenvalue(lambda x: slopes_adjoint(slopes(x)), like)
            terms.append(_solver.variation_term(weight * spacing, slopes, slopes_adjoint, norm))
            density = np.abs(data).max() / (2 * extent.max() + spacing)
            step = _STEP_SHARE * density / (weight * spacing * norm)
        if nonnegative:
            terms.append(
                _solver.Term(
                    blur.dot,
                    blur.T.dot,
                    lambda y, image, size: np.minimum(y + size / height * image, 0),
                )
            )
        return terms, step

    def _data(self, sinogram: Sinogram) -> Array:
        check_sinogram(sinogram)
        if sinogram.geometry != self.geometry:
            raise ValueError(
                f"sinogram has the geometry {sinogram.geometry}, but the kernel {self.geometry}"
            )
        if sinogram.data.ndim != 2:
            raise ValueError("sinogram is a stack; pass one slice at a time")
        return sinogram.data.astype(float).ravel()

    def _gamma(self, gamma: float | None) -> float:
        return self.basis.spacing / 2 if gamma is None else _checks.non_negative("gamma", gamma)

    def _picture(
        self,
        coefficients: Array,
        grid: Grid | Points,
        gamma: float | None,
        derivative: str | None = None,
    ) -> Array:
        if not isinstance(grid, Grid | Points):
            raise TypeError(f"grid must be a Grid or Points, not {type(grid).__name__}")
        matrix = _mollifier(self.basis, grid, self._gamma(gamma), derivative)
        return np.asarray(matrix @ coefficients).reshape(grid.shape)


@lru_cache(maxsize=4)
def _mollifier(
    basis: Basis, where: Grid | Points, gamma: float, derivative: str | None
) -> "csr_array":
    return basis.mollifier(where, gamma, derivative)
