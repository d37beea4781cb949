"""Flat fields for a beam that drifts."""

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array


def interpolate_flats(flats: ArrayLike, times: ArrayLike, views: int | ArrayLike) -> Array:
    """Return a flat field for each view, interpolated linearly in time.

    Parameters
    ----------
    flats : array
        The readings with no object. The first axis counts them.
    times : 1-D array
        When each was taken. Those with the same time are averaged.
    views : int or 1-D array
        When each view was taken. A number n stands for the times 0, 1, …, n − 1.

    Returns
    -------
    array
        The first axis counts the views. Before the first flat and after the last, that one holds.

    Examples
    --------
    >>> rl.scans.interpolate_flats([[99, 50], [101, 50], [80, 60]], times=[0, 0, 2], views=3)
    array([[100.,  50.],
           [ 90.,  55.],
           [ 80.,  60.]])
    """
    frames, when = _checks.real_array("flats", flats), _checks.real_array("times", times)
    if when.ndim != 1 or not when.size or when.shape != frames.shape[:1]:
        raise ValueError(
            f"times must have one entry for each flat, but the shapes are {when.shape} and "
            f"{frames.shape}"
        )
    wanted = (
        _checks.real_array("views", views)
        if np.ndim(views)
        else np.arange(_checks.count("views", views))
    )
    if wanted.ndim != 1:
        raise ValueError(f"views must be a number or a 1-D array, not of shape {wanted.shape}")
    moments = np.unique(when)
    means = np.array([frames[when == moment].mean(axis=0) for moment in moments])
    # Interpolating a row of the identity gives one flat's weight in each view.
    weights = np.array([np.interp(wanted, moments, one) for one in np.eye(len(moments))])
    return np.tensordot(weights.T.astype(means.dtype), means, 1)
