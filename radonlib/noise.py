"""Adding noise to a sinogram, and measuring the noise that it has."""

from collections.abc import Callable

import numpy as np

from . import _checks, _roughness
from ._checks import Array, Seed
from ._sinogram import Sinogram, check_sinogram

__all__ = ["estimate", "gaussian", "poisson"]

_SCALES: dict[str, Callable[[Array], float]] = {
    "rms": lambda data: np.sqrt(np.mean(data**2)),
    "mean": lambda data: np.abs(np.mean(data)),
    "max": lambda data: np.abs(data).max(),
    "one": lambda data: 1.0,
}
# NumPy draws counts as 64-bit integers, which end near 9e18.
_MOST_PHOTONS = 1e18
# What a bin that counts nothing is given, to keep its logarithm finite: half way to one photon.
_LEAST_COUNT = 0.5


def gaussian(
    sinogram: Sinogram, level: float, *, relative_to: str = "rms", seed: Seed = None
) -> Sinogram:
    """Add white Gaussian noise.

    Parameters
    ----------
    sinogram : Sinogram
        The clean data g.
    level : float
        The standard deviation of each sample, as a multiple of `relative_to`.
    relative_to : {"rms", "mean", "max", "one"}
        The root mean square of g, so that ‖noise‖ / ‖g‖ is close to `level`; its mean; its largest
        magnitude; or 1, so that `level` is the standard deviation itself.
    seed : int or Generator, optional
        The source of randomness.

    Returns
    -------
    Sinogram
        The noisy data, with the same geometry and dtype.

    Examples
    --------
    >>> clean = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(180), 129))
    >>> noisy = rl.noise.gaussian(clean, 0.05, seed=0)
    >>> round(rl.metrics.relative_error(noisy.data, clean.data), 2)
    0.05
    """
    check_sinogram(sinogram)
    data = sinogram.data
    scale = _SCALES[_checks.one_of("relative_to", relative_to, _SCALES)](data.astype(float))
    deviation = _checks.non_negative("level", level) * scale
    noise = np.random.default_rng(seed).normal(0, deviation, data.shape)
    return sinogram.replace(data=(data + noise).astype(data.dtype))


def poisson(sinogram: Sinogram, photons: float, *, seed: Seed = None) -> Sinogram:
    """Count photons behind the object, and take the logarithm again.

    Parameters
    ----------
    sinogram : Sinogram
        Line integrals g of the attenuation. They have no unit; real ones are below about 10.
    photons : float
        The mean count I₀ in a bin with nothing in the beam.
    seed : int or Generator, optional
        The source of randomness.

    Returns
    -------
    Sinogram
        The noisy line integrals, with the same geometry and dtype.

    Notes
    -----
    A count N is drawn with mean I₀ exp(−g), and the result is −log(N / I₀), whose variance is near
    exp(g) / I₀. A bin that counts nothing is given half a photon, with a warning.

    Examples
    --------
    >>> air = rl.Sinogram(np.zeros((100, 100)), rl.ParallelBeam(rl.geometry.even_angles(100), 100))
    >>> round(float(rl.noise.poisson(air, 10_000, seed=0).data.std()), 3)
    0.01
    """
    check_sinogram(sinogram)
    data = sinogram.data
    # Beer and Lambert: the mean count is I₀ exp(−g).
    log_mean = np.log(_checks.positive("photons", photons)) - data.astype(float)
    if log_mean.max() > np.log(_MOST_PHOTONS):
        raise ValueError("photons * exp(-data) exceeds 1e18, which is too many to count")
    counts = np.random.default_rng(seed).poisson(np.exp(log_mean))
    if starved := np.count_nonzero(counts == 0):
        _checks.warn(
            f"{starved} of {counts.size} bins counted no photon and were given half of one; "
            "raise photons, or lower the density"
        )
    measured = np.log(photons / np.maximum(counts, _LEAST_COUNT))  # g = −log(N / I₀)
    return sinogram.replace(data=measured.astype(data.dtype))


def estimate(sinogram: Sinogram, *, groups: int = 1) -> float:
    """Estimate the standard deviation of white noise in each sample.

    Parameters
    ----------
    sinogram : Sinogram
        One scan or a stack.
    groups : int
        Sort the samples by their level into this many groups, and return the root mean square of
        the groups' deviations. That suits photon noise, which grows with the line integral.

    Returns
    -------
    float
        The standard deviation, in the units of the data.

    Notes
    -----
    Differences along the bins, and then across neighbouring views, remove what is smooth. Their
    median size ignores the few places where an edge is left. Blank views are left out, and so is
    smooth padding round 24 noisy bins or more, such as zeros or the tails of `scans.extend_views`.
    Noise that is correlated between samples, as in interpolated views, is underestimated.

    Examples
    --------
    >>> clean = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(180), 129))
    >>> round(rl.noise.estimate(rl.noise.gaussian(clean, 2.0, relative_to="one", seed=0)), 1)
    2.0
    """
    check_sinogram(sinogram)
    return _roughness.measure(sinogram, _checks.count("groups", groups)).deviation
