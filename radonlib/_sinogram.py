"""Measurements, together with the geometry that they were taken in."""

from numpy.typing import ArrayLike

from . import _checks
from ._checks import Array
from ._value import Value
from .geometry import Geometry, Planes
from .geometry._beams import check_geometry


class Sinogram(Value):
    """Line or plane integrals and their geometry; checked once, and immutable.

    Parameters
    ----------
    data : array
        ``[view, bin]``, or ``[slice, view, bin]`` for a stack of 2-D scans. It is copied.
        float32 stays float32; integers become float64, unscaled.
    geometry : ParallelBeam, FanBeam or Planes
        What each entry is the integral over.

    Examples
    --------
    >>> sinogram = rl.Sinogram([[0, 1, 0], [0, 1, 0]], rl.ParallelBeam([0, np.pi / 2], 3))
    >>> sinogram.with_center(1.25).geometry.center
    1.25
    """

    data: Array
    geometry: Geometry

    def __init__(self, data: ArrayLike, geometry: Geometry) -> None:
        check_geometry(geometry)
        array = _checks.real_array("data", data)
        most_axes = 2 if isinstance(geometry, Planes) else 3
        if array.shape[-2:] != geometry.shape or array.ndim > most_axes or array.size == 0:
            hint = ""
            if array.shape == geometry.shape[::-1]:
                hint = "; it looks transposed, so try data.T"
            elif array.ndim == 3 == most_axes:
                hint = "; a stack is [slice, view, bin]"
            raise ValueError(
                f"data has shape {array.shape}, but the geometry has (n_views, n_bins) = "
                f"{geometry.shape}{hint}"
            )
        self._set(data=_checks.frozen(array), geometry=geometry)

    def with_center(self, center: float) -> "Sinogram":
        """Return the same data with the rotation axis at another fractional bin.

        Returns
        -------
        Sinogram
            A new one; this one is unchanged.
        """
        if isinstance(self.geometry, Planes):
            raise ValueError("center cannot be set for Planes, which have no rotation axis")
        return self.replace(geometry=self.geometry.replace(center=center))


def check_sinogram(sinogram: object) -> None:
    """Refuse anything that is not a `Sinogram`."""
    if not isinstance(sinogram, Sinogram):
        raise TypeError(
            f"sinogram must be a Sinogram, not {type(sinogram).__name__}; "
            "wrap an array as Sinogram(data, geometry)"
        )
