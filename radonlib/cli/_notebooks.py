"""The ``notebooks`` command."""

import argparse
from contextlib import ExitStack
from pathlib import Path

from .. import _files
from ._console import say
from ._handout import edition, notebooks_in

_PACKAGE = Path(__file__).parents[1]


def add_options(command: argparse.ArgumentParser) -> None:
    """Add the folder and the edition."""
    command.add_argument("folder", type=Path, metavar="DIR", help="it is made if need be")
    command.add_argument("--student", action="store_true", help="leave out the solutions")
    command.add_argument(
        "--package",
        metavar="ADDRESS",
        help="write notebooks for a hosted service such as Colab, which install radonlib from here",
    )


def run(options: argparse.Namespace) -> None:
    """Write the notebooks and the pages that they link to: all of them, or none."""
    # A wheel carries the book inside the package. A checkout has it alongside.
    book = _PACKAGE / "_book" if (_PACKAGE / "_book").is_dir() else _PACKAGE.parent / "book"
    sources = [*notebooks_in(book), *sorted(book.glob("reference/*.md"))]
    if not sources:
        raise OSError(f"this installation has no notebooks in {book}")
    texts = {
        options.folder / source.relative_to(book): _text(book, source, options)
        for source in sources
    }
    if taken := [target for target in texts if target.exists() or target.is_symlink()]:
        raise ValueError(f"{taken[0]} exists, so nothing was written; choose another folder")
    with ExitStack() as undo:
        for target, text in texts.items():
            for folder in reversed(target.parents):
                if not folder.exists():
                    folder.mkdir()
                    undo.callback(folder.rmdir)
            undo.callback(target.unlink, missing_ok=True)
            with _files.replacing(target) as temporary:
                temporary.write_text(text, "utf-8")
        undo.pop_all()
    count = sum(source.suffix == ".ipynb" for source in sources)
    say(f"Wrote {count} notebooks to {options.folder}. Open index.ipynb in JupyterLab.")


def _text(book: Path, source: Path, options: argparse.Namespace) -> str:
    if source.suffix == ".ipynb":
        return edition(book, source, options.student, options.package)
    return source.read_text("utf-8")
