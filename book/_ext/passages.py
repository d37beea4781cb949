"""A Sphinx extension that writes the text of each section for ``search.js``.

Sphinx's own search finds only pages, and fetches each for its excerpt. Ours are several
megabytes long, and a browser refuses to fetch them from ``file://``.
"""

import html
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_GLOSSARY = "book/reference/glossary"
_FILE = "passages.js"
_UNITS = (nodes.section, addnodes.desc)
_PROSE = (nodes.paragraph, nodes.caption)


def _store(app: Sphinx, page: str) -> Path:
    """Return where a page's passages are kept, as a build may write only some pages."""
    return Path(app.doctreedir, "passages", f"{page}.json")


def _save(app: Sphinx, tree: Any, page: str) -> None:
    if app.builder.name != "html":
        return
    units = tree.findall(lambda node: isinstance(node, _UNITS))
    passages = [_passage(app, page, unit) for unit in units]
    _store(app, page).parent.mkdir(parents=True, exist_ok=True)
    _store(app, page).write_text(json.dumps([p for p in passages if p]), "utf-8")


def _passage(app: Sphinx, page: str, unit: Any) -> dict[str, Any] | None:
    """Return a section or an entry of the package, without those nested in it."""
    is_entry = isinstance(unit, addnodes.desc)
    heading = unit[0]
    anchors = heading["ids"] if is_entry else unit["ids"]
    parts = [node for child in unit[1:] for node in _parts(child)]
    if not anchors or not parts:
        return None
    return {
        "kind": "name" if is_entry else "term" if _is_term(page, unit) else "section",
        "address": f"{app.builder.get_target_uri(page)}#{anchors[0]}",
        "page": app.env.titles[page].astext(),
        "title": anchors[0] if is_entry else _text(heading),
        "prose": [
            _text(part) for part in parts if not isinstance(part, nodes.literal_block)
        ],
        "code": [
            part.astext() for part in parts if isinstance(part, nodes.literal_block)
        ],
    }


def _is_term(page: str, section: Any) -> bool:
    return page == _GLOSSARY and section.next_node(nodes.section) is None


def _parts(node: Any) -> Iterator[Any]:
    """Yield the paragraphs, the captions, the code and the verdicts."""
    if isinstance(node, (*_PROSE, nodes.literal_block)):
        if "see-also" not in node["classes"]:
            yield node
    elif isinstance(node, nodes.raw):
        if node.astext().startswith('<div class="claim '):
            yield nodes.Text(html.unescape(re.sub("<[^>]*>", "", node.astext())))
    elif not isinstance(node, _UNITS):
        for child in node.children:
            yield from _parts(child)


def _text(node: Any) -> str:
    """Return a node's words, with each formula between MathJax's marks."""
    if isinstance(node, nodes.math | nodes.math_block):
        return rf"\({node.astext()}\)" if isinstance(node, nodes.math) else " … "
    return "".join(map(_text, node.children)) if node.children else str(node.astext())


def _write(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    stores = (_store(app, page) for page in sorted(app.env.found_docs))
    passages = [
        p for store in stores if store.is_file() for p in json.loads(store.read_bytes())
    ]
    script = f"var PASSAGES = {json.dumps(passages, ensure_ascii=False)};\n"
    Path(app.outdir, "_static", _FILE).write_text(script, "utf-8")


def _add_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    if page == "search":
        for script in (_FILE, "search.js", app.config.mathjax_path):
            app.add_js_file(script, loading_method="defer")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", _save)
    app.connect("html-page-context", _add_scripts)
    app.connect("build-finished", _write)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
