"""Helpers for arranging the PDF, which is built from one tree of all the pages."""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.environment import BuildEnvironment


def latex(text: str) -> Any:
    """Return a node that passes text to LaTeX as it is."""
    return nodes.raw("", text, format="latex")


def page_number(label: str) -> str:
    """Return LaTeX for the number of the page that has a label, as a link."""
    return rf"\pageref{{\detokenize{{{label}}}}}"


def section(title: str, children: list[Any]) -> Any:
    """Return a part, a chapter or a section, according to where it is put."""
    return nodes.section("", nodes.title("", title), *children)


def pages_in(node: Any, env: BuildEnvironment) -> list[Any]:
    """Return the nodes below this one that each hold a page of the site."""
    files = node.findall(addnodes.start_of_file, include_self=False)
    # A part of the contents has such a node too.
    return [file for file in files if file["docname"] in env.found_docs]


def add_to_back(tree: Any, part: Any, env: BuildEnvironment) -> None:
    """Put a part before the last one, which holds the reference pages."""
    *_, last = (child for child in tree.children if pages_in(child, env))
    tree.insert(tree.index(last), part)


def lesson_number(page: str, env: BuildEnvironment) -> str:
    """Return a lesson's number, such as "8c", or "" for a page that has none."""
    folder, _, name = page.rpartition("/")
    if folder != "book":
        return ""
    if name[0].isdigit():
        return name.partition("-")[0].lstrip("0")
    return "".join(map(str, env.toc_secnumbers.get(page, {}).get("", ())))
