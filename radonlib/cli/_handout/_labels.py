"""The numbers that the site gives to figures, equations, exercises and theorems."""

import json
import re
from collections import Counter
from pathlib import Path

# A figure is labelled by the first argument of nb.caption.
FIGURE = re.compile(r'(?<=nb\.caption\()(?P<space>\s*)"(?P<label>[\w-]+)"')
_EQUATION = re.compile(r"\$\$ \((?P<label>\S+)\)$", re.MULTILINE)
_BOX = re.compile(r"^[`:]{3,}\{(?:prf:)?(?P<kind>\w+)\}.*\n:label: (?P<label>\S+)", re.MULTILINE)
_HEADING = re.compile(r"^\((?P<label>[\w-]+)\)=\s+#+ (?P<title>.*)", re.MULTILINE)


def names(book: Path, notebook: Path) -> dict[str, str]:
    """Return what the site calls each label of a notebook, such as "Fig. 5.2" or "(5.7)"."""
    prefix, pages = _chapter(book, notebook)
    counts: Counter[str] = Counter()

    def next_number(kind: str) -> str:
        counts[kind] += 1
        return f"{prefix}{counts[kind]}"

    # The counts run on through the pages of a chapter, and the last page's labels win.
    found = {}
    for page in pages[: pages.index(notebook) + 1]:
        cells = json.loads(page.read_text("utf-8"))["cells"]
        text = "\n".join("".join(cell["source"]) for cell in cells)
        for figure in FIGURE.finditer(text):
            found[figure["label"]] = f"Fig. {next_number('figure')}"
        for equation in _EQUATION.finditer(text):
            found[equation["label"]] = f"({next_number('equation')})"
        for box in _BOX.finditer(text):
            found[box["label"]] = f"{box['kind'].capitalize()} {next_number(box['kind'])}"
        for heading in _HEADING.finditer(text):
            found[heading["label"]] = f"“{heading['title']}”"
    return found


def _chapter(book: Path, notebook: Path) -> tuple[str, list[Path]]:
    """Return what a notebook's numbers begin with, and the pages of its chapter in order."""
    digits = notebook.name[:2]
    if digits.isdigit() and notebook.parent in (book, book / "evidence"):
        lessons, evidence = book.glob(f"{digits}*.ipynb"), book.glob(f"evidence/{digits}*.ipynb")
        return f"{int(digits)}.", [*sorted(lessons), *sorted(evidence)]
    if notebook.stem == "playground":
        last_chapter = max(int(lesson.name[:2]) for lesson in book.glob("[0-9][0-9]*.ipynb"))
        return f"{last_chapter + 1}.", [notebook]
    return "", [notebook]
