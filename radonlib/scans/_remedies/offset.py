"""Remedies for an axis that leans, or that lies near the edge of the detector."""

import numpy as np

from ... import _checks, _layout
from ..._checks import Array
from ..._sinogram import Sinogram
from .._beam import checked_beam, from_behind, is_full_turn


def straighten(sinogram: Sinogram, lean: float, middle: float | None = None) -> Sinogram:
    """Shift each slice of a stack along the detector, so that all have one axis.

    Parameters
    ----------
    sinogram : Sinogram
        A stack.
    lean : float
        The bins by which the axis moves from one slice to the next, as `diagnose` reports it.
    middle : float, optional
        The slice that stays in place. By default, the middle one.

    Returns
    -------
    Sinogram
        The stack, with the axis of that slice in every slice.

    Notes
    -----
    A leaning detector also mixes the slices, by the lean times half its width. That is not undone,
    so turn the projections instead if it comes to more than a few slices.

    Examples
    --------
    >>> stack = rl.Sinogram(np.eye(5)[1:4, None], rl.ParallelBeam([0.0], 5))
    >>> rl.scans.straighten(stack, 1).data.argmax(axis=-1).ravel()
    array([2, 2, 2])
    """
    from scipy.ndimage import shift

    checked_beam(sinogram)
    lean, data = _checks.finite("lean", lean), sinogram.data
    if data.ndim != 3:
        raise ValueError("sinogram must be a stack, since one slice has no lean")
    middle = (len(data) - 1) / 2 if middle is None else _checks.finite("middle", middle)
    drifts = lean * (np.arange(len(data)) - middle)
    shifted = [shift(views, (0, -drifts[k]), mode="nearest") for k, views in enumerate(data)]
    return sinogram.replace(data=np.array(shifted))


def straighten_slice(scan: Sinogram, lean: float, index: int, n_slices: int) -> Sinogram:
    """Do to one slice what `straighten` would do to it in its stack."""
    alone = scan.replace(data=scan.data[None])
    return scan.replace(data=straighten(alone, lean, (n_slices - 1) / 2 - index).data[0])


def join_halves(sinogram: Sinogram) -> Sinogram:
    """Widen a full turn whose axis is near one end of the detector, to reach as far on both sides.

    The rays beyond the near end were measured half a turn later, from behind. Where both
    measurements exist they are blended smoothly, so that no seam draws a ring.

    Returns
    -------
    Sinogram
        The scan on a wider detector, with the axis in its middle bin.

    Examples
    --------
    >>> beam = rl.ParallelBeam(rl.geometry.even_angles(180, 2 * np.pi), 40, center=5)
    >>> whole = rl.scans.join_halves(rl.phantoms.disc(20, (4, 0)).sinogram(beam))
    >>> whole.geometry.n_bins, round(float(rl.fbp(whole)[34, 34]), 1)
    (69, 1.0)
    """
    beam = checked_beam(sinogram)
    if not is_full_turn(beam):
        raise ValueError("the halves can be joined only if the views cover a full turn")
    near, far = sorted([beam.center, beam.n_bins - 1 - beam.center])
    if near < 0:
        raise ValueError(f"center is {beam.center:g}, off the detector, so the halves do not meet")
    extra = int(far - near)
    before, after = (extra, 0) if beam.center == near else (0, extra)
    wide = beam.replace(n_bins=beam.n_bins + extra, center=beam.center + before)
    offsets = np.arange(wide.n_bins) - wide.center
    # This runs from −1 at the near end of the detector to 1 at its mirror image.
    outwards = offsets * (1 if beam.center == near else -1) / max(near, 0.5)
    own_share = 0.5 + 0.5 * np.sin(np.pi / 2 * outwards.clip(-1, 1))

    def join(views: Array) -> Array:
        own = np.pad(views, ((0, 0), (before, after)))
        other = from_behind(views, beam, beam.angles, offsets)
        return np.asarray(own_share * own + (1 - own_share) * other)

    return Sinogram(_layout.each_slice(join, sinogram.data, 2, wide.shape), wide)
