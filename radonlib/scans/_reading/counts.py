"""From photon counts to line integrals."""

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from .._remedies.stripes import fill_in

# All chosen by hand. Narrower views have no ends to judge by.
_LEAST_BINS = 8
# The share of the bins, at each end, in which air is expected.
_RIM = 1 / 32
# Whole numbers are counts if most near the ends exceed this, and this share of the brightest bin.
_LEAST_COUNTS = 50
_LEAST_SHARE = 1 / 3
# Others are if the ends exceed the middle by this factor, and reach this share of the open beam.
_BRIGHTER = 1.02
_NEARLY_OPEN = 0.75


def normalize(counts: ArrayLike, flat: ArrayLike, dark: ArrayLike = 0) -> Array:
    """Turn raw counts into line integrals, −log((counts − dark) / (flat − dark)).

    Parameters
    ----------
    counts : array
        The readings with the object in the beam.
    flat, dark : array
        The mean readings with no object, and with no beam. They broadcast against `counts`.

    Returns
    -------
    array
        The line integrals, in the shape of `counts`.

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
    if len(profile) < _LEAST_BINS or data.min() < 0:
        return False
    rim = max(int(_RIM * len(profile)), 1)
    # The upper quartile allows for a beam that is uneven, and for dead bins.
    outer = np.quantile(np.r_[profile[: 2 * rim], profile[-2 * rim :]], 0.75)
    if outer > max(_LEAST_COUNTS, _LEAST_SHARE * profile.max()) and not (data % 1).any():
        return True
    ends = min(np.median(profile[:rim]), np.median(profile[-rim:]))
    quarter = len(profile) // 4
    middle = profile[quarter:-quarter].mean()
    # A high quantile stands for the open beam, since the largest reading may be a stray one.
    open_beam = np.quantile(data[0], 0.95)
    return bool(ends > _BRIGHTER * middle and ends > _NEARLY_OPEN * open_beam)


def _field(name: str, values: ArrayLike, readings: Array) -> Array:
    field = _checks.real_array(name, values).astype(readings.dtype)
    try:
        return np.broadcast_to(field, readings.shape)
    except ValueError:
        raise ValueError(
            f"{name} has shape {field.shape}, which does not fit counts of shape {readings.shape}"
        ) from None
