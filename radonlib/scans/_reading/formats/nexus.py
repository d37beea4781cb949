"""NeXus: frames that an `image_key` sorts into views, flats and darks."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...._checks import Array
from .angles import agreed_angles, may_be_angles, units_in
from .contents import PROJECTIONS, Contents, Frames, Lazy, Request
from .datasets import array, attribute, groups, length, member, number, subgroups
from .refusals import listed, no_angles

_VIEW, _FLAT, _DARK, _UNUSED = range(4)
# What half a turn of the detector about x, y or z reverses. The beam runs along z, or ESRF's x.
_MCSTAS = ({"slice"}, {"bin"}, {"slice", "bin"})
_ESRF = ({"slice", "bin"}, {"slice"}, {"bin"})
# A turn is a flip if it is within this share of 180°, which allows for π written as 3.14.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class Scan:
    """The groups that describe one scan. `holder` has the frames, under the name `signal`."""

    entry: Any
    detector: Any
    holder: Any
    signal: str = "data"


def find_scans(file: Any) -> dict[str, Scan]:
    """Return the scans at any depth, by the path of their entry, or of their frames' group."""
    entries = {
        prefix.rstrip("/"): (group, detectors)
        for prefix, group in groups(file)
        if (detectors := _detectors(group))
    }
    # Diamond wraps an NXtomo entry in another, which shows the same frames in its own way.
    entries = {
        path: entry
        for path, entry in entries.items()
        if not any(other.startswith(f"{path}/") for other in entries)
    }
    scans: dict[str, Any] = {}
    for path, (entry, detectors) in entries.items():
        found = _scans_in(entry, detectors)
        scans |= {path if len(found) == 1 else f"{path}/{k}": scan for k, scan in found.items()}
    return {path or "entry": scan for path, scan in scans.items()}


def read(scan: Scan, request: Request) -> Contents:
    """Return the views, with the flats and the times at which they were taken."""
    data, key_list = array(scan.holder, scan.signal), array(scan.detector, "image_key")
    for needed in (data, key_list):
        if needed and needed.fault:
            needed.whole()
    if not (data and key_list and len(data.shape) == 3 and key_list.shape == data.shape[:1]):
        raise ValueError(f"{scan.detector.name} needs 3-D data, and an image_key for each frame")
    request.allow(key_list.shape)
    keys = key_list.whole()
    # ESRF marks the frames that only check the alignment as projections, with −1 in a second list.
    control = array(scan.detector, "image_key_control")
    if control and control.shape == keys.shape:
        keys = np.where(control.whole() == -1, _UNUSED, keys)
    views, flats = np.flatnonzero(keys == _VIEW), np.flatnonzero(keys == _FLAT)

    def frames(key: int) -> Lazy:
        chosen: Any = np.flatnonzero(keys == key)
        return Lazy(
            (len(chosen), *data.shape[1:]), lambda part: data.take((chosen[part[0]], *part[1:]))
        )

    contents = Contents("NXtomo", frames(_VIEW), PROJECTIONS, counts=True, view_times=views)
    if len(flats):
        # Flats with no view between them are one group.
        group = np.unique(np.searchsorted(views, flats), return_inverse=True)[1]
        times = (np.bincount(group, flats) / np.bincount(group))[group]
        contents.flat = Frames(frames(_FLAT), PROJECTIONS, times if group.any() else None)
    if _DARK in keys:
        contents.dark = Frames(frames(_DARK), PROJECTIONS)
    if request.needs_angles and len(views):
        contents.angles = _angles(scan, keys, request, contents.notes)
    contents.center = number(scan.detector, "x_rotation_axis_pixel_position")
    # Where there is a lens, the size at the sample is not the detector's.
    sizes = length(scan.entry, "sample/x_pixel_size"), length(scan.detector, "x_pixel_size")
    contents.pixel_size = sizes[0] or sizes[1]
    contents.flipped = _flipped(scan)
    return contents


def _detectors(entry: Any) -> dict[str, Any]:
    found = subgroups(member(entry, "instrument"))
    return {name: group for name, group in found.items() if array(group, "image_key")}


def _signals(entry: Any) -> dict[str, tuple[Any, str]]:
    """Return the NXdata groups, each with the name of its signal."""
    found = {}
    for name, group in subgroups(entry).items():
        if signal := attribute(group, "signal"):
            found[name] = group, signal
        elif attribute(group, "NX_class") == "NXdata":
            # Older files mark the dataset itself.
            items = {key: item for key in group if (item := member(group, key)) is not None}
            marked = (key for key, item in items.items() if attribute(item, "signal") == "1")
            found[name] = group, next(marked, "data")
    return found


