"""The norms in which the class of objects and the noise are measured."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ... import _checks
from ..._sinogram import Sinogram, check_sinogram
from ...geometry import FanBeam, Geometry, Grid
from ...geometry._beams import check_geometry
from ...transform import rebin


def data_norm(sinogram: Sinogram, *, both_sides: bool = True) -> float:
    """Return the L² norm of one scan, as a function of direction and offset.

    Parameters
    ----------
    sinogram : Sinogram
        A fan-beam scan is rebinned first, as it is for reconstruction.
    both_sides : bool
        Integrate over the whole sphere of directions, which gives the norm of L²(Z). False counts
        each line or plane once, and gives 1/√2 of that.

    Returns
    -------
    float
        The square root of ∫∫ g² ds dθ.

    Examples
    --------
    >>> ones = rl.Sinogram(np.ones((4, 10)), rl.ParallelBeam(rl.geometry.even_angles(4), 10, 0.1))
    >>> round(rl.methods.recovery.data_norm(ones) ** 2 / np.pi, 6)
    2.0
    """
    check_sinogram(sinogram)
    if sinogram.data.ndim != 2:
        raise ValueError("sinogram is a stack; take the norm of one slice at a time")
    parallel = rebin(sinogram)
    geometry = parallel.geometry
    assert not isinstance(geometry, FanBeam)
    squares = geometry.weights @ np.square(parallel.data, dtype=float).sum(axis=1)
    sides = 2 if _checks.flag("both_sides", both_sides) else 1
    return float(np.sqrt(sides * squares * geometry.bin_width))


def noise_norm(deviation: float, geometry: Geometry, *, both_sides: bool = True) -> float:
    """Return δ for white noise: its `data_norm`, given the standard deviation of one sample.

    This is the root mean square over all draws. For a fan, it is measured on one fixed draw.

    Returns
    -------
    float
        δ, as `optimal_recovery` takes it.

    Examples
    --------
    >>> geometry = rl.ParallelBeam(rl.geometry.even_angles(4), 10, 0.1)
    >>> round(rl.methods.recovery.noise_norm(0.5, geometry) ** 2 / np.pi, 6)
    0.5
    """
    check_geometry(geometry)
    # Random signs are white noise whose every sample has the size 1.
    signs = np.random.default_rng(0).choice([-1.0, 1.0], geometry.shape)
    unit = data_norm(Sinogram(signs, geometry), both_sides=both_sides)
    return _checks.non_negative("deviation", deviation) * unit


def smoothness(image: ArrayLike, grid: Grid, alpha: float) -> float:
    r"""Return ‖Λ^α f‖ of an image or a volume, taken as zero outside its grid.

    Λ^α multiplies the spectrum by :math:`|\xi|^\alpha`. So α = 0 gives the L² norm, α = 1 that of
    the gradient, and α = 2 that of the Laplacian. An object with jumps has a finite norm only for
    α < 1/2; beyond that, the result grows as the pixels shrink.

    Returns
    -------
    float
        The norm, as `optimal_recovery` takes it for `bound`.

    Examples
    --------
    >>> grid = rl.Grid(64, 0.25)
    >>> round(rl.methods.recovery.smoothness(rl.phantoms.gaussian(1)(grid.xy), grid, 1) ** 2, 4)
    3.1416
    """
    if not isinstance(grid, Grid):
        raise TypeError(f"grid must be a Grid, not {type(grid).__name__}")
    array = _checks.real_array("image", image).astype(float)
    if array.shape != grid.shape:
        raise ValueError(f"image has shape {array.shape}, but the grid has {grid.shape}")
    padded = [fft.next_fast_len(2 * side) for side in grid.shape]
    axes = np.ix_(*(2 * np.pi * fft.fftfreq(side, grid.spacing) for side in padded))
    xi_squared = np.asarray(sum(axis**2 for axis in axes))
    weight = xi_squared ** _checks.non_negative("alpha", alpha)
    power = np.abs(fft.fftn(array, padded)) ** 2
    # Parseval: ‖Λ^α f‖² = (2π)^−d ∫ |ξ|^2α |f̂|² dξ.
    return float(np.sqrt(np.mean(weight * power) * grid.spacing**grid.ndim))
