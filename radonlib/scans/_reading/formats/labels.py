"""Telling a table's measurements from the row and the columns that only label them."""

import re
from dataclasses import replace

import numpy as np

from .... import _checks
from ...._checks import Array
from ....errors import Caution
from .angles import gap_in, in_radians, units_in
from .contents import Contents, Lazy, Request
from .headings import angle_column
from .refusals import listed

_NUMBERED = re.compile(r"(\D*)(\d+)(\D*)")
# All chosen by hand. So many numbers in a row, with steps equal to this share, are no accident,
_EVEN_RUN, _EVEN_TO = 5, 0.02
# nor so many that only rise or only fall,
_DRIFTING_RUN = 12
# if they differ from the next column by this share of their range.
_APART = 1 / 4
# A log with a reading in each row has at most so many columns, and gives each angle so often.
_LOG_COLUMNS, _LOG_REPEATS = 8, 4


def steps_evenly(values: Array) -> bool:
    """Tell whether some numbers rise or fall in even steps, as no measurement does."""
    if len(values) < _EVEN_RUN or not np.isfinite(values).all():
        return False
    steps = np.diff(values)
    return bool(steps[0] and np.allclose(steps, steps[0], rtol=_EVEN_TO, atol=0))


def set_labels_apart(
    contents: Contents, table: Array, heading: list[str], units: list[str], request: Request
) -> None:
    """Put the measurements into `contents`, and any column of angles."""
    if request.wanted == "scan" and 1 < table.shape[1] <= _LOG_COLUMNS and _is_grid(table):
        raise ValueError(
            "it has one reading in each row, beside its angle and position; pivot it, so that it "
            "has a row for each angle and a column for each position"
        )
    if len(table) > 1 and steps_evenly(table[0]) and not steps_evenly(table[1]):
        contents.notes.append("the first row of numbers labels the columns")
        table = table[1:]
    if len(heading) == table.shape[1] > 1:
        angles = angle_column(heading, units)
        labels = [] if angles is None else [angles]
        if heading[0] == "" and _is_label(table[:, 0], table[:, -2]):
            contents.notes.append("the first column labels the rows")
            labels.append(0)
        if angles is not None and request.needs_angles:
            name = f"the column {heading[angles]!r}"
            unit = units_in(heading[angles]) or units[angles].strip("()[]")
            contents.angles = in_radians(name, table[:, angles], unit, contents.notes)
        rest = {k: name for k, name in enumerate(heading) if k not in labels}
        table = table[:, _bins_in_order(rest, contents.notes)]
    for name, (end, inner) in {"first": (0, 1), "last": (-1, -2)}.items():
        if table.shape[1] > 1 and _is_label(table[:, end], table[:, inner]):
            raise ValueError(
                f"its {name} column only rises or falls, so it is no measurement; if it holds the "
                "angles, head it 'angle in degrees' in a header row, or else remove it"
            )
    contents.data = Lazy.of(table)


def angles_in_log(table: Array, heading: list[str], units: list[str]) -> Lazy:
    """Return the column that is headed as the angles, or that lies beside a count of the views."""
    column = angle_column(heading, units) if len(heading) == table.shape[1] else None
    if column is None and table.shape[1] == 2:
        first, second = map(_counts_rows, table.T)
        column = 1 if first else 0 if second else None
    if column is None:
        return Lazy.of(table)
    label = (
        f"{heading[column]} {units[column]}"
        if len(heading) == table.shape[1]
        else " ".join(heading)
    )
    return replace(Lazy.of(table[:, column]), units=units_in(label))


def _counts_rows(values: Array) -> bool:
    return bool(values[0] >= 0 and not values[0] % 1 and (np.diff(values) == 1).all())


def _is_grid(table: Array) -> bool:
    """Tell whether a column takes each of its values equally often, as angles in a log do."""
    repeats = (np.unique(column, return_counts=True)[1] for column in table.T)
    # The median allows for a few readings that were left out.
    return any(len(n) > _LOG_REPEATS and np.median(n) == n.max() >= _LOG_REPEATS for n in repeats)


def _bins_in_order(names: dict[int, str], notes: list[str]) -> list[int]:
    """Return the columns in the order of the numbers in their headings, if they are numbered."""
    plain = {k: re.sub(r"[\s_]", "", name.lower()) for k, name in names.items()}
    found = {k: match for k, name in plain.items() if (match := _NUMBERED.fullmatch(name))}
    numbers = {k: int(match[2]) for k, match in found.items()}
    patterns = {(match[1], match[3]) for match in found.values()}
    if len(patterns) != 1 or len(set(numbers.values())) < max(len(numbers), 2):
        return list(names)
    if others := [k for k in names if k not in found]:
        stem = patterns.pop()[0].rstrip(".")
        may_be_bins = (re.search(r"\d", plain[k]) or plain[k] in ("", stem) for k in others)
        if 2 * len(others) >= len(found) or any(may_be_bins):
            return list(names)
        notes.append(f"the columns {listed(repr(names[k]) for k in others)} are not bins")
    order = sorted(numbers, key=numbers.__getitem__)
    if order != list(numbers):
        notes.append("the columns are put in the order of the numbers in their headings")
    if (gap := gap_in(sorted(numbers.values()))) is not None:
        after = names[order[gap]]
        _checks.warn(Caution(f"the numbering of the columns jumps after {after!r}", cause="gap"))
    return order


def _is_label(column: Array, neighbour: Array) -> bool:
    def drifts(values: Array) -> bool:
        return len(values) >= _DRIFTING_RUN and abs(np.sign(np.diff(values)).mean()) == 1

    if steps_evenly(column):
        return not steps_evenly(neighbour)
    # Over a few degrees a true bin may drift too, but then it stays close to its neighbour.
    return (
        drifts(column)
        and bool(np.abs(column - neighbour).mean() > _APART * np.ptp(column))
        and not drifts(neighbour)
    )
