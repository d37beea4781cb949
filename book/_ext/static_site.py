"""A Sphinx extension that makes the site work with no kernel and no network."""

import gc
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx


def jupyterlab_anchor(heading: str) -> str:
    """Return the anchor that JupyterLab gives a heading."""
    return heading.replace(" ", "-")


def _drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Remove Thebe's scripts, which are added twice and so fail on every page."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe"
        not in f"{script.filename} {script.attributes.get('body', '')}".lower()
    ]


def _drop_old_pages(app: Sphinx, error: Exception | None) -> None:
    """Remove the pages that have left the contents, which Sphinx would leave behind."""
    if error or app.builder.name != "html":
        return
    site = Path(app.outdir)
    for path in (site / "book").rglob("*.html"):
        if path.relative_to(site).with_suffix("").as_posix() not in app.env.found_docs:
            path.unlink()


def setup(app: Sphinx) -> dict[str, bool]:
    # Sphinx makes millions of nodes. Frequent searches for garbage slow it down.
    gc.set_threshold(100_000)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _drop_old_pages)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
