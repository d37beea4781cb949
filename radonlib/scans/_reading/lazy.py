"""Volumes that Dask computes chunk by chunk. This needs the ``dask`` extra."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ... import _layout
from ..._checks import Array
from ..._sinogram import Sinogram
from ...geometry import FanBeam, Grid, ParallelBeam, Points


def lazy_volume(
    method: Callable[..., Array],
    stack: Any,
    geometry: ParallelBeam | FanBeam,
    grid: Grid | Points | None = None,
    **parameters: Any,
) -> Any:
    """Return a Dask array that reconstructs each chunk of slices when it is computed.

    Parameters
    ----------
    method : callable
        Any method, such as `fbp`.
    stack : dask.array.Array
        Line integrals, ``[slice, view, bin]``. Its chunks along the slices are kept.
    geometry : ParallelBeam or FanBeam
        The geometry of every slice.
    grid : Grid or Points, optional
        Where to reconstruct each slice.
    **parameters
        Passed to the method.

    Returns
    -------
    dask.array.Array
        ``[slice, row, column]``, or ``[slice, point]`` for `Points`.
    """
    if not hasattr(stack, "map_blocks"):
        raise TypeError(f"stack must be a Dask array, not {type(stack).__name__}")
    if not isinstance(geometry, ParallelBeam | FanBeam) or stack.shape[1:] != geometry.shape:
        raise ValueError(
            f"stack has shape {stack.shape}, which is not [slice, view, bin] for {geometry}"
        )
    shape = _layout.resolve_grid(grid, geometry).shape
    dtype = np.float32 if stack.dtype.kind == "f" and stack.dtype.itemsize <= 4 else np.float64
    whole_slices = stack.rechunk({1: -1, 2: -1})
    return whole_slices.map_blocks(
        _reconstruct,
        job=_Job(method, geometry, grid, parameters),
        chunks=(whole_slices.chunks[0], *shape),
        drop_axis=[2] if len(shape) == 1 else [],
        meta=np.empty((0,) * (len(shape) + 1), dtype),
    )


class _Job:
    """The arguments, in an object that Dask does not look into."""

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments


def _reconstruct(block: Array, job: _Job) -> Array:
    method, geometry, grid, parameters = job.arguments
    return np.asarray(method(Sinogram(block, geometry), grid, **parameters))
