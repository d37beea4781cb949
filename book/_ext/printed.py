"""A Sphinx extension that turns the book's HTML outputs into nodes that LaTeX can set.

Pictures, tables and claims are displayed as HTML, which the LaTeX builder would drop
without a word. An explorer is printed as its first frame, and a lab as its still.
"""

import base64
import hashlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from latex_nodes import latex
from PIL import Image
from print_tables import column_width
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx_proof.nodes import proof_node


class _Unfold(SphinxPostTransform):
    """Print the solutions' code, and take proofs out of their untitled boxes."""

    builders = ("latex",)
    default_priority = 1

    def run(self, **options: Any) -> None:
        for cell in self.document.findall(nodes.container):
            if "tag_solution" in cell["classes"] and "tag_hide-cell" in cell["classes"]:
                cell["classes"].remove("tag_hide-cell")
        for proof in list(self.document.findall(proof_node)):
            end = latex(r"\nopagebreak\hfill$\blacksquare$\par")
            box = proof.next_node(nodes.admonition)
            proof.replace_self(nodes.container("", *box.children, end))


def _convert(app: Sphinx, tree: Any, page: str) -> None:
    if app.builder.name != "latex":
        return
    for raw in list(tree.findall(nodes.raw)):
        if raw["format"] == "html":
            parts = BeautifulSoup(raw.astext(), "html.parser").find_all(recursive=False)
            target = [nodes.target(ids=raw["ids"])] if raw["ids"] else []
            raw.parent.replace(
                raw, target + [n for part in parts for n in _set(part, app.outdir)]
            )


def _set(part: Tag, folder: Path) -> Iterator[nodes.Node]:
    if part.img:
        yield _picture(part.img, folder)
        note = "The website has a live lab here." if "lab" in part["class"] else ""
        if sliders := part.select("label"):
            values = (" = ".join(label.stripped_strings) for label in sliders)
            note = f"The website has sliders here. Shown: {', '.join(values)}."
        if note:
            yield nodes.paragraph("", "", nodes.emphasis(note, note))
    elif part.summary and part.div:
        yield nodes.rubric("", part.summary.get_text())
        yield from _set(part.div, folder)
    elif part.table:
        yield from _table(part.table, is_claims="claims" in part["class"])
    elif part.get_text().strip():
        yield nodes.paragraph("", "", *_inline(part))


def _picture(image: Tag, folder: Path) -> nodes.image:
    data = base64.b64decode(str(image["src"]).partition(",")[2])
    name = f"figure-{hashlib.sha256(data).hexdigest()[:16]}.jpg"
    pixels = Image.open(io.BytesIO(data)).convert("RGB")
    pixels.save(folder / name, quality=85, subsampling=0)
    return nodes.image(uri=name, candidates={"*": name}, width="100%", alt=image["alt"])


def _inline(part: Tag) -> Iterator[nodes.Node]:
    for child in part.children:
        if not isinstance(child, Tag):
            yield nodes.Text(child.get_text())
        elif child.name in ("b", "strong"):
            yield nodes.strong("", child.get_text())
        elif child.name == "a":
            yield nodes.reference(
                "", child.get_text(), refuri=child["href"], internal=True
            )
        else:
            if child.name == "small":
                yield latex(r"\newline ")
            yield from _inline(child)


def _table(table: Tag, is_claims: bool) -> Iterator[nodes.Node]:
    rows = [row.select("td, th") for row in table.select("tr")]
    columns = [[row[k] for row in rows if len(row) > 1] for k in range(len(rows[0]))]
    group = nodes.tgroup(cols=len(columns))
    for column in columns:
        group += nodes.colspec(colwidth=column_width([c.get_text() for c in column]))
    head, *body = (_row(row, len(columns)) for row in rows)
    group += [nodes.thead("", head), nodes.tbody("", *body)]
    classes = ["colwidths-given", *["longtable"] * (is_claims or len(rows) > 20)]
    yield latex(r"\begingroup\footnotesize")
    yield nodes.table("", group, classes=classes)
    yield latex(r"\endgroup")


def _row(cells: list[Tag], n_columns: int) -> nodes.row:
    entries = []
    for cell in cells:
        ragged = latex(r"\raggedright\arraybackslash ")
        entries.append(nodes.entry("", nodes.paragraph("", "", ragged, *_inline(cell))))
    if len(cells) == 1 < n_columns:
        entries[0]["morecols"] = n_columns - 1
    return nodes.row("", *entries)


def _spare_bbm(app: Sphinx) -> None:
    """Stand in for a package that the class loads and never uses. It needs 1.4 GB."""
    if app.builder.name == "latex":
        app.outdir.mkdir(parents=True, exist_ok=True)
        (app.outdir / "bbm.sty").write_text("\\ProvidesPackage{bbm}\n")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_post_transform(_Unfold)
    app.connect("builder-inited", _spare_bbm)
    # The page of all claims is gathered before this.
    app.connect("doctree-resolved", _convert, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
