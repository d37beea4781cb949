"""A Sphinx extension that links the lessons to the glossary, and indexes its terms."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

from docutils import nodes
from radonlib.cli._handout import terms_in, with_links
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

_GLOSSARY = "book/reference/glossary"


def _link_terms(app: Sphinx, page: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(page))
    if path.suffix == ".ipynb":
        source[0] = json.dumps(with_links(Path(app.srcdir, "book"), path, source[0]))


class _Index(SphinxTransform):
    """Index each term's entry and the links to it, in place of the Python names."""

    # The entries are collected later than this.
    default_priority = 300

    def apply(self, **options: Any) -> None:
        for entry in list(self.document.findall(addnodes.index)):
            entry.parent.remove(entry)
        for link in list(self.document.findall(addnodes.pending_xref)):
            if link.get("reftarget") == _GLOSSARY and link.get("reftargetid"):
                self._mark(link, link["reftargetid"], self._title())
        if self.env.docname == _GLOSSARY:
            for section in self.document.findall(nodes.section):
                if section.next_node(nodes.section) is None:
                    definition = section.next_node(nodes.paragraph)
                    self._mark(definition[0], section["slug"])

    @cached_property
    def _terms(self) -> dict[str, str]:
        """The glossary's headings, by their anchors."""
        return {
            term.replace(" ", "-"): term
            for term in terms_in(Path(self.env.srcdir, "book"))
        }

    def _title(self) -> str:
        return str(self.document.next_node(nodes.title).astext().replace(";", ","))

    def _mark(self, place: Any, anchor: str, page_title: str = "") -> None:
        """Index a term under the title of a page that uses it, or else in bold."""
        term = self._terms[anchor]
        text, main = (f"{term}; {page_title}", "") if page_title else (term, "main")
        name = f"index-{self.env.new_serialno('index')}"
        entry = addnodes.index(entries=[("single", text, name, main, None)])
        position = place.parent.index(place)
        place.parent[position:position] = [entry, nodes.target(ids=[name])]


def _drop_titles(app: Sphinx, tree: Any, page: str) -> None:
    """On paper a page's number says where a term is used."""
    if app.builder.name == "latex":
        for entry in tree.findall(addnodes.index):
            ((kind, text, *rest),) = entry["entries"]
            # Sphinx makes a macro of a plain hyphen, and the term is then listed twice.
            term = text.partition(";")[0].replace("-", "\N{HYPHEN}")
            entry["entries"] = [(kind, term, *rest)]


def setup(app: Sphinx) -> dict[str, bool]:
    # The notebook has its outputs by then.
    app.connect("source-read", _link_terms, priority=600)
    app.add_transform(_Index)
    app.connect("doctree-resolved", _drop_titles)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
