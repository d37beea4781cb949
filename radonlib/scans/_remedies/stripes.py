"""Removing the stripes of a sinogram, which become rings in the image."""

import numpy as np

from ... import _checks, _layout
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram


def remove_stripes(sinogram: Sinogram, width: int = 11) -> Sinogram:
    """Remove from each bin the offset that it has from its neighbours in most views.

    Parameters
    ----------
    sinogram : Sinogram
        One scan or a stack.
    width : int
        The odd number of neighbouring bins to compare. It must be over twice a stripe's width.

    Notes
    -----
    Each bin's values are sorted, so that like is compared with like. With the slope taken out,
    its offset is the median, over the ranks, of its distance from the median of its neighbours. A
    dead bin, whose values do not vary, is interpolated. A thin ring in the object, centred on the
    axis, is removed too.

    Examples
    --------
    >>> clean = rl.phantoms.disc(20, (9, 0)).sinogram(rl.ParallelBeam(np.arange(30) / 10, 81))
    >>> striped = clean.replace(data=clean.data + 5 * (np.arange(81) == 2))
    >>> bool(rl.scans.remove_stripes(striped).data[:, 2].max() < 0.01)
    True
    """
    check_sinogram(sinogram)
    if _checks.count("width", width, least=3) % 2 == 0:
        raise ValueError(f"width must be odd, not {width}")
    cleaned = _layout.each_slice(
        lambda views: destriped(views, width), sinogram.data, 2, sinogram.geometry.shape
    )
    return sinogram.replace(data=cleaned)


def destriped(views: Array, width: int) -> Array:
    """Return one slice without its stripes."""
    from scipy.ndimage import median_filter, uniform_filter1d

    ranks = np.sort(views, axis=0)[:: 1 + len(views) // 128]
    # A running median leaves a slope as it is, with any stripe on it, so the slopes go first.
    slopes = median_filter(np.diff(ranks, prepend=ranks[:, :1]), (1, width), mode="mirror")
    ranks = ranks - np.cumsum(uniform_filter1d(slopes, width), axis=1)
    result: Array = views - np.median(
        ranks - median_filter(ranks, (1, width), mode="mirror"), axis=0
    )
    spread, bins = np.ptp(views, axis=0), np.arange(views.shape[1])
    dead = spread < 0.01 * median_filter(spread, width, mode="mirror")
    if dead.any():
        for view in result:
            view[dead] = np.interp(bins[dead], bins[~dead], view[~dead])
    return result
