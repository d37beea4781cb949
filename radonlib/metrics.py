"""How far an image is from the truth. To score a region, index both with the same mask."""

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Array

__all__ = ["matthews", "max_error", "mse", "overshoot", "psnr", "relative_error", "segment", "ssim"]

# The levels of an 8-bit picture, and scikit-image's default.
_OTSU_BINS = 256
# SSIM's stabilisers, as shares of the peak. They are scikit-image's defaults too.
_SSIM_K1 = 0.01
_SSIM_K2 = 0.03


def relative_error(image: ArrayLike, truth: ArrayLike) -> float:
    """Return the relative L² error, ‖image − truth‖ / ‖truth‖.

    Returns
    -------
    float
        A fraction: 0 for the truth itself, and 1 for an empty image.

    Examples
    --------
    >>> rl.metrics.relative_error([3, 5], [3, 4])
    0.2
    """
    a, b = _pair(image, truth)
    return _relative(np.linalg.norm(a - b), np.linalg.norm(b))


def max_error(image: ArrayLike, truth: ArrayLike) -> float:
    """Return the relative L∞ error: the largest miss over the truth's largest magnitude.

    Returns
    -------
    float
        A fraction: 0 for the truth itself, and 1 for an empty image.
    """
    a, b = _pair(image, truth)
    return _relative(np.abs(a - b).max(), np.abs(b).max())


def mse(image: ArrayLike, truth: ArrayLike) -> float:
    """Return the mean squared error.

    Returns
    -------
    float
        In the square of the unit of density.
    """
    a, b = _pair(image, truth)
    return float(np.mean((a - b) ** 2))


def psnr(image: ArrayLike, truth: ArrayLike, *, peak: float = 1.0) -> float:
    """Return the peak signal-to-noise ratio in decibels, 10 log₁₀(peak² / MSE).

    Returns
    -------
    float
        Higher is better. It is infinite for the truth itself.
    """
    peak = _checks.positive("peak", peak)
    error = mse(image, truth)
    return float(10 * np.log10(peak**2 / error)) if error else np.inf


def ssim(image: ArrayLike, truth: ArrayLike, *, peak: float = 1.0) -> float:
    r"""Return the structural similarity, with the whole image as its one window.

    Returns
    -------
    float
        From −1 to 1, which is for the truth itself.

    Notes
    -----
    With means μ, variances σ², covariance σ₁₂, c₁ = (0.01 peak)² and c₂ = (0.03 peak)²,

    .. math:: \frac{(2\mu_1\mu_2 + c_1)(2\sigma_{12} + c_2)}
              {(\mu_1^2 + \mu_2^2 + c_1)(\sigma_1^2 + \sigma_2^2 + c_2)} .

    This is (6.2) of Chow, Han and Zou. scikit-image averages the same expression over small
    windows, which gives lower values for noisy images.
    """
    a, b = _pair(image, truth)
    peak = _checks.positive("peak", peak)
    c1 = (_SSIM_K1 * peak) ** 2
    c2 = (_SSIM_K2 * peak) ** 2
    covariance = np.mean((a - a.mean()) * (b - b.mean()))
    level = (2 * a.mean() * b.mean() + c1) / (a.mean() ** 2 + b.mean() ** 2 + c1)
    return float(level * (2 * covariance + c2) / (a.var() + b.var() + c2))


def overshoot(image: ArrayLike, truth: ArrayLike) -> float:
    """Return how far the image leaves the range of the truth's values, above or below.

    Returns
    -------
    float
        In the unit of density. It is 0 if the image stays within the range.

    Examples
    --------
    >>> rl.metrics.overshoot([-0.25, 1.1], [0, 1])
    0.25
    """
    a, b = _pair(image, truth)
    return float(max(0, a.max() - b.max(), b.min() - a.min()))


def segment(image: ArrayLike) -> Array:
    """Return True where an image is above Otsu's threshold. Negative values count as zero.

    Returns
    -------
    ndarray of bool
        With the image's shape.
    """
    values = np.maximum(_checks.real_array("image", image), 0)
    return np.asarray(values > _otsu_threshold(values))


def matthews(image: ArrayLike, truth: ArrayLike) -> float:
    """Return the Matthews correlation of two segmentations: 1 if equal, 0 for a blind guess.

    Returns
    -------
    float
        From −1 to 1. It is 0 if either segmentation is constant.

    Examples
    --------
    >>> round(rl.metrics.matthews([1, 1, 0, 0], [1, 0, 0, 0]), 3)
    0.577
    """
    a, b = _pair(image, truth)
    for name, values in (("image", a), ("truth", b)):
        if not np.isin(values, (0, 1)).all():
            raise ValueError(f"{name} must hold only 0 and 1; threshold it with metrics.segment")
    return float(np.corrcoef(a, b)[0, 1]) if a.std() and b.std() else 0.0


def _otsu_threshold(values: Array) -> float:
    """Return the edge of the histogram that best separates the dark values from the bright."""
    if values.min() == values.max():
        return float(values.max())
    counts, edges = np.histogram(values, _OTSU_BINS)
    sums = counts * (edges[:-1] + edges[1:]).astype(float) / 2
    # The two classes at each inner edge. Neither is empty, as the end bins hold the extremes.
    n_dark = np.cumsum(counts, dtype=float)[:-1]
    n_bright = values.size - n_dark
    dark_sum = np.cumsum(sums)[:-1]
    contrast = (sums.sum() - dark_sum) / n_bright - dark_sum / n_dark
    # Otsu maximises the variance between the classes, n₀ n₁ (μ₁ − μ₀)².
    return float(edges[1 + np.argmax(n_dark * n_bright * contrast**2)])


def _pair(image: ArrayLike, truth: ArrayLike) -> tuple[Array, Array]:
    a, b = _checks.real_array("image", image), _checks.real_array("truth", truth)
    if a.shape != b.shape or a.size == 0:
        raise ValueError(f"image and truth must have one non-empty shape, not {a.shape}, {b.shape}")
    return a.astype(float).ravel(), b.astype(float).ravel()


def _relative(error: float | np.floating, size: float | np.floating) -> float:
    if size == 0:
        raise ValueError("truth is zero everywhere, so no error is relative to it")
    return float(error / size)
