"""A Sphinx extension that moves the solutions and answers to the back of the PDF.

A question gives the page of its answer, and an answer the page of its question.
"""

from collections.abc import Iterator
from dataclasses import dataclass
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
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node


@dataclass
class _Answer:
    title: str
    # The node that the pointer to the answer replaces.
    place: Any
    body: list[Any]


def _move_answers(app: Sphinx, tree: Any, root: str) -> None:
    if app.builder.name != "latex":
        return
    chapters: dict[str, list[Any]] = {}
    for page in pages_in(tree, app.env):
        name = page["docname"]
        number = lesson_number(name, app.env)
        if answers := list(_answers(page, number)):
            # Links within a page are resolved against the file that they are in.
            file = addnodes.start_of_file(docname=name)
            for count, answer in enumerate(answers):
                file += _moved(answer, f"{name}:{count}")
            title = app.env.titles[name].astext()
            kind = (
                "worksheets" if "/worksheets/" in name else "self-checks and exercises"
            )
            heading = f"{number}. {title}" if number else title
            chapters.setdefault(f"Solutions to the {kind}", []).append(
                section(heading, [file])
            )
    part = section("Solutions", [section(*chapter) for chapter in chapters.items()])
    add_to_back(tree, part, app.env)


def _answers(page: Any, number: str) -> Iterator[_Answer]:
    n_self_checks = 0
    for node in list(page.findall(nodes.Element)):
        if isinstance(node, solution_node):
            yield _Answer(node[0].astext(), node, [*node[1:], *_take_code_after(node)])
        elif "self-check" in node["classes"]:
            n_self_checks += 1
            name = f"Self-check {number}{'.' if number else ''}{n_self_checks}"
            node[0][:] = [nodes.Text(name)]
            fold = node.next_node(_is_dropdown)
            yield _Answer(f"Answer to {name}", fold, fold[1:])
        elif _is_dropdown(node) and node[0].astext() == "A model answer":
            yield _Answer("A model answer to the question", node, node[1:])
        elif node.get("cell_metadata", {}).get("nbgrader", {}).get("solution"):
            yield _Answer(f"Solution to {_heading_over(node)}", node, [node.deepcopy()])


def _is_dropdown(node: Any) -> bool:
    return (
        isinstance(node, nodes.container) and node.get("design_component") == "dropdown"
    )


def _take_code_after(solution: Any) -> list[Any]:
    cells = []
    siblings, after = solution.parent, solution.parent.index(solution) + 1
    while after < len(siblings) and "tag_solution" in siblings[after]["classes"]:
        cells.append(siblings.pop(after))
    return cells


def _heading_over(node: Any) -> str:
    while not isinstance(node, nodes.section):
        node = node.parent
    return str(node[0].astext())


def _moved(answer: _Answer, key: str) -> list[Any]:
    """Leave a pointer in the answer's place, and return the answer under its title."""
    asked, answered = f"question:{key}", f"answer:{key}"
    pointer = rf"\emph{{{_label(asked)}Solution on page {page_number(answered)}.}}"
    answer.place.parent.replace(answer.place, latex(rf"\par\nopagebreak{pointer}\par"))
    back = latex(f" (page {page_number(asked)}){_label(answered)}")
    return [nodes.rubric("", answer.title, back), *answer.body]


def _label(name: str) -> str:
    return rf"\phantomsection\label{{\detokenize{{{name}}}}}"


def setup(app: Sphinx) -> dict[str, bool]:
    # No page holds another by then.
    app.setup_extension("print_order")
    app.connect("doctree-resolved", _move_answers, priority=800)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
