"""The primal-dual solver that TV and CLARK share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._checks import Array
from .._progress import progress_bar
from ..errors import Caution, Option

# Each step is lengthened by this factor. Any factor below 2 converges; this one was chosen by hand.
_RELAXATION = 1.8
# ‖∇‖² ≤ 8 for the differences to the next row and column: 4 for each direction.
GRADIENT_NORM_SQUARED = 8.0
# A few steps of Lanczos's method fall short of the largest eigenvalue, and the margin makes up for
# that. tests/methods/test_tv.py checks the pair against SciPy's eigenvalue.
_LANCZOS_STEPS = 7
_LANCZOS_MARGIN = 1.15
# A new Lanczos vector this much shorter than its image is float32's rounding.
_LANCZOS_BREAKDOWN = 1e-5


class ConvergenceWarning(Caution):
    """An iterative method ran out of iterations before it met its tolerance."""


@dataclass(frozen=True)
class Term:
    """A convex function F(Kx) of the unknown x.

    `forward` applies K, and `adjoint` Kᵀ. F is written as F(y) = max p·y − F*(p), over a dual
    variable p, which ends as the gradient of F at Kx. ``dual_step(p, Kx, share)`` returns
    prox(p + σKx), where prox(q) is the p that minimises σF*(p) + ½‖p − q‖²: the proximal map of
    σF*. It sets σ = share / ‖K‖² itself, so that the solver needs no norms.
    """

    forward: Callable[[Array], Array]
    adjoint: Callable[[Array], Array]
    dual_step: Callable[[Array, Array, float], Array]


@dataclass(frozen=True)
class Stopping:
    """When to stop, and whom to tell on the way."""

    tolerance: float
    max_iterations: int
    callback: Callable[[Array], object] | None
    progress: bool

    def __post_init__(self) -> None:
        _checks.non_negative("tolerance", self.tolerance)
        _checks.count("max_iterations", self.max_iterations)
        _checks.flag("progress", self.progress)
        if self.callback is not None and not callable(self.callback):
            raise TypeError(f"callback must be a function of the image, not {self.callback!r}")


def minimise(
    x: Array, prox: Callable[[Array], Array], terms: Sequence[Term], step: float, stopping: Stopping
) -> Array:
    """Minimise G(x) + Σ F(Kx) from a start x, by the over-relaxed method of Chambolle and Pock.

    `step` is the primal step ν, and `prox` the proximal map of νG. The iteration stops when x moves
    by less than the tolerance, relative to its size, and the dual variables have settled too.
    """
    # Convergence needs ν Σ σ‖K‖² ≤ 1. The terms have equal shares of that.
    dual_share = 1 / (step * len(terms))
    duals: list[Array] = [np.zeros_like(term.forward(x)) for term in terms]
    descent = np.zeros_like(x)
    # `estimate` is the answer so far. Over-relaxation carries x past it, so x may break a bound.
    estimate = prox(x)
    with progress_bar(stopping.max_iterations, "iterations", stopping.progress) as bar:
        for _ in range(stopping.max_iterations):
            # The dual step, p ← prox(p + σKx̄), is taken at the extrapolated point x̄.
            extrapolated = 2 * estimate - x
            for term, dual in zip(terms, duals, strict=True):
                stepped = term.dual_step(dual, term.forward(extrapolated), dual_share)
                dual += _RELAXATION * (stepped - dual)
            move = _RELAXATION * (estimate - x)
            x = x + move

            # The primal step: the new estimate is prox(x − ν Σ Kᵀp).
            last_descent = descent
            adjoints = (term.adjoint(dual) for term, dual in zip(terms, duals, strict=True))
            descent = step * np.asarray(sum(adjoints))
            estimate = prox(x - descent)
            if stopping.callback is not None:
                stopping.callback(estimate.copy())

            change = float(np.hypot(norm(move), norm(descent - last_descent)))
            # With a solution of zero, only the descent has a size to compare with.
            size = max(norm(estimate), norm(descent))
            if change <= stopping.tolerance * size:
                return estimate
            bar.update()
    if stopping.tolerance > 0:
        _warn_not_converged(change / size if size else np.inf, stopping)
    return estimate


def _warn_not_converged(change: float, stopping: Stopping) -> None:
    seen = (
        f"not converged after {stopping.max_iterations} iterations: the relative change is "
        f"{change:.1e}, and the tolerance {stopping.tolerance:g}. "
    )
    advice = "Raise ", Option("max_iterations"), " or ", Option("tolerance")
    _checks.warn(ConvergenceWarning(seen, *advice, cause="not converged"))


def dot(first: Array, second: Array) -> float:
    """Return the sum of the products of two arrays' entries, added in float64."""
    # BLAS would wake its own threads, which then compete with numba's.
    return float(np.einsum("i,i", first.ravel(), second.ravel(), dtype=float))


