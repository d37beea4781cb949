"""What a reconstruction from discrete data looks like across a singularity."""

from fractions import Fraction
from math import gamma

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ...geometry import ParallelBeam
from ._interpolation import Interpolant, is_local, power_law
from ._operators import Operator

# All were chosen by hand. A profile's width is measured over this many bins on each side.
_PROFILE_BINS = 8
_PROFILE_SAMPLES = 16_001
# Steps between views may differ by this share, and still count as even.
_EVEN = 1e-3
# κ₂ is rounded to this many decimals, so that a κ₂ of 0 is recognised.
_DECIMALS = 12


class Transition:
    r"""The predicted profile of a reconstruction across a smooth, curved boundary.

    Parameters
    ----------
    operator : Operator
        The reconstruction.
    kappa1 : float
        At a small depth t inside the boundary, the object is ``amplitude * t**kappa1``, plus
        something smoother. 0 is a jump.
    amplitude : float
        For a jump, its height.
    normal : array, optional
        The inward normal. It matters only if the operator depends on the direction.

    Attributes
    ----------
    kappa1, kappa2 : float
        κ₂ = β − d + 1 − κ₁ is the strength of the singularity in the image.

    Notes
    -----
    With bins of width h, at a depth of t bins, and at a generic point,

    .. math:: h^{\kappa_2} \times \text{image} \to (\varphi * \mu)(t) \quad \text{as } h \to 0 .

    For κ₂ = 0 this holds up to a constant, which is chosen here so that the profile starts from 0
    outside. It is Theorem 5.4 of Katsevich.

    Examples
    --------
    >>> from radonlib.methods.resolution import Operator, Transition
    >>> Transition(Operator.power(1)).discrete([0.5, 1, 2]).round(6)
    array([0.626707, 0.527757, 0.133787])
    """

    def __init__(
        self,
        operator: Operator,
        kappa1: float = 0.0,
        amplitude: float = 1.0,
        normal: ArrayLike | None = None,
    ) -> None:
        if not isinstance(operator, Operator):
            raise TypeError(f"operator must be an Operator, not {type(operator).__name__}")
        ndim = operator.ndim
        if normal is None and callable(operator.coefficient):
            raise ValueError("normal is needed, since the operator depends on the direction")
        inward = np.ones(ndim) if normal is None else _checks.coordinates("normal", normal, ndim)
        length = _checks.positive("the normal's length", np.linalg.norm(inward))
        b = operator.coefficients(inward[None] / length)[0]
        self.kappa1 = _checks.non_negative("kappa1", kappa1)
        self.kappa2 = round(operator.beta - ndim + 1 - self.kappa1, _DECIMALS)
        # The spectrum of t₊^κ₁ is Γ(κ₁ + 1) / (iω)^(κ₁ + 1). So that of μ goes as ω^(κ₂ − 1).
        size = (
            _checks.finite("amplitude", amplitude)
            * (2 * np.pi) ** (ndim - 1)
            * gamma(self.kappa1 + 1)
        )
        self._coefficient = complex(size * b / 1j ** (self.kappa1 + 1))
        if self.kappa2 < 0:
            raise ValueError(
                f"kappa2 is {self.kappa2:g}: the image is continuous, so no theorem applies"
            )
        if self.kappa2 == 0 and not is_local(-1, self._coefficient):
            raise ValueError(
                "kappa2 is 0 and the image has a logarithm there, which the theorem excludes"
            )
        self._half_jump = (1j * self._coefficient).real / 2 if self.kappa2 == 0 else 0.0

    def continuous(self, t: ArrayLike) -> Array:
        """Return μ, the profile from continuous data. Where it is singular, at t = 0, it is NaN.

        Returns
        -------
        ndarray
            With the shape of `t`.
        """
        depth = _checks.real_array("t", t).astype(float)
        if self.kappa2 == 0:
            return np.asarray(self._half_jump * (1 + np.sign(depth)))
        return np.where(depth == 0, np.nan, power_law(depth, self.kappa2 - 1, self._coefficient))

    def discrete(self, t: ArrayLike, kernel: str = "katsevich", averaged: bool = False) -> Array:
        """Return φ ∗ μ at depths in bins; `averaged` is for a detector that averages over a bin.

        Returns
        -------
        ndarray
            With the shape of `t`.
        """
        return (
            Interpolant(kernel, averaged).filtered(t, self.kappa2 - 1, self._coefficient)
            + self._half_jump
        )

    def width(self, kernel: str = "katsevich", averaged: bool = False) -> float:
        """Return the resolution in bins: the profile's range, divided by its steepest slope.

        Returns
        -------
        float
            The width, in bins.
        """
        t, step = np.linspace(-_PROFILE_BINS, _PROFILE_BINS, _PROFILE_SAMPLES, retstep=True)
        profile = self.discrete(t, kernel, averaged)
        if not np.ptp(profile):
            raise ValueError("the operator does not see this singularity, so it has no width")
        return float(np.ptp(profile) * step / np.abs(np.diff(profile)).max())


def genericity(
    geometry: ParallelBeam, point: ArrayLike, normal: ArrayLike, *, largest_denominator: int = 10
) -> tuple[float, Fraction]:
    """Return the number a of a point on an edge, and the nearest small fraction.

    a is the number of bins that the point's shadow moves from one view to the next, where the rays
    touch the edge. The predictions of `Transition` need it to be irrational. In practice they fail
    when it is very near a fraction with a small denominator.

    Parameters
    ----------
    geometry : ParallelBeam
        Its views must be evenly spaced.
    point, normal : pair
        The point and the edge's normal there. Reversing the normal changes the sign of a.
    largest_denominator : int
        Of the fraction.

    Returns
    -------
    tuple of float and Fraction
        a, and the fraction.

    Examples
    --------
    >>> beam = rl.ParallelBeam(np.arange(100) * 0.01, n_bins=100, bin_width=0.02)
    >>> a, fraction = rl.methods.resolution.genericity(beam, (5, 0.67), normal=(1, 0))
    >>> round(a, 3), str(fraction)
    (0.335, '1/3')
    """
    if not isinstance(geometry, ParallelBeam):
        raise TypeError(f"geometry must be a ParallelBeam, not {type(geometry).__name__}")
    steps = np.diff(np.sort(geometry.angles))
    if not len(steps) or steps[0] == 0 or not np.allclose(steps, steps[0], rtol=_EVEN, atol=0):
        raise ValueError("geometry must have evenly spaced views")
    x, y = _checks.coordinates("point", point, 2)
    nx, ny = _checks.coordinates("normal", normal, 2)
    # a = (x·n⊥) Δθ / h
    along = (y * nx - x * ny) / _checks.positive("the normal's length", np.hypot(nx, ny))
    a = float(along * steps.mean() / geometry.bin_width)
    largest = _checks.count("largest_denominator", largest_denominator)
    return a, Fraction(a).limit_denominator(largest)
