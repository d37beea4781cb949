"""Tables of numbers, as people and spreadsheets write them."""

import codecs
import csv
import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...._checks import Array
from ....errors import InputError, Option
from .angles import units_in
from .contents import Contents, Lazy, Request
from .headings import ANGLE_HEADING, NOTES_HEADING, NUMBER, UNIT, Row, headings, without_notes
from .labels import angles_in_log, set_labels_apart, steps_evenly
from .refusals import listed

# A longer mark must come before any that it starts with.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DELIMITERS = (";", "\t", "|", ",", " ")
_LIKE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# A spreadsheet's errors, such as #DIV/0! and #N/A, start like a comment, but stand for a value.
_COMMENT = re.compile(r"\s*#(?![A-ZÀ-Ý¡¿/0]+[!?]|N/?[AV]\b|#+[;,\t])")
_SPACED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?")
_PAIR = re.compile(r"\s*[+-]?\d+(,\d+)?\s*")
_FOREIGN = "it is none of NumPy, TIFF, PNG, HDF5, MATLAB, MRC or a text table of numbers"
_NO_NUMBERS = "it is text, but has no row of measurements"
# Chosen by hand: the bytes that parsing takes for each byte of text, the last lines that are
# tried with each delimiter, and the first bytes that show the encoding.
_ROOM = 16
_TRIAL_LINES = 20
_TRIAL_BYTES = 4096
# Fewer cells than this may count 0, 1, 2 by accident.
_LEAST_NUMBERED = 4


def read(path: Path, request: Request, files: ExitStack) -> Contents:
    """Return a table with a row for each view."""
    request.allow((path.stat().st_size,), _ROOM)
    text = re.split(r"\r\n?|\n", _decode(path.read_bytes()))
    lines = [
        (number, line)
        for number, line in enumerate(text, 1)
        if line.strip(' \t;,|"') and not _COMMENT.match(line)
    ]
    trial = [line for _, line in lines[-_TRIAL_LINES:]]
    delimiter = max(_DELIMITERS, key=lambda d: sum(_numbers(_split(line, d)) for line in trial))
    # In a list of angles, "1,5" is an index and an angle, or a single number.
    pairs = request.wanted == "angles" and all(map(_PAIR.fullmatch, trial[1:]))
    if pairs and request.decimal == ",":
        delimiter = ";"
    body = _body([(number, _split(line, delimiter)) for number, line in lines])
    start, width = body[0][0], _numbers(body[0][1])
    above = text[: start - 1]
    names, units = headings(above, lambda line: _split(line, delimiter), width)
    body, dropped = without_notes(body, names if len(names) >= max(width, 2) else [])
    table = _convert(body, _decimal(body, delimiter, request.decimal))
    contents = Contents("text", Lazy.of(table))
    if names:
        contents.notes.append(f"the numbers start on line {start}")
    if dropped:
        places = listed(str(k + 1) for k in dropped)
        contents.notes.append(f"column {places} holds notes, not measurements")
    if len(names) >= table.shape[1] + len(dropped):
        names, units = ([s for k, s in enumerate(x) if k not in dropped] for x in (names, units))
    if len(names) == table.shape[1] + 1 and text[start - 1].rstrip().endswith(delimiter):
        raise ValueError(f"its last column, {names[-1][:40]!r}, has a heading but no values")
    if request.wanted != "angles":
        set_labels_apart(contents, table, names, units, request)
        return contents

    if min(table.shape) == 1:
        contents.data = replace(contents.data, units=units_in(" ".join(names + units)))
    else:
        contents.data = angles_in_log(table, names, units)
        steps = np.diff(table[:, -1])
        if pairs and not request.decimal and len(names) != 2 and steps.min() <= 0 <= steps.max():
            raise _which_mark(f"on line {start}, the comma could set off decimals or a column")
    numbers = [number for number, _ in body]
    if len(bad := np.argwhere(~np.isfinite(contents.data.whole()))):
        raise ValueError(f"the angle on line {numbers[bad[0, 0]]} is not finite")
    # An empty or spoilt cell looks like an empty row or a title, until the angles are counted.
    if skipped := sorted(set(range(1, numbers[-1])) - set(numbers)):
        contents.gap = f"{path.name} has no angle on line {listed(map(str, skipped))}"
    return contents


def _which_mark(doubt: str) -> InputError:
    return InputError(
        f"{doubt}; name the decimal mark with ", Option("decimal"), cause="which mark"
    )


