"""Making a detector coarser."""

from .. import _checks
from .._sinogram import Sinogram, check_sinogram
from ..geometry import Planes


def merge_bins(sinogram: Sinogram, factor: int) -> Sinogram:
    """Average each group of `factor` neighbouring bins into one.

    This makes iterative methods quicker when the pixels are much wider than the bins. Bins that
    are left over are dropped from both ends.

    Returns
    -------
    Sinogram
        The same views, with wider bins.

    Examples
    --------
    >>> scan = rl.Sinogram([[9, 1, 2, 3, 4, 5, 6, 9]], rl.ParallelBeam([0.0], 8))
    >>> merged = rl.transform.merge_bins(scan, 3)
    >>> merged.data, merged.geometry.positions
    (array([[2., 5.]]), array([-1.5,  1.5]))
    """
    check_sinogram(sinogram)
    geometry = sinogram.geometry
    if isinstance(geometry, Planes):
        raise ValueError("sinogram must be a parallel or fan scan, not Planes")
    if _checks.count("factor", factor) > geometry.n_bins:
        raise ValueError(f"factor is {factor}, but there are only {geometry.n_bins} bins")
    n_bins, spare = divmod(geometry.n_bins, factor)
    kept = sinogram.data[..., spare // 2 : spare // 2 + n_bins * factor]
    center = (geometry.center - spare // 2 - (factor - 1) / 2) / factor
    merged = geometry.replace(n_bins=n_bins, bin_width=factor * geometry.bin_width, center=center)
    return Sinogram(kept.reshape(*kept.shape[:-1], n_bins, factor).mean(axis=-1), merged)