def norm(array: Array) -> float:
    """Return the Euclidean norm."""
    return float(np.sqrt(dot(array, array)))


def gradient(image: Array) -> Array:
    """Return the differences to the next row and the next column, with zero at the far edges."""
    differences = np.zeros((2, *image.shape), image.dtype)
    np.subtract(image[1:], image[:-1], out=differences[0, :-1])
    np.subtract(image[:, 1:], image[:, :-1], out=differences[1, :, :-1])
    return differences


def gradient_adjoint(field: Array) -> Array:
    """Apply the transpose of `gradient`."""
    image = np.zeros(field.shape[1:], field.dtype)
    image[:-1] -= field[0, :-1]
    image[1:] += field[0, :-1]
    image[:, :-1] -= field[1, :, :-1]
    image[:, 1:] += field[1, :, :-1]
    return image


def variation_term(
    weight: float,
    forward: Callable[[Array], Array] = gradient,
    adjoint: Callable[[Array], Array] = gradient_adjoint,
    norm_squared: float = GRADIENT_NORM_SQUARED,
) -> Term:
    """Return weight · Σ |Kx|, where K gives a 2-vector for each pixel."""

    # λ|v| is the largest p·v with |p| ≤ λ. So p climbs along Kx, and is cut back to that length.
    def dual_step(p: Array, field: Array, share: float) -> Array:
        p = p + (share / norm_squared) * field
        length = np.sqrt(p[0] ** 2 + p[1] ** 2)
        return np.asarray(p * (weight / np.maximum(length, weight)))

    return Term(forward, adjoint, dual_step)


def largest_eigenvalue(matrix: Callable[[Array], Array], like: Array) -> float:
    """Return a safe estimate for a positive semi-definite map M, by the method of Lanczos.

    M acts on arrays with the shape and dtype of `like`.
    """
    # A projector's largest eigenvalue often stands alone, with a nearly constant eigenvector.
    vector = 1 + np.random.default_rng(0).standard_normal(like.shape).astype(like.dtype)
    vector = vector / norm(vector)
    previous = np.zeros_like(vector)
    beta = 0.0
    tridiagonal = np.zeros((_LANCZOS_STEPS + 1, _LANCZOS_STEPS + 1))
    for k in range(_LANCZOS_STEPS):
        # The three-term recurrence: βₖ vₖ₊₁ = Mvₖ − αₖ vₖ − βₖ₋₁ vₖ₋₁, with αₖ = vₖ·Mvₖ.
        product = matrix(vector)
        alpha = dot(product, vector)
        remainder = product - alpha * vector - beta * previous
        beta = norm(remainder)
        tridiagonal[k, k] = alpha
        tridiagonal[k + 1, k] = beta
        if beta <= _LANCZOS_BREAKDOWN * alpha:
            break
        previous = vector
        vector = remainder / beta
    # eigvalsh reads only the lower triangle.
    return _LANCZOS_MARGIN * float(np.linalg.eigvalsh(tridiagonal[:-1, :-1])[-1])
