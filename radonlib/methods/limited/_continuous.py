"""The singular system of the limited-angle transform on the unit disc."""

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._value import Value

# A squared series has frequencies up to 2m. Its Gauss rule has that many nodes, and this many more,
# chosen by hand.
_SPARE_NODES = 20


class SingularSystem(Value):
    r"""The m + 1 singular values and functions of degree m, largest first.

    Parameters
    ----------
    degree : int
        The degree m of the polynomials on the unit disc.
    missing : float
        The missing range Φ, in radians. The views have \|θ\| ≤ (π − Φ)/2.

    Attributes
    ----------
    values : ndarray
        The singular values, when the data's norm has the weight 1/√(1 − s²).

    Notes
    -----
    This is Theorem 2 of Hahn, Rigaud and Schmähl, with :math:`\sigma^2 = 2\pi\lambda / (m + 1)`.
    The λ are the eigenvalues of the Toeplitz matrix :math:`a_l = \sin(l(\pi - \Phi)) / \pi l`.
    Its eigenvectors come from a tridiagonal matrix that commutes with it, and each λ from an
    integral of a square. So σ is good to about 1e-14, where the Toeplitz matrix would give 1e-8.

    Examples
    --------
    >>> rl.methods.limited.SingularSystem(degree=1, missing=0).values ** 2
    array([3.14159265, 3.14159265])
    """

    degree: int
    missing: float
    values: Array
    _vectors: Array

    def __init__(self, degree: int, missing: float) -> None:
        from scipy.linalg import eigh_tridiagonal

        m = _checks.count("degree", degree, least=0)
        if not _checks.non_negative("missing", missing) < np.pi:
            raise ValueError(f"missing is in radians and must be below π, not {missing}")
        half = (np.pi - missing) / 2
        # The tridiagonal matrix that commutes with the Toeplitz one.
        j = np.arange(m + 1)
        diagonal = (m / 2 - j) ** 2 * np.cos(2 * half)
        beside = j[1:] * (m + 1 - j[1:]) / 2
        _, vectors = eigh_tridiagonal(diagonal, beside)
        self._set(degree=m, missing=float(missing), _vectors=vectors[:, ::-1])
        # πλ is the integral of the squared series over the measured angles.
        nodes, weights = np.polynomial.legendre.leggauss(2 * m + _SPARE_NODES)
        energies = half * weights @ self._series(half * nodes) ** 2
        self._set(values=_checks.frozen(np.sqrt(2 * energies / (m + 1))))

    def image(self, index: int, xy: ArrayLike) -> Array:
        """Return the singular function v at points of shape (..., 2). It is 0 outside the disc.

        Returns
        -------
        ndarray
            With the shape of `xy`, less its last axis.
        """
        return np.asarray(self.images(xy)[..., self._index(index)])

    def view(self, index: int, theta: ArrayLike, s: ArrayLike) -> Array:
        """Return the singular function u, for which Rv = σu. The arguments broadcast.

        Returns
        -------
        ndarray
            With the shape to which `theta` and `s` broadcast.
        """
        return np.asarray(self.views(theta, s)[..., self._index(index)])

    def images(self, xy: ArrayLike) -> Array:
        """Return `image` for every index at once, along a new last axis.

        Returns
        -------
        ndarray
            With shape ``(..., degree + 1)``.
        """
        from scipy.special import eval_jacobi

        x, y = np.moveaxis(_checks.plane_points(xy), -1, 0)
        # The polynomials are the slow part, and the points of a grid share few radii.
        radius, which = np.unique(np.hypot(x, y).ravel(), return_inverse=True)
        m = self.degree
        r = np.minimum(radius, 1)[:, None]
        # Zernike's radial polynomials of degree m.
        order = np.abs(np.arange(-m, m + 1, 2))
        radial = r**order * eval_jacobi((m - order) // 2, 0, order, 2 * r**2 - 1)
        radial[radius > 1] = 0
        series = self._series(np.arctan2(y, x), radial[which.reshape(np.shape(x))])
        return np.asarray(np.sqrt((m + 1) / np.pi) * series)

    def views(self, theta: ArrayLike, s: ArrayLike) -> Array:
        """Return `view` for every index at once, along a new last axis.

        Returns
        -------
        ndarray
            With shape ``(..., degree + 1)``.
        """
        m = self.degree
        offset = np.clip(_checks.real_array("s", s), -1, 1)
        series = self._series(_checks.real_array("theta", theta))
        scale = 2 / (np.sqrt(np.pi * (m + 1)) * self.values)
        # sin((m + 1) arccos s) is √(1 − s²) times Chebyshev's Uₘ(s).
        return np.asarray(np.sin((m + 1) * np.arccos(offset))[..., None] * (scale * series))

    def _index(self, index: int) -> int:
        if _checks.count("index", index, least=0) > self.degree:
            raise ValueError(f"index must be at most the degree, {self.degree}, not {index}")
        return int(index)

    def _series(self, angle: Array, radial: Array | float = 1.0) -> Array:
        """Sum the harmonics. The eigenvectors are even and odd in turn, so the sums can be real."""
        phase = angle[..., None] * np.arange(-self.degree, self.degree + 1, 2)
        series = np.empty(phase.shape)
        series[..., ::2] = (radial * np.cos(phase)) @ self._vectors[:, ::2]
        series[..., 1::2] = (radial * np.sin(phase)) @ self._vectors[:, 1::2]
        return series
