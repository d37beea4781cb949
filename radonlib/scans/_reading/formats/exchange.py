"""The Data Exchange layout of HDF5."""

from dataclasses import replace
from typing import Any

import numpy as np

from .... import _checks
from ...._checks import Array
from ....errors import Caution, InputError, Option
from . import datasets
from .angles import (
    MOST_RADIANS,
    agreed_angles,
    is_no_unit,
    may_be_angles,
    names_angles,
    units_in,
    words_in,
)
from .contents import PROJECTIONS, Contents, Frames, Lazy, Request
from .refusals import listed, no_angles

_SWEEP = {"start", "end", "stop", "step", "range", "increment"}
_TURNING = {"rotation", "rot", "angle", "angular", "theta"}
# Chosen by hand: the share by which a stated angle may miss half a turn, or a step of one.
_CLOSE = 0.01
# Chosen by hand: a scan is planned over a multiple of 5°, and meets it to within 0.05°.
_PLANNED, _MET = 5, 0.05


def read(file: Any, request: Request) -> Contents:
    """Return the scan in the group /exchange."""

    def frames(name: str) -> Frames | None:
        array = datasets.array(file, f"exchange/{name}")
        if not array:
            return None
        return Frames(array, _axes(file["exchange"][name]) if len(array.shape) == 3 else None)

    if not (data := frames("data")):
        raise InputError(
            "it has no /exchange/data; choose a dataset with ", Option("array"), cause="which array"
        )
    contents = Contents("Data Exchange", data.array, data.axes, counts=True)
    contents.flat, contents.dark = frames("data_white"), frames("data_dark")
    size = "measurement/instrument/detector/actual_pixel_size_x"
    contents.pixel_size = datasets.length(file, size)
    if request.needs_angles and not data.array.fault:
        contents.angles = _angles(file, contents, request)
    return contents


def _axes(dataset: Any) -> str:
    names = datasets.attribute(dataset, "axes").lower().split(":")
    if len(names) != 3 or not {"x", "y"} < set(names):
        return PROJECTIONS
    return ",".join({"x": "bin", "y": "slice"}.get(name, "view") for name in names)


def _with_units(name: str, theta: Lazy, request: Request) -> Lazy:
    """Take bare angles for degrees, as the format's own reader does, unless they fit radians."""
    request.allow(theta.shape)
    if theta.size < 2 or not is_no_unit(theta.units or "") or units_in(name):
        return theta
    values = np.ravel(theta.whole())
    if values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        return theta
    span = float(values.max()) - float(values.min())
    # The last view may be on the end of the range, or a step short of it.
    ranges = np.rad2deg([span, span * len(values) / (len(values) - 1)])
    is_planned = np.abs(ranges - _PLANNED * np.round(ranges / _PLANNED)).min() < _MET
    is_turn = np.isclose(np.rad2deg(span), [180, 360], rtol=_CLOSE).any()
    if span > MOST_RADIANS or is_planned or is_turn:
        return theta
    doubt = f"{name} has no units, and is taken to span {span:g} degrees; if that is wrong, pass "
    _checks.warn(Caution(doubt, Option("angles"), cause="which unit"))
    return replace(theta, units="deg")


def _angles(file: Any, contents: Contents, request: Request) -> Array | None:
    """Return theta; else angles from elsewhere; else the default, if nothing contradicts it."""
    n_views = contents.data.shape[(contents.axes or "view").split(",").index("view")]
    scales = set(datasets.attribute(file["exchange/data"], "axes").split(":")) - {"", "x", "y"}
    for name in (f"/exchange/{scale}" for scale in (*sorted(scales), "theta")):
        theta = datasets.array(file, name)
        if theta and (theta.fault or theta.size > 1 or n_views == 1):
            return agreed_angles({name: _with_units(name, theta, request)}, request, contents.notes)

    arrays = {f"/{name}": array for name, array in datasets.all_arrays(file).items()}
    lists = {
        name: array
        for name, array in arrays.items()
        if (array.rank == 1 or array.fault) and may_be_angles(name.rpartition("/")[2], array)
    }
    if fitting := {name: array for name, array in lists.items() if array.size == n_views}:
        contents.notes.append(f"with no list in /exchange/theta, the angles are {listed(fitting)}")
        return agreed_angles(fitting, request, contents.notes)
    if lists:
        raise no_angles(f"it has no list in /exchange/theta, and {listed(lists)} cannot stand in")
    if not contents.axes:
        return None

    half_turn = np.outer([180, np.pi], [0, 1, 1 / n_views, 1 / max(n_views - 1, 1)])
    for name, array in arrays.items():
        last = name.rpartition("/")[2]
        is_sweep = _SWEEP & set(words_in(last)) and _TURNING & set(words_in(name))
        if array.size == 1 and (is_sweep or (name == f"/exchange/{last}" and names_angles(last))):
            value = np.ravel(array.whole())
            if value.dtype.kind in "iuf" and not np.isclose(value, half_turn, rtol=_CLOSE).any():
                raise no_angles(f"it lists no angles, and {name} is {value[0]:g}: not 0° to 180°")
    request.allow((n_views,))
    contents.notes.append(
        "with no /exchange/theta, the format's default: even steps from 0° to 180°"
    )
    return np.linspace(0, np.pi, n_views)
