"""Reconstruction operators, applied exactly to interpolated views."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks, _layout
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram
from ...geometry import FanBeam, Grid, Points
from ...transform import _kernels, rebin
from ._interpolation import Interpolant, is_local

# All were chosen by hand.
# A filtered view that is no polynomial is matched by one of this degree within each bin.
_DEGREE = 7
# A match that misses by more than this share of the peak gives a warning.
_MOST_MISS = 0.05
# A batch of views holds about this many samples.
_NUMBERS_AT_ONCE = 2_000_000


def lambda_tomography(
    sinogram: Sinogram, grid: Grid | Points | None = None, *, kernel: str = "katsevich"
) -> Array:
    r"""Reconstruct Λf, which has the edges of the object but not its densities.

    Parameters
    ----------
    sinogram : Sinogram
        One scan or a stack. The views may be truncated. A fan-beam scan is rebinned first.
    grid : Grid or Points, optional
        Where to reconstruct. By default, one pixel for each bin.
    kernel : {"katsevich", "keys", "spline"}
        How the views are interpolated; see `resolution.Interpolant`. "spline" is the least noisy.

    Returns
    -------
    ndarray
        The object with its spectrum multiplied by \|ξ\|, in density per unit length.

    Notes
    -----
    .. math:: \Lambda f(x) = -\frac{1}{2\pi} \int_0^\pi \partial_s^2 Rf(\theta, x \cdot n_\theta)
              \, d\theta

    The second derivative of the interpolated view is evaluated exactly, as in (2.7) of Katsevich.
    So a point needs only the rays that pass within three bins of it.

    Examples
    --------
    At the centre of a disc of radius ρ, Λf is 1/ρ.

    >>> scan = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(180), 9))
    >>> rl.lambda_tomography(scan, rl.Points([[0, 0]])).round(3)
    array([0.025])
    """
    check_sinogram(sinogram)
    if sinogram.geometry.ndim == 3:
        raise ValueError(
            "lambda_tomography needs a parallel or fan scan, not Planes: in 3-D, fbp is local "
            "already, and resolution.Operator.derivative brings out the edges"
        )
    return Operator.power(1)(sinogram, grid, kernel=kernel)


class Operator:
    r"""A filter that is a power of the frequency, followed by backprojection.

    Parameters
    ----------
    beta : float
        The order β ≥ 0.
    coefficient : complex or callable
        b₊, or a function that gives it for an array of unit normals of shape (n, d). b₋ is its
        conjugate, so that the image is real. A function should have b(−n) equal to the conjugate of
        b(n), and a constant should be real, or else the result depends on the side of each view.
    ndim : int
        The dimension d of space.

    Notes
    -----
    Each view is interpolated, multiplied in frequency by
    :math:`b_+ \omega_+^\beta + b_- \omega_-^\beta`, and backprojected over half the sphere. This is
    (4.12) of Katsevich. Plain derivatives are evaluated exactly. Other filters are exact at eight
    points in each bin, and interpolated between them. With the default kernel that misses the
    filtered kernel by 0.2% of its peak at β = 1.5, and by 2% at 2.25. The cusps of the filtered
    kernel sharpen as β nears the kernel's smoothness, and a miss above 5% gives a warning.

    Examples
    --------
    >>> scan = rl.phantoms.gaussian(8).sinogram(rl.ParallelBeam(rl.geometry.even_angles(60), 101))
    >>> rl.methods.resolution.Operator.power(0)(scan, rl.Points([[0, 0]])).round(3)
    array([1.])
    """

    def __init__(
        self, beta: float, coefficient: complex | Callable[[Array], Array], ndim: int = 2
    ) -> None:
        if _checks.count("ndim", ndim) not in (2, 3):
            raise ValueError(f"ndim must be 2 or 3, not {ndim}")
        self.beta = _checks.non_negative("beta", beta)
        self.coefficient = coefficient
        self.ndim = ndim

    @classmethod
    def power(cls, order: float, ndim: int = 2) -> "Operator":
        """Return the operator that gives Λ^order f: 0 is exact inversion, and 1 is Lambda.

        Returns
        -------
        Operator
            With β = order + d − 1.
        """
        return cls(_checks.finite("order", order) + ndim - 1, (2 * np.pi) ** (1 - ndim), ndim)

    @classmethod
    def derivative(cls, direction: ArrayLike) -> "Operator":
        """Return the operator that gives the derivative of f along a vector of 2 or 3 numbers.

        Returns
        -------
        Operator
            With β = d.
        """
        ndim = 3 if np.size(direction) == 3 else 2
        vector = _checks.coordinates("direction", direction, ndim) * (2 * np.pi) ** (1 - ndim)
        return cls(ndim, lambda normals: 1j * (normals @ vector), ndim)

    def coefficients(self, normals: Array) -> Array:
        """Return b₊ for each of an array of unit normals.

        Returns
        -------
        ndarray
            Complex, with shape ``(n,)``.
        """
        given = self.coefficient(normals) if callable(self.coefficient) else self.coefficient
        values = np.asarray(given)
        if (
            values.dtype.kind not in "iufc"
            or values.shape not in ((), (len(normals),))
            or not np.isfinite(values).all()
        ):
            raise ValueError("coefficient must be one finite number, or give one for each normal")
        return np.broadcast_to(values.astype(complex), len(normals))

    def __call__(
        self, sinogram: Sinogram, grid: Grid | Points | None = None, *, kernel: str = "katsevich"
    ) -> Array:
        """Reconstruct from one scan or a stack, interpolating with the named `Interpolant`.

        Returns
        -------
        ndarray
            With the grid's shape; for a stack, with the slices in front.
        """
        check_sinogram(sinogram)
        if sinogram.geometry.ndim != self.ndim:
            raise ValueError(
                f"the operator is {self.ndim}-D, but sinogram is {sinogram.geometry.ndim}-D"
            )
        where = _layout.resolve_grid(grid, sinogram.geometry)
        phi = Interpolant(kernel)
        parallel = rebin(sinogram)
        geometry = parallel.geometry
        assert not isinstance(geometry, FanBeam)
        # Each view's factor: b₊, its share of the directions, and h^−β, as φ is measured in bins.
        b = self.coefficients(geometry.normals) * geometry.weights / geometry.bin_width**self.beta
        reach = where.radius / geometry.bin_width
        first_bin = int(np.floor(geometry.center - reach)) - 1
        bins = np.arange(first_bin, int(geometry.center + reach) + 3)
        # The real part of b₊ gives an even filter, and the imaginary part an odd one.
        parts = [
            (factors, _Pieces(phi, self.beta, unit, bins, geometry.n_bins))
            for factors, unit in ((b.real, 1), (b.imag, 1j))
            if factors.any()
        ]
        starts, spacing = _layout.rows(where, geometry.bin_width)
        normals = _layout.in_space(geometry.normals)
        center = geometry.center - bins[0]
        n_batches = 1 + geometry.n_views * (len(bins) + geometry.n_bins) // _NUMBERS_AT_ONCE

        def reconstruct(views: Array) -> Array:
            image = np.zeros(where.shape)
            for factors, pieces in parts:
                for batch in np.array_split(np.arange(len(views)), min(n_batches, len(views))):
                    polynomials = pieces(views[batch] * factors[batch, None])
                    _kernels.smear_rows(
                        _kernels.smear_polynomials,
                        polynomials,
                        normals[batch],
                        center,
                        starts,
                        spacing,
                        image,
                    )
            return image

        return _layout.each_slice(reconstruct, parallel.data, 2, where.shape)


class _Pieces:
    """The map from views to their filtered interpolants, as one polynomial for each of `bins`."""

    def __init__(
        self, phi: Interpolant, beta: float, unit: complex, bins: Array, n_bins: int
    ) -> None:
        self._local = is_local(beta, unit)
        self._bins = bins
        if self._local:
            self._lags = np.arange(-int(phi.radius), int(phi.radius))
            degree = max(phi.degree - round(beta), 0)
        else:
            self._lags = np.arange(bins[0] - n_bins + 1, bins[-1] + 1)
            degree = _DEGREE
        # The filtered kernel, as one polynomial for each lag, through Chebyshev's points in a bin.
        nodes = (1 + np.polynomial.chebyshev.chebpts1(degree + 1)) / 2
        self._taps = np.polyfit(
            nodes, phi.filtered(nodes[:, None] + self._lags, beta, unit), degree
        )
        if not self._local:
            # The fit is worst at the cusps, which lie on the bins.
            knots = np.arange(-phi.radius, phi.radius + 1)
            exact = phi.filtered(knots + np.r_[0, nodes][:, None], beta, unit)
            miss = np.abs(np.polyfit(nodes, exact[1:], degree)[-1] - exact[0]).max()
            if (share := miss / np.abs(exact).max()) > _MOST_MISS:
                _checks.warn(
                    f"beta = {beta:g} is too high for the {phi.name} kernel: its filtered form "
                    f"has sharp cusps, which are missed by {share:.0%} of its peak"
                )

    def __call__(self, views: Array) -> Array:
        """Return [view, bin, coefficient], with the highest power first."""
        from scipy.signal import fftconvolve

        if not self._local:
            pieces = fftconvolve(views[:, None], self._taps[None], mode="valid", axes=2)
            return np.ascontiguousarray(pieces.transpose(0, 2, 1))
        needed = np.arange(self._bins[0] - self._lags[-1], self._bins[-1] - self._lags[0] + 1)
        on_detector = (needed >= 0) & (needed < views.shape[1])
        padded = views.take(needed, axis=1, mode="clip") * on_detector
        windows = np.lib.stride_tricks.sliding_window_view(padded, len(self._lags), axis=1)
        return np.ascontiguousarray(windows @ self._taps[:, ::-1].T.copy())
