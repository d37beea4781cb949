"""Sets of basis functions: where they sit, what they look like, and how they are seen."""

from collections.abc import Callable
from math import sqrt
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._value import Value
from ...geometry import FanBeam, Grid, ParallelBeam, Points
from ...transform import _matrix

if TYPE_CHECKING:
    from scipy.sparse import csr_array

KINDS = ("pixel", "wendland", "gaussian")
LAYOUTS = ("rectangular", "circular", "elliptic")
# A Gaussian is cut off at this many widths, where it is 1e-8 of its peak.
GAUSSIAN_REACH = 6

# The rest were chosen by hand. The default widths are in spacings; Wendland's is for this order.
_USUAL_ORDER = 5
_WENDLAND_WIDTH = 4
_GAUSSIAN_WIDTH = 0.9
# Limits beyond which an argument is taken for a mistake.
_HIGHEST_ORDER = 12
_MOST_SPACINGS = 1000  # in a semi-axis
_WIDEST_BLUR = 20  # spacings
# A radial function is looked up in a table. A blurred one is first computed at fewer radii.
_TABLE_SIZE = 2**14
_BLURRED_RADII = 1000
# The nodes of the Gauss rules along a ray, and across the rings of a blur.
_RAY_NODES = 32
_RING_NODES = 48
# The mollifier is assembled for this many points at once, from centres a little beyond its reach.
_POINTS_AT_ONCE = 10_000
_REACH_SLACK = 1.001
# In spacings: the blur that stands for none on a pixel, and the least that a smooth function feels.
_SHARP_PIXEL = 1e-9
_LEAST_BLUR = 1e-6


def wendland(r: ArrayLike, order: int = _USUAL_ORDER) -> Array:
    """Return Wendland's function for the plane, which is 1 at r = 0 and vanishes for r ≥ 1.

    It has 2 · `order` continuous derivatives, and is positive definite.

    Returns
    -------
    ndarray
        With the shape of `r`.

    Examples
    --------
    For order 1 it is (1 − r)⁴ (4r + 1).

    >>> rl.methods.limited.wendland([0, 0.5, 2], order=1)
    array([1.    , 0.1875, 0.    ])
    """
    if _checks.count("order", order) > _HIGHEST_ORDER:
        raise ValueError(f"order must be at most {_HIGHEST_ORDER}, not {order}")
    # In powers of 1 − r the zero at the rim is exact. Powers of r would lose many digits there.
    rest = np.polynomial.Polynomial([0, 1])
    function = rest ** (order + 2)
    # Each order integrates r times the function, from r to 1.
    for _ in range(order):
        function = ((1 - rest) * function).integ()
    return np.asarray(function(np.maximum(1 - np.abs(_checks.real_array("r", r)), 0)) / function(1))


def point_set(layout: str, semi_axes: ArrayLike, spacing: float, angle: float = 0.0) -> Array:
    """Return points that fill a disc or an ellipse about the origin, with shape (n, 2).

    Parameters
    ----------
    layout : {"rectangular", "circular", "elliptic"}
        A square lattice, circles about the origin, or shrunken copies of the ellipse.
    semi_axes : float or pair
        The radius of the disc, or the ellipse's semi-axes along x and y.
    spacing : float
        The distance between neighbours; for "elliptic", its geometric mean.
    angle : float
        Turn the set by this angle. `Kernel` is quickest if it is the scan's middle angle.

    Returns
    -------
    ndarray
        One row (x, y) for each point.

    Examples
    --------
    >>> rl.methods.limited.point_set("rectangular", 1, spacing=1)
    array([[-0.5,  0.5],
           [ 0.5,  0.5],
           [-0.5, -0.5],
           [ 0.5, -0.5]])
    """
    _checks.one_of("layout", layout, LAYOUTS)
    axes = _checks.real_array("semi_axes", semi_axes).astype(float)
    if axes.shape not in ((), (2,)) or (axes <= 0).any():
        raise ValueError(f"semi_axes must be one or two positive numbers, not {semi_axes!r}")
    axes = np.broadcast_to(axes, 2)
    in_spacings = axes / _checks.positive("spacing", spacing)
    if in_spacings.min() < 0.5 or in_spacings.max() > _MOST_SPACINGS:
        raise ValueError(
            f"spacing must fit between 1 and {2 * _MOST_SPACINGS} times into each axis, "
            f"not {spacing}"
        )
    if layout == "rectangular":
        points = Grid([round(2 * a / spacing) for a in axes[::-1]], spacing).xy.reshape(-1, 2)
    else:
        radius = axes.max() if layout == "circular" else np.sqrt(axes.prod())
        rings = []
        for ring in np.arange(max(round(radius / spacing), 1)) + 0.5:
            # A multiple of four keeps both mirror symmetries.
            n = 4 * round(np.pi * ring / 2)
            rings.append(ring * spacing * np.exp(2j * np.pi * (np.arange(n) + 0.5) / n))
        points = np.concatenate(rings).view(float).reshape(-1, 2)
        if layout == "elliptic":
            points *= axes / radius
    cos, sin = np.cos(_checks.finite("angle", angle)), np.sin(angle)
    inside = np.linalg.norm(points / axes, axis=1) <= 1
    return np.asarray(points[inside] @ [[cos, sin], [-sin, cos]])


