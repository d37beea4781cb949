"""The Data Exchange layout of HDF5."""

from typing import Any

import numpy as np

from ...._checks import Array
from ....errors import InputError, Option
from . import datasets
from .angles import agreed_angles, may_be_angles, names_angles, words_in
from .contents import PROJECTIONS, Contents, Frames, Request
from .refusals import listed, no_angles

_SWEEP = {"start", "end", "stop", "step", "range", "increment"}
_TURNING = {"rotation", "rot", "angle", "angular", "theta"}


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
    if request.needs_angles and not data.array.fault:
        contents.angles = _angles(file, contents, request)
    return contents


def _axes(dataset: Any) -> str:
    names = datasets.attribute(dataset, "axes").lower().split(":")
    if len(names) != 3 or not {"x", "y"} < set(names):
        return PROJECTIONS
    return ",".join({"x": "bin", "y": "slice"}.get(name, "view") for name in names)


def _angles(file: Any, contents: Contents, request: Request) -> Array | None:
    """Return theta; else angles from elsewhere; else the default, if nothing contradicts it."""
    n_views = contents.data.shape[(contents.axes or "view").split(",").index("view")]
    scales = set(datasets.attribute(file["exchange/data"], "axes").split(":")) - {"", "x", "y"}
    for name in (f"/exchange/{scale}" for scale in (*sorted(scales), "theta")):
        theta = datasets.array(file, name)
        if theta and (theta.fault or theta.size > 1 or n_views == 1):
            return agreed_angles({name: theta}, request, contents.notes)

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
            if value.dtype.kind in "iuf" and not np.isclose(value, half_turn, rtol=0.01).any():
                raise no_angles(f"it lists no angles, and {name} is {value[0]:g}: not 0° to 180°")
    request.allow((n_views,))
    contents.notes.append(
        "with no /exchange/theta, the format's default: even steps from 0° to 180°"
    )
    return np.linspace(0, np.pi, n_views)
