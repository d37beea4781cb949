"""Closing a cell's widgets when it is run again or deleted.

ipywidgets keeps every widget until it is closed, and with it all that its callbacks refer to.
"""

from collections import defaultdict
from functools import cache
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython

_by_cell: defaultdict[str, list[ipywidgets.Widget]] = defaultdict(list)


def close_with_cell(widget: ipywidgets.Widget) -> None:
    """Close a widget when the running cell's output goes, if the front end names its cells."""
    if cell := _request().get("cellId"):
        _watch(get_ipython())
        _by_cell[cell].append(widget)


def _request() -> dict[str, Any]:
    """Return what the front end has said about the running cell."""
    return dict(getattr(get_ipython(), "parent_header", {}).get("metadata", {}))


@cache
def _watch(shell: Any) -> None:
    shell.events.register("pre_run_cell", _close_outdated)


def _close_outdated(info: Any) -> None:
    # A cell that runs other code as cells, as %%capture does, gives those no id.
    for cell in (info.cell_id, *_request().get("deletedCells", ())):
        for widget in _by_cell.pop(cell, ()):
            _close(widget)


def _close(widget: ipywidgets.Widget) -> None:
    """Close a widget and its parts, which are widgets too."""
    widget.close()
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    for part in filter(None, [*parts, *getattr(widget, "children", ())]):
        _close(part)
