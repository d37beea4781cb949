"""The least-squares misfit as a term of the primal-dual solver, with a ramp filter for speed."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from .._checks import Array
from .._sinogram import Sinogram
from . import _solver


def fit_term(
    scan: Sinogram,
    forward: Callable[[Array], Array],
    transpose: Callable[[Array], Array],
    shape: tuple[int, ...],
    width: float,
) -> tuple[_solver.Term, float]:
    """Return ½‖Ax − g‖², and its curvature at the finest scale.

    The unknown x has this `shape`, and covers a region of this `width`.
    """
    geometry, data = scan.geometry, scan.data
    # AAᵀ falls as 1/ω until the views no longer overlap in frequency, and is flat from there on.
    overlap = 2 * geometry.n_views * geometry.axis_bin_width / width
    omega = np.pi * (np.arange(geometry.n_bins) + 1) / geometry.n_bins
    ramp = (omega / (omega + overlap)).astype(data.dtype)

    def scaled(views: Array, factor: Array) -> Array:
        return np.asarray(fft.idct(factor * fft.dct(views)))

    def normal(image: Array) -> Array:
        return transpose(scaled(forward(image), ramp))

    curvature = _solver.largest_eigenvalue(normal, np.empty(shape, data.dtype))
    if curvature == 0:
        raise ValueError("no ray meets the grid; check center, and the units of the grid")

    def ascend(y: Array, views: Array, step: float) -> Array:
        gain = ramp * (step / curvature)
        return np.asarray(y + scaled(views - data - y, gain / (1 + gain)))

    return _solver.Term(forward, transpose, ascend), curvature
