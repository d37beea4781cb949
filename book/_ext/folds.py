"""A Sphinx extension for the bars of the folds.

A folded cell is labelled with the comment on its first line. JupyterLab shows that line
too, so a fold has one title in both.
"""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node


def _label_folds(app: Sphinx, tree: Any) -> None:
    for cell in tree.findall(nodes.container):
        if cell.get("hide_mode") and (code := cell.next_node(nodes.literal_block)):
            first_line = code.astext().partition("\n")[0]
            if first_line.startswith("# "):
                cell["prompt_show"] = cell["prompt_hide"] = f"Code: {first_line[2:]}"


def _unlink_bars(app: Sphinx, tree: Any, page: str) -> None:
    """A solution's title links to the exercise above, and would not open the fold."""
    for solution in tree.findall(solution_node):
        for link in list(solution[0].findall(nodes.reference)):
            link.replace_self(link.children)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", _label_folds)
    app.connect("doctree-resolved", _unlink_bars)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
