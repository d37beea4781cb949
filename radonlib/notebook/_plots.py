"""The figures that recur in the book."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .._checks import Array
from .._sinogram import Sinogram
from ..geometry import FanBeam, Grid, Planes
from ._render import show

_WIDTH = 7.2
# A whole volume passed by mistake would otherwise take minutes to draw.
_MOST_PICTURES = 24
# RGB and RGBA, which Matplotlib draws in colour.
_COLOUR_CHANNELS = (3, 4)


class _Figure(Figure):
    """A figure that shows itself at the end of a cell, whatever Matplotlib's backend."""

    def _ipython_display_(self) -> None:
        show(self)


def use_style() -> None:
    """Switch Matplotlib to the book's style."""
    matplotlib.style.use(Path(__file__).with_name("book.mplstyle"))


def panels(
    columns: int = 1, rows: int = 1, *, height: float = 2.9, **options: Any
) -> tuple[Figure, Any]:
    """Return a figure as wide as the page and its axes, like ``pyplot.subplots``.

    `height` is that of one row, in inches. Other options go to ``Figure.subplots``.

    Returns
    -------
    figure : Figure
        At the end of a cell it shows itself.
    axes : Axes or array of Axes
        One for each panel.
    """
    figure = _Figure(figsize=(_WIDTH, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def draw_image(
    ax: Axes,
    image: ArrayLike,
    grid: Grid,
    *,
    title: str = "",
    limits: tuple[float, float] | None = None,
    label: str | None = "density",
    cmap: str = "gray",
) -> AxesImage:
    """Draw an image on its grid, with a colour bar between `limits` unless `label` is None.

    Returns
    -------
    AxesImage
        Matplotlib's image, whose scale and colours can still be changed.
    """
    low, high = limits or (None, None)
    shown = ax.imshow(
        image, extent=grid.extent, vmin=low, vmax=high, cmap=cmap, interpolation_stage="data"
    )
    ax.set(title=title, xlabel="x", ylabel="y")
    ax.locator_params(nbins=4)
    if label is not None:
        _colour_bar(ax, shown, label)
    return shown


def draw_sinogram(
    ax: Axes, sinogram: Sinogram, *, title: str = "", label: str = "line integral"
) -> None:
    """Draw one 2-D scan, with the detector running across and the angle upwards."""
    geometry = sinogram.geometry
    if isinstance(geometry, Planes) or sinogram.data.ndim != 2:
        raise ValueError("sinogram must be one slice of a parallel or fan scan")
    order = np.argsort(geometry.angles)
    degrees = np.rad2deg(geometry.angles[order])
    shown = ax.pcolormesh(geometry.positions, degrees, sinogram.data[order], cmap="gray")
    across, up = ("detector position", "β") if isinstance(geometry, FanBeam) else ("s", "θ")
    ax.set(title=title, xlabel=across, ylabel=f"{up} (degrees)")
    _colour_bar(ax, shown, label)


def images(
    pictures: Mapping[str, ArrayLike] | ArrayLike | Sinogram,
    grid: Grid | None = None,
    *,
    limits: tuple[float, float] | None = None,
    columns: int | None = None,
    label: str = "density",
    cmap: str = "gray",
) -> Figure:
    """Return a figure of images on one grey scale. At the end of a cell it shows itself.

    Parameters
    ----------
    pictures : array, list, dict or Sinogram
        One image, several, or a dict from titles to images. A sinogram is drawn on its own axes.
    grid : Grid, optional
        Gives the coordinates. By default a pixel is 1 wide.
    limits : (float, float), optional
        The values that are black and white. By default the scale covers all the values.
    columns : int, optional
        The number of images in a row.
    label, cmap : str
        The words beside the scale, and Matplotlib's name for its colours.

    Returns
    -------
    Figure
        As wide as the page, with a panel for each image and one colour bar.
    """
    if isinstance(pictures, Sinogram):
        figure, ax = panels()
        draw_sinogram(ax, pictures, label="line integral" if label == "density" else label)
        ax.collections[0].set(clim=limits or (None, None), cmap=cmap)
        return figure
    titles, arrays = _titled(pictures)
    grid = grid or Grid(arrays[0].shape[:2])
    columns = columns or min(len(arrays), 4)
    rows = -(-len(arrays) // columns)
    side = min((_WIDTH - 1.45) / columns, 3.6) * grid.shape[0] / grid.shape[1]
    figure, axes = panels(
        columns, rows, height=side + 0.3 + 0.4 / rows, sharex=True, sharey=True, squeeze=False
    )
    figure.set_layout_engine("compressed", wspace=0.04)
    limits = limits or (min(a.min() for a in arrays), max(a.max() for a in arrays))
    for ax, title, array in zip(axes.flat, titles, arrays, strict=False):
        shown = draw_image(ax, array, grid, title=title, limits=limits, label=None, cmap=cmap)
        ax.label_outer()
        ax.locator_params(nbins=4 if columns < 3 else 3)
    for ax in axes.flat[len(arrays) :]:
        ax.set_axis_off()
    if rows == 1:
        _colour_bar(axes[0, len(arrays) - 1], shown, label)
    else:
        figure.colorbar(shown, ax=axes, label=label, shrink=0.9, pad=0.02, aspect=20 * rows)
    return figure


def draw_slope(ax: Axes, x: ArrayLike, y: ArrayLike, order: float, label: str) -> None:
    """Draw a dashed line of slope `order` on log axes, a little below the last point (x, y)."""
    xs, ys = np.asarray(x, float), np.asarray(y, float)
    ax.loglog(xs, 0.7 * ys[-1] * (xs / xs[-1]) ** order, "--", color="0.35", lw=1, label=label)


def _titled(pictures: Mapping[str, ArrayLike] | ArrayLike) -> tuple[list[str], list[Array]]:
    """Return a title and an array for each of the pictures."""
    items: list[tuple[str, Any]]
    if isinstance(pictures, Mapping):
        items = list(pictures.items())
    elif isinstance(pictures, list | tuple) and all(np.ndim(item) == 2 for item in pictures):
        items = [("", item) for item in pictures]
    else:
        array = np.asarray(pictures)
        is_stack = array.ndim == 3 and array.shape[-1] not in _COLOUR_CHANNELS
        items = [("", item) for item in (array if is_stack else [array])]
    if not items:
        raise ValueError("pictures is empty")
    if len(items) > _MOST_PICTURES and not isinstance(pictures, Mapping):
        raise ValueError(f"pictures holds {len(items)} images; choose at most {_MOST_PICTURES}")
    for title, item in items:
        name = f"the picture {title!r}" if title else "a picture"
        if isinstance(item, Sinogram):
            raise TypeError(f"{name} is a Sinogram; pass it alone, or use draw_sinogram")
        shape = np.shape(item)
        if len(shape) != 2 and not (len(shape) == 3 and shape[-1] in _COLOUR_CHANNELS):
            raise ValueError(f"{name} has the shape {shape}, but an image has rows and columns")
    return [title for title, _ in items], [np.asarray(item) for _, item in items]


def _colour_bar(ax: Axes, shown: Any, label: str) -> None:
    # An inset keeps the bar as tall as the picture, whatever its aspect.
    bar = ax.inset_axes((1.04, 0, 0.05, 1))
    ax.figure.colorbar(shown, cax=bar, label=label, ticks=MaxNLocator(5))
