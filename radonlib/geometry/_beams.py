"""The lines or planes of a scan."""

from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _coverage
from .._checks import Array
from .._value import Value
from . import _sketch
from ._grid import Grid

# Angles beyond two turns, and a margin for rounding, are probably degrees. Chosen by hand.
_MOST_RADIANS = 4.001 * np.pi
# A length this near to 1 differs from it by float64's rounding.
_UNIT_ROUNDING = 1e-15
# Successive points of a golden spiral are this many half turns apart.
_GOLDEN_TURN = 3 - np.sqrt(5)


class _Detector(Value):
    """A row of equal bins, the same in every view."""

    n_bins: int
    bin_width: float
    center: float
    ndim = 2

    def _set_bins(self, n_bins: int, bin_width: float, center: float | None) -> None:
        n_bins = _checks.count("n_bins", n_bins)
        self._set(
            n_bins=n_bins,
            bin_width=_checks.positive("bin_width", bin_width),
            center=(n_bins - 1) / 2 if center is None else _checks.finite("center", center),
        )

    @property
    def normals(self) -> Array:
        raise NotImplementedError

    @property
    def n_views(self) -> int:
        """The number of views."""
        return len(self.normals)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of a sinogram, ``(n_views, n_bins)``."""
        return (self.n_views, self.n_bins)

    @property
    def positions(self) -> Array:
        """The centre of each bin along the detector, ``(bin - center) * bin_width``."""
        return (np.arange(self.n_bins) - self.center) * self.bin_width

    @property
    def axis_bin_width(self) -> float:
        """The width of a bin as seen at the rotation axis."""
        return self.bin_width

    def default_grid(self) -> Grid:
        """Return the grid that is used when none is given: a pixel for each bin, on every side.

        Returns
        -------
        Grid
            Its pixels are as wide as a bin at the axis.
        """
        return Grid((self.n_bins,) * self.ndim, self.axis_bin_width)


class _Beam(_Detector):
    """A detector that turns about an axis in the plane."""

    angles: Array

    def _set_angles(self, angles: ArrayLike) -> None:
        array = np.atleast_1d(_checks.real_array("angles", angles)).astype(float)
        if array.ndim != 1 or array.size == 0:
            raise ValueError(f"angles must be a non-empty 1-D array, but has shape {array.shape}")
        if np.abs(array).max() > _MOST_RADIANS:
            _checks.warn(
                f"angles reach {np.abs(array).max():g}, which looks like degrees. They are read "
                "as radians: convert them with np.deg2rad, or wrap true radians with % (2 * np.pi)"
            )
        self._set(angles=_checks.frozen(array))

    @property
    def normals(self) -> Array:
        """The unit vector along the detector in each view, with shape ``(n_views, 2)``."""
        return np.stack([np.cos(self.angles), np.sin(self.angles)], axis=1)


class ParallelBeam(_Beam):
    """Parallel rays: view θ and bin k measure the line x cos θ + y sin θ = s.

    Here ``s = (k - center) * bin_width``.

    Parameters
    ----------
    angles : 1-D array
        θ for each view, in radians. They may be uneven, unsorted or repeated.
    n_bins : int
        The number of bins in a view.
    bin_width : float
        The distance between bins. It sets the unit of length.
    center : float, optional
        The fractional bin on which the rotation axis falls. The default is the middle.

    Examples
    --------
    >>> geometry = rl.ParallelBeam(rl.geometry.even_angles(4), n_bins=3, bin_width=0.5)
    >>> geometry
    ParallelBeam(angles=<4 from 0 to 2.356>, n_bins=3, bin_width=0.5, center=1)
    >>> geometry.positions
    array([-0.5,  0. ,  0.5])
    """

    def __init__(
        self, angles: ArrayLike, n_bins: int, bin_width: float = 1.0, center: float | None = None
    ) -> None:
        self._set_angles(angles)
        self._set_bins(n_bins, bin_width, center)
        self._note_derived(center=center)

    @cached_property
    def weights(self) -> Array:
        """The interval of directions that each view covers. They sum to π, less any wedge."""
        return _checks.frozen(_coverage.arc_weights(self.angles, np.pi))

    def draw(self, ax: _sketch.Axes, view: int = 0) -> None:
        """Sketch the view with the given index, to scale, on the Matplotlib axes `ax`.

        It shows up to nine rays, the detector with its first bin, the axis, and a dot in the
        direction (cos θ, sin θ) of every view. ``ax.legend()`` names the parts.
        """
        _sketch.check(ax, view, self.n_views)
        _sketch.parallel(ax, self.normals, view, self.positions, self.bin_width)


class FanBeam(_Beam):
    """Rays from a point source to a flat detector.

    In view β the source is at D (sin β, −cos β), and the detector runs along (cos β, sin β) on
    the other side of the axis. As D grows, this becomes `ParallelBeam` with θ = β.

    Parameters
    ----------
    angles : 1-D array
        β for each view, in radians.
    n_bins : int
        The number of bins in a view.
    bin_width : float
        The distance between bins, on the detector.
    source_distance : float
        D, from the rotation axis to the source.
    detector_distance : float
        From the rotation axis to the detector. Zero puts a virtual detector at the axis.
    center : float, optional
        The fractional bin that the ray through the axis meets. The default is the middle.

    Examples
    --------
    >>> rl.FanBeam([0.0], 64, 0.3, source_distance=100, detector_distance=50).axis_bin_width
    0.2
    """

    source_distance: float
    detector_distance: float

    def __init__(
        self,
        angles: ArrayLike,
        n_bins: int,
        bin_width: float,
        source_distance: float,
        detector_distance: float,
        center: float | None = None,
    ) -> None:
        self._set_angles(angles)
        self._set_bins(n_bins, bin_width, center)
        self._note_derived(center=center)
        self._set(
            source_distance=_checks.positive("source_distance", source_distance),
            detector_distance=_checks.non_negative("detector_distance", detector_distance),
        )

    @property
    def axis_bin_width(self) -> float:
        """The width of a bin as seen at the rotation axis."""
        distance = self.source_distance
        return self.bin_width * distance / (distance + self.detector_distance)

    def lines(self) -> tuple[Array, Array]:
        """Return θ and s of every ray, as arrays that broadcast to the sinogram's shape.

        Returns
        -------
        tuple of ndarray
            θ with shape ``(n_views, n_bins)``, and s with shape ``(n_bins,)``.
        """
        # A ray that is tilted by γ from the central one has θ = β − γ and s = D sin γ.
        tilt = np.arctan(self.positions / (self.source_distance + self.detector_distance))
        return self.angles[:, None] - tilt, self.source_distance * np.sin(tilt)

    def draw(self, ax: _sketch.Axes, view: int = 0) -> None:
        """Sketch the view with the given index, to scale, on the Matplotlib axes `ax`.

        It shows the source, up to nine rays, the detector with its first bin, the axis, and a dot
        where the source stands in every view. ``ax.legend()`` names the parts.
        """
        _sketch.check(ax, view, self.n_views)
        distances = (self.source_distance, self.detector_distance)
        _sketch.fan(ax, self.normals, view, self.positions, self.bin_width, *distances)


class Planes(_Detector):
    """The 3-D Radon transform: a view with normal n measures the planes n·x = s.

    Here ``s = (k - (n_bins - 1) / 2) * bin_width`` for bin k.

    Parameters
    ----------
    normals : array of shape (n_views, 3)
        One row (x, y, z) for each view. The rows are scaled to length 1.
    n_bins : int
        The number of planes in a view.
    bin_width : float
        The distance between planes.

    Examples
    --------
    >>> rl.Planes(rl.geometry.even_normals(100), n_bins=33).shape
    (100, 33)
    """

    ndim = 3
    _normals: Array

    def __init__(self, normals: ArrayLike, n_bins: int, bin_width: float = 1.0) -> None:
        array = _checks.real_array("normals", normals).astype(float)
        if array.ndim != 2 or array.shape[1] != 3 or len(array) == 0:
            raise ValueError(f"normals must have shape (n_views, 3), not {array.shape}")
        lengths = np.linalg.norm(array, axis=1, keepdims=True)
        if not lengths.all():
            raise ValueError(f"normals must not be zero, but row {np.argmin(lengths)} is")
        # Dividing twice would change the last digit, and a copy would differ from its original.
        lengths[np.abs(lengths - 1) < _UNIT_ROUNDING] = 1
        self._set(_normals=_checks.frozen(array / lengths))
        self._set_bins(n_bins, bin_width, None)

    @property
    def normals(self) -> Array:
        """The unit normal of each view, with shape ``(n_views, 3)``."""
        return self._normals

    @cached_property
    def weights(self) -> Array:
        """The solid angle that each view covers. They sum to 2π, less any hole."""
        return _checks.frozen(_coverage.sphere_weights(self.normals))

    def draw(self, ax: _sketch.Axes, view: int = 0) -> None:
        """Sketch the view with the given index obliquely, on the 2-D Matplotlib axes `ax`.

        It shows up to three planes, the line of bins along their normal with its first bin, the
        origin, and a dot in the direction of every normal. The point (x, y, z) is drawn at
        (x + 0.45 y, z + 0.3 y). ``ax.legend()`` names the parts.
        """
        _sketch.check(ax, view, self.n_views)
        _sketch.planes(ax, self.normals, view, self.positions, self.bin_width)


Geometry: TypeAlias = ParallelBeam | FanBeam | Planes


def check_geometry(geometry: object) -> None:
    """Refuse anything that is not a geometry."""
    if not isinstance(geometry, Geometry):
        raise TypeError(
            f"geometry must be a ParallelBeam, FanBeam or Planes, not {type(geometry).__name__}"
        )


def even_angles(n_views: int, span: float = np.pi) -> Array:
    """Return evenly spaced angles from 0 up to `span`, which is left out.

    Returns
    -------
    ndarray
        `n_views` angles, in radians.

    Examples
    --------
    >>> np.rad2deg(rl.geometry.even_angles(4))
    array([  0.,  45.,  90., 135.])
    """
    n_views = _checks.count("n_views", n_views)
    return np.arange(n_views) * (_checks.positive("span", span) / n_views)


def even_normals(n_views: int) -> Array:
    """Return unit vectors spread evenly over the upper half sphere, along a golden spiral.

    Returns
    -------
    ndarray
        With shape ``(n_views, 3)``.

    Examples
    --------
    >>> rl.geometry.even_normals(2)[:, 2]
    array([0.25, 0.75])
    """
    index = np.arange(_checks.count("n_views", n_views))
    # Equal steps in z cut the sphere into equal areas.
    z = (index + 0.5) / n_views
    longitude = index * np.pi * _GOLDEN_TURN
    ring = np.sqrt(1 - z**2)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), z], axis=1)
