"""Telling a student what is wrong with an answer."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array

# Factors that a forgotten constant leaves, and how to write them.
_FACTORS = {"2": 2, "4": 4, "π": math.pi, "2π": 2 * math.pi, "√2": math.sqrt(2), "π/2": math.pi / 2}
_FACTOR_TOLERANCE = 0.005


def verify(
    answer: ArrayLike,
    expected: ArrayLike,
    name: str,
    *,
    tolerance: float = 1e-6,
    mistakes: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Raise an ``AssertionError`` that says how an answer differs from the right one, if it does.

    Parameters
    ----------
    answer, expected : array or number
        What the student's code gave, and what it should have.
    name : str
        What the answer is, to begin a sentence: "Your image of a disc".
    tolerance : float
        The norm of the difference that is allowed, as a share of the norm of `expected`, or
        outright if that is zero.
    mistakes : dict, optional
        From a remark on each usual mistake to the answer that it would give. A wrong shape, sign,
        orientation or constant factor is named without help.

    Examples
    --------
    >>> from radonlib.notebook import verify
    >>> verify([3.14159265], [1], "Your image", mistakes={"Did you weight the views?": [np.pi]})
    Traceback (most recent call last):
    AssertionError: Your image is π times too large. Did you weight the views?
    """
    tolerance = _checks.positive("tolerance", tolerance)
    right, given = np.asarray(expected), _numbers(answer, name)

    def matches(other: ArrayLike) -> bool:
        return given.shape == np.shape(other) and _distance(given, np.asarray(other)) <= tolerance

    if matches(right):
        return
    symptom = next(_symptoms(given, right, tolerance))
    remarks = [remark for remark, outcome in (mistakes or {}).items() if matches(outcome)]
    raise AssertionError(" ".join([f"{name} {symptom}.", *remarks]))


def _numbers(answer: object, name: str) -> Array:
    if answer is None:
        raise AssertionError(f"{name} is None. Is a return statement or an assignment missing?")
    try:
        array = np.asarray(answer)
    except ValueError:
        raise AssertionError(f"{name} has parts of different shapes.") from None
    if array.dtype.kind not in "biufc":
        raise AssertionError(f"{name} is a {type(answer).__name__}, and should hold numbers.")
    return array


def _distance(given: Array, right: Array) -> float:
    # The factor turns truth values and unsigned integers into numbers that can be subtracted.
    with np.errstate(all="ignore"):
        return float(np.linalg.norm(1.0 * given - right) / (np.linalg.norm(right) or 1))


def _symptoms(given: Array, right: Array, tolerance: float) -> Iterator[str]:
    """Yield what can be said of a wrong answer, the most telling first."""
    if right.ndim == 2 and given.shape == right.T.shape and _distance(given, right.T) <= tolerance:
        yield "is transposed"
    if given.shape != right.shape:
        yield f"has the shape {given.shape}, and should have {right.shape}"
    if not np.isfinite(given).all():
        yield "holds NaN or infinity. Look for a division by zero"
    if np.iscomplexobj(given) and not np.iscomplexobj(right):
        yield "is complex, and should be real"
    if _distance(-1.0 * given, right) <= tolerance:
        yield "has the wrong sign"
    for axis in range(right.ndim):
        if _distance(np.flip(given, axis), right) <= tolerance:
            yield f"is reversed along axis {axis}"
    if factor := _common_factor(given, right, tolerance):
        size, fault = (factor, "large") if factor > 1 else (1 / factor, "small")
        for words, value in _FACTORS.items():
            if math.isclose(size, value, rel_tol=_FACTOR_TOLERANCE):
                yield f"is {words} times too {fault}"
        if right.size > 1:
            yield f"is {size:.4g} times too {fault}"
    if right.any():
        percent = float(f"{100 * _distance(given, right):.2g}")
        yield f"is off by {percent:g}%"
    yield "should be zero, and is not"


def _common_factor(given: Array, right: Array, tolerance: float) -> float | None:
    """Return the positive factor that turns the right answer into the given one, if one does."""
    if not right.any():
        return None
    factor = float(np.vdot(1.0 * right, given).real / np.linalg.norm(right) ** 2)
    return factor if factor > 0 and _distance(given, factor * right) <= tolerance else None
