"""A sum of shapes, which can be moved, drawn and scanned."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from .._sinogram import Sinogram
from ..geometry import FanBeam, Geometry, Grid, Points
from ..geometry._beams import check_geometry
from ._shapes import Shape

# The samples that stand for the mean over a pixel, or over a bin of a fan. Chosen by hand.
_SAMPLES_ACROSS_PIXEL = 4
_NODES_ACROSS_FAN_BIN = 16


class Phantom:
    """An object whose Radon transform is known exactly.

    Make one with the functions of this module. ``a + b``, ``a - b`` and ``2 * a`` act on the
    density; `scaled`, `shifted`, `rotated` and `transformed` act on space.

    Examples
    --------
    >>> ring = rl.phantoms.disc(2) - rl.phantoms.disc(1)
    >>> float(ring.shifted((5, 0)).radon(0, 5))
    2.0
    """

    # Without this, a NumPy number on the left would try to broadcast over the phantom.
    __array_ufunc__ = None

    def __init__(self, shapes: Iterable[Shape]) -> None:
        self._shapes = tuple(shapes)

    @property
    def ndim(self) -> int:
        """The dimension of space, 2 or 3."""
        return len(self._shapes[0].center)

    def __repr__(self) -> str:
        return f"<{self.ndim}-D Phantom of {len(self._shapes)} shapes>"

    def __add__(self, other: "Phantom") -> "Phantom":
        if not isinstance(other, Phantom):
            return NotImplemented
        self._check_ndim("the other phantom", other.ndim)
        return Phantom(self._shapes + other._shapes)

    def __radd__(self, other: int) -> "Phantom":
        # The built-in sum starts from 0.
        return self if other == 0 else NotImplemented

    def __mul__(self, factor: float) -> "Phantom":
        factor = _checks.finite("the factor", factor)
        return Phantom(replace(shape, density=factor * shape.density) for shape in self._shapes)

    __rmul__ = __mul__

    def __neg__(self) -> "Phantom":
        return -1 * self

    def __sub__(self, other: "Phantom") -> "Phantom":
        return self + -other

    def shifted(self, offset: ArrayLike) -> "Phantom":
        """Return the phantom moved by (x, y) or (x, y, z).

        Returns
        -------
        Phantom
            A new one; this one is unchanged.
        """
        offset = _checks.coordinates("offset", offset, self.ndim)
        return Phantom(replace(shape, center=shape.center + offset) for shape in self._shapes)

    def scaled(self, factor: float) -> "Phantom":
        """Return the phantom enlarged about the origin, with the same densities.

        Returns
        -------
        Phantom
            A new one; this one is unchanged.
        """
        return self.transformed(_checks.positive("factor", factor) * np.eye(self.ndim))

    def rotated(self, angle: float, axis: ArrayLike = (0, 0, 1)) -> "Phantom":
        """Return the phantom turned anticlockwise about the origin, or in 3-D about `axis`.

        Returns
        -------
        Phantom
            A new one; this one is unchanged.
        """
        angle = _checks.finite("angle", angle)
        axis = _checks.coordinates("axis", axis, 3)
        if not axis.any() or (self.ndim == 2 and axis[:2].any()):
            raise ValueError(f"a {self.ndim}-D phantom cannot be turned about the axis {axis}")
        cross = np.cross(np.eye(3), axis / np.linalg.norm(axis))
        turn = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
        return self.transformed(turn[: self.ndim, : self.ndim])

    def transformed(self, matrix: ArrayLike) -> "Phantom":
        """Return the phantom with each point x moved to ``matrix @ x``; a shear, for example.

        Returns
        -------
        Phantom
            A new one; this one is unchanged.
        """
        array = _checks.real_array("matrix", matrix)
        if array.shape != (self.ndim, self.ndim) or np.linalg.matrix_rank(array) < self.ndim:
            raise ValueError(f"matrix must be invertible and {self.ndim} by {self.ndim}")
        return Phantom(
            replace(shape, matrix=array @ shape.matrix, center=array @ shape.center)
            for shape in self._shapes
        )

    def __call__(self, xy: ArrayLike) -> Array:
        """Return the density at points of shape ``(..., ndim)``.

        Returns
        -------
        ndarray
            With the shape of `xy`, less its last axis.
        """
        points = np.atleast_1d(_checks.real_array("xy", xy))
        self._check_ndim("xy", points.shape[-1])
        return np.asarray(sum(shape.values(points) for shape in self._shapes))

    def image(self, grid: Grid | Points, *, average: bool = True) -> Array:
        """Return the picture.

        Parameters
        ----------
        grid : Grid or Points
            Where to draw it. Points are always sampled exactly.
        average : bool
            Average 4 samples along each side of a pixel. Otherwise take the value at its centre.

        Returns
        -------
        ndarray
            The density, with the grid's shape.
        """
        if not isinstance(grid, Grid | Points):
            raise TypeError(f"grid must be a Grid or Points, not {type(grid).__name__}")
        self._check_ndim("the grid", grid.ndim)
        centres = grid.xy
        if isinstance(grid, Points) or not average:
            return self(centres)
        n = _SAMPLES_ACROSS_PIXEL
        steps = ((np.arange(n) + 0.5) / n - 0.5) * grid.spacing
        total = sum(self(centres + shift) for shift in product(steps, repeat=self.ndim))
        return np.asarray(total / n**self.ndim)

    def radon(self, theta: ArrayLike, s: ArrayLike) -> Array:
        """Return the integrals over the lines x cos θ + y sin θ = s. The arguments broadcast.

        Returns
        -------
        ndarray
            With the shape to which `theta` and `s` broadcast.
        """
        self._check_ndim("a line", 2)
        angles = _checks.real_array("theta", theta).astype(float)
        normals = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        return self._integrals(normals, _checks.real_array("s", s))

    def sinogram(self, geometry: Geometry, *, average: bool = False) -> Sinogram:
        """Return the exact scan.

        Parameters
        ----------
        geometry : ParallelBeam, FanBeam or Planes
            The scan to simulate.
        average : bool
            Average over the width of each bin, as a detector does: in closed form, or for a fan
            by 16-point Gauss quadrature. Otherwise take the value at the bin's centre.

        Returns
        -------
        Sinogram
            The integrals as ``data[view, bin]``, with the geometry.
        """
        check_geometry(geometry)
        self._check_ndim("the geometry", geometry.ndim)
        if isinstance(geometry, FanBeam):
            nodes, weights = np.polynomial.legendre.leggauss(
                _NODES_ACROSS_FAN_BIN if average else 1
            )
            fans = (geometry.replace(center=geometry.center + node / 2) for node in nodes)
            parts = (w / 2 * self.radon(*fan.lines()) for w, fan in zip(weights, fans, strict=True))
            return Sinogram(sum(parts), geometry)
        normals, s, width = geometry.normals[:, None], geometry.positions, geometry.bin_width
        if not average:
            return Sinogram(self._integrals(normals, s), geometry)
        edges = np.append(s, s[-1] + width) - width / 2
        return Sinogram(np.diff(self._integrals(normals, edges, cumulative=True)) / width, geometry)

    def _integrals(self, normals: Array, s: Array, cumulative: bool = False) -> Array:
        return np.asarray(sum(shape.integrals(normals, s, cumulative) for shape in self._shapes))

    def _check_ndim(self, what: str, ndim: int) -> None:
        if ndim != self.ndim:
            raise ValueError(f"the phantom is {self.ndim}-D, but {what} is {ndim}-D")
