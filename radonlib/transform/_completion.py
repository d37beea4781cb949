"""Sinogram completion: guesses at the rays that were not measured, which are better than zero."""

import math

import numpy as np

from .. import _checks, _coverage, _layout
from .._checks import Array
from .._sinogram import Sinogram, check_sinogram
from ..geometry import FanBeam, ParallelBeam, Planes
from ._rebin import rebin

# With views this far apart, FBP draws no visible streaks on some 64² pixels.
_WIDEST_STEP = np.deg2rad(1.5)
# A rebinned ray counts as measured if the fan covers this share of its arc.
_COVERED = 0.99


def interpolate_views(sinogram: Sinogram, step: float | None = None) -> Sinogram:
    """Fill in missing views, by linear interpolation in the angle, bin by bin.

    This is exact for a centred disc, and good for a nearly round object. It smears details into
    arcs about the axis, and is poor across a wide wedge for an oblong object.

    Parameters
    ----------
    sinogram : Sinogram
        A parallel or fan scan, or a stack. A fan comes back rebinned. Measured rays are kept.
    step : float, optional
        The angle wanted between views, in radians. By default the scan's own, and at most 1.5°.

    Returns
    -------
    Sinogram
        Parallel views over the whole half turn.

    Notes
    -----
    To interpolate across the ends of the half turn, it uses g(θ + π, s) = g(θ, −s).

    Examples
    --------
    >>> scan = rl.Sinogram([[0, 4, 8], [2, 2, 2]], rl.ParallelBeam([0, np.pi / 2], 3))
    >>> rl.transform.interpolate_views(scan, step=np.pi / 4).data
    array([[0., 4., 8.],
           [1., 3., 5.],
           [2., 2., 2.],
           [5., 3., 1.]])
    """
    coverage = rebin(Sinogram(np.ones(_beam(sinogram).shape), sinogram.geometry))
    beam = _beam(coverage)
    angles = np.r_[beam.angles, _missing_angles(beam.angles, step)]
    measured = np.zeros((len(angles), beam.n_bins), bool)
    measured[: beam.n_views] = coverage.data > _COVERED

    # The bin that sees the same line from behind. It is fractional if the axis is off centre.
    bins = np.arange(beam.n_bins)
    opposite = 2 * beam.center - bins

    def with_opposite(views: Array) -> Array:
        return np.vstack([views, [np.interp(opposite, bins, view, 0, 0) for view in views]])

    full_turn = np.r_[angles, angles + np.pi]
    known = with_opposite(measured) > _COVERED
    order = np.argsort(angles, kind="stable") if len(angles) > beam.n_views else slice(None)

    def fill(views: Array) -> Array:
        filled = np.pad(views, ((0, len(angles) - len(views)), (0, 0)))
        both = with_opposite(filled)
        for k in np.flatnonzero(known.any(axis=0)):
            wanted, given = ~measured[:, k], known[:, k]
            filled[wanted, k] = np.interp(
                angles[wanted], full_turn[given], both[given, k], period=2 * np.pi
            )
        return filled[order]

    whole = beam.replace(angles=angles[order])
    return Sinogram(_layout.each_slice(fill, rebin(sinogram).data, 2, whole.shape), whole)


def extrapolate_views(sinogram: Sinogram, length: float, margin: int | None = None) -> Sinogram:
    """Continue truncated views down to zero over a given length, as the view of a disc ends.

    Use this if you know how far the object reaches beyond the detector. A length that is too short
    leaves the image too bright. `scans.extend_views` estimates the lengths from the data.

    Parameters
    ----------
    sinogram : Sinogram
        A parallel or fan scan, or a stack.
    length : float
        The number of bins over which each end of a view falls to zero.
    margin : int, optional
        The number of bins to add at each end. By default, enough to end in two zeros.

    Returns
    -------
    Sinogram
        The same views, on a longer detector.

    Notes
    -----
    At k bins beyond its end, a view has its last value times √(1 − (k / length)²).

    Examples
    --------
    >>> scan = rl.Sinogram([[5, 10]], rl.ParallelBeam([0], 2))
    >>> rl.transform.extrapolate_views(scan, 2.5).data.round(1)
    array([[ 0. ,  0. ,  3. ,  4.6,  5. , 10. ,  9.2,  6. ,  0. ,  0. ]])
    """
    beam, data = _beam(sinogram), sinogram.data
    length = _checks.positive("length", length)
    margin = math.ceil(length) + 1 if margin is None else _checks.count("margin", margin)
    if length > margin:
        raise ValueError(f"length is {length:g} bins, which does not fit in a margin of {margin}")
    beyond = np.arange(1, margin + 1)
    fade = np.sqrt(np.maximum(1 - (beyond / length) ** 2, 0)).astype(data.dtype)
    longer = np.concatenate([data[..., :1] * fade[::-1], data, data[..., -1:] * fade], axis=-1)
    wider = beam.replace(n_bins=beam.n_bins + 2 * margin, center=beam.center + margin)
    return Sinogram(longer, wider)


def _beam(sinogram: Sinogram) -> ParallelBeam | FanBeam:
    check_sinogram(sinogram)
    if isinstance(sinogram.geometry, Planes):
        raise ValueError("sinogram must be a parallel or fan scan, not Planes")
    return sinogram.geometry


def _missing_angles(angles: Array, step: float | None) -> Array:
    """Return the angles that divide each gap in the half turn into parts of about `step`."""
    if step is None:
        # The mean, unlike the median, is not upset by the halves of a full turn nearly coinciding.
        step = min(_coverage.arcs(angles, np.pi)[1].mean(), _WIDEST_STEP)
    elif _checks.positive("step", step) > np.pi:
        raise ValueError(f"step is in radians and at most π, not {step}")
    directions = np.sort((angles - angles.min()) % np.pi)
    gaps = np.diff(directions, append=np.pi)
    added = [
        np.linspace(start, start + gap, max(round(gap / step), 1), endpoint=False)[1:]
        for start, gap in zip(directions, gaps, strict=True)
    ]
    return np.asarray(angles.min() + np.concatenate(added))
