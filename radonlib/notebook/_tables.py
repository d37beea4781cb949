"""Computed numbers, set as a table or as a list in a sentence."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._render import display_html, escape, escape_markdown


def table(
    columns: Sequence[object],
    rows: Mapping[str, Iterable[object]],
    *,
    corner: str = "",
    spec: str = ".3f",
) -> None:
    """Display a table with a heading for each column and each row.

    Floats are formatted by `spec`, and everything else is shown as it prints.
    """
    body = []
    for name, values in rows.items():
        cells = [format(v, spec) if isinstance(v, float | np.floating) else v for v in values]
        if len(cells) != len(columns):
            raise ValueError(f"row {name!r} has {len(cells)} values for {len(columns)} columns")
        body.append([name, *cells])
    headings = [corner, *columns]
    markup = html_table(headings, (html_row(map(escape, row)) for row in body))
    display_html("numbers", markup, markdown_table(headings, body))


def listed(values: ArrayLike, spec: str = ".3f") -> str:
    """Return numbers in one format, separated by commas.

    Returns
    -------
    str
        Plain text, for a sentence or a claim.

    Examples
    --------
    >>> from radonlib.notebook import listed
    >>> listed([0.5, 0.25], ".0%")
    '50%, 25%'
    """
    return ", ".join(format(value, spec) for value in np.ravel(values))


def html_row(cells: Iterable[str], attributes: str = "") -> str:
    """Return one row of cells that are HTML already."""
    inner = "".join(f'<td style="text-align:left">{cell}</td>' for cell in cells)
    return f"<tr{attributes}>{inner}</tr>"


def html_table(headings: Iterable[object], rows: Iterable[str]) -> str:
    """Return a table of rows made by `html_row`."""
    head = "".join(f'<th scope="col">{escape(text)}</th>' for text in headings)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"


def markdown_table(headings: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Return a table of plain values, for an export that has no HTML."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(escape_markdown, line))} |" for line in lines)
