"""What the book's notebooks share: figures, explorers, labs and the table of claims.

This package needs the ``notebook`` extra. Nothing else in radonlib imports it.
"""

from ._claims import Claims, credit
from ._expect import expect
from ._explorer import explore
from ._lab import lab
from ._plots import draw_image, draw_sinogram, draw_slope, images, panels, use_style
from ._quoted import quoted
from ._render import caption, show
from ._tables import listed, table
from ._verify import verify

__all__ = [
    "Claims",
    "caption",
    "credit",
    "draw_image",
    "draw_sinogram",
    "draw_slope",
    "expect",
    "explore",
    "images",
    "lab",
    "listed",
    "panels",
    "quoted",
    "show",
    "table",
    "use_style",
    "verify",
]
