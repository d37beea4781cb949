"""Choosing a window from the data, by an estimate of the error that it will make."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from .. import _roughness
from .._checks import Array
from .._sinogram import Sinogram
from ..geometry import FanBeam
from ..transform import rebin


class Risk:
    """The expected squared error of FBP on one scan, for any window.

    By the slice theorem, the views' mean power spectrum is the object's plus the noise's. A window
    loses the share 1 − W of the object, and passes the share W of the noise and of the streaks.
    """

    def __init__(self, sinogram: Sinogram) -> None:
        if sinogram.data.ndim != 2:
            raise ValueError("sinogram is a stack; parameters are chosen for one slice at a time")
        parallel = rebin(sinogram)
        geometry = parallel.geometry
        assert not isinstance(geometry, FanBeam)
        width, ndim, weights = geometry.bin_width, geometry.ndim, geometry.weights
        length = geometry.n_bins * width
        self.omega = 2 * np.pi * fft.rfftfreq(2 * geometry.n_bins, width)[1:]
        noise = _roughness.measure(sinogram, groups=6)
        self.deviation = noise.deviation * noise.share**0.5

        def power(scan: Sinogram) -> Array:
            spectra = fft.rfft(scan.data.astype(float), 2 * geometry.n_bins)[:, 1:]
            return np.asarray(weights @ np.abs(width * spectra) ** 2)

        floor = np.full_like(self.omega, weights.sum() * width * length)
        if isinstance(sinogram.geometry, FanBeam):
            # Rebinning averages and colours the noise, so its effect is measured.
            white = np.random.default_rng(0).standard_normal(sinogram.data.shape)
            floor = power(rebin(sinogram.replace(data=white)))
        measure = 2 * self.omega[0] * self.omega ** (ndim - 1) / (2 * np.pi) ** ndim
        self._noise = measure * self.deviation**2 * floor
        self.energy = measure * power(parallel) - self._noise
        # Views that do not cancel add their energies along the whole of each ray. This is that
        # energy, over the energy of an object with the same spectrum.
        step = weights @ weights / weights.sum()
        measured = len(range(sinogram.geometry.n_bins)[noise.bins]) / sinogram.geometry.n_bins
        self._spread = step * (measured * length * self.omega / (2 * np.pi)) ** (ndim - 1)
        self._interpolation = np.sinc(self.omega * width / (2 * np.pi)) ** 2
        self._interpolated_noise = (2 + np.cos(self.omega * width)) / 3

    def __call__(self, window: Array) -> float:
        """Return the estimate, given the window's values at `omega`."""
        bias = (1 - window * self._interpolation) ** 2 * self.energy
        grain = self._spread * self._noise
        streaks = np.maximum(self._spread - 1, 0) * self.energy
        return float(np.sum(bias + window**2 * self._interpolated_noise * (grain + streaks)))

    def best_frequency(self, window: Callable[[float], Array]) -> float:
        """Return the frequency scale at which a family of windows has the least risk."""
        scales = np.geomspace(100 * self.omega[-1], self.omega[0], 300)
        return float(min(scales, key=lambda scale: self(window(scale))))


def slice_by_slice(method: Callable[[Sinogram], Array], sinogram: Sinogram) -> Array:
    """Apply a method that chooses its own parameters, so that no slice depends on the others."""
    if sinogram.data.ndim == 2:
        return method(sinogram)
    return np.stack([method(sinogram.replace(data=data)) for data in sinogram.data])
