"""The bidiagonalisation of Golub and Kahan, and spectral filters in its Krylov subspace."""

from collections.abc import Callable

import numpy as np

from ..._checks import Array
from .._solver import norm
from ._engine import LEAST_TAU
from ._rays import Rays

# The vectors are stored in float32, so a new direction this much shorter than ‖A‖ is rounding.
_EXHAUSTED = 1e-6
# If a pass of Gram and Schmidt leaves less than this share of a vector, its rounding errors would
# grow from step to step. A second pass removes them. 1/√2 is the usual limit.
_SECOND_PASS = 0.5**0.5


class Bidiagonalisation:
    """A Q = W B, where Q and W have orthonormal columns and B has two diagonals.

    After k steps Q spans Aᵀg, (AᵀA)Aᵀg, ..., (AᵀA)ᵏ⁻¹Aᵀg. Only Q is stored, and kept orthogonal.
    `residual` is the least ‖Ax − g‖ in that space, and `is_complete` says that it can grow no more.
    """

    def __init__(self, rays: Rays, views: Array, max_steps: int) -> None:
        self._rays = rays
        self.residual = norm(views)
        # The latest column of W, from w₁ = g / ‖g‖; and the next of Q, before it is normalised.
        self._w = views / (self.residual or 1)
        self._next = rays.transpose(self._w)
        self._first = self.residual * norm(self._next)  # ‖Aᵀg‖
        # The system commits the memory of a row only when it is written.
        self._vectors = np.empty((max_steps, len(self._next)), np.float32)
        self._diagonal: list[float] = []  # the α
        self._below: list[float] = []  # the β
        self._cosine = 1.0
        self.is_complete = self._first == 0

    def __len__(self) -> int:
        return len(self._diagonal)

    def step(self) -> None:
        """Add one vector, for one projection and one transpose."""
        alpha = norm(self._next)
        q = self._next / alpha
        self._vectors[len(self)] = q
        # βₖ wₖ₊₁ = Aqₖ − αₖ wₖ
        w = self._rays.forward(q) - alpha * self._w
        beta = norm(w)
        self._w = w / (beta or 1)
        self._diagonal.append(alpha)
        self._below.append(beta)

        # αₖ₊₁ qₖ₊₁ = Aᵀwₖ₊₁ − βₖ qₖ, and rounding is kept out by taking away the part in Q.
        ahead = self._rays.transpose(self._w) - beta * q
        self._next = self._orthogonalised(ahead)
        if norm(self._next) < _SECOND_PASS * norm(ahead):
            self._next = self._orthogonalised(self._next)
        greatest_rank = min(len(q), self._w.size)
        shortest = _EXHAUSTED * max(self._diagonal)
        self.is_complete = min(beta, norm(self._next)) <= shortest or len(self) == greatest_rank

        # One more rotation of B's QR factorisation gives the residual, as in LSQR.
        pivot = float(np.hypot(self._cosine * alpha, beta))
        self._cosine *= alpha / pivot
        self.residual *= beta / pivot

    def _orthogonalised(self, vector: Array) -> Array:
        known = self._vectors[: len(self)]
        return np.asarray(vector - (known @ vector.astype(np.float32)) @ known)

    def filtered(self, filter: Callable[[Array], Array], tau: float) -> tuple[Array, float]:
        """Return the filtered solution's coordinates in Q, and the largest singular value.

        With B = U Σ Vᵀ, the coordinates are V F(Σ) Σ⁻² Vᵀ QᵀAᵀg, and QᵀAᵀg is ‖Aᵀg‖ e₁.
        """
        from scipy.linalg import eigh_tridiagonal

        alpha = np.array(self._diagonal)
        beta = np.array(self._below)
        # BᵀB = V Σ² Vᵀ is tridiagonal.
        squares, vectors = eigh_tridiagonal(alpha**2 + beta**2, alpha[1:] * beta[:-1])
        kept = squares > _EXHAUSTED**2 * squares[-1]
        values = np.sqrt(squares[kept])
        vectors = vectors[:, kept]
        shares = filter(values / (max(tau, LEAST_TAU) * values[-1]))
        modes = shares / values**2 * self._first * vectors[0]
        return vectors @ modes, float(values[-1])

    def expand(self, coordinates: Array) -> Array:
        """Return Q times these coordinates."""
        size = norm(coordinates) or 1.0  # keeps any units within the range of float32
        unit = (coordinates / size).astype(np.float32)
        return np.asarray(size * (unit @ self._vectors[: len(unit)]).astype(float))
