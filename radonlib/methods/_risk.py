"""Choosing a window from the data, by an estimate of the error that it will make."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from .. import _roughness
from .._checks import Array
from .._sinogram import Sinogram
from ..geometry import FanBeam
from ..transform import rebin

# All three were chosen by hand. Photon noise grows with the reading, so it is measured in groups.
_NOISE_GROUPS = 6
# The search tries this many scales, up to so far above Nyquist that the window is all but 1.
_N_SCALES = 300
_HIGHEST_SCALE = 100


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
        width = geometry.bin_width
        ndim = geometry.ndim
        weights = geometry.weights
        length = geometry.n_bins * width
        # The views are padded to twice their length, and ω = 0 is left out.
        self.omega = 2 * np.pi * fft.rfftfreq(2 * geometry.n_bins, width)[1:]
        noise = _roughness.measure(sinogram, _NOISE_GROUPS)
        self.deviation = noise.deviation * noise.share**0.5

        def power(scan: Sinogram) -> Array:
            """Return ∫ |ĝ(θ, ω)|² dθ."""
            spectra = fft.rfft(scan.data.astype(float), 2 * geometry.n_bins)[:, 1:]
            return np.asarray(weights @ np.abs(width * spectra) ** 2)

        # White noise of deviation 1 has the same power at every frequency.
        white_power = np.full_like(self.omega, weights.sum() * width * length)
        if isinstance(sinogram.geometry, FanBeam):
            # Rebinning averages and colours the noise, so its effect is measured.
            white = np.random.default_rng(0).standard_normal(sinogram.data.shape)
            white_power = power(rebin(sinogram.replace(data=white)))
        # Parseval in polar coordinates: ‖f‖² = (2π)^−d ∫∫ |ĝ|² |ω|^(d−1) dω dθ.
        measure = 2 * self.omega[0] * self.omega ** (ndim - 1) / (2 * np.pi) ** ndim
        self._noise = measure * self.deviation**2 * white_power
        self.energy = measure * power(parallel) - self._noise

        # Views that do not cancel add their energies along the whole of each ray. This is that
        # energy, over the energy of an object with the same spectrum. Padding adds nothing to it.
        view_step = weights @ weights / weights.sum()
        measured = (noise.bins.stop - noise.bins.start) / sinogram.geometry.n_bins
        self._spread = view_step * (measured * length * self.omega / (2 * np.pi)) ** (ndim - 1)
        # Linear interpolation is a window of its own. The noise also keeps its aliases.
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
        scales = np.geomspace(_HIGHEST_SCALE * self.omega[-1], self.omega[0], _N_SCALES)
        return float(min(scales, key=lambda scale: self(window(scale))))


def slice_by_slice(method: Callable[[Sinogram], Array], sinogram: Sinogram) -> Array:
    """Apply a method that chooses its own parameters, so that no slice depends on the others."""
    if sinogram.data.ndim == 2:
        return method(sinogram)
    return np.stack([method(sinogram.replace(data=data)) for data in sinogram.data])
