"""A Sphinx extension that gives MyST-NB each notebook with its outputs.

A notebook runs only if its fingerprint differs from that of its saved run. Those that
must run do so side by side. If the setting ``only_pages`` names pages, no other runs.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path

import fingerprint
import kernel
import nbformat
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from saved_runs import Run
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util import logging

_LOGGER = logging.getLogger(__name__)
_NOT_RUN = """```{warning}
This page has not been run, so it lacks its outputs. `make book` completes it.
```"""


class NotebookError(SphinxError):
    category = "Notebook error"


class _Notebooks:
    """The notebooks of one build. Each is read once, as it may be edited meanwhile."""

    def __init__(self, app: Sphinx) -> None:
        self._app = app
        self._notebooks: dict[str, NotebookNode] = {}

    def complete(self, app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
        """Give outputs to the notebooks that Sphinx is about to read."""
        pending = {}
        for page in pages:
            if self._source(page).suffix != ".ipynb":
                continue
            is_wanted = not app.config.only_pages or page in app.config.only_pages
            notebook = self._notebooks[page] = self._read(page, is_wanted)
            saved = Run.load(self._saved_path(page))
            if saved and saved.fingerprint == self._fingerprint(notebook):
                saved.fill(notebook)
            elif is_wanted:
                pending[page] = saved.seconds if saved else math.inf
            else:
                notebook.cells.insert(1, _markdown(_NOT_RUN))
        # Starting with the slowest keeps all cores busy to the end. Among those that
        # were never timed, the later chapters take longest.
        self._run_all(sorted(pending, key=lambda p: (pending[p], p), reverse=True))

    def substitute(self, app: Sphinx, page: str, source: list[str]) -> None:
        """Hand Sphinx the completed notebook in place of the file."""
        if page in self._notebooks:
            source[0] = nbformat.writes(self._notebooks.pop(page))

    @cached_property
    def _surroundings(self) -> str:
        return fingerprint.of_surroundings()

    @cached_property
    def _variables(self) -> dict[str, str]:
        # numba's own cache misses an edit to a function that another file calls. This
        # folder is in the checkout, so that all build folders share it.
        compiled = Path(self._app.srcdir, "_build", ".numba")
        return {
            "NUMBA_CACHE_DIR": str(compiled / fingerprint.of_compiled_code()),
            # Explorers and labs then store what they show in the page.
            "RADONLIB_STATIC": "1",
        }

    def _fingerprint(self, notebook: NotebookNode) -> str:
        return fingerprint.of_notebook(notebook, self._surroundings)

    def _source(self, page: str) -> Path:
        return Path(self._app.env.doc2path(page))

    def _saved_path(self, page: str) -> Path:
        return Path(self._app.outdir).parent / ".runs" / f"{page}.json"

    def _read(self, page: str, is_wanted: bool) -> NotebookNode:
        try:
            notebook: NotebookNode = nbformat.read(self._source(page), as_version=4)
        except (ValueError, nbformat.ValidationError) as error:
            if is_wanted:
                raise NotebookError(f"{page} is not a notebook: {error}") from error
            notebook = nbformat.v4.new_notebook(cells=[_markdown(f"# {page}")])
        return notebook

    def _run_all(self, pages: list[str]) -> None:
        if not pages:
            return
        kernel.prepare()
        keys = [self._fingerprint(self._notebooks[page]) for page in pages]
        pool = ThreadPoolExecutor(kernel.how_many_at_once())
        try:
            passed = list(pool.map(self._run, pages, keys))
        finally:
            # After Ctrl+C, start no more.
            pool.shutdown(cancel_futures=True)
        if failed := [page for page, ok in zip(pages, passed, strict=True) if not ok]:
            raise NotebookError(f"{', '.join(failed)} failed, as shown above")

    def _run(self, page: str, key: str) -> bool:
        notebook, start = self._notebooks[page], time.monotonic()
        try:
            kernel.run(notebook, self._source(page).parent, self._variables)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            # Sphinx would hold a warning back until all the notebooks have run.
            _LOGGER.info("%s failed:\n%s", page, error)
            return False
        run = Run.of(notebook, key, time.monotonic() - start)
        _LOGGER.info("ran %s in %.0f s", page, run.seconds)
        # A warning stops the build, and may not come again. And if the library was
        # edited during the run, nobody knows which version the kernel saw.
        if not run.has_warnings and fingerprint.of_surroundings() == self._surroundings:
            run.save(self._saved_path(page))
        return True


def _markdown(text: str) -> NotebookNode:
    cell: NotebookNode = nbformat.v4.new_markdown_cell(text)
    return cell


def setup(app: Sphinx) -> dict[str, bool]:
    notebooks = _Notebooks(app)
    app.add_config_value("only_pages", [], "")
    app.connect("env-before-read-docs", notebooks.complete, priority=900)
    app.connect("source-read", notebooks.substitute)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
