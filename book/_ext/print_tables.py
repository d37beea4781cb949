"""A Sphinx extension that sets the widths of a table's columns in the PDF.

LaTeX would share the width by the length of the text alone. A column of names beside
one of sentences then gets too little for one word, and the next column covers it.
"""

from collections.abc import Sequence
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

_LINE = 80  # characters; a table that is narrower needs no breaks
_LONGEST_WORD = 14  # characters; a longer word is hyphenated, or broken at a sign
_PADDING = 2  # characters


def column_width(cells: Sequence[str]) -> int:
    """Return a width that holds the longest word, or more if there is much to say."""
    word = max((len(word) for cell in cells for word in cell.split()), default=0)
    most = max(map(len, cells))
    return round(max(min(word, _LONGEST_WORD) + _PADDING, 2 * float(most**0.5)))


class _SetWidths(SphinxPostTransform):
    """Give widths to the wide tables that are written in Markdown."""

    builders = ("latex",)
    default_priority = 400

    def run(self, **options: Any) -> None:
        for table in self.document.findall(nodes.table):
            if "colwidths-auto" not in table["classes"]:
                continue
            rows = [[cell.astext() for cell in row] for row in table.findall(nodes.row)]
            columns = list(zip(*rows, strict=True))
            if sum(max(map(len, column)) for column in columns) <= _LINE:
                continue
            for spec, column in zip(table.findall(nodes.colspec), columns, strict=True):
                spec["colwidth"] = column_width(column)
            table["classes"].remove("colwidths-auto")
            table["classes"].append("colwidths-given")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_post_transform(_SetWidths)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
