"""What a format's reader is asked for, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf, prod
from typing import Any

from ...._checks import Array
from ....errors import InputError, Option

PROJECTIONS = "view,slice,bin"
FIELD_NAMES = {
    "flat": ("flat", "flats", "white", "data_white"),
    "dark": ("dark", "darks", "data_dark"),
}
# Each unit of length in metres, under the names that files give it.
_METRES = {
    1: ("m", "meter", "metre"),
    1e-2: ("cm",),
    1e-3: ("mm", "millimeter", "millimetre"),
    1e-6: ("um", "µm", "μm", "\\u00b5m", "micron", "micrometer", "micrometre"),
    1e-9: ("nm", "nanometer", "nanometre"),
    1e-10: ("å", "\\u00c5", "angstrom"),
}


def in_metres(length: float | None, unit: object) -> float | None:
    """Convert a file's length. It is None if it is unset, or its unit is unknown."""
    name = str(unit).lower().removesuffix("s")
    scale = next((scale for scale, names in _METRES.items() if name in names), None)
    return float(length) * scale if scale and length and 0 < length < inf else None


@dataclass(frozen=True)
class Request:
    """The options that decide which numbers a file yields."""

    array: str | None
    decimal: str | None
    max_bytes: float
    needs_angles: bool
    # "scan", or "angles", "flat" or "dark" for a file that only accompanies one.
    wanted: str = "scan"
    axes: str | None = None

    def allow(self, shape: tuple[int, ...], item_bytes: int = 8) -> None:
        """Refuse an array that is too large, before it is allocated."""
        if (size := prod(shape) * item_bytes) > self.max_bytes:
            raise InputError(
                f"it declares {size / 1e9:.3g} GB, and the limit is {self.max_bytes / 1e9:.3g} GB; "
                "read fewer slices at a time with ",
                Option("slices"),
                ", or raise ",
                Option("max_bytes"),
                cause="too large",
            )


@dataclass(frozen=True)
class Lazy:
    """An array on disk. `take` reads the part that a tuple of slices selects."""

    shape: tuple[int, ...]
    take: Callable[[tuple[slice, ...]], Any]
    units: str | None = None
    # Why it cannot be read, if it is a link that leads nowhere. `take` then says so too.
    fault: str | None = None

    @property
    def size(self) -> int:
        """The number of its elements."""
        return prod(self.shape)

    @property
    def rank(self) -> int:
        """The number of its axes that are longer than 1."""
        return sum(n > 1 for n in self.shape)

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
    # The time of each frame's group, if there are several groups.
    times: Array | None = None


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
    view_times: Any = None
    # As stored, counted from wherever its writer counts.
    center: float | None = None
    # The axes, "bin" or "slice", along which the detector's images are mirrored.
    flipped: set[str] = field(default_factory=set)
    fan: dict[str, float] | None = None
    # In metres. It is reported, and does not set the unit of length.
    pixel_size: float | None = None
    # What is missing from a numbered series of images, or from a list of angles.
    gap: str | None = None
    notes: list[str] = field(default_factory=list)
