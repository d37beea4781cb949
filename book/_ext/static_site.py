"""A Sphinx extension that makes the site work with no kernel and no network."""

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


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
