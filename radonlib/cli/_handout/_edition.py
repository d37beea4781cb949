"""One notebook, changed so that it stands without the site."""

import ast
import json
import re
from pathlib import Path
from typing import Any

from . import _labels
from ._glossary import with_links
from ._plain import plain
from ._stubs import stub

Cell = dict[str, Any]

_INSTALL = (
    '*This notebook needs the package radonlib. To install it, run* `pip install ".[lab]"` *in a '
    "copy of the book's repository. Then* `radonlib notebooks FOLDER` *writes the other pages, to "
    "which the links here lead.*"
)


def notebooks_in(book: Path) -> list[Path]:
    """Return the book's notebooks, without JupyterLab's hidden copies."""
    found = book.rglob("*.ipynb")
    return sorted(path for path in found if not path.parent.name.startswith("."))


def edition(book: Path, source: Path, student: bool = False, package: str | None = None) -> str:
    """Return a notebook in plain Markdown, with the site's numbers and a way to install radonlib.

    With the address of a `package`, the first cell installs it.
    """
    notebook = with_links(book, source, source.read_text("utf-8"))
    names = _labels.names(book, source)
    cells = _without_solutions(notebook["cells"]) if student else notebook["cells"]
    cells = [_numbered(cell, names) for cell in cells]
    if package is None:
        first = {"cell_type": "markdown", "id": "install", "metadata": {}, "source": _INSTALL}
    else:
        first = _installer(package, any("scans.load(" in cell["source"] for cell in cells))
    return json.dumps(notebook | {"cells": [first, *cells]}, indent=1, ensure_ascii=False) + "\n"


def _without_solutions(cells: list[Cell]) -> list[Cell]:
    """Drop each exercise's solution, and leave a stub in place of each answer on a worksheet."""
    kept = []
    for cell in cells:
        if cell["metadata"].get("nbgrader", {}).get("solution"):
            is_code = cell["cell_type"] == "code"
            text = stub("".join(cell["source"])) if is_code else "YOUR ANSWER HERE"
            kept.append(cell | {"source": text})
        elif "solution" not in cell["metadata"].get("tags", []):
            kept.append(cell)
        elif cell["cell_type"] == "code":
            kept.append(cell | {"metadata": {}, "source": []})
    return kept


def _numbered(cell: Cell, names: dict[str, str]) -> Cell:
    text = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        return cell | {"source": plain(text, names)}
    text = _labels.FIGURE.sub(lambda found: f'{found["space"]}"{names[found["label"]]}"', text)
    if "remove-input" not in cell["metadata"].get("tags", []):
        return cell | {"source": text}
    # Such a cell holds one call of nb.caption, and reads better as text.
    call = next(node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call))
    name, caption = map(ast.literal_eval, call.args)
    caption = re.sub(r"[\\`*_\[\]<>$]", r"\\\g<0>", caption)
    fields = {"cell_type": "markdown", "id": cell["id"], "metadata": {}}
    return fields | {"source": f"**{name}** {caption}"}


def _installer(address: str, needs_data: bool) -> Cell:
    if not re.fullmatch(r"[a-z+]+://\S+", address):
        raise ValueError(
            f"--package must be an address that pip can install, such as git+https://... or the "
            f"https:// address of a wheel, not {address!r}"
        )
    requirement = f"radonlib[notebook] @ {address}"
    lines = [
        "import importlib.util",
        "import subprocess",
        "import sys",
        "",
        'if not importlib.util.find_spec("radonlib"):',
        f"    package = {requirement!r}",
        '    subprocess.run([sys.executable, "-m", "pip", "install", "-q", package], check=True)',
        "    importlib.invalidate_caches()",
    ]
    if needs_data:
        lines += ["", "# For the measured scans (12 MB), remove the next #.", "# !radonlib data"]
    fields: Cell = {"cell_type": "code", "id": "install", "execution_count": None, "metadata": {}}
    return fields | {"outputs": [], "source": "\n".join(lines)}
