"""Recognising a file's angles, and their unit."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .... import _checks
from ...._checks import Array
from .contents import Lazy, Request
from .refusals import listed, no_angles

_UNIT = re.compile(r"(?<![^\W\d_])([muµμ]?rad(?=ians?|s?\b)|grad\b|gon\b|deg(?!\w*\s*[cf]\b))")
_NOUNS = {"angle", "angles", "theta", "thetas", "tilts"}
_FILLERS = {"rotation", "rot", "tilt", "projection", "proj", "view", "scan", "in", "list", "all"}
_MOTOR = re.compile(r"(?<![a-z])(angles?|thetas?|omega|[xyz]?rot(ation|ary)?[xyz]?)(?![a-z])")
# A full turn, and a little for rounding. Angles that span more are not in radians.
MOST_RADIANS = 2.001 * np.pi
# Radians by which a motor's readings may lag behind what was asked of it; chosen by hand.
_LAG = 0.02
# A step of this many usual ones is nearer to two than to one, so something is missing there.
_GAP = 1.5


def gap_in(numbers: ArrayLike) -> int | None:
    """Return the place after which an evenly spaced series lacks a member, if it does."""
    steps = np.abs(np.diff(numbers))
    return int(steps.argmax()) if len(steps) and steps.max() > _GAP * np.median(steps) else None


def words_in(name: str) -> list[str]:
    """Split a name such as ``anglesRad`` or ``angles_rad``."""
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def units_in(text: str) -> str | None:
    """Return the unit of angle that a heading or a name mentions."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text).lower().replace("°", " deg")
    named = _UNIT.search(re.sub(r"(angles?|theta)(?=rad|deg)", " ", spaced))
    return named[0] if named else None


def is_no_unit(text: str) -> bool:
    """Tell whether a file's word for a unit only says that there is none."""
    return text.lower() in ("", "-", "none", "n/a", "unknown")


def names_angles(name: str) -> bool:
    """Tell whether a variable's name says that it holds the angles of the views."""
    bare = (re.sub(r"(deg(rees?)?|m?rad(ians?|s)?)$", "", word) for word in words_in(name))
    words = set(bare) - {""}
    return bool(words & _NOUNS) and words <= _NOUNS | _FILLERS


def may_be_angles(name: str, array: Lazy) -> bool:
    """Tell whether a beamline's record could be that of a rotation stage."""
    words = words_in(name)
    if {"white", "flat", "dark", "speed", "velocity", "time"} & set(words):
        return False
    return bool(units_in(array.units or "") or _MOTOR.search(" ".join(words)))


def in_radians(name: str, values: object, units: str | None, notes: list[str]) -> Array:
    """Convert a file's angles. With no units, a range too wide for radians is degrees."""
    try:
        angles = _checks.real_array(name, np.asarray(values)).astype(float).ravel()
    except (TypeError, ValueError) as error:
        raise no_angles(str(error)) from error
    if len(angles) > 1 and not np.ptp(angles):
        raise no_angles(f"all the angles in {name} are equal")
    if units is None or is_no_unit(units):
        units = "degrees" if np.ptp(angles) > MOST_RADIANS else "radians"
        notes.append(f"{name} holds the angles in {units}, to judge by their range")
    if (unit := units_in(units)) not in ("rad", "deg"):
        raise no_angles(f"{name} is in {units[:40]!r}")
    return angles if unit == "rad" else np.asarray(np.deg2rad(angles))


def agreed_angles(arrays: Mapping[str, Lazy], request: Request, notes: list[str]) -> Array:
    """Return the first of several lists of angles, if the others that vary say the same."""
    found: dict[str, tuple[Array, list[str]]] = {}
    failures = []
    for name, array in arrays.items():
        request.allow(array.shape)
        units = array.units or units_in(re.split(r"[/.]", name)[-1])
        said: list[str] = []
        try:
            found[name] = in_radians(name, array.whole(), units, said), said
        except ValueError as error:
            failures.append(error if getattr(error, "option", None) else no_angles(str(error)))
    if not found:
        raise failures[0]
    name, (angles, said) = next(iter(found.items()))
    if any(a.shape != angles.shape or np.ptp(a - angles) > _LAG for a, _ in found.values()):
        raise no_angles(f"the angles could be any of {listed(found)}, which differ")
    notes += said
    if len(arrays) > 1 and not said:
        notes.append(f"the angles are those in {name}")
    return angles
