"""A Sphinx extension that labels each folded cell with the comment on its first line.

JupyterLab shows that line too, so a fold has one title in both.
"""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def _label_folds(app: Sphinx, tree: Any) -> None:
    for cell in tree.findall(nodes.container):
        if cell.get("hide_mode") and (code := cell.next_node(nodes.literal_block)):
            first_line = code.astext().partition("\n")[0]
            if first_line.startswith("# "):
                cell["prompt_show"] = cell["prompt_hide"] = f"Code: {first_line[2:]}"


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", _label_folds)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
