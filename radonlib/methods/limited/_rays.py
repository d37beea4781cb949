"""The system matrix of a basis as two functions, with no stored matrix where that is possible."""

import numpy as np

from ..._checks import Array
from ...geometry import FanBeam, Grid, ParallelBeam
from ...transform._project import Projector
from ._basis import Basis

# Pixels that fill less of their grid than this are quicker as a sparse matrix. Chosen by hand.
_LEAST_FILL = 0.1
# A centre this near to a pixel's, in pixels, differs only by rounding.
_ON_LATTICE = 1e-9


class Rays:
    """A and Aᵀ, between coefficients and views.

    Pixels of a centred grid go through `project`. Any other basis uses its sparse matrix.
    """

    def __init__(self, geometry: ParallelBeam | FanBeam, basis: Basis) -> None:
        self._shape = geometry.shape
        self._lattice = lattice(geometry, basis)
        if self._lattice is None:
            self._matrix = basis.matrix(geometry)
        else:
            self._projector = Projector(geometry, self._lattice[0])

    def forward(self, coefficients: Array) -> Array:
        if self._lattice is None:
            return np.asarray(self._matrix @ coefficients).reshape(self._shape)
        grid, places = self._lattice
        image = np.bincount(places, coefficients, np.prod(grid.shape))
        return self._projector.forward(image)

    def transpose(self, views: Array) -> Array:
        if self._lattice is None:
            return np.asarray(self._matrix.T @ views.ravel())
        _, places = self._lattice
        return np.asarray(self._projector.transpose(views).ravel()[places])


def lattice(geometry: ParallelBeam | FanBeam, basis: Basis) -> tuple[Grid, Array] | None:
    """Return a grid that `project` accepts and the basis's flat indices in it, if there is one."""
    if basis.kind != "pixel":
        return None
    rows_and_columns = basis.points[:, ::-1] * [-1, 1] / basis.spacing
    shape = np.rint(2 * np.abs(rows_and_columns).max(axis=0)) + 1
    indices = rows_and_columns + (shape - 1) / 2
    is_on_lattice = np.abs(indices - np.rint(indices)).max() <= _ON_LATTICE
    if not is_on_lattice or len(indices) < _LEAST_FILL * shape.prod():
        return None
    grid = Grid([int(side) for side in shape], basis.spacing)
    if isinstance(geometry, FanBeam) and grid.radius + grid.spacing >= geometry.source_distance:
        return None
    row, column = np.rint(indices).astype(np.intp).T
    return grid, row * grid.shape[1] + column
