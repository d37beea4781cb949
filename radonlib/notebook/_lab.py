"""Labs: pictures that the browser computes, from the modules in the folder ``labs``."""

import json
import posixpath
import re

import anywidget
import numpy as np
import traitlets
from matplotlib.figure import Figure

from .. import _checks, phantoms
from .._checks import Array
from ..geometry import Grid
from ._raster import data_url, rasterise
from ._render import (
    STILL_QUALITY,
    display_html,
    display_widget,
    is_static,
    picture,
    read,
    rendering,
    require_description,
)

# Each lab's module, and the object that it starts with.
_LABS = {
    "sinogram": "spot and bar",
    "backprojection": "two spots",
    "iterations": "plate",
    "abel": "plate",
    "recovery": "head",
    "sampling": "inclusions",
    "limited": "disc and square",
    "resolution": "nothing",
    "playground": "head",
}


class Lab:
    """A lab that has been displayed, as `lab` returns it.

    Attributes
    ----------
    grid : Grid
        The 128² pixels of its pictures, which cover the square from −1 to 1.
    """

    grid = Grid(128, 1 / 64)

    def __init__(self, name: str, widget: "_Widget | None") -> None:
        self._name, self._widget = name, widget

    @property
    def image(self) -> Array:
        """The object as the reader last drew it, or else the one that the lab starts with."""
        start = _phantom(self._name)
        if self._widget is not None and self._widget._pixels:
            return np.frombuffer(self._widget._pixels, "<f4").reshape(self.grid.shape).astype(float)
        return start.image(self.grid)

    def _ipython_display_(self) -> None:
        """Show nothing, since `lab` has displayed it already."""


def lab(name: str, still: Figure | None = None, alt: str = "") -> Lab:
    """Display a lab, which computes in the browser.

    Parameters
    ----------
    name : str
        "sinogram", "backprojection", "iterations", "abel", "recovery", "sampling", "limited",
        "resolution" or "playground".
    still : Figure, optional
        What stands in its place in print, in a saved notebook, and where scripts are off.
    alt : str
        A description of `still` for readers who cannot see it.

    Returns
    -------
    Lab
        Its ``image`` is the object that the reader has drawn.
    """
    _checks.one_of("name", name, _LABS)
    pixels = None
    if still is not None:
        require_description(alt)
        pixels = rasterise(still)
    style = read("fullscreen.css", "labs/lab.css")
    if not is_static():
        widget = _Widget(_esm=_module(name, live=True), _css=style)
        display_widget(widget, pixels, alt)
        return Lab(name, widget)
    image = "" if pixels is None else picture(data_url(pixels, STILL_QUALITY), alt)
    display_html("lab", f"{image}<style>{style}</style>{rendering(_module(name, live=False))}")
    return Lab(name, None)


def _phantom(name: str) -> phantoms.Phantom:
    """Return the object that a lab starts with."""
    rows = _objects()[_LABS[name]]
    if not rows:
        raise ValueError(f"the {name} lab has a fixed disc, and no drawn object")
    first, *rest = (
        phantoms.rectangle((2 * a, 2 * b), (x, y), angle=np.deg2rad(tilt), density=density)
        if box
        else phantoms.ellipse((a, b), (x, y), angle=np.deg2rad(tilt), density=density)
        for box, x, y, a, b, tilt, density in rows
    )
    return sum(rest, first)


class _Widget(anywidget.AnyWidget):
    # The browser sends a buffer, which a plain Bytes trait would refuse without a word.
    _pixels = traitlets.CBytes().tag(sync=True)
    # What the reader has changed, as text for the browser, from which each new view starts.
    _state = traitlets.Unicode().tag(sync=True)
    _esm = traitlets.Unicode().tag(sync=True)
    _css = traitlets.Unicode().tag(sync=True)

    def __repr__(self) -> str:
        """Return what an export prints."""
        return "(a lab)"


def _objects() -> dict[str, list[list[float]]]:
    return dict(json.loads(read("labs/objects.json")))


def _module(name: str, live: bool) -> str:
    """Return one module that holds a lab and all that it imports."""
    sources: dict[str, str] = {}

    def collect(path: str) -> None:
        if path not in sources:
            source = read(path)
            for relative in re.findall(r' from "(\.[^"]+)";$', source, re.MULTILINE):
                collect(posixpath.normpath(posixpath.join(posixpath.dirname(path), relative)))
            sources[path] = source

    collect("labs/ui/mount.js")
    collect(f"labs/{name}.js")
    options = {"name": name, "objects": _objects(), "start": _LABS[name], "live": live}
    arguments = ", ".join(map(json.dumps, (sources, options)))
    return f"{read('labs/link.js')}\nexport default link({arguments});\n"
