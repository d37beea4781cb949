"""Deciding which axis of a stored array is which."""

from math import ceil

import numpy as np

from ... import _checks
from ..._checks import Array
from ...errors import Caution, InputError, Option
from .formats.contents import PROJECTIONS, Lazy, Request

ORDER = ("slice", "view", "bin")
WRONG_COUNT = "wrong number of angles"
# The order of a stack's axes, by the place of its views.
_STACKS = PROJECTIONS, ",".join(ORDER)
# To tell views from slices, this many of each are compared, with their bins merged into as many.
_SAMPLE = 16
# Chosen by hand, and tried on fans, slabs, pipes and leaning axes. Rows look like views if their
# shape changes by this share of their size, and their mass by less than this share of that.
_LEAST_TURN = 0.05
_MOST_MASS = 0.2


def find_axes(
    data: Lazy, given: str | None, usual: str | None, n_views: int | None, request: Request
) -> tuple[str, ...]:
    """Return the name of each axis: as given, else by the number of views, else as usual."""
    shape = data.shape
    if len(shape) not in (2, 3) or 0 in shape:
        raise ValueError(f"its array has shape {shape}, but a scan has 2 or 3 axes, none empty")
    names = ORDER[-len(shape) :]
    if given:
        axes = tuple(given.replace(" ", "").split(","))
    else:
        axes = names if len(shape) == 2 else _axes_of_stack(data, usual, n_views, request)
    if sorted(axes) != sorted(names):
        problem = f" must be an ordering of {','.join(names)} for the shape {shape}"
        raise InputError(Option("axes"), problem, cause="which axes")
    if n_views not in (None, found := shape[axes.index("view")]):
        problem = f"with the shape {shape} it has {found} views, but there are {n_views} angles"
        if (n_views,) == shape[1:]:
            hint = f"{problem}; if it is transposed, pass "
            raise InputError(hint, Option("axes", "bin,view"), cause="transposed")
        raise InputError(problem, cause=WRONG_COUNT)
    if shape[axes.index("bin")] == 1 and not given:
        raise _unclear(
            f"with the shape {shape}, a view has one bin; give each view a row, or pass "
        )
    return axes


def _axes_of_stack(
    data: Lazy, usual: str | None, n_views: int | None, request: Request
) -> tuple[str, ...]:
    shape = data.shape
    if not usual and n_views != shape[0]:
        raise _unclear(f"the shape {shape} could be bin,view,slice or slice,view,bin; pass ")
    if shape[0] == shape[1] > 1:
        doubt = f"with the shape {shape}, either of the first two axes could be the views; pass "
        raise _unclear(doubt)
    place = 0 if usual == PROJECTIONS else 1
    if n_views in shape[:2]:
        place = shape.index(n_views)
    elif n_views is None and 1 in shape[:2]:
        place = shape.index(max(shape[:2]))
    elif n_views is None:
        _check_habit(data, place, request)
    return tuple(_STACKS[place].split(","))


def _check_habit(data: Lazy, place: int, request: Request) -> None:
    """Stop if the views seem to lie along the other axis, and warn if that is only likely."""
    other = 1 - place
    request.allow((*(min(n, _SAMPLE) for n in data.shape[:2]), data.shape[2]))
    part = tuple(slice(None, None, ceil(n / _SAMPLE)) for n in data.shape[:2])
    # Numbers that are not finite are reported when their slice is asked for.
    finite = np.nan_to_num(data.take((*part, slice(None))), posinf=0, neginf=0)
    sample = _checks.real_array("the data", finite).astype(float)
    if _look_like_views(sample, place):
        return
    doubt = (
        f"with the shape {data.shape}, it may have {data.shape[other]} views; if so, pass ",
        Option("axes", _STACKS[other]),
        f", and if it has {data.shape[place]}, ",
        Option("axes", _STACKS[place]),
    )
    if _look_like_views(sample, other):
        raise InputError(*doubt, cause="which axes")
    # Images are nearly always projections, however many rows they have.
    if data.shape[other] > data.shape[place] and _STACKS[place] != PROJECTIONS:
        _checks.warn(Caution(*doubt, cause="which axes"))


def _look_like_views(sample: Array, axis: int) -> bool:
    """Tell whether the rows change along an axis but keep their mass, as views of an object do."""
    # Counts, or a background, do not read 0 in the air at the ends.
    air = sample[..., [0, -1]].mean(axis=-1, keepdims=True)
    groups = np.array_split(sample - air, _SAMPLE, axis=-1)
    rows = np.stack([group.sum(axis=-1) for group in groups], axis=-1)
    # Take off the best straight line: a steady change is a leaning axis, or a beam that drifts.
    rows = np.moveaxis(rows, axis, 0)
    line = np.vander(np.arange(len(rows)), 2)
    change = rows - np.tensordot(line @ np.linalg.pinv(line), rows, 1)
    turn = np.abs(change).mean()
    mass = np.abs(change.mean(axis=-1)).mean()
    return bool(turn > _LEAST_TURN * np.abs(rows).mean() and mass < _MOST_MASS * turn)


def _unclear(reason: str) -> InputError:
    return InputError(reason, Option("axes"), cause="which axes")
