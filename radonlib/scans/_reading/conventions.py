"""Sinograms in the conventions of scikit-image and MATLAB: [bin, view], with angles in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram
from ...geometry import ParallelBeam, even_angles


def from_skimage(radon_image: ArrayLike, theta: ArrayLike | None = None) -> Sinogram:
    """Convert the result of ``skimage.transform.radon``, whose axis is on bin n // 2.

    `theta` is in degrees. By default the views are spread evenly over half a turn.

    Returns
    -------
    Sinogram
        A parallel beam, with bins of width 1.

    Examples
    --------
    >>> rl.scans.from_skimage(np.zeros((64, 90))).geometry
    ParallelBeam(angles=<90 from 0 to 3.107>, n_bins=64, bin_width=1, center=32)
    """
    return _from_columns("radon_image", radon_image, theta, 0)


def from_matlab(R: ArrayLike, theta: ArrayLike | None = None) -> Sinogram:
    """Convert the result of MATLAB's ``radon``, whose axis is on bin (n − 1) // 2, from 0.

    Returns
    -------
    Sinogram
        As for `from_skimage`.
    """
    return _from_columns("R", R, theta, 1)


def to_skimage(sinogram: Sinogram) -> tuple[Array, Array]:
    """Return the array and the angles that scikit-image's ``iradon`` and MATLAB's both take.

    The views are padded to an odd length with the axis in the middle, where the two agree. An axis
    between bins is moved onto one by a cubic spline. The values are divided by the bin width, since
    both take it as 1.

    Returns
    -------
    columns : array
        The views, ``[bin, view]``.
    theta : 1-D array
        Their angles, in degrees.
    """
    from scipy.ndimage import shift

    check_sinogram(sinogram)
    beam = sinogram.geometry
    if not isinstance(beam, ParallelBeam) or sinogram.data.ndim != 2:
        raise ValueError("sinogram must be one parallel-beam slice; rebin a fan first")
    if not 0 <= beam.center <= beam.n_bins - 1:
        raise ValueError(f"center is {beam.center:g}, off the detector")
    half = int(np.ceil(max(beam.center, beam.n_bins - 1 - beam.center)))
    whole, fraction = divmod(half - beam.center, 1)
    before = int(whole)
    after = 2 * half + 1 - beam.n_bins - before
    padded = np.pad(sinogram.data, [(0, 0), (before, after)])
    views = shift(padded, (0, fraction), mode="nearest") if fraction else padded
    return views.T / beam.bin_width, np.rad2deg(beam.angles)


to_matlab = to_skimage


def _from_columns(name: str, values: ArrayLike, degrees: ArrayLike | None, lower: int) -> Sinogram:
    columns = _checks.real_array(name, values)
    if columns.ndim != 2:
        raise ValueError(f"{name} must be [bin, view], but has shape {columns.shape}")
    n_bins, n_views = columns.shape
    angles = (
        even_angles(n_views)
        if degrees is None
        else np.deg2rad(_checks.real_array("theta", degrees).ravel())
    )
    if len(angles) != n_views:
        raise ValueError(f"{name} has {n_views} columns, but theta has {len(angles)} angles")
    return Sinogram(columns.T, ParallelBeam(angles, n_bins, center=(n_bins - lower) // 2))
