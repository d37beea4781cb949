"""From photon counts to line integrals."""

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from .._remedies.strays import fill_in


def normalize(counts: ArrayLike, flat: ArrayLike, dark: ArrayLike = 0) -> Array:
    """Turn raw counts into line integrals, −log((counts − dark) / (flat − dark)).

    Parameters
    ----------
    counts : array
        The readings with the object in the beam.
    flat, dark : array
        The mean readings with no object, and with no beam. They broadcast against `counts`.

    Notes
    -----
    A reading at or below the dark field has no logarithm, and a bin whose flat field is that low
    saw nothing. Both are interpolated along the last axis, and a warning counts them. A whole view
    of such readings gets the largest line integral among the others.

    Examples
    --------
    >>> rl.scans.normalize([1100, 600], flat=1100, dark=100).round(6)
    array([0.      , 0.693147])
    """
    readings = np.atleast_1d(_checks.real_array("counts", counts))
    open_beam = _field("flat", flat, readings)
    no_beam = _field("dark", dark, readings)
    signal, beam = readings - no_beam, open_beam - no_beam
    blind = beam <= 0
    usable = (signal > 0) & ~blind
    if not usable.any():
        raise ValueError("no pixel has both counts and flat above dark; are flat and dark swapped?")
    integrals: Array = np.log(np.divide(beam, signal, where=usable, out=np.ones_like(signal)))
    if usable.all():
        return integrals

    integrals[~usable] = np.where(blind, 0, integrals[usable].max())[~usable]
    integrals = fill_in(integrals, ~usable)
    _checks.warn(
        f"{np.count_nonzero(~usable)} pixels have counts or a flat field at or below the dark "
        "field, and were filled in"
    )
    return integrals


def look_like_counts(data: Array) -> bool:
    """Tell whether a stack is bright where the air should be."""
    profile = data.mean(axis=(0, 1))
    if len(profile) < 8 or data.min() < 0:
        return False
    rim, quarter = max(len(profile) // 32, 1), len(profile) // 4
    ends = min(np.median(profile[:rim]), np.median(profile[-rim:]))
    # Whole numbers that stay large near the ends are counts, however uneven the beam.
    outer = np.quantile(np.r_[profile[: 2 * rim], profile[-2 * rim :]], 0.75)
    if outer > max(50, profile.max() / 3) and not (data % 1).any():
        return True
    return bool(
        ends > 1.02 * profile[quarter:-quarter].mean() and ends > 0.75 * np.quantile(data[0], 0.95)
    )


def _field(name: str, values: ArrayLike, readings: Array) -> Array:
    field = _checks.real_array(name, values).astype(readings.dtype)
    try:
        return np.broadcast_to(field, readings.shape)
    except ValueError:
        raise ValueError(
            f"{name} has shape {field.shape}, which does not fit counts of shape {readings.shape}"
        ) from None
