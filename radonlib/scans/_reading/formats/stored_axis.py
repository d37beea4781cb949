"""Deciding what a rotation axis stored in a file means. Writers count it in different ways."""

import numpy as np

from ...._sinogram import Sinogram
from ..._beam import checked_beam
from ..._diagnosis.center import find_center

# Chosen by hand. More views than this only slow the search for the axis.
_ENOUGH_VIEWS = 500
# A reading agrees with the data to within this many bins, or this share of a wide detector.
_NEAR_BINS, _NEAR_SHARE = 0.75, 1 / 500


def check_axis(stored: float, sample: Sinogram, mirrored: bool) -> tuple[float | None, str]:
    """Return the reading of a stored axis that the data bear out, if any, and a note on it."""
    beam = checked_beam(sample)
    last = sample.data.shape[-1] - 1
    readings = {
        "from the first pixel": stored,
        "from the detector's edge": stored - 0.5,
        "from the middle": stored + last / 2,
    }
    if mirrored:
        readings |= {f"{way}, before the flip": last - at for way, at in readings.items()}
    slices = sample.data.reshape(-1, *beam.shape)
    some = np.argsort(beam.angles)[:: max(beam.n_views // _ENOUGH_VIEWS, 1)]
    views = slices[slices.std(axis=(1, 2)).argmax(), some]
    subject = f"the file's axis, {stored:g},"
    try:
        found = find_center(Sinogram(views, beam.replace(angles=beam.angles[some])))
    except ValueError:
        # Counted from the middle, such a number would put the axis near the edge or beyond it.
        if not mirrored and abs(stored - last / 2) < last / 4:
            return stored, f"{subject} counts from the first pixel; the data cannot confirm it"
        return None, f"{subject} is not used: the data do not show from where it counts"
    way = min(readings, key=lambda way: abs(readings[way] - found))
    if abs(readings[way] - found) > max(_NEAR_BINS, _NEAR_SHARE * last):
        return None, f"{subject} is not used: the data put the axis at bin {found:g}"
    return readings[way], f"{subject} counts {way}, to judge by the data"
