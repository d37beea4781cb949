"""A Sphinx extension that shows each task of a worksheet as a stub, above its answer.

The answer's cell gets the classes of a lesson's solution, and so is folded in the site.
"""

import re
from typing import Any

from docutils import nodes
from radonlib.cli._handout import stub
from sphinx.application import Sphinx


def _fold_answers(app: Sphinx, tree: Any) -> None:
    for cell in list(tree.findall(nodes.container)):
        marking = cell.get("cell_metadata", {}).get("nbgrader", {})
        if cell.get("nb_element") != "cell_code" or not marking.get("solution"):
            continue
        code = cell.next_node(nodes.literal_block)
        task = _block(stub(code.astext()))
        cell.parent.insert(cell.parent.index(cell), task)
        code.replace_self(_block(re.sub(r" *### \w+ SOLUTION\n?", "", code.astext())))
        cell["classes"] += ["tag_solution", "tag_hide-cell"]
        cell["hide_mode"] = "all"
        cell["prompt_show"] = cell["prompt_hide"] = "Solution"


def _block(code: str) -> Any:
    return nodes.literal_block(code.rstrip(), code.rstrip(), language="python")


def setup(app: Sphinx) -> dict[str, bool]:
    # This comes after the folds have been given their titles.
    app.connect("doctree-read", _fold_answers, priority=600)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
