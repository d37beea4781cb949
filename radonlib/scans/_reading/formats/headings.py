"""The words around a table's numbers: its headings, a row of units, and columns of notes."""

import re
from collections.abc import Callable, Iterator

from .angles import units_in

ANGLE_HEADING = re.compile(r"(?i)(\b|_)(angles?|theta)(\b|_|(?=rad|deg))|θ")
NUMBER = re.compile(
    r"[+-]?((\d+([.,]\d+|\.)?|[.,]\d+)(e[+-]?\d+)?|nan|inf(inity)?)", re.IGNORECASE | re.ASCII
)
UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|°|deg(rees?)?|m?rad(ians?)?|a\.? ?u\.?|arb\b.*|counts?|cts|adu|-|%"
    r"|(1/)?[cmµu]m(\^?-1)?|units?"
)
_ONLY_IN_UNITS = re.compile(r"(?i)(rot(ation)?|tilt|omega|phi)?[\W_]*(°|deg\w*|rad(ians?)?)\W*")
NOTES_HEADING = re.compile(r"(?i)\W*(notes?|comments?|remarks?)\W*")
# A value that is missing, or has a unit attached, is a fault in a measurement, and no note.
_FAILED_VALUE = re.compile(r"(?i)[+-]?[\d.,' ]+\S{0,3}|#.*|n/?a|null|none|err(or)?|\W+")

Row = tuple[int, list[str]]


def headings(
    above: list[str], split: Callable[[str], list[str]], width: int
) -> tuple[list[str], list[str]]:
    """Return the names and the units of the columns, from the lines above the numbers."""
    # The heading may be a comment, as NumPy writes it.
    lines = [line.lstrip("# ") for line in above if line.strip(' \t;,|"')]
    upper = split(lines[-2]) if len(lines) > 1 else []
    lower = split(lines[-1]) if lines else []
    # Where spaces set cells apart, anything in brackets has been joined to the cell before it.
    units = lower[0].split() if len(lower) == 1 else lower
    is_units = any(map(UNIT.fullmatch, units)) or len(set(units)) <= 2 < len(units)
    if is_units and len(upper) >= width and not any(map(ANGLE_HEADING.search, lower)):
        return upper, units + [""] * (len(upper) - len(units))
    return lower, [""] * len(lower)


def angle_column(names: list[str], units: list[str]) -> int | None:
    """Return the column that is headed as the angles, or else the only one in their units."""
    counters = re.compile(r"(?i)(\b|_)(index|idx|number|no|id)\b|#")
    named = [k for k, s in enumerate(names) if ANGLE_HEADING.search(s) and not counters.search(s)]
    # A title, such as "Tooth 20 µm 180°", may have as many words as there are columns.
    angular = [
        k
        for k, name in enumerate(names)
        if units_in(f"{name} {units[k]}") and (units[k] or _ONLY_IN_UNITS.fullmatch(name))
    ]
    if named:
        return named[0]
    return angular[0] if len(angular) == 1 else None


def _are_words(cells: Iterator[str]) -> bool:
    """Tell whether there are cells, and none is a number or stands for one."""
    are_words = (not (NUMBER.fullmatch(cell) or _FAILED_VALUE.fullmatch(cell)) for cell in cells)
    return next(are_words, False) and all(are_words)


def without_notes(body: list[Row], names: list[str]) -> tuple[list[Row], list[int]]:
    """Return the rows without the columns that hold only words, and the places of those."""
    width = max(len(names), *(len(cells) for _, cells in body))
    holds_words = set()
    for k in range(width):
        name = names[k] if k < len(names) else ""
        filled = (cells[k] for _, cells in body if k < len(cells) and cells[k])
        may_be_measured = ANGLE_HEADING.search(name) or re.search(r"\d", name)
        if NOTES_HEADING.fullmatch(name) or (not may_be_measured and _are_words(filled)):
            holds_words.add(k)
    if not names:
        # With no heading, words between two columns of numbers may stand for a dead bin.
        inner = [k for k in range(width) if k not in holds_words]
        holds_words -= set(range(min(inner, default=0), max(inner, default=0)))

    def kept(cells: list[str]) -> list[str]:
        # A last note that is not in quotes may spill over into more cells.
        last = len(names) - 1
        if last in holds_words and len(cells) > last and not NUMBER.fullmatch(cells[last]):
            cells = cells[:last]
        return [cell for k, cell in enumerate(cells) if k not in holds_words]

    places = [k for k in sorted(holds_words) if k < len(names) or not names]
    return [(number, kept(cells)) for number, cells in body] if holds_words else body, places
