"""A Sphinx extension that confines a build to the pages in the setting ``only_pages``.

Those are always read again, and only their warnings count. The others are read if they
are new or edited, so that links and numbers are right.
"""

import logging
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.logging import NAMESPACE, WarningStreamHandler, get_node_location


class _Blame(logging.Handler):
    """Note whether a warning is a chosen page's, before Sphinx puts it in a queue."""

    def __init__(self, app: Sphinx) -> None:
        super().__init__(logging.WARNING)
        self._app = app

    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, "is_wanted"):
            record.is_wanted = self._page_of(record) in self._app.config.only_pages

    def _page_of(self, record: logging.LogRecord) -> str | None:
        env = self._app.env
        if page_in_hand := env.temp_data.get("docname"):
            return str(page_in_hand)
        place = getattr(record, "location", None)
        if isinstance(place, nodes.Node):
            place = get_node_location(place)
        if isinstance(place, tuple):
            place = place[0]
        name = str(place).rsplit(":", 1)[0]
        return env.path2doc(name) if Path(name).is_absolute() else name


def _confine(app: Sphinx) -> None:
    if not app.config.only_pages:
        return
    logger = logging.getLogger(NAMESPACE)
    for handler in logger.handlers:
        if isinstance(handler, WarningStreamHandler):
            # Sphinx's own first filter counts the warnings.
            handler.filters.insert(0, lambda r: getattr(r, "is_wanted", True))
    logger.handlers.insert(0, _Blame(app))
    # Else each edit of the library has the slow page of the API read again.
    app.env.dependencies.clear()


def _chosen(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
    return list(app.config.only_pages)


def _forget(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Clear all edited pages at once, lest a label that moved be taken for a copy."""
    for page in pages:
        if page in env.all_docs:
            app.emit("env-purge-doc", env, page)
            env.clear_doc(page)


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("execution")
    app.connect("builder-inited", _confine)
    app.connect("env-get-outdated", _chosen)
    app.connect("env-before-read-docs", _forget, priority=950)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