class Basis(Value):
    """Copies of one function of height 1, in which the object is expanded.

    Parameters
    ----------
    kind : {"pixel", "wendland", "gaussian"}
        The function.
    points : array of shape (n, 2)
        The centres; see `point_set`. Pixels should lie on an upright lattice.
    spacing : float
        The distance between neighbours, and the side of a pixel.
    width : float, optional
        The radius μ of a Wendland function, or the deviation of a Gaussian. By default, 0.9
        spacings for a Gaussian; for Wendland's, 4 spacings at order 5, and as sharp at others.
    order : int
        The smoothness k ≥ 1 of a Wendland function.

    Examples
    --------
    >>> basis = rl.methods.limited.Basis("wendland", [[0, 0]], spacing=1, width=2, order=1)
    >>> basis.matrix(rl.ParallelBeam([0.0], 3, bin_width=2)).toarray().round(4).ravel()
    array([0.    , 1.3333, 0.    ])
    """

    kind: str
    points: Array
    spacing: float
    width: float
    order: int

    def __init__(
        self,
        kind: str,
        points: ArrayLike,
        spacing: float,
        width: float | None = None,
        order: int = _USUAL_ORDER,
    ) -> None:
        centres = _checks.plane_points(points, "points").reshape(-1, 2)
        if not len(centres):
            raise ValueError("points is empty")
        spacing = _checks.positive("spacing", spacing)
        order = _checks.count("order", order)
        # Wendland's peak narrows as the order rises, which a wider support makes up for.
        widening = np.sqrt((order + 2) / (_USUAL_ORDER + 2))
        usual = {"pixel": 1, "wendland": _WENDLAND_WIDTH * widening, "gaussian": _GAUSSIAN_WIDTH}
        default = spacing * usual[_checks.one_of("kind", kind, KINDS)]
        if kind != "wendland" and order != _USUAL_ORDER:
            _checks.warn_ignored("order", "only Wendland's functions have one")
        self._note_derived(width=width)
        width = float(default) if width is None else _checks.positive("width", width)
        if kind == "pixel" and width != spacing:
            raise ValueError("width cannot be set for pixels, whose side is the spacing")
        self._set(
            kind=kind, points=_checks.frozen(centres), spacing=spacing, width=width, order=order
        )

    @property
    def reach(self) -> float:
        """The distance from its centre beyond which a basis function is zero."""
        in_widths = {"pixel": sqrt(0.5), "wendland": 1, "gaussian": GAUSSIAN_REACH}
        return self.width * in_widths[self.kind]

    def matrix(self, geometry: ParallelBeam | FanBeam) -> "csr_array":
        """Return the sparse system matrix A, with a row for each ray and a column for each point.

        Pixels have the weights of `project`: exactly for parallel rays, and very nearly in a fan.
        The others are integrated along a bin's central ray.

        Returns
        -------
        csr_array
            Its rows are in the order of a flattened sinogram.
        """
        if not isinstance(geometry, ParallelBeam | FanBeam):
            raise TypeError(
                f"geometry must be a ParallelBeam or FanBeam, not {type(geometry).__name__}"
            )
        extent = np.linalg.norm(self.points, axis=1).max() + 2 * self.reach
        if isinstance(geometry, FanBeam) and extent >= geometry.source_distance:
            raise ValueError(f"the basis reaches {extent:g} from the axis, too near the source")
        if self.kind == "pixel":
            return _matrix.pixel_matrix(geometry, self.points, self.spacing)
        # Every view of a radial φ is the same: Rφ(s) = 2 ∫ φ(√(s² + t²)) dt, over half a chord.
        nodes, weights = np.polynomial.legendre.leggauss(_RAY_NODES)
        s = np.linspace(0, self.reach, _TABLE_SIZE)
        half_chord = np.sqrt(self.reach**2 - s**2)
        t = np.outer(half_chord, nodes + 1) / 2
        view = half_chord * (self._profile(np.hypot(s[:, None], t)) @ weights)
        return _matrix.radial_matrix(geometry, self.points, self.reach, _lookup(view, self.reach))

    def mollifier(
        self, where: Grid | Points, gamma: float = 0.0, derivative: str | None = None
    ) -> "csr_array":
        """Return the sparse matrix E, from coefficients to the blurred object at some points.

        Parameters
        ----------
        where : Grid or Points
            The points, which need have nothing to do with those of the basis.
        gamma : float
            The deviation of the Gaussian blur, as a length. Zero evaluates the basis itself.
        derivative : {None, "x", "y"}
            Differentiate the blurred object.

        Returns
        -------
        csr_array
            A row for each point of `where`, and a column for each basis function.
        """
        from scipy import sparse
        from scipy.spatial import KDTree

        if not isinstance(where, Grid | Points) or where.ndim != 2:
            raise TypeError(f"grid must be a 2-D Grid or Points, not {where!r}")
        gamma = _checks.non_negative("gamma", gamma)
        if gamma > _WIDEST_BLUR * self.spacing:
            raise ValueError(
                f"gamma is a length, and {gamma:g} is over {_WIDEST_BLUR} spacings of the basis"
            )
        axis = None
        if derivative is not None:
            axis = "xy".index(_checks.one_of("derivative", derivative, ("x", "y")))
        if self.kind == "pixel":
            weight = self._blurred_pixel(gamma, axis)
            reach = self.reach + GAUSSIAN_REACH * gamma
        else:
            weight, reach = self._blurred_radial(gamma, axis)
        xy = where.xy.reshape(-1, 2)
        tree = KDTree(self.points)
        blocks = []
        for part in np.array_split(xy, 1 + len(xy) // _POINTS_AT_ONCE):
            pairs = KDTree(part).sparse_distance_matrix(
                tree, _REACH_SLACK * reach, output_type="ndarray"
            )
            rows, columns = pairs["i"].astype(np.int32), pairs["j"].astype(np.int32)
            values = weight(part[rows] - self.points[columns])
            blocks.append(
                sparse.csr_array((values, (rows, columns)), (len(part), len(self.points)))
            )
        return sparse.vstack(blocks, format="csr")

    def _profile(self, r: Array) -> Array:
        if self.kind == "wendland":
            return wendland(r / self.width, self.order)
        return np.asarray(np.exp(-((r / self.width) ** 2) / 2))

    def _blurred_pixel(self, gamma: float, axis: int | None) -> Callable[[Array], Array]:
        """Return the blurred pixel, or its slope along an axis, as a function of the offsets."""
        from scipy.special import ndtr

        if gamma == 0 and axis is not None:
            raise ValueError("the derivative of pixels needs a positive gamma")
        gamma = gamma or _SHARP_PIXEL * self.spacing

        def weight(offsets: Array) -> Array:
            # Along each axis, a blurred box is a difference of two normal distribution functions.
            upper, lower = ((offsets + side * self.spacing / 2) / gamma for side in (1, -1))
            factors = ndtr(upper) - ndtr(lower)
            if axis is not None:
                bells = np.exp(-(upper[:, axis] ** 2) / 2) - np.exp(-(lower[:, axis] ** 2) / 2)
                factors[:, axis] = bells / (np.sqrt(2 * np.pi) * gamma)
            return np.asarray(factors[:, 0] * factors[:, 1])

        return weight

    def _blurred_radial(
        self, gamma: float, axis: int | None
    ) -> tuple[Callable[[Array], Array], float]:
        """Do as `_blurred_pixel` for a smooth function, and return its reach too."""
        from scipy.interpolate import CubicSpline
        from scipy.special import i0e

        blur = GAUSSIAN_REACH * gamma
        reach = np.hypot(self.reach, blur) if self.kind == "gaussian" else self.reach + blur
        r = np.linspace(0, reach, _BLURRED_RADII)[:, None]
        values = self._profile(r[:, 0])
        if gamma > _LEAST_BLUR * self.spacing:
            # The mean of the Gaussian over a circle of radius ρ is a Bessel function.
            nodes, weights = np.polynomial.legendre.leggauss(_RING_NODES)
            low = np.maximum(r - blur, 0)
            high = np.minimum(r + blur, self.reach)
            rho = low + (high - low) * (nodes + 1) / 2
            ring = (
                rho / gamma**2 * np.exp(-(((r - rho) / gamma) ** 2) / 2) * i0e(r * rho / gamma**2)
            )
            values = ((high - low) / 2 * ring * self._profile(rho)) @ weights
        spline = CubicSpline(r[:, 0], values, bc_type="clamped")
        fine = np.linspace(0, reach, _TABLE_SIZE)
        table = _lookup(spline(fine, 0 if axis is None else 1), reach)

        def weight(offsets: Array) -> Array:
            distance = np.sqrt(offsets[:, 0] ** 2 + offsets[:, 1] ** 2)
            slant = (
                1 if axis is None else offsets[:, axis] / np.maximum(distance, np.finfo(float).tiny)
            )
            return np.asarray(table(distance) * slant)

        return weight, reach


def _lookup(values: Array, reach: float) -> Callable[[Array], Array]:
    """Return the broken line through evenly spaced values on [0, reach], and zero beyond."""
    table = np.r_[values[:-1], 0]
    slopes = np.r_[np.diff(values), 0]

    def function(distance: Array) -> Array:
        position = np.minimum(distance * ((len(values) - 1) / reach), len(values) - 1)
        left = position.astype(np.intp)
        return np.asarray(table[left] + (position - left) * slopes[left])

    return function
