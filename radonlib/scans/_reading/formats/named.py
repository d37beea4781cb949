"""Files that are only a set of named arrays."""

import re
from collections.abc import Mapping
from dataclasses import replace

from .angles import agreed_angles, names_angles, units_in
from .contents import FIELD_NAMES, Contents, Frames, Lazy, Request
from .refusals import listed, no_choice

_SCAN_NAME = re.compile(r"(?i)data$|sino|proj|frames|images")


def from_named_arrays(format: str, arrays: Mapping[str, Lazy], request: Request) -> Contents:
    """Pick the scan among a file's arrays, with those beside it named as angles, flats or darks.

    An array that has several names must be the same object under each.
    """
    # Each array's group, and its own name.
    places = {key: re.split(r"[/.](?=[^/.]*$)", "/" + key) for key in arrays}
    roles = {
        key: _role(name, arrays[key])
        for key, (_, name) in places.items()
        if key != request.array and arrays[key].size
    }

    def beside(scan: str, role: str) -> list[str]:
        # One in the scan's own group replaces one at the top of the file.
        keys = [key for key in roles if roles[key] == role and key != scan]
        near = [key for key in keys if places[key][0] == places[scan][0]]
        return near or [key for key in keys if not places[key][0]]

    def may_be_scan(key: str) -> bool:
        return arrays[key].rank >= 2 or bool(
            arrays[key].fault and _SCAN_NAME.search(places[key][1])
        )

    found = [key for key, role in roles.items() if role == request.wanted]
    if request.wanted == "scan":
        companions = {id(arrays[key]) for key, role in roles.items() if role != "scan"}
        scans = [key for key in found if id(arrays[key]) not in companions and may_be_scan(key)]
        # With no scan, a broken link is the likeliest place for it.
        found = scans or [key for key in found if arrays[key].fault][:1]
    elif not found:
        found = list(arrays)
    is_single = len({id(arrays[key]) for key in found}) == 1
    if request.wanted != "scan" and not is_single:
        raise ValueError(f"it holds {listed(found)}; save the {request.wanted} alone")
    if request.array not in arrays and (request.array is not None or not is_single):
        problem = "no single scan" if request.array is None else f"no array {request.array!r}"
        faults = [fault for key in found if (fault := arrays[key].fault)]
        names = listed(sorted(arrays, key=lambda key: key not in found))
        raise no_choice("; ".join([f"it has {problem}, but holds: {names}", *faults[:1]]))
    chosen = request.array or max(
        found, key=lambda key: sum(bool(beside(key, role)) for role in ("angles", *FIELD_NAMES))
    )
    contents = Contents(format, arrays[chosen])
    if request.wanted == "angles" and not contents.data.units:
        contents.data = replace(contents.data, units=units_in(places[chosen][1]))
    contents.flat, contents.dark = (
        Frames(arrays[keys[-1]]) if (keys := beside(chosen, role)) else None for role in FIELD_NAMES
    )
    if request.needs_angles:
        lists = beside(chosen, "angles")
        fitting = [key for key in lists if arrays[key].size in contents.data.shape]
        if not lists and is_single and request.array is None:
            lists = [key for key, role in roles.items() if role == "angles"]
            lists = [k for k in lists if arrays[k].fault or arrays[k].size in contents.data.shape]
            if len(lists) == 1:
                contents.notes.append(f"the angles are those in {lists[0]}")
        if lists:
            candidates = {key: arrays[key] for key in fitting or lists}
            contents.angles = agreed_angles(candidates, request, contents.notes)
    return contents


def _role(name: str, array: Lazy) -> str:
    if names_angles(name) and array.rank < 2:
        return "angles"
    return next((role for role, names in FIELD_NAMES.items() if name.lower() in names), "scan")
