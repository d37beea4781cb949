"""The Fourier engine: filtered backprojection as one non-uniform FFT.

By the slice theorem each filtered view is a sum of plane waves along its normal. Adding all those
waves up on a grid is a non-uniform FFT of type 1, which FINUFFT does in O(n² log n).
"""

import os
import threading
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import fft

from .. import _threads
from .._checks import Array
from .._jit import compiled
from ..geometry import Grid, ParallelBeam

# The NUFFT's tolerance is well below the error of interpolating the views.
_TOLERANCE = {"float32": 2e-4, "float64": 1e-6}
# In cycles per bin. Linear interpolation passes a little beyond Nyquist, which sharpens edges.
_HIGHEST = 0.75
# Chosen by timing both engines. This one is the quicker from so many views, if there are so many
# pixels for each wave of a view. Its set-up costs as much as if views had at least so many waves.
_FEWEST_VIEWS = 200
_PIXELS_PER_WAVE = 150
_FEWEST_WAVES = 800
# Beyond this many pixels across, float32's rounding of a frequency spoils the phase at the rim.
_WIDEST_IN_FLOAT32 = 4096
# These bins keep the ringing of the seam between two periods away from the image. Chosen by hand.
_MARGIN = 34


def is_quicker(geometry: ParallelBeam, grid: Grid) -> bool:
    """Tell whether the problem is large enough for the engine to repay its set-up."""
    waves_in_a_view = geometry.n_bins + 2 * grid.radius / geometry.bin_width
    fewest_pixels = _PIXELS_PER_WAVE * max(waves_in_a_view, _FEWEST_WAVES)
    return geometry.n_views >= _FEWEST_VIEWS and int(np.prod(grid.shape)) >= fewest_pixels


def precision(grid: Grid, dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the type to work in."""
    return dtype if max(grid.shape) <= _WIDEST_IN_FLOAT32 else np.dtype(float)


def bins_needed(geometry: ParallelBeam, grid: Grid) -> range:
    """Return the bins of a filtered view that make up one period of its waves."""
    reach = grid.radius / geometry.bin_width
    period = fft.next_fast_len(int(2 * reach) + _MARGIN, real=True)
    first = round(geometry.center - period / 2)
    return range(first, first + period)


def backproject(filtered: Array, geometry: ParallelBeam, grid: Grid) -> Array:
    """Add up views that have been filtered onto `bins_needed`."""
    # A filtered view is q(s) = Σ q̂ₖ exp(2πi k s / period), so it adds q(x·θ) to the image.
    period = filtered.shape[1]
    spectra = fft.rfft(filtered, workers=_threads.count())
    cycles = np.arange(int(_HIGHEST * period)) / period
    # sinc² is the response of linear interpolation. A wave stands for its negative frequency too.
    response = np.sinc(cycles) ** 2 * np.where(cycles, 2, 1) / period
    # The NUFFT takes this pixel as its origin, and the waves need their phases there.
    cos, sin = geometry.normals.T / geometry.bin_width
    origin = grid.x[grid.shape[1] // 2] * cos + grid.y[grid.shape[0] // 2] * sin + geometry.center
    phase_steps = np.exp(2j * np.pi * (origin - bins_needed(geometry, grid)[0]) / period)
    waves = np.empty((len(filtered), len(cycles)), spectra.dtype)
    _weigh(spectra, period, geometry.weights, phase_steps, response, waves)
    # GNU OpenMP hangs if a forked process asks for the threads that its parent had.
    n_threads = 1 if _threads.is_forked() else _threads.count()
    transform = _transform(grid.shape, spectra.dtype.name, n_threads, os.getpid())
    return transform(waves, grid.spacing / period * np.array([-sin, cos]))


class _Transform:
    """A NUFFT for one size of image, which keeps its points for as long as they are wanted."""

    def __init__(self, shape: tuple[int, ...], kind: str, n_threads: int, process: int) -> None:
        import finufft

        self._real = np.finfo(kind).dtype
        rounding = 2 * max(shape) * float(np.finfo(kind).eps)
        tolerance = max(_TOLERANCE[self._real.name], rounding)
        self._plan = finufft.Plan(1, shape, eps=tolerance, isign=1, dtype=kind, nthreads=n_threads)
        self._steps, self._n_waves = np.empty(0), 0
        # A plan holds its work space, so two threads must not run one at once.
        self._lock = threading.Lock()

    def __call__(self, waves: Array, steps: Array) -> Array:
        """Add up waves[view, k], whose frequency is k · steps[:, view] in cycles per pixel."""
        with self._lock:
            if self._n_waves != waves.shape[1] or not np.array_equal(steps, self._steps):
                points = np.empty((2, *waves.shape), self._real)
                _place(steps, points)
                self._n_waves = 0
                self._plan.setpts(points[0].ravel(), points[1].ravel())
                self._steps, self._n_waves = steps, waves.shape[1]
            return np.asarray(self._plan.execute(waves.ravel()).real)


# The process is part of the key, since a fork may have copied a lock that was held.
_transform = lru_cache(maxsize=2)(_Transform)


@compiled
def _weigh(
    spectra: Array, period: int, weights: Array, phase_steps: Array, response: Array, waves: Array
) -> None:
    """Multiply wave k of each view by its response, the view's weight, and phase_step ** k."""
    for view in range(len(waves)):
        factor = weights[view] + 0j
        for k in range(waves.shape[1]):
            # Beyond Nyquist the spectrum of the samples repeats, mirrored.
            wave = spectra[view, k] if 2 * k <= period else np.conj(spectra[view, period - k])
            waves[view, k] = wave * (response[k] * factor)
            factor *= phase_steps[view]


@compiled
def _place(steps: Array, points: Array) -> None:
    """Write the multiples of each step as angles from −π to π."""
    for axis in range(2):
        for view in range(points.shape[1]):
            for k in range(points.shape[2]):
                cycles = k * steps[axis, view]
                points[axis, view, k] = 2 * np.pi * (cycles - np.floor(cycles + 0.5))
