"""Displaying figures and text, as HTML that stands alone."""

import base64
import html
import os
import re
import uuid
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image

from ._raster import data_url, jpeg, rasterise
from ._widgets import close_with_cell

# Of WebP. At the density that we draw with, more shows no difference.
STILL_QUALITY = 85
# A label in the book's source, or the number that it has in a notebook that was handed out.
_FIGURE_NAME = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*|Fig\. \d+(\.\d+)?")


def show(figure: Figure, alt: str | None = None) -> None:
    """Display a figure.

    `alt` describes it for readers who cannot see it. By default it lists the panels' titles.
    """
    if alt is not None:
        require_description(alt)
    pixels = rasterise(figure)
    display(_picture_output("plot", pixels, alt or _titles(figure)))


def caption(name: str, text: str, *, alt: str | None = None) -> None:
    """Put a caption, in plain text, under the figure or explorer that has just been displayed.

    In the built book the figure gets a number, the ``numref`` role refers to it by `name`, and
    `alt` replaces its alternative text.
    """
    if not isinstance(name, str) or not _FIGURE_NAME.fullmatch(name):
        raise ValueError(f"name must be lower-case words joined by hyphens, not {name!r}")
    if not isinstance(text, str) or not text.strip():
        raise ValueError("text must say what to see in the figure")
    description = ""
    if alt is not None:
        require_description(alt)
        description = f' data-alt="{escape(alt)}"'
    content = f"<b{description}>{name}</b> <span>{escape(text)}</span>"
    display_html("figure-caption", content, f"**{name}** {escape_markdown(text)}")


def is_static() -> bool:
    """Tell whether the outputs are for the built book, which has no kernel."""
    return os.environ.get("RADONLIB_STATIC") == "1"


@dataclass(frozen=True, repr=False)
class Output:
    """An element of the page, and what stands for it in an export that has no HTML."""

    data: str
    substitutes: dict[str, str]

    @classmethod
    def of(cls, kind: str, content: str, markdown: str = "") -> "Output":
        """Return HTML in an element of the given class, where a dollar sign starts no formula."""
        element = f'<div class="{kind} tex2jax_ignore mathjax_ignore">{content}</div>'
        return cls(element, {"text/markdown": markdown} if markdown else {})

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        # The book's build makes its PDF from the HTML.
        return {"text/html": self.data} | ({} if is_static() else self.substitutes)

    def __repr__(self) -> str:
        return self.substitutes.get("text/markdown", "<a picture>")


def display_html(kind: str, content: str, markdown: str = "") -> None:
    """Display HTML in an element of the given class, or `markdown` where there is no HTML."""
    display(Output.of(kind, content, markdown))


def display_widget(widget: Any, still: Image.Image | None, alt: str) -> None:
    """Display a widget, and after it a picture that shows only while the widget does not.

    A saved notebook keeps the picture and loses the widget, and so does an export.
    """
    key = uuid.uuid4().hex
    widget.add_class(f"live-{key}")
    close_with_cell(widget)
    display(widget)
    if still is None:
        return
    rules = (
        f"body:has(.live-{key}) .still-{key},"
        # This is JupyterLab's complaint about the lost widget.
        f".jp-OutputArea-child:has(+ * .still-{key}) > .jupyter-widgets:not(:has(*))"
        "{display:none}"
    )
    note = f"<style>{rules}</style><p><i>Run this cell to get the controls.</i></p>"
    display(_picture_output(f"still still-{key}", still, alt, after=note))


def require_description(alt: object) -> None:
    """Refuse an alternative text that says nothing."""
    if not isinstance(alt, str) or not alt.strip():
        raise ValueError("alt must describe the figure in words")


def escape(text: object) -> str:
    """Return any value as text that is safe in an element and in a quoted attribute."""
    return html.escape(str(text))


def escape_markdown(text: object) -> str:
    """Return any value as one line of text in which Markdown finds no markup."""
    return re.sub(r"[\\`*_\[\]<>$|&#~^]", r"\\\g<0>", " ".join(str(text).split()))


def picture(url: str, alt: str) -> str:
    """Return an image element."""
    return f'<img src="{url}" alt="{escape(alt)}" style="width:100%;max-width:760px;height:auto">'


def read(*paths: str) -> str:
    """Return the text of some of this package's scripts or style sheets."""
    return "".join(files(__package__).joinpath(path).read_text("utf-8") for path in paths)


def rendering(module: str) -> str:
    """Return a script element that has an anywidget module render into the element round it."""
    address = "data:text/javascript;base64," + base64.b64encode(module.encode()).decode()
    return (
        f'<script>(el => import("{address}").then(module => module.default.render({{el}})))'
        "(document.currentScript.parentElement)</script>"
    )


def _picture_output(kind: str, pixels: Image.Image, alt: str, after: str = "") -> Output:
    element = Output.of(kind, picture(data_url(pixels, STILL_QUALITY), alt) + after)
    return Output(element.data, {} if is_static() else {"image/jpeg": jpeg(pixels)})


def _titles(figure: Figure) -> str:
    titles = [ax.get_title() for ax in figure.axes if ax.get_title()]
    return f"A figure with the panels: {'; '.join(titles)}" if titles else "A figure"
