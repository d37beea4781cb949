"""Tuning a method, and comparing methods fairly.

A method is any function ``method(sinogram, grid, **parameters)`` that returns an image.
"""

from ._tune import tune

__all__ = ["tune"]
