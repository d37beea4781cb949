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
    """Return the term ½‖Ax − g‖², and its curvature ‖AᵀPA‖, where P is a ramp filter.

    The unknown x has this `shape`, and covers a region of this `width`. P sets the size of the dual
    step at each frequency. It is a preconditioner, and does not change the minimum.
    """
    geometry = scan.geometry
    data = scan.data
    # AAᵀ falls as 1/ω until the views no longer overlap in frequency, and is flat from there on.
    # By the slice theorem they are ωπ / n_views apart and 2π / width wide, so they part at `knee`.
    # P is the inverse of AAᵀ, up to a factor. Frequencies are in radians per bin, and skip 0.
    knee = 2 * geometry.n_views * geometry.axis_bin_width / width
    omega = np.pi * (np.arange(geometry.n_bins) + 1) / geometry.n_bins
    ramp = (omega / (omega + knee)).astype(data.dtype)

    def filtered(views: Array, response: Array) -> Array:
        # The DCT mirrors a view at its ends, and is orthogonal, so the filter is symmetric.
        return np.asarray(fft.idct(response * fft.dct(views)))

    def normal_operator(image: Array) -> Array:
        return transpose(filtered(forward(image), ramp))

    curvature = _solver.largest_eigenvalue(normal_operator, np.empty(shape, data.dtype))
    if curvature == 0:
        raise ValueError("no ray meets the grid; check center, and the units of the grid")

    # p ← (p + σ(Ax − g)) / (1 + σ), frequency by frequency. At the minimum p is Ax − g.
    def dual_step(p: Array, views: Array, share: float) -> Array:
        sigma = ramp * (share / curvature)
        return np.asarray(p + filtered(views - data - p, sigma / (1 + sigma)))

    return _solver.Term(forward, transpose, dual_step), curvature
