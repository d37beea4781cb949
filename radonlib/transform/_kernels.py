"""Backprojection as plain loops, for any views and any points. `_lanes.py` has the fast path.

They see the image as rows: row r starts at the point ``starts[r]`` and runs along x in
steps of `spacing`. That covers images, volumes, and scattered points as rows of length one.
All lengths are in bins, and all vectors have three components. In a view with the normal n, the
point x falls on the fractional bin ``center + n·x``, which the loops call `position`.
"""

from collections.abc import Callable

import numpy as np
from numba import njit

from .. import _threads
from .._checks import Array
from .._jit import compiled


def smear_rows(
    kernel: Callable[..., None],
    views: Array,
    normals: Array,
    center: float,
    starts: Array,
    spacing: float,
    image: Array,
) -> None:
    """Run `smear` or `smear_polynomials` on an image of any shape, with its rows among threads."""
    rows = image.reshape(len(starts), -1)
    _threads.share(
        lambda part: kernel(views, normals, center, starts[part], spacing, rows[part]),
        len(rows),
        rows.size * len(views),
    )


@compiled
def smear(
    views: Array, normals: Array, center: float, starts: Array, spacing: float, image: Array
) -> None:
    """Add every view, interpolated linearly, to the image. The views must reach past it."""
    for row in range(len(starts)):
        line = image[row]
        for view in range(len(views)):
            values = views[view]
            first = center + _dot(normals[view], starts[row])
            step = spacing * normals[view, 0]
            for column in range(len(line)):
                position = first + column * step
                # An unsigned index spares the test for Python's negative indices.
                left = np.uint32(position)
                low = values[left]
                line[column] += low + (position - left) * (values[left + np.uint32(1)] - low)


@compiled
def smear_polynomials(
    views: Array, normals: Array, center: float, starts: Array, spacing: float, image: Array
) -> None:
    """Do as `smear`, for views that are a polynomial in each bin, with the highest power first."""
    for row in range(len(starts)):
        line = image[row]
        for view in range(len(views)):
            pieces = views[view]
            first = center + _dot(normals[view], starts[row])
            step = spacing * normals[view, 0]
            for column in range(len(line)):
                position = first + column * step
                left = np.uint32(position)
                value = 0.0
                for power in range(pieces.shape[1]):
                    value = value * (position - left) + pieces[left, power]
                line[column] += value


@njit(inline="always")
def _dot(a: Array, b: Array) -> float:
    return float(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])
