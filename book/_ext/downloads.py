"""A Sphinx extension by which the download button gives the handed-out notebook."""

from pathlib import Path
from typing import Any

from radonlib.cli._handout import edition, notebooks_in
from sphinx.application import Sphinx


def _replace_sources(app: Sphinx, error: Any) -> None:
    book, copies = Path(app.srcdir, "book"), Path(app.outdir, "_sources", "book")
    for source in notebooks_in(book):
        copy = copies / source.relative_to(book)
        page = app.env.path2doc(str(source))
        is_built = page in (app.config.only_pages or app.env.found_docs)
        if error is None and is_built and copy.is_file():
            copy.write_text(edition(book, source), "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", _replace_sources)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
