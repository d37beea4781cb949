"""A Sphinx extension that makes each lesson a chapter of the PDF.

The evidence moves to a part at the back. Figures and equations keep the site's numbers.
"""

from typing import Any

from docutils import nodes
from latex_nodes import (
    add_to_back,
    latex,
    lesson_number,
    page_number,
    pages_in,
    section,
)
from sphinx.application import Sphinx

# LaTeX's counter for each kind of node that Sphinx numbers.
_COUNTERS = {"figure": "figure", "displaymath": "equation"}
# LaTeX's levels of headings.
_PART, _CHAPTER, _SECTION = -1, 0, 1


def _arrange(app: Sphinx, tree: Any, root: str) -> None:
    if app.builder.name != "latex":
        return
    evidence = []
    for chapter in pages_in(tree, app.env):
        if not (later := pages_in(chapter, app.env)):
            continue
        for page in later:
            page.parent.remove(page)
        lessons = [chapter, *(page for page in later if not _is_evidence(page))]
        checks = [page for page in later if _is_evidence(page)]
        chapter.parent.insert(chapter.parent.index(chapter) + 1, lessons[1:])
        _point(lessons, "Evidence", checks)
        _point(checks, "Lessons" if lessons[1:] else "Lesson", lessons)
        evidence += checks
    add_to_back(tree, section("Evidence", evidence), app.env)
    for page in pages_in(tree, app.env):
        _set_headings(app, page)
        _set_counters(app, page)


def _is_evidence(page: Any) -> bool:
    return "/evidence/" in page["docname"]


def _point(pages: list[Any], lead: str, targets: list[Any]) -> None:
    """Say under the title of each page where the targets begin."""
    places = ", ".join(page_number(f"{target['docname']}::doc") for target in targets)
    text = rf"\emph{{{lead}: {'pages' if targets[1:] else 'page'} {places}.}}\par"
    for page in pages if targets else []:
        page.next_node(nodes.section).insert(1, latex(text))


def _set_headings(app: Sphinx, page: Any) -> None:
    """Number only the lessons, and keep the contents short."""
    number = lesson_number(page["docname"], app.env)
    numbered = _SECTION if number else _PART
    listed = _SECTION if number or "/reference/" in page["docname"] else _CHAPTER
    commands = (
        rf"\gdef\thechapter{{{number}}}\setcounter{{secnumdepth}}{{{numbered}}}"
        rf"\addtocontents{{toc}}{{\protect\setcounter{{tocdepth}}{{{listed}}}}}"
    )
    page.insert(0, latex(commands))


def _set_counters(app: Sphinx, page: Any) -> None:
    for kind, counter in _COUNTERS.items():
        if numbers := app.env.toc_fignumbers.get(page["docname"], {}).get(kind):
            *chapter, first = min(numbers.values())
            prefix = "".join(f"{number}." for number in chapter)
            commands = (
                rf"\setcounter{{{counter}}}{{{first - 1}}}"
                rf"\gdef\the{counter}{{{prefix}\arabic{{{counter}}}}}"
                # This names the targets of links, so it must not repeat either.
                rf"\gdef\theH{counter}{{\the{counter}}}"
            )
            # A new chapter resets the counters, so this follows its title.
            page.next_node(nodes.section).insert(1, latex(commands))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", _arrange, priority=700)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
