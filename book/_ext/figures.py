"""A Sphinx extension that numbers each picture which ``nb.caption`` follows.

The caption is in the picture's own cell, or else alone in the next one, which keeps it
out of the code that a student reads.
"""

import html
import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

_CAPTION = re.compile(
    r'<div class="figure-caption [^>]*><b(?: data-alt="(?P<alt>[^"]*)")?>'
    r"(?P<name>.*?)</b> <span>(?P<text>.*)</span>",
    re.DOTALL,
)
_ALT = re.compile(r'(?<= alt=")[^"]*')


class _Figures(SphinxTransform):
    # Labels are collected later than this, and references resolved later still.
    default_priority = 200

    def apply(self, **options: Any) -> None:
        for raw in list(self.document.findall(nodes.raw)):
            if caption := _CAPTION.match(raw.astext()):
                self._join(_output_of(raw), caption)

    def _join(self, output: Any, caption: re.Match[str]) -> None:
        name, text = caption["name"], html.unescape(caption["text"])
        picture = _previous_output(output)
        if picture is None or "<img" not in picture.astext():
            raise ValueError(f"the caption {name!r} does not follow a picture")
        if caption["alt"]:
            _describe(picture, caption["alt"])
        figure = nodes.figure()
        picture.parent.replace(picture, figure)
        figure += [picture, nodes.caption(text, text)]
        figure["names"].append(name)
        self.document.note_explicit_target(figure)
        _remove(output)


def _output_of(node: Any) -> Any:
    """Return the whole output, in all its formats, of which a node is a part."""
    while "cell_output" not in node.parent["classes"]:
        node = node.parent
    return node


def _previous_output(output: Any) -> Any:
    """Return the output before this one, in its cell or in the cell just above."""
    if (previous := output.previous_sibling()) is not None:
        return previous
    above = output.parent.parent.previous_sibling()
    if above is None or "cell" not in above["classes"]:
        return None
    return above[-1][-1] if "cell_output" in above[-1]["classes"] else None


def _describe(picture: Any, alt: str) -> None:
    for raw in picture.findall(nodes.raw):
        raw[:] = [nodes.Text(_ALT.sub(lambda _: alt, raw.astext(), count=1))]


def _remove(node: Any) -> None:
    """Remove a node, and the containers that this leaves empty."""
    parent = node.parent
    parent.remove(node)
    if not parent.children:
        _remove(parent)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_transform(_Figures)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
