"""Filtered backprojection."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from .. import _checks, _layout
from .._checks import Array
from .._sinogram import Sinogram, check_sinogram
from ..geometry import Grid, Points
from ..transform import WINDOWS, filter_and_backproject, taper_wedges
from ..transform._filters import Filter, sample, windowed_ramp

__all__ = ["fbp"]


def fbp(
    sinogram: Sinogram,
    grid: Grid | Points | None = None,
    *,
    window: str | Callable[[Array], Array] = "ramp",
    cutoff: float = 1.0,
    taper: float = 0.0,
    engine: str = "auto",
) -> Array:
    r"""Reconstruct by filtered backprojection.

    Parameters
    ----------
    sinogram : Sinogram
        One scan or a stack, in any geometry.
    grid : Grid or Points, optional
        Where to reconstruct. By default, one pixel for each bin.
    window : str or callable
        "ramp" (no window), "shepp-logan", "cosine", "hamming" or "hann", stretched to end at the
        cutoff; or a function W(ω) of an array of ω ≥ 0 in radians per unit length.
    cutoff : float
        The highest frequency kept, as a fraction in (0, 1] of Nyquist, π / bin width at the axis.
    taper : float
        Fade the views out over this angle into each missing wedge; see `taper_wedges`.
    engine : {"auto", "direct", "fourier"}
        How to backproject; see `transform.filter_and_backproject`.

    Returns
    -------
    ndarray
        The density, with the grid's shape; for a stack, with the slices in front.

    Notes
    -----
    In d dimensions each view is multiplied in frequency by

    .. math:: K(\omega) = \left| \frac{\omega}{2\pi} \right|^{d-1} W(\omega)

    and then backprojected. The result is the object with its spectrum multiplied by W.

    Examples
    --------
    >>> scan = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(180), 129))
    >>> image = rl.fbp(scan, window="hann")
    >>> image.shape, round(float(image[64, 64]), 2)
    ((129, 129), 1.0)
    """
    check_sinogram(sinogram)
    if _checks.positive("cutoff", cutoff) > 1:
        raise ValueError(f"cutoff is a fraction of Nyquist and must be at most 1, not {cutoff}")
    geometry = sinogram.geometry
    # The cutoff in radians per unit length. Nyquist is π over the bin width.
    highest = float(cutoff) * np.pi / geometry.axis_bin_width
    if callable(window):
        filter = _cut_off(window, highest, geometry.ndim)
    else:
        filter = _named_filter(_checks.one_of("window", window, WINDOWS), highest, geometry.ndim)
    where = _layout.resolve_grid(grid, geometry)
    tapered = taper_wedges(sinogram, taper)
    # f = R*q, where q is each view with its spectrum multiplied by K.
    return filter_and_backproject(tapered, where, filter, engine=engine)


@lru_cache(maxsize=8)
def _named_filter(name: str, highest: float, ndim: int) -> Filter:
    """Return the filter of a named window, stretched to end at the frequency `highest`."""

    def window(omega: Array) -> Array:
        return WINDOWS[name](omega / highest)

    # The weights take as long to compute as a small image, so the filter remembers them.
    return lru_cache(maxsize=4)(_cut_off(window, highest, ndim))


def _cut_off(window: Callable[[Array], Array], highest: float, ndim: int) -> Filter:
    """Return the filter K = |ω/2π|^(d−1) W(ω) up to the frequency `highest`, and 0 beyond."""

    def cut_window(omega: Array) -> Array:
        kept = omega <= highest
        values = np.zeros_like(omega)
        values[kept] = sample("window", window, omega[kept])
        return values

    return windowed_ramp(cut_window, ndim)
