"""The Fourier engine: filtered backprojection as one non-uniform FFT.

By the slice theorem each filtered view is a sum of plane waves along its normal. Adding all those
waves up on a grid is a non-uniform FFT of type 1, which FINUFFT does in O(n² log n).
"""

import threading
from functools import lru_cache
from typing import Any

import numpy as np
from numba import get_num_threads
from scipy import fft

from .._checks import Array
from ..geometry import Grid, ParallelBeam

# The NUFFT's tolerance is well below the error of interpolating the views.
_TOLERANCE = {"float32": 2e-4, "float64": 1e-6}
# In cycles per bin. Linear interpolation passes a little beyond Nyquist, which sharpens edges.
_HIGHEST = 0.75
# A plan holds its work space, so two threads must not run one at once.
_LOCK = threading.Lock()


def is_quicker(geometry: ParallelBeam, grid: Grid) -> bool:
    """Tell whether the problem is large enough for the engine to repay its set-up."""
    waves_in_a_view = geometry.n_bins + 2 * grid.radius / geometry.bin_width
    return geometry.n_views >= 200 and int(np.prod(grid.shape)) >= 150 * max(waves_in_a_view, 800)


def precision(grid: Grid, dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the type to work in. A rounded frequency spoils the phase far from the middle."""
    return dtype if max(grid.shape) <= 4096 else np.dtype(float)


def bins_needed(geometry: ParallelBeam, grid: Grid) -> range:
    """Return the bins of a filtered view that make up one period of its waves."""
    reach = grid.radius / geometry.bin_width
    # The margin keeps the ringing of the seam between two periods away from the image.
    period = fft.next_fast_len(int(2 * reach) + 34, real=True)
    first = round(geometry.center - period / 2)
    return range(first, first + period)


def backproject(filtered: Array, geometry: ParallelBeam, grid: Grid) -> Array:
    """Add up views that have been filtered onto `bins_needed`."""
    plan, factors = _plan(geometry, grid, filtered.dtype.name)
    below = fft.rfft(filtered, workers=get_num_threads())
    period, n_below, waves = filtered.shape[1], below.shape[1], np.empty_like(factors)
    waves[:, :n_below] = below
    # Beyond Nyquist the spectrum of the samples repeats, mirrored.
    np.conjugate(below[:, period - n_below : period - waves.shape[1] : -1], out=waves[:, n_below:])
    waves *= factors
    with _LOCK:
        return np.asarray(plan.execute(waves.ravel()).real)


@lru_cache(maxsize=2)
def _plan(geometry: ParallelBeam, grid: Grid, dtype: str) -> tuple[Any, Array]:
    """Return the NUFFT, and each wave's weight and phase at the pixel that it takes as origin."""
    import finufft

    period = len(bins := bins_needed(geometry, grid))
    cycles = np.arange(int(_HIGHEST * period)) / period
    omega = 2 * np.pi * cycles
    cos, sin = geometry.normals.T / geometry.bin_width
    origin = grid.x[grid.shape[1] // 2] * cos + grid.y[grid.shape[0] // 2] * sin + geometry.center
    # sinc² is the response of linear interpolation. A wave stands for its negative frequency too.
    response = np.sinc(cycles) ** 2 * np.where(cycles, 2, 1) / period
    factors = np.outer(geometry.weights, response) * np.exp(1j * np.outer(origin - bins[0], omega))
    kind = np.result_type(dtype, np.complex64)
    tolerance = max(_TOLERANCE[dtype], 2 * max(grid.shape) * float(np.finfo(dtype).eps))
    plan = finufft.Plan(
        1, grid.shape, eps=tolerance, isign=1, dtype=kind, nthreads=get_num_threads()
    )
    steps = (np.outer(grid.spacing * direction, omega).ravel() for direction in (-sin, cos))
    plan.setpts(*(((step + np.pi) % (2 * np.pi) - np.pi).astype(dtype) for step in steps))
    return plan, factors.astype(kind)
