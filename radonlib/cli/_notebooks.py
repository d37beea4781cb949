"""The ``notebooks`` command."""

import argparse
import json
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def add_options(command: argparse.ArgumentParser) -> None:
    """Add the folder and the edition."""
    command.add_argument("folder", type=Path, metavar="DIR", help="it is made if need be")
    command.add_argument("--student", action="store_true", help="leave out the solutions")


def run(options: argparse.Namespace) -> None:
    """Write the notebooks and the pages that they link to, or nothing if one exists already."""
    # A wheel carries the book inside the package. A checkout has it alongside.
    book = _PACKAGE / "_book" if (_PACKAGE / "_book").is_dir() else _PACKAGE.parent / "book"
    sources = sorted([*book.glob("*.ipynb"), *book.glob("reference/*.md")])
    if not sources:
        raise OSError(f"this installation has no notebooks in {book}")
    targets = [options.folder / source.relative_to(book) for source in sources]
    if taken := [target for target in targets if target.exists() or target.is_symlink()]:
        raise ValueError(f"{taken[0]} exists, so nothing was written; choose another folder")
    (options.folder / "reference").mkdir(parents=True, exist_ok=True)
    for source, target in zip(sources, targets, strict=True):
        text = source.read_text("utf-8")
        with target.open("x", encoding="utf-8") as file:
            file.write(
                _without_solutions(text) if options.student and source.suffix == ".ipynb" else text
            )
    count = sum(source.suffix == ".ipynb" for source in sources)
    print(f"Wrote {count} notebooks to {options.folder}. Open index.ipynb in JupyterLab.")


def _without_solutions(text: str) -> str:
    """Drop each written solution, and leave an empty cell in place of its code."""
    notebook, cells = json.loads(text), []
    for cell in notebook["cells"]:
        if "solution" not in cell["metadata"].get("tags", []):
            cells.append(cell)
        elif cell["cell_type"] == "code":
            cells.append(cell | {"metadata": {}, "source": []})
    return json.dumps(notebook | {"cells": cells}, indent=1, ensure_ascii=False) + "\n"
