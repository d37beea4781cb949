"""Telling a table's measurements from the row and the columns that only label them."""

import re
from dataclasses import replace

import numpy as np

from .... import _checks
from ...._checks import Array
from ....errors import Caution
from .angles import in_radians, units_in
from .contents import Contents, Lazy, Request
from .headings import angle_column
from .refusals import listed

_NUMBERED = re.compile(r"(\D*)(\d+)(\D*)")


def steps_evenly(values: Array) -> bool:
    """Tell whether some numbers rise or fall in even steps, as no measurement does."""
    if len(values) < 5 or not np.isfinite(values).all():
        return False
    steps = np.diff(values)
    return bool(steps[0] and np.allclose(steps, steps[0], rtol=0.02, atol=0))


def set_labels_apart(
    contents: Contents, table: Array, heading: list[str], units: list[str], request: Request
) -> None:
    """Put the measurements into `contents`, and any column of angles."""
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
        counts = [
            values[0] >= 0 and not values[0] % 1 and (np.diff(values) == 1).all()
            for values in table.T
        ]
        column = 1 if counts[0] else 0 if counts[1] else None
    if column is None:
        return Lazy.of(table)
    label = (
        f"{heading[column]} {units[column]}"
        if len(heading) == table.shape[1]
        else " ".join(heading)
    )
    return replace(Lazy.of(table[:, column]), units=units_in(label))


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
    steps = np.diff(sorted(numbers.values()))
    if steps.max() > 1.5 * np.median(steps):
        after = names[order[steps.argmax()]]
        _checks.warn(Caution(f"the numbering of the columns jumps after {after!r}", cause="gap"))
    return order


def _is_label(column: Array, neighbour: Array) -> bool:
    def drifts(values: Array) -> bool:
        return len(values) >= 12 and abs(np.sign(np.diff(values)).mean()) == 1

    if steps_evenly(column):
        return not steps_evenly(neighbour)
    # Over a few degrees a true bin may drift too, but then it stays close to its neighbour.
    return (
        drifts(column)
        and bool(np.abs(column - neighbour).mean() > np.ptp(column) / 4)
        and not drifts(neighbour)
    )
