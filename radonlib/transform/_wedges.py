"""Views for the missing wedges of a limited-angle scan."""

import numpy as np

from .. import _checks, _coverage
from .._checks import Array
from .._sinogram import Sinogram, check_sinogram
from ..geometry import FanBeam, Geometry, ParallelBeam, Planes
from ._rebin import rebin

# An arc that is left uncovered by less than this, in radians, is rounding and no wedge.
_NARROWEST_WEDGE = 1e-6
# This bounds the memory, when a few views lie very close together.
_MOST_VIEWS_ADDED = 4096


def taper_wedges(sinogram: Sinogram, width: float) -> Sinogram:
    """Continue a scan into each missing wedge, by fading out copies of the view at each end.

    An abrupt end of the views draws streaks along the last rays. This softens them, for any filter
    method. It adds no information, so the missing edges stay missing.

    Parameters
    ----------
    sinogram : Sinogram
        A parallel or fan scan, or a stack. A fan with a wedge comes back rebinned, with the copies
        only on lines that were not measured.
    width : float
        The angle, in radians, over which the copies fade linearly to zero. Zero changes nothing.

    Returns
    -------
    Sinogram
        The scan with the copies added, or the same scan if it has no wedge.

    Notes
    -----
    This is (4.5) of Chow, Han and Zou.

    Examples
    --------
    >>> scan = rl.Sinogram(np.ones((4, 1)), rl.ParallelBeam(np.deg2rad([0, 20, 40, 60]), 1))
    >>> rl.transform.taper_wedges(scan, np.deg2rad(40)).data[:, 0].round(2)
    array([1. , 1. , 1. , 1. , 0.5, 0. , 0. , 0. , 0.5])
    """
    check_sinogram(sinogram)
    geometry, data = sinogram.geometry, sinogram.data
    if _checks.non_negative("the taper's width", width) == 0:
        return sinogram
    if width > np.pi:
        raise ValueError(f"the taper's width is in radians and at most π, not {width}")
    if isinstance(geometry, Planes):
        raise ValueError("a taper needs a parallel or fan scan, not Planes")
    nearest, offsets = _missing_views(geometry)
    if not len(nearest):
        return sinogram
    fading = np.maximum(1 - np.abs(offsets) / width, 0).astype(data.dtype)
    copies = data[..., nearest, :] * fading[:, None]
    whole = fill_wedges(geometry)

    def joined(measured: Array, added: Array) -> Sinogram:
        return Sinogram(np.concatenate([measured, added], axis=-2), whole)

    if isinstance(geometry, ParallelBeam):
        return joined(data, copies)
    # Rebinning halves a line that was seen from one side. The copies fill what is left of it.
    share = rebin(joined(np.ones_like(data), 0 * copies)).data
    copied = rebin(joined(0 * data, np.ones_like(copies) * fading[:, None])).data
    unmeasured = np.maximum(1 - 2 * share, 0)
    # A copy from one side counts twice at most. The floor only spares a division by zero.
    gain = np.minimum(unmeasured / np.maximum(copied, 1e-6), 2)
    measured, added = rebin(joined(data, 0 * copies)), rebin(joined(0 * data, copies))
    return measured.replace(data=measured.data / np.maximum(share, 0.5) + gain * added.data)


def fill_wedges(geometry: Geometry) -> Geometry:
    """Return the geometry with views added, at the usual spacing, across each missing wedge."""
    if isinstance(geometry, Planes):
        return geometry
    nearest, offsets = _missing_views(geometry)
    added = (geometry.angles[nearest] + offsets) % (2 * np.pi)
    return geometry.replace(angles=np.r_[geometry.angles, added]) if len(added) else geometry


def _missing_views(geometry: ParallelBeam | FanBeam) -> tuple[Array, Array]:
    """Return, for each view that is missing, the nearest measured one and the angle from it."""
    period = 2 * np.pi if isinstance(geometry, FanBeam) else np.pi
    starts, widths, arc_of_view = _coverage.arcs(geometry.angles, period)
    view_of_arc = np.unique(arc_of_view, return_index=True)[1]
    # The nudge keeps a gap of −0 from wrapping round to a whole period.
    uncovered = (np.roll(starts, -1) - starts - widths + 1e-9) % period
    nearest, offsets = [], []
    for arc in np.flatnonzero(uncovered > _NARROWEST_WEDGE):
        before, after = view_of_arc.take([arc, arc + 1], mode="wrap")
        gap = (geometry.angles[after] - geometry.angles[before]) % period
        n_steps = min(round(gap / widths.mean()), _MOST_VIEWS_ADDED)
        for angle in gap * np.arange(1, n_steps) / n_steps:
            nearest.append(before if angle <= gap / 2 else after)
            offsets.append(angle if angle <= gap / 2 else angle - gap)
    return np.array(nearest, int), np.array(offsets)
