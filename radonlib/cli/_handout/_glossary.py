"""Links from the first use of each term in a lesson to the glossary."""

import json
import re
from pathlib import Path
from typing import Any

# None of these can hold a link.
_UNTOUCHABLE = "|".join(
    [
        r"^(?:#|:|```|\([\w-]+\)=).*",  # a heading, a label, or the first lines of a box
        r"(?s:\$\$.*?\$\$)(?: \(\S+\))?",  # a displayed formula, with its label
        r"\$[^$\n]*\$",  # a formula in a sentence
        r"`[^`\n]*`",  # code, or a reference
        r"\[[^\]\n]*\]\([^)\n]*\)",  # a link
    ]
)


def terms_in(book: Path) -> list[str]:
    """Return the glossary's headings."""
    glossary = (book / "reference" / "glossary.md").read_text("utf-8")
    return re.findall(r"^### (.+)", glossary, re.MULTILINE)


def with_links(book: Path, source: Path, text: str) -> dict[str, Any]:
    """Return the notebook whose JSON is `text`, with links to the glossary if it is a lesson."""
    notebook: dict[str, Any] = json.loads(text)
    if source.parent == book:
        # A link in a solution would be folded away, or left out of the student's edition.
        cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "markdown"]
        cells = [cell for cell in cells if "solution" not in cell["metadata"].get("tags", [])]
        texts = linked(["".join(cell["source"]) for cell in cells], terms_in(book))
        for cell, new in zip(cells, texts, strict=True):
            cell["source"] = new
    return notebook


def linked(texts: list[str], terms: list[str]) -> list[str]:
    """Return a lesson's Markdown cells with a link at the first use of each term, or its plural."""
    unlinked = {term.lower(): term for term in terms}
    # "Sinogram completion" must be tried before "Sinogram".
    longest_first = "|".join(map(re.escape, sorted(terms, key=len, reverse=True)))
    use = rf"(?<![\w-])(?P<term>{longest_first})s?(?![\w-])"
    pattern = re.compile(f"{_UNTOUCHABLE}|{use}", re.MULTILINE | re.IGNORECASE)

    def link(found: re.Match[str]) -> str:
        if found["term"] and (term := unlinked.pop(found["term"].lower(), None)):
            return f"[{found[0]}](reference/glossary.md#{term.replace(' ', '-')})"
        return found[0]

    return [pattern.sub(link, text) for text in texts]
