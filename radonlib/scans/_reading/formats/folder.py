"""A folder of numbered images, with any flat and dark fields among them."""

import re
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ...._checks import Array
from ....errors import InputError, Option
from .angles import gap_in, in_radians, units_in
from .contents import FIELD_NAMES, PROJECTIONS, Contents, Frames, Lazy, Request
from .images import Page, pages_of, pixel_size, stack_of
from .refusals import listed, no_choice, prefixed

# A minus is a sign only where it cannot be a hyphen.
_NUMBER = re.compile(r"(?:(?<![^\W_])[-+])?\d+(?:\.\d+)?")
_ANGLE = re.compile(
    rf"(?i)(?P<word>(?:angle|theta|tilt)(?:[_ =]|-(?=\d))?)?(?P<number>{_NUMBER.pattern})"
    r"(?P<unit>[_ ]?(?:°|(?:deg(?:rees?)?|rad)(?![a-z])))?"
)

# Numbers in names are angles only if this share of them differ; chosen by hand, to allow repeats.
_DISTINCT = 0.9

_Series = dict[float, Path]


def read(path: Path, request: Request, files: ExitStack) -> Contents:
    """Return one series of images in the order of their numbers."""
    series = _series(path)
    if not series:
        raise ValueError("it is a folder with no TIFF or PNG images")
    chosen = _named(series, request.array)
    roles = {name: "scan" if name == chosen else _role(name) for name in series}

    def frames(role: str) -> Frames | None:
        found = [file for name in series if roles[name] == role for file in series[name].values()]
        if not found:
            return None
        return Frames(_stack(found, replace(request, wanted=role, axes=None)), PROJECTIONS)

    if request.wanted != "scan" and (field := frames(request.wanted)):
        return Contents("folder of images", field.array)
    scans = [chosen] if chosen else [name for name in series if roles[name] == "scan"]
    if len(scans) != 1:
        raise no_choice(f"its images form the series {listed(map(repr, scans or series))}")
    numbered = series[scans[0]]
    paths = list(numbered.values())
    data = _stack(paths, replace(request, wanted="scan", axes=None))
    contents = Contents("folder of images", data, usual_axes=PROJECTIONS)
    contents.pixel_size = pixel_size(paths[0])
    if request.needs_angles and (angles := _angles(paths, contents.notes)) is not None:
        contents.angles, contents.axes = angles, PROJECTIONS
    contents.notes.append(f"the {len(paths)} images run from {paths[0].name} to {paths[-1].name}")
    contents.flat, contents.dark = frames("flat"), frames("dark")
    contents.notes += [f"{n} is a {role} field" for n, role in roles.items() if role != "scan"]
    if (gap := gap_in(list(numbered))) is not None:
        contents.gap = f"the numbering jumps after {paths[gap].name}"
    return contents


def _angles(paths: list[Path], notes: list[str]) -> Array | None:
    """Return the numbers that the names mark as angles, by a unit or by a word before them."""
    marked = [[m for m in _ANGLE.finditer(p.stem) if m["word"] or m["unit"]] for p in paths]
    for column in zip(*marked, strict=False):
        values, unit = np.array([float(m["number"]) for m in column]), column[0]["unit"]
        # "tilt_001" only counts the images, and "180deg" in every name describes the whole scan.
        counts = not unit and values.min() >= 0 and np.median(np.diff(values, prepend=-1)) == 1
        if not counts and len(set(values)) > max(_DISTINCT * len(values), 1):
            notes.append("the angles are those in the names of the images")
            return in_radians("each name", values, unit and units_in(unit), notes)
    return None


def _series(folder: Path) -> dict[str, _Series]:
    """Group the images by their names, in which # stands for the number that counts them."""
    alike: dict[str, list[Path]] = {}
    for file in sorted(folder.iterdir()):
        if file.suffix.lower() in (".tif", ".tiff", ".png") and not file.name.startswith("."):
            alike.setdefault((_NUMBER.sub("#", file.stem) + file.suffix).lower(), []).append(file)
    series: dict[str, _Series] = {}
    for pattern, group in alike.items():
        rows = [_NUMBER.findall(file.stem) or ["0"] for file in group]
        columns = zip(*rows, strict=True)
        counting = [k for k, c in enumerate(columns) if len(set(map(float, c))) == len(group)]
        for file, row in zip(group, rows, strict=True):
            # If no number tells all the files apart, the earlier ones name different scans.
            name = pattern
            for number in () if counting else row[:-1]:
                name = name.replace("#", number, 1)
            place = float(row[counting[0] if counting else -1])
            if (other := series.setdefault(name, {}).setdefault(place, file)) != file:
                raise ValueError(f"{other.name} and {file.name} have the same number; remove one")
    return {name: dict(sorted(members.items())) for name, members in series.items()}


def _named(series: dict[str, _Series], start: str | None) -> str | None:
    if start is None:
        return None
    found = [name for name in series if name.startswith(start.lower())]
    if len(found) != 1 and start.lower() not in found:
        names = listed(map(repr, series))
        raise InputError(
            Option("array"), f" must be the start of one of {names}", cause="which array"
        )
    return min(found, key=len)


def _role(name: str) -> str:
    words = set(re.split(r"[\d\W_]+", name))
    roles = [role for role, names in FIELD_NAMES.items() if words & {*names}]
    if len(roles) > 1:
        raise ValueError(f"{name} is named as both a flat and a dark field; rename it")
    return roles[0] if roles else "scan"


def _pages(file: Path, request: Request, files: ExitStack) -> list[Page]:
    try:
        return pages_of(file, request, files)
    except (FileNotFoundError, PermissionError, Warning):
        raise
    except Exception as error:
        raise prefixed(f"{file.name} is unreadable: ", error) from error


def _stack(paths: list[Path], request: Request) -> Lazy:
    """Return the images as one array. No file stays open, as there may be thousands."""
    # A stack is read a few rows at a time, so each file is parsed only once if it can be mapped.
    mapped: dict[tuple[Path, int], Page] = {}
    is_scan = request.wanted == "scan"
    with ExitStack() as files:
        shape = _pages(paths[0], request, files)[0].shape

    def take(file: Path, index: int, part: tuple[slice, ...]) -> Array:
        if (file, index) in mapped:
            return mapped[file, index].take(part)
        with ExitStack() as files:
            pages = _pages(file, request, files)
            if is_scan and len(pages) != 1:
                raise ValueError(
                    f"{file.name} has {len(pages)} pages; a folder needs one to a file"
                )
            page = pages[index]
            if page.shape != shape:
                raise ValueError(f"{file.name} has shape {page.shape}, but {paths[0].name} {shape}")
            if page.is_mapped:
                mapped[file, index] = page
            try:
                return page.take(part)
            except (OSError, RuntimeError, ValueError) as error:
                raise prefixed(f"{file.name} is unreadable: ", error) from error

    def count(file: Path) -> int:
        with ExitStack() as files:
            return 1 if is_scan else len(_pages(file, request, files))

    return stack_of(
        [Lazy(shape, partial(take, file, k)) for file in paths for k in range(count(file))]
    )