def _decode(content: bytes) -> str:
    encoding = next(
        (name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8-sig"
    )
    start = content[:_TRIAL_BYTES]
    # Half the bytes of Latin text in UTF-16 are 0.
    if encoding == "utf-8-sig" and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise ValueError(_FOREIGN) from None
        # Digits are the same in every Windows code page, so the choice affects only a title.
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\x1a\0")
    if re.search("[\0-\x08]", text):
        raise ValueError(_FOREIGN)
    return text.translate({0x2212: "-", 0xA0: " ", 0x202F: " ", 0xFEFF: None, 0x200B: None})


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in re.split(r"\s+(?![\s(\[])", line.strip())]
    try:
        cells = [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    if delimiter == "," or len(cells) == 1:
        return cells
    return [cell.replace(" ", "") if _SPACED_THOUSANDS.fullmatch(cell) else cell for cell in cells]


def _numbers(cells: list[str]) -> int:
    """Count the cells that are numbers, if most are."""
    count = sum(bool(NUMBER.fullmatch(cell)) for cell in cells)
    return count if 2 * count >= len(cells) else 0


def _body(rows: list[Row]) -> list[Row]:
    """Drop the titles, and a header that numbers or names the columns."""
    widths = [len(cells) for _, cells in rows if _numbers(cells) == len(cells)]
    if not widths:
        widths = [count for _, cells in rows if (count := _numbers(cells))]
    if not widths:
        raise ValueError(_NO_NUMBERS)
    width = int(np.argmax(np.bincount(widths)))

    def counts_up(cells: list[str]) -> bool:
        numbers = [cell.replace(",", ".") for cell in cells if NUMBER.fullmatch(cell)]
        return len(numbers) == len(cells) and steps_evenly(np.array(numbers, float))

    def is_title(index: int) -> bool:
        cells = rows[index][1]
        labels = cells[1:] if cells[0] == "" or ANGLE_HEADING.search(cells[0]) else cells
        numbering = [[str(k + first) for k in range(len(labels))] for first in (0, 1)]
        # A spreadsheet may have sorted them as text.
        numbering += [sorted(names) for names in numbering]
        if len(labels) >= _LEAST_NUMBERED and labels in numbering and len(rows) > index + 1:
            return len(labels) < len(cells) or not _follows_on(cells, rows[index + 1][1])
        # A note, however long, does not make a title of the row that it ends.
        noted = (
            k
            for _, top in rows[:index][-2:]
            for k, s in enumerate(top)
            if NOTES_HEADING.fullmatch(s)
        )
        values = min(next(filter(None, noted), width), width)
        if len(cells) > values > 1 and _numbers(cells[:values]) == values:
            return False
        if index and UNIT.fullmatch(cells[0]) and cells[0] != "-" and len(set(cells)) <= 2:
            return True
        if any(map(ANGLE_HEADING.search, cells)) or (cells[0] == "" and counts_up(cells[1:])):
            return True
        if len(cells) < width and _numbers(cells) < len(cells):
            return True
        return not _numbers(cells) or (len(cells) == 1 < width)

    first = next((index for index in range(len(rows)) if not is_title(index)), None)
    if first is None:
        raise ValueError(_NO_NUMBERS)
    return rows[first:]


def _follows_on(cells: list[str], following: list[str]) -> bool:
    """Tell whether the next row counts up as well, so that both are data."""
    return (
        all(cell.isdigit() for cell in following)
        and len(set(np.diff([int(c) for c in following]))) == 1
        and len(cells) == len(following)
    )


def _decimal(body: list[Row], delimiter: str, given: str | None) -> str:
    marked = [
        (number, cell) for number, cells in body for cell in cells if re.search(r"\d[.,]\d", cell)
    ]
    if given or not marked:
        return given or "."
    number, cell = marked[0]
    mark = "," if "," in cell else "."
    if (mark == "," or delimiter == ";") and all(_LIKE_THOUSANDS.fullmatch(c) for _, c in marked):
        raise _which_mark(
            f"on line {number}, the mark in {cell!r} could set off decimals or thousands"
        )
    return mark


def _convert(body: list[Row], decimal: str) -> Array:
    other = "," if decimal == "." else "."
    first, top = body[0]
    grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{other}\d{{3}})+(\{decimal}\d+)?")
    table = np.empty((len(body), len(top)))
    for row, (number, cells) in zip(table, body, strict=True):
        for column, cell in enumerate(cells):
            plain = cell.replace(other, "") if other in cell and grouped.fullmatch(cell) else cell
            if other in plain or not NUMBER.fullmatch(plain):
                raise ValueError(
                    f"line {number}, column {column + 1} holds {cell[:40]!r}, which is not a "
                    f"number with {decimal!r} as its decimal mark"
                )
            if len(cells) != len(top):
                raise ValueError(
                    f"line {number} has {len(cells)} values, but line {first} has {len(top)}"
                )
            row[column] = float(plain.replace(",", "."))
    return table