def _scans_in(entry: Any, detectors: dict[str, Any]) -> dict[str, Scan]:
    def shape(group: Any, name: str) -> tuple[int, ...]:
        return found.shape if (found := array(group, name)) else ()

    scans = {f"instrument/{name}": Scan(entry, group, group) for name, group in detectors.items()}
    for name, (group, signal) in _signals(entry).items():
        fitting = (
            d for d in detectors.values() if shape(d, "image_key") == shape(group, signal)[:1]
        )
        detector = detectors.get(name) or next(fitting, next(iter(detectors.values())))
        scans[name] = Scan(entry, detector, group, signal)
    whole = {k: scan for k, scan in scans.items() if len(shape(scan.holder, scan.signal)) == 3}
    if "instrument/detector" in whole:
        return {"": whole["instrument/detector"]}
    # A detector's frames are as a rule its NXdata group's too, whether linked or copied.
    by_detector = {scan.detector.id: name for name, scan in whole.items()}
    distinct = {
        name: scan
        for name, scan in whole.items()
        if scan.holder != scan.detector or by_detector[scan.detector.id] == name
    }
    by_frames = {scan.holder[scan.signal].id: name for name, scan in distinct.items()}
    distinct = {name: distinct[name] for name in by_frames.values()}
    # With no frames, keep the one whose refusal says most.
    broken = (s for s in scans.values() if (data := array(s.holder, s.signal)) and data.fault)
    return distinct or {"": next(broken, next(iter(scans.values())))}


def _angles(scan: Scan, keys: Array, request: Request, notes: list[str]) -> Array | None:
    """Return NXtomo's own angles; else an axis of the signal; else a motor's record beside it."""
    is_view, signals = keys == _VIEW, [group for group, _ in _signals(scan.entry).values()]
    sizes = (len(keys), int(is_view.sum()))

    def of_views(values: Lazy) -> Lazy:
        if values.size != len(keys):
            return values
        return replace(values, take=lambda _: np.ravel(values.whole())[is_view])

    name = f"{scan.entry.name.rstrip('/')}/sample/rotation_angle"
    own = array(scan.entry, "sample/rotation_angle")
    if own and not own.fault:
        if own.size not in sizes:
            raise no_angles(f"{name} must have one angle for each frame")
        return agreed_angles({name: of_views(own)}, request, notes)

    axes = [(group, key) for group in signals for key in attribute(group, "axes").split(":") if key]
    beside = [(scan.holder, key) for key in scan.holder]
    for places in (axes, beside, [(group, key) for group in signals for key in group]):
        motors = {
            f"{group.name}/{key}": of_views(values)
            for group, key in places
            if (values := array(group, key)) and may_be_angles(key, values)
            if values.rank == 1 and values.size in sizes and np.ptp(of_views(values).whole())
        }
        if motors:
            if len(motors) == 1:
                notes.append(f"the angles are those in {listed(motors)}")
            return agreed_angles(motors, request, notes)
    for values in (own, *(array(group, key) for group, key in axes)):
        if values and values.fault:
            raise no_angles(values.fault)
    return None


def _flipped(scan: Scan) -> set[str]:
    """Return the axes along which the detector's images are mirrored."""
    flags = {"bin": "x_flipped", "slice": "y_flipped"}
    flipped = {axis for axis, name in flags.items() if number(scan.detector, name)}
    turned: set[str] = set()
    system = attribute(scan.entry, "NeXus_Coordinate_System").lower()
    moves = subgroups(scan.detector).get("transformations", ())
    for name in moves:
        if not (angle := number(moves, name)):
            continue
        move = moves[name]
        half = np.pi if units_in(attribute(move, "units")) == "rad" else 180
        along = np.flatnonzero(np.ravel(move.attrs.get("vector", ())))
        is_turn = attribute(move, "transformation_type") == "rotation"
        if is_turn and np.isclose(abs(angle), half, rtol=_ROUNDING) and len(along) == 1:
            # ESRF's writer used these names before it began to state its system.
            is_esrf = system == "esrf" or (not system and name in ("rx", "ry", "rz"))
            turned ^= (_ESRF if is_esrf else _MCSTAS)[along[0]]
    return flipped | turned
