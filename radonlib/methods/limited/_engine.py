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

# The spectral filters F, as functions of a singular value over the threshold τ σ_max.
FILTERS: dict[str, Callable[[Array], Array]] = {
    "arctan": lambda ratio: ratio * np.arctan2(1, ratio),
    "tikhonov": lambda ratio: ratio**2 / (1 + ratio**2),
    "truncation": lambda ratio: 1.0 * (ratio >= 1),
}
METHODS = ("lark", "clark")
# These three were set by trials on the Shepp-Logan phantom and on the Helsinki training scans.
_TAU_PER_NOISE = {"lark": 1.5, "clark": 0.45}
_WEIGHT_PER_NOISE = 0.1
# The penalty alone moves a coefficient by about this share of the object's density in one step.
_STEP_SHARE = 0.3

# The rest were chosen by hand. With no penalty to limit it, CLARK's step is this, over ‖A‖².
_FREE_STEP = 1e4
# The penalty's pixels reach this many beyond the outermost centres, to take in the blur.
_PENALTY_MARGIN = 2
# The residual shows the noise if the rays outnumber the unknowns by this share of all rays.
_SPARE_SHARE = 0.1
# τ = 0 is taken as this, which filters nothing and can be divided by.
LEAST_TAU = 1e-30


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
        # τ goes as deviation · √n / ‖g‖: the norm of the noise that n unknowns can fit, as a share.
        relative = deviation * np.sqrt(len(self.basis.points)) / (np.linalg.norm(data) or 1)
        tau = float(_TAU_PER_NOISE[method] * relative)
        if method == "lark":
            return {"tau": tau}
        # λ goes as deviation · √m, for the m rays that meet one basis function, as in `tv.choose`.
        rays = self.geometry.n_views * max(self.basis.spacing / self.geometry.axis_bin_width, 1)
        return {"tau": tau, "weight": float(_WEIGHT_PER_NOISE * deviation * np.sqrt(rays))}

    def _shows_noise(self, n_spare_rays: int) -> bool:
        """Tell whether so many more rays than unknowns leave a residual that shows the noise."""
        return bool(n_spare_rays > _SPARE_SHARE * np.prod(self.geometry.shape))

    def _penalty(
        self, data: Array, weight: float, gamma: float | None, nonnegative: bool, sigma_max: float
    ) -> tuple[list[_solver.Term], float]:
        """Return the terms λ TV(Ex) and Ex ≥ 0, if wanted, and a primal step that suits them."""
        spacing = self.basis.spacing
        half_sides = np.abs(self.basis.points).max(axis=0)[::-1]
        shape = [round(2 * half / spacing) + 1 + 2 * _PENALTY_MARGIN for half in half_sides]
        pixels = Grid(shape, spacing)
        blur = _mollifier(self.basis, pixels, self._gamma(gamma), None)  # E
        like = np.empty(len(self.basis.points))

        def slopes(x: Array) -> Array:
            return _solver.gradient((blur @ x).reshape(pixels.shape))

        def slopes_adjoint(field: Array) -> Array:
            return np.asarray(blur.T @ _solver.gradient_adjoint(field).ravel())

        terms = []
        step = _FREE_STEP / sigma_max**2
        if weight and data.any():
            norm = _solver.largest_eigenvalue(lambda x: slopes_adjoint(slopes(x)), like)  # ‖∇E‖²
            terms.append(_solver.variation_term(weight * spacing, slopes, slopes_adjoint, norm))
            typical_density = np.abs(data).max() / (2 * half_sides.max() + spacing)
            step = _STEP_SHARE * typical_density / (weight * spacing * norm)
        if nonnegative:
            blur_norm = _solver.largest_eigenvalue(lambda x: blur.T @ (blur @ x), like)  # ‖E‖²

            # The dual variable of Ex ≥ 0 is never positive, and grows where the image is negative.
            def dual_step(p: Array, image: Array, share: float) -> Array:
                return np.asarray(np.minimum(p + share / blur_norm * image, 0))

            terms.append(_solver.Term(blur.dot, blur.T.dot, dual_step))
        return terms, step

    def _data(self, sinogram: Sinogram) -> Array:
        """Return g as one vector, if it is one scan in this geometry."""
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
        """Return Ex, the blurred image of these coefficients."""
        if not isinstance(grid, Grid | Points):
            raise TypeError(f"grid must be a Grid or Points, not {type(grid).__name__}")
        matrix = _mollifier(self.basis, grid, self._gamma(gamma), derivative)
        return np.asarray(matrix @ coefficients).reshape(grid.shape)


@lru_cache(maxsize=4)
def _mollifier(
    basis: Basis, where: Grid | Points, gamma: float, derivative: str | None
) -> "csr_array":
    return basis.mollifier(where, gamma, derivative)
