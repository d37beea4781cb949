"""Turning a Matplotlib figure into pixels."""

import base64
import io
import math
import sys

from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator
from PIL import Image

# A figure as wide as the page then has 2,016 pixels, enough for a projector of 1,920.
_DOTS_PER_INCH = 280


def rasterise(figure: Figure) -> Image.Image:
    """Draw a figure, and close it so that it is not displayed a second time."""
    if not isinstance(figure, Figure):
        raise TypeError(f"expected a Matplotlib Figure, not {type(figure).__name__}")
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(figure)
    for ax in figure.axes:
        _label_plainly(ax.xaxis)
        _label_plainly(ax.yaxis)
    canvas, own_dpi = FigureCanvasAgg(figure), figure.dpi
    figure.set_dpi(_DOTS_PER_INCH)
    try:
        pixels, size = canvas.print_to_buffer()
    finally:
        figure.set_dpi(own_dpi)
    return Image.frombytes("RGBA", size, pixels)


def data_url(pixels: Image.Image, quality: int) -> str:
    """Return a picture as WebP, in an address that holds it whole."""
    return "data:image/webp;base64," + _encoded(pixels, "WEBP", quality=quality, method=1)


def jpeg(pixels: Image.Image) -> str:
    """Return a picture as a notebook stores it, in a format that LaTeX can read."""
    paper = Image.new("RGBA", pixels.size, "white")
    return _encoded(Image.alpha_composite(paper, pixels).convert("RGB"), "JPEG", quality=85)


def _encoded(pixels: Image.Image, kind: str, **options: int) -> str:
    file = io.BytesIO()
    pixels.save(file, kind, **options)
    return base64.b64encode(file.getvalue()).decode()


def _label_plainly(axis: Axis) -> None:
    """Mark a short log axis 1, 2, 5, 10, where Matplotlib's powers of ten would overlap."""
    if axis.get_scale() != "log" or not isinstance(axis.get_major_locator(), LogLocator):
        return
    axis.set_minor_locator(NullLocator())
    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high / low)
    if decades < 2.2:
        axis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if decades > 0.9 else (1, 1.5, 2, 3, 5, 7))
        )
        axis.set_major_formatter("{x:g}")
