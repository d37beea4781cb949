"""What a check of a scan reports: the fault, and the remedy for it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._checks import Array, one_of
from ..._sinogram import Sinogram
from .._beam import checked_beam
from .._remedies import air, offset, strays, stripes


class Range(NamedTuple):
    """Evenly spaced views, in degrees. A closed range has a view at its end."""

    first: float
    last: float
    closed: bool = False

    def angles(self, n_views: int) -> Array:
        return np.deg2rad(np.linspace(self.first, self.last, n_views, endpoint=self.closed))

    def __str__(self) -> str:
        return f"{self.first:zg}{'..' if self.closed else ':'}{self.last:zg}"


def _with_angles(scan: Sinogram, angles: Array) -> Sinogram:
    return scan.replace(geometry=scan.geometry.replace(angles=angles))


def _transposed(scan: Sinogram) -> Sinogram:
    """Exchange views and bins. The new views are spread over the old range of angles."""
    beam = checked_beam(scan)
    places = np.arange(beam.n_bins) * beam.n_views / beam.n_bins
    step = (beam.angles[-1] - beam.angles[0]) / max(beam.n_views - 1, 1)
    angles = np.interp(places, range(beam.n_views + 1), [*beam.angles, beam.angles[-1] + step])
    swapped = beam.replace(angles=angles, n_bins=beam.n_views, center=None)
    return Sinogram(scan.data.swapaxes(-1, -2), swapped)


# What each of the command's options does to a scan, given the option's value.
_ACTIONS: dict[str, Any] = {
    "axes": lambda scan, _: _transposed(scan),
    "angles": lambda scan, views: _with_angles(scan, views.angles(scan.geometry.n_views)),
    "reverse-angles": lambda scan: _with_angles(scan, -scan.geometry.angles),
    "center": Sinogram.with_center,
    "lean": offset.straighten,
    "repair-views": strays.repair_views,
    "remove-outliers": strays.remove_outliers,
    "remove-stripes": stripes.remove_stripes,
    "subtract-air": air.subtract_air,
    "join-halves": offset.join_halves,
    "extend-views": air.extend_views,
}


@dataclass(frozen=True)
class Remedy:
    """A cure that `diagnose` advises. Call it on a `Sinogram`, and it returns the mended one.

    It prints as an option of the ``radonlib`` command.

    Attributes
    ----------
    option : str
        The option's name, such as "center".
    value : optional
        Its value, if it takes one. That of "angles" has the fields `first`, `last` and `closed`.

    Examples
    --------
    >>> cure = rl.scans.Remedy("center", 1.25)
    >>> str(cure), cure(rl.Sinogram([[0, 1, 0]], rl.ParallelBeam([0.0], 3))).geometry.center
    ('--center 1.25', 1.25)
    """

    option: str
    value: Any = None

    def __post_init__(self) -> None:
        one_of("option", self.option, _ACTIONS)

    def __call__(self, sinogram: Sinogram) -> Sinogram:
        checked_beam(sinogram)
        values = [] if self.value is None else [self.value]
        mended: Sinogram = _ACTIONS[self.option](sinogram, *values)
        return mended

    def __str__(self) -> str:
        spec = {"center": ".2f", "lean": ".4g"}.get(self.option, "")
        return f"--{self.option}" + ("" if self.value is None else f" {self.value:{spec}}")


@dataclass(frozen=True)
class Finding:
    """A fault of a scan, as `diagnose` returns it.

    Attributes
    ----------
    cause : str
        "transposed", "bad views", "outliers", "stripes", "background", "direction", "angles",
        "tilt", "axis" or "truncated"; or "misfit", if the data fit badly and no cause is known.
    seen : str
        What was seen in the data.
    remedy : str
        The cure as an option of the ``radonlib`` command, or "" if there is none.
    cure : Remedy or None
        The cure itself: ``finding.cure(sinogram)`` is the mended scan.
    """

    cause: str
    seen: str
    remedy: str = ""
    cure: Remedy | None = field(default=None, repr=False, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        if self.cure:
            object.__setattr__(self, "remedy", str(self.cure))

    def __str__(self) -> str:
        return f"{self.cause}: {self.seen}." + (f" Try: {self.remedy}" if self.remedy else "")
