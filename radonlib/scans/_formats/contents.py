"""What a format's reader is asked for, and what it returns."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np

from ... import _checks
from ..._checks import Array

PROJECTIONS = "view,slice,bin"
NAMES = {
    "angles": ("angles", "angle", "theta"),
    "flat": ("flat", "flats", "white", "data_white"),
    "dark": ("dark", "darks", "data_dark"),
}


@dataclass(frozen=True)
class Request:
    """The options that decide which numbers a file yields."""

    array: str | None
    decimal: str | None
    max_bytes: float
    needs_angles: bool
    # "scan", or a key of NAMES for a file that only accompanies one.
    wanted: str = "scan"

    def allow(self, shape: tuple[int, ...], item_bytes: int = 8) -> None:
        """Refuse an array that is too large, before it is allocated."""
        if (size := prod(shape) * item_bytes) > self.max_bytes:
            raise ValueError(
                f"it declares {size / 1e9:.3g} GB, and the limit is {self.max_bytes / 1e9:.3g} GB; "
                "read fewer slices at a time with slices=, or raise max_bytes="
            )


@dataclass(frozen=True)
class Lazy:
    """An array on disk. `take` reads the part that a tuple of slices selects."""

    shape: tuple[int, ...]
    take: Callable[[tuple[slice, ...]], Any]
    units: str | None = None

    @classmethod
    def of(cls, array: Any) -> "Lazy":
        """Wrap anything that has a shape and can be sliced."""
        return cls(tuple(array.shape or ()), array.__getitem__)

    def whole(self) -> Any:
        """Read all of it."""
        return self.take((slice(None),) * len(self.shape))


@dataclass(frozen=True)
class Frames:
    """Flat or dark fields, with the meaning of their axes if the file gives it."""

    array: Lazy
    axes: str | None = None


@dataclass
class Contents:
    """The arrays of one scan."""

    format: str
    data: Lazy
    # The order of a 3-D array's axes: certain if `axes` is set, and otherwise a habit, if any.
    axes: str | None = None
    usual_axes: str | None = "slice,view,bin"
    angles: Array | None = None
    flat: Frames | None = None
    dark: Frames | None = None
    counts: bool | None = None
    center: float | None = None
    fan: dict[str, float] | None = None
    # What is missing from a numbered series, which even steps of angle would not allow for.
    gap: str | None = None
    notes: list[str] = field(default_factory=list)


def in_radians(name: str, values: Any, units: str | None, notes: list[str]) -> Array:
    """Convert a file's angles. With no units, a range too wide for radians is degrees."""
    angles = _checks.real_array(name, values).astype(float).ravel()
    if len(angles) > 1 and not np.ptp(angles):
        raise ValueError(f"all the angles in {name} are equal; pass angles=")
    if units is None:
        units = "degrees" if np.ptp(angles) > 2.001 * np.pi else "radians"
        notes.append(f"{name} holds the angles in {units}, to judge by their range")
    if not units.startswith(("rad", "deg")):
        raise ValueError(f"{name} is in {units!r}; pass angles=")
    return angles if units.startswith("rad") else np.asarray(np.deg2rad(angles))


def from_named_arrays(format: str, arrays: Mapping[str, Lazy], request: Request) -> Contents:
    """Pick the scan among a file's arrays, with those beside it named as angles, flats or darks."""
    places = {key: re.split(r"[/.](?=[^/.]*$)", "/" + key.lower()) for key in arrays}
    roles = {
        key: next((role for role, names in NAMES.items() if name in names), "scan")
        for key, (_, name) in places.items()
        if key != request.array
    }
    found = [key for key, role in roles.items() if role == request.wanted]
    if request.wanted == "scan":
        found = [key for key in found if sum(n > 1 for n in arrays[key].shape) >= 2]
    elif len(found := found or list(arrays)) != 1:
        raise ValueError(f"it holds {', '.join(found)}; save the {request.wanted} alone")
    if request.array not in arrays and (request.array is not None or len(found) != 1):
        problem = "no single scan" if request.array is None else f"no array {request.array!r}"
        raise ValueError(
            f"it has {problem}, but holds: {', '.join(arrays) or 'nothing'}; choose with array="
        )
    chosen = request.array or found[0]
    contents = Contents(format, arrays[chosen])
    # One in the scan's own group replaces one at the top of the file.
    beside = {
        role: key
        for group in ("", places[chosen][0])
        for key, role in roles.items()
        if places[key][0] == group and key != chosen
    }
    contents.flat, contents.dark = (
        Frames(arrays[beside[role]]) if role in beside else None for role in ("flat", "dark")
    )
    if request.needs_angles and (name := beside.get("angles")):
        angles = arrays[name]
        request.allow(angles.shape)
        contents.angles = in_radians(name, angles.whole(), angles.units, contents.notes)
    return contents
