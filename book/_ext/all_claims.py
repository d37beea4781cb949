"""A Sphinx extension that links each claim to its verdict, and gathers them by paper.

The line in which a check shows its verdict gets an anchor, and the page's own table
links to it. The directive ``claims`` takes a pattern of pages, such as
``evidence/08*``. It gives their rows, and counts the verdicts, once all are read.
"""

import html
import re
from collections.abc import Iterator
from fnmatch import fnmatch
from typing import Any, NamedTuple

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

_LINE = re.compile(
    r'<div class="claim [^>]*><b>[^<]*</b> <span>(?P<claim>.*?)</span>', re.DOTALL
)
_ROW = re.compile(
    r'<tr data-verdict="(?P<verdict>[^"]+)">(?P<cells>.*?)</tr>', re.DOTALL
)
_CELL = re.compile(r"<td[^>]*>(.*?)</td>", re.DOTALL)
_HEADINGS = "".join(
    f'<th scope="col">{text}</th>'
    for text in ("Claim", "Where", "Claimed", "Found", "Verdict")
)
# The tables of one paper, and the verdicts in each, in order.
_GROUPS = {
    "Where we differ or qualify": (
        "counterexample",
        "not reproduced",
        "holds with a correction",
        "misprint",
        "holds under conditions",
    ),
    "Not checked, for want of the measured scans": ("not checked",),
    "Reproduced": ("reproduced",),
    "Textbook facts": ("textbook fact",),
    "Our additions": ("our addition",),
}
_FOLDED = ("Reproduced", "Textbook facts", "Our additions")


class _Row(NamedTuple):
    page: str
    verdict: str
    cells: list[str]


class _Claims(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[Any]:
        return [nodes.container(claims_of=self.arguments[0])]


def _anchor(claim: str) -> str:
    """Return an address that lasts as long as the claim's words. They are in HTML."""
    return "claim-" + "-".join(re.findall(r"[a-z0-9]+", html.unescape(claim).lower()))


def _markup(row: _Row, address: str) -> str:
    claim, *rest = row.cells
    link = f'<a href="{address}#{_anchor(claim)}">{claim}</a>'
    cells = "".join(f"<td>{cell}</td>" for cell in (link, *rest))
    return f'<tr data-verdict="{row.verdict}">{cells}</tr>'


def _link_and_collect(app: Sphinx, tree: Any) -> None:
    page = app.env.docname
    rows: dict[str, _Row] = {}
    lines = {}

    def linked(found: re.Match[str]) -> str:
        row = _Row(page, found["verdict"], _CELL.findall(found["cells"]))
        rows[row.cells[0]] = row
        return _markup(row, "")

    for raw in tree.findall(nodes.raw):
        if line := _LINE.match(raw.astext()):
            # As in the table, a second check of a claim replaces the first.
            lines[line["claim"]] = raw
        elif raw.astext().startswith('<div class="claims '):
            raw[:] = [nodes.Text(_ROW.sub(linked, raw.astext()))]
    if unshown := rows.keys() - lines.keys():
        raise ValueError(
            f"no cell of {page} showed the result of the claim {min(unshown)!r}"
        )
    if len(set(map(_anchor, lines))) < len(lines):
        raise ValueError(f"two claims of {page} differ only in symbols; reword one")
    for claim, raw in lines.items():
        raw["ids"].append(_anchor(claim))
    # Sphinx keeps a page's metadata between builds, until the page changes.
    app.env.metadata[page]["claims"] = list(rows.values())


def _gather(app: Sphinx, tree: Any, page: str) -> None:
    for place in [
        node for node in tree.findall(nodes.container) if "claims_of" in node
    ]:
        pages = [
            name
            for name in app.env.found_docs
            if fnmatch(name, f"*/{place['claims_of']}")
        ]
        rows = [
            row
            for name in sorted(pages)
            for row in app.env.metadata[name].get("claims", [])
        ]
        addresses = {name: app.builder.get_relative_uri(page, name) for name in pages}
        markup = _tally(rows) + "".join(_tables(rows, addresses))
        place.replace_self(nodes.raw("", markup, format="html"))


def _tally(rows: list[_Row]) -> str:
    verdicts = [row.verdict for row in rows]
    in_order = (verdict for group in _GROUPS.values() for verdict in group)
    counts = "; ".join(
        f"{v}, <b>{verdicts.count(v)}</b>" for v in in_order if v in verdicts
    )
    warning = "credit stand-in" if "not checked" in verdicts else ""
    return f'<p class="{warning}">Checks by verdict: {counts or "none"}.</p>'


def _tables(rows: list[_Row], addresses: dict[str, str]) -> Iterator[str]:
    for title, verdicts in _GROUPS.items():
        chosen = [row for verdict in verdicts for row in rows if row.verdict == verdict]
        if chosen:
            body = "".join(_markup(row, addresses[row.page]) for row in chosen)
            yield (
                f'<details class="verdicts"{"" if title in _FOLDED else " open"}>'
                f"<summary>{title} ({len(chosen)})</summary>"
                '<div class="claims mathjax_ignore">'
                f"<table><thead><tr>{_HEADINGS}</tr></thead><tbody>{body}</tbody></table>"
                "</div></details>"
            )


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("claims", _Claims)
    app.connect("doctree-read", _link_and_collect)
    app.connect("doctree-resolved", _gather)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
