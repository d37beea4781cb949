"""Checks of the readings, which need neither the angles nor the axis to be right."""

import numpy as np

from .._beam import is_full_turn
from .._remedies import air, strays, stripes
from .finding import Finding, Remedy
from .trial import Trial

# A pair is a share of the data's range, plus a number of deviations of the noise.
# These were chosen by hand, on simulated scans.
_LARGE = 0.27  # an outlier is this share of the range,
_LARGE_IF_SPARSE = 7  # plus this over the number of views
_ENDS_ALIKE = 0.05, 2  # if they differ by more, one is not air
_RAISED = (0.025, 0.5)  # air that matters reads this much,
_IN_SOME_VIEWS = 0.9  # at this quantile of the views
_OFFSET = 0.05  # an axis is to one side if it is this share of the detector from the middle
_STEADY = (0.01, 2)  # an uneven beam's end varies so little,
_FALL = (0.025, 1)  # and falls so far
_OUTER_PART = 8  # that fall is measured over one bin in so many
# Of 100 clean scans of tests/sweeps, 98 had at most 0.0011; 40 striped ones had at least 0.0046.
_STRIPE = 0.0015  # of the range, beyond the noise of the mean view: a typical stripe that matters
_STRIPE_IF_COARSE = 0.2  # over the number of bins, is added for the object's own bends; by hand
# Over a typical stripe, the mean offset at the ends was at least 0.85 in 150 striped scans, and at
# most 0.2 in five clean ones whose fine walls passed for stripes.
_STRIPE_AT_ENDS = 0.5
_END_PART = 16  # an end is one bin in so many


def bad_views(trial: Trial) -> Finding | None:
    """Look for views that were blocked or blank."""
    mended = strays.repair_views(trial.scan).data
    bad = np.flatnonzero((mended != trial.scan.data).any(axis=1))
    if not len(bad) or not trial.is_helped_by(mended):
        return None
    listed = ", ".join(map(str, bad[:5])) + (", ..." if len(bad) > 5 else "")
    seen = f"the sums of {len(bad)} of the {len(mended)} views ({listed}) are far from the others'"
    return Finding("bad views", seen, cure=Remedy("repair-views"))


def outliers(trial: Trial) -> Finding | None:
    """Look for stray and stuck readings."""
    mended = strays.remove_outliers(trial.scan).data
    change = np.abs(mended - trial.scan.data)
    # A stuck bin is almost a valid sinogram, that of a thin ring, so the fit cannot judge it.
    if len(stuck := np.flatnonzero(change.all(axis=0))):
        seen = f"bin {stuck[0]} reads the same in every view, unlike its neighbours"
        return Finding("outliers", seen, cure=Remedy("remove-outliers"))
    # Views that are far apart cannot vouch for one another's details.
    large = (_LARGE + _LARGE_IF_SPARSE / len(mended)) * np.ptp(mended)
    if change.max() <= large or not trial.is_helped_by(mended):
        return None
    seen = f"{np.count_nonzero(change)} readings stand out, and the data fit better without them"
    return Finding("outliers", seen, cure=Remedy("remove-outliers"))


def striped(trial: Trial) -> Finding | None:
    """Look for offsets in most bins. The fit cannot see them, as rings would cause them too."""
    _, offsets, _ = stripes.stripe_offsets(trial.views, stripes.WIDTH)
    typical = stripes.typical_stripe(offsets, trial.beam)
    share = _STRIPE + _STRIPE_IF_COARSE / trial.beam.n_bins
    if typical <= share * trial.range + trial.deviation / np.sqrt(trial.beam.n_views):
        return None
    # The detector's offsets go on to its ends. Those of nested tubes stop with their shadow.
    end = trial.beam.n_bins // _END_PART
    if np.abs([offsets[:end], offsets[-end:]]).mean() < _STRIPE_AT_ENDS * typical:
        return None
    seen = f"the bins have offsets of their own, mostly over {typical:.1g}, which draw rings"
    return Finding("stripes", seen, cure=Remedy("remove-stripes"))


def background(trial: Trial) -> Finding | None:
    """Look for air that does not read 0."""
    if _is_uneven(trial):
        seen = (
            "an end of the detector reads more than the bins beside it, alike in every view, as if "
            "the beam were uneven or a wide tube held the sample; give each bin its flat field"
        )
        return Finding("background", seen)
    if not _is_all_in_view(trial):
        return None
    level = air.air_level(trial.views, trial.deviation)
    allowed = air.allowance(_RAISED, trial.range, trial.deviation)
    if np.quantile(np.abs(level), _IN_SOME_VIEWS) < allowed:
        return None
    reads = " to ".join(dict.fromkeys(f"{x:.2g}" for x in (level.min(), level.max())))
    seen = f"the air reads {reads}, where it should read 0"
    return Finding("background", seen, cure=Remedy("subtract-air"))


def one_sided(trial: Trial) -> Finding | None:
    """Look for a full turn with its axis well to one side, and the object cut off there."""
    beam = trial.beam
    middle = (beam.n_bins - 1) / 2
    if not _OFFSET * beam.n_bins < abs(beam.center - middle) <= middle or not is_full_turn(beam):
        return None
    near_end = int(beam.center > middle)
    if _is_all_in_view(trial) or not air.cut_off(trial.views, trial.deviation)[near_end]:
        return None
    seen = f"it lies at bin {beam.center:g}, so each view of the turn shows only one side"
    return Finding("axis", seen, cure=Remedy("join-halves"))


def truncated(trial: Trial) -> Finding | None:
    """Look for a sample that is wider than the detector."""
    is_cut = air.cut_off(trial.views, trial.deviation).any()
    if not is_cut or _is_all_in_view(trial) or _is_uneven(trial):
        return None
    share = air.ends(trial.views).max() / trial.views.max()
    seen = f"views end at {share:.0%} of the peak, so the sample is wider than the detector"
    return Finding("truncated", seen, cure=Remedy("extend-views"))


def _is_all_in_view(trial: Trial) -> bool:
    """Tell whether both ends of the detector are level, and read alike."""
    left, right = air.ends(trial.views)
    allowed = air.allowance(_ENDS_ALIKE, trial.range, trial.deviation)
    are_alike = np.median(np.abs(left - right)) < allowed
    return bool(are_alike and air.ends_in_air(trial.views, trial.deviation).all())


def _is_uneven(trial: Trial) -> bool:
    """Tell whether each raised end is steady and falls inwards. A sample's shadow would rise."""
    ends, inward = air.ends(trial.views), trial.beam.n_bins // _OUTER_PART
    fall = np.mean(ends - air.ends(trial.views[:, inward:-inward]), axis=1)
    falls = fall > air.allowance(_FALL, trial.range, trial.deviation)
    is_steady = ends.std(axis=1) < air.allowance(_STEADY, trial.range, trial.deviation)
    is_raised = air.cut_off(trial.views, trial.deviation)
    return bool(is_raised.any() and (falls & is_steady)[is_raised].all() and not one_sided(trial))
