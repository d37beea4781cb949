"""A Sphinx extension by which the download button gives the handed-out notebook.

From ``file://`` a browser shows a linked file instead of saving it. So each page also
carries its source, which ``download.js`` saves.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

from radonlib.cli._handout import edition, notebooks_in
from sphinx.application import Sphinx

_edition = cache(edition)


def _is_built(app: Sphinx, page: str | None) -> bool:
    return page in (app.config.only_pages or app.env.found_docs)


def _embed_source(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    if not _is_built(app, page):
        return
    book, source = Path(app.srcdir, "book"), Path(app.env.doc2path(page))
    text = (
        _edition(book, source)
        if source.suffix == ".ipynb"
        else source.read_text("utf-8")
    )
    # No tag in the text can then end the element.
    body = json.dumps(text).replace("<", r"\u003c")
    app.add_js_file(None, body=body, type="application/json", id="page-source")


def _replace_sources(app: Sphinx, error: Any) -> None:
    book, copies = Path(app.srcdir, "book"), Path(app.outdir, "_sources", "book")
    for source in notebooks_in(book):
        copy = copies / source.relative_to(book)
        if (
            error is None
            and _is_built(app, app.env.path2doc(str(source)))
            and copy.is_file()
        ):
            copy.write_text(_edition(book, source), "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", _embed_source)
    app.connect("build-finished", _replace_sources)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
