"""Sliders that are live under a kernel, and precomputed in the built site."""

import gc
import inspect
import json
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import prod
from types import CodeType, FunctionType
from typing import Any

import anywidget
import ipywidgets
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from ._raster import data_url, rasterise
from ._render import display_html, display_widget, escape, is_static, picture, read, rendering

_MOST_FRAMES = 120
# Of WebP. It is lower than a still's, because a page holds every frame.
_FRAME_QUALITY = 70
_STYLE = read("fullscreen.css", "explorer.css")
_GREEK = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δ",
    "epsilon": "ε",
    "theta": "θ",
    "sigma": "σ",
    "tau": "τ",
}

_Frame = Callable[[tuple[int, ...]], str]


def explore(draw: Callable[..., Figure], /, **choices: Iterable[Any]) -> None:
    """Display a figure with one slider for each keyword.

    Parameters
    ----------
    draw : callable
        Takes the keywords and returns a Matplotlib figure. Its docstring is the figure's
        alternative text, and its default arguments are where the sliders start.
    **choices : sequence or dict
        The values on each slider. A dict maps the label to show to the value to pass.

    Notes
    -----
    If the environment variable ``RADONLIB_STATIC`` is 1, as in the book's build, every combination
    is drawn at once and stored in the page, which then needs no kernel. At most 120 are allowed.

    Under a kernel, an explorer keeps the notebook's variables that `draw` names, until its cell is
    run again or deleted.
    """
    if not choices:
        raise ValueError("explore needs at least one keyword with the values for a slider")
    parameters = inspect.signature(draw).parameters
    sliders = [
        _Slider.of(name, values, parameters[name].default if name in parameters else None)
        for name, values in choices.items()
    ]
    alt = " ".join((inspect.getdoc(draw) or "A figure that the sliders change").split())
    own_draw = _detached(draw)

    places: list[Bbox] = []

    @_collected_young()
    def render(indices: tuple[int, ...]) -> Image.Image:
        chosen = {s.name: s.values[index] for s, index in zip(sliders, indices, strict=True)}
        figure = own_draw(**chosen)
        # Keeping the first frame's layout halves the time, and the axes do not jump about.
        if isinstance(figure, Figure) and len(figure.axes) == len(places):
            figure.set_layout_engine("none")
            for ax, place in zip(figure.axes, places, strict=True):
                ax.set_position(place)
        pixels = rasterise(figure)
        if not places:
            places.extend(ax.get_position(original=True) for ax in figure.axes)
        return pixels

    start = tuple(slider.start for slider in sliders)
    still = render(start)

    @cache
    def frame(indices: tuple[int, ...]) -> str:
        return data_url(still if indices == start else render(indices), _FRAME_QUALITY)

    if is_static():
        display_html("explorer", _static(frame, sliders, alt))
    else:
        display_widget(_live(frame, sliders, alt), still, alt)


@dataclass(frozen=True)
class _Slider:
    name: str
    values: list[Any]
    labels: list[str]
    start: int

    @classmethod
    def of(cls, name: str, choices: Iterable[Any], default: object) -> "_Slider":
        if isinstance(choices, str) or not isinstance(choices, Iterable):
            raise TypeError(f"{name} must be a sequence of values, not {choices!r}")
        shown = list(choices)
        values = list(choices.values()) if isinstance(choices, Mapping) else shown
        if len(values) < 2:
            raise ValueError(f"{name} needs at least two values to make a slider")
        labels = [f"{float(v):.4g}" if isinstance(v, float) else str(v) for v in shown]
        is_default = [_is_plain(default) and _is_plain(v) and v == default for v in values]
        start = is_default.index(True) if any(is_default) else 0
        return cls(name, values, labels, start)

    @property
    def title(self) -> str:
        return " ".join(_GREEK.get(word, word) for word in self.name.split("_"))


def _is_plain(value: object) -> bool:
    """Tell whether == gives one answer for this value, as it does not for an array."""
    if isinstance(value, tuple):
        return all(map(_is_plain, value))
    return isinstance(value, numbers.Number | str)


@contextmanager
def _collected_young() -> Iterator[None]:
    """Collect a figure's garbage at the end, while it is young and that is cheap.

    Otherwise it ages during the drawing, and every few frames a full collection adds 0.2 s.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
            gc.collect(0)


def _detached(draw: Callable[..., Figure]) -> Callable[..., Figure]:
    """Return `draw` with its own copy of the names that it uses, which later cells may rebind."""
    if not isinstance(draw, FunctionType):
        return draw
    # A copy of all the names would keep alive every array that the notebook later deletes.
    used = {"__builtins__", "__name__", *_names(draw.__code__)}
    names = {name: value for name, value in draw.__globals__.items() if name in used}
    copy = FunctionType(draw.__code__, names, draw.__name__, draw.__defaults__, draw.__closure__)
    copy.__kwdefaults__ = draw.__kwdefaults__
    return copy


def _names(code: CodeType) -> Iterator[str]:
    """Yield the names that some code looks up, with those of the functions inside it."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _static(frame: _Frame, sliders: list[_Slider], alt: str) -> str:
    sizes = [len(slider.values) for slider in sliders]
    if prod(sizes) > _MOST_FRAMES:
        raise ValueError(f"the sliders make {prod(sizes)} frames; a page can hold {_MOST_FRAMES}")
    first = picture(frame(tuple(slider.start for slider in sliders)), alt)
    frames = [frame(indices) for indices in product(*map(range, sizes))]
    state = json.dumps({"frames": frames, "labels": [slider.labels for slider in sliders]})
    # In JSON, "<" can be spelt so that no label ends the script element.
    state = state.replace("<", "\\u003c")
    controls = "".join(
        f'<label><span>{escape(s.title)}</span> <input type="range" min="0" '
        f'max="{len(s.values) - 1}" value="{s.start}" autocomplete="off" '
        f'aria-label="{escape(s.title)}"> <output>{escape(s.labels[s.start])}</output></label>'
        for s in sliders
    )
    return (
        f'{controls}{first}<script type="application/json">{state}</script>'
        f"<script>{read('explorer.js')}</script><style>{_STYLE}</style>"
        f'<div class="explorer-bar">{rendering(read("fullscreen.js"))}</div>'
    )


def _live(frame: _Frame, sliders: list[_Slider], alt: str) -> ipywidgets.VBox:
    controls = [
        ipywidgets.SelectionSlider(
            options=list(zip(slider.labels, range(len(slider.values)), strict=True)),
            index=slider.start,
            description=slider.title,
            style={"description_width": "9em"},
            layout={"width": "34em", "max_width": "100%"},
        )
        for slider in sliders
    ]

    def current() -> str:
        return picture(frame(tuple(control.index for control in controls)), alt)

    def update(change: object) -> None:
        try:
            view.value = current()
        except Exception as error:
            # JupyterLab hides a callback's traceback in its log, and the old picture would lie.
            view.value = f"<pre>{escape(repr(error))}</pre>"
            raise

    view = ipywidgets.HTML(current())
    for control in controls:
        control.observe(update, "index")
    return _Box([*controls, view, _FullScreenButton()]).add_class("explorer")


class _FullScreenButton(anywidget.AnyWidget):
    _esm = read("fullscreen.js")
    _css = _STYLE


class _Box(ipywidgets.VBox):  # type: ignore[misc]
    def __repr__(self) -> str:
        """Return what an export prints, which would otherwise be the sliders' state."""
        return "(sliders)"
