"""The search for the parameters with the least error. It knows nothing of tomography.

SciPy's minimisers alone will not do: an error curve has plateaus on which they stop, a method may
refuse a value, and some parameters are counts or choices. So each number is first bracketed here.
"""

import itertools
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .. import _checks
from .._checks import Array

Parameters: TypeAlias = dict[str, Any]
# The value of each searched number. An int is a count.
Point: TypeAlias = tuple[float, ...]

# These constants were chosen by hand.
# Errors within this share of each other are equal. Another draw of the noise moves them by more.
_TIE = 0.003
# A gain below this share does not move the best value, which would else drift along a plateau.
_LEAST_GAIN = 1e-4
# A plateau is followed this far past the best value, so that a start 20 times off gets across it.
_PLATEAU = 30
# No number moves further from its start than this factor, which bounds the cost of a count.
_REACH = 1000
# A step multiplies a number by at most this on a slope, and by more on a plateau, which has nothing
# to miss.
_SLOPE_STEP = 2.0
_PLATEAU_STEP = 4
# Values within this ratio are not told apart.
_FINEST = 1.02
# A parabola through three trials is trusted if they are this near in value, and in error.
_TRUSTED_RATIO = 2.1
_TRUSTED_RISE = 1.25
# Its vertex is tried if it promises to lower the squared error by this share.
_PROMISE = 0.001
# If the start fails, its numbers are multiplied by these in turn.
_RESCUES = (1.0, 1 / 2, 2.0, 1 / 6, 6.0, 1 / 30, 30.0)
# The simplex starts with steps that raise the error by about this share, well above a tie.
_STRIDE_RISE = 0.03
# A simplex that lowers the error by more than this share has come far, and may have collapsed.
_LONG_WAY = 0.03


@dataclass(frozen=True)
class Best:
    """The best parameters, their error, and a sentence on each that lies at a limit."""

    parameters: Parameters
    error: float
    limits: list[str]


def split(starts: Mapping[str, object]) -> tuple[dict[str, float], dict[str, list[Any]]]:
    """Sort starting values into numbers and lists of choices. A fixed value is a list of one."""
    searched: dict[str, float] = {}
    choices: dict[str, list[Any]] = {}
    for name, start in starts.items():
        if isinstance(start, np.ndarray) and start.ndim <= 1:
            start = start.tolist()
        if isinstance(start, list | range):
            if not start:
                raise ValueError(f"the list of choices for {name} is empty")
            choices[name] = list(start)
        elif not _is_number(start):
            choices[name] = [start]
        elif (number := _checks.finite(name, start)) <= 0:
            raise ValueError(
                f"{name} starts at {start}, but the search multiplies and divides, so a start must "
                f"be positive. Give a list of values to try, or [{start}] to hold it fixed"
            )
        else:
            searched[name] = int(number) if isinstance(start, numbers.Integral) else number
    return searched, choices


def search(error: Callable[[Parameters], float], starts: Mapping[str, object]) -> Best:
    """Minimise an error that is never negative, and is infinite where the method fails."""
    searched, choices = split(starts)
    # The best numbers depend on the choices, as a cutoff does on its window, so each gets a search.
    picks = list(itertools.product(*(range(len(values)) for values in choices.values())))
    found = {}
    for pick in picks:
        chosen = {name: choices[name][k] for name, k in zip(choices, pick, strict=True)}
        found[pick] = _search_numbers(error, searched, chosen)
    best = min(found.values(), key=lambda candidate: candidate.error)

    limits = list(best.limits)
    for axis, (name, values) in enumerate(choices.items()):
        value = best.parameters[name]
        is_range = len(values) > 2 and all(map(_is_number, values))
        if is_range and value in (min(values), max(values)):
            limits.append(f"the best {name}, {value:g}, is at an end of its list")
        working = {pick[axis] for pick in picks if math.isfinite(found[pick].error)}
        for k in sorted(set(range(len(values))) - working):
            limits.append(f"the choice {name}={values[k]!r} always failed")
    return Best({name: best.parameters[name] for name in starts}, best.error, limits)


def _search_numbers(
    error: Callable[[Parameters], float], starts: dict[str, float], chosen: Parameters
) -> Best:
    """Search along each number in turn, and along all at once, until a round gains little."""

    def parameters(point: Point) -> Parameters:
        return chosen | dict(zip(starts, point, strict=True))

    tried: dict[Point, float] = {}

    def error_at(point: Point) -> float:
        if point not in tried:
            tried[point] = error(parameters(point))
        return tried[point]

    origin = _working_start(error_at, tuple(starts.values()))
    if math.isinf(error_at(origin)):
        return Best(parameters(origin), math.inf, [])
    lines = _sweep(error_at, origin, origin, [_SLOPE_STEP] * len(origin))
    point = lines[-1].point(lines[-1].best) if lines else origin
    while len(lines) > 1:
        before, strides = error_at(point), [line.stride() for line in lines]
        point = _follow_valley(error_at, point, origin, strides)
        after = error_at(point)
        # A sweep tells whether the simplex stopped short, or at a limit.
        has_limits = math.inf in tried.values() or any(line.limit() for line in lines)
        if has_limits or after * (1 + _LONG_WAY) < before:
            lines = _sweep(error_at, point, origin, strides)
            point = lines[-1].point(lines[-1].best)
        if error_at(point) * (1 + _TIE) >= after:
            break
    limits = [
        f"the best {name}, {line.best:g}, {line.limit()}"
        for name, line in zip(starts, lines, strict=True)
        if line.limit()
    ]
    return Best(parameters(point), error_at(point), limits)


def _working_start(error: Callable[[Point], float], start: Point) -> Point:
    """Return the start, or if the method fails there, a point nearby at which it does not."""
    # Each number alone, and then all together.
    moves = [*np.eye(len(start)), np.ones(len(start))]
    for factor, move in itertools.product(_RESCUES, moves):
        point = tuple(map(_scaled, start, (factor**move).tolist()))
        if math.isfinite(error(point)):
            return point
    return start


def _sweep(
    error: Callable[[Point], float], point: Point, origin: Point, strides: list[float]
) -> list["_Line"]:
    """Move each number in turn to its best value."""
    lines = []
    for axis, stride in enumerate(strides):
        line = _Line(error, point, axis, origin[axis])
        line.minimise(stride)
        point = line.point(line.best)
        lines.append(line)
    return lines


def _follow_valley(
    error: Callable[[Point], float], point: Point, origin: Point, strides: list[float]
) -> Point:
    """Move all numbers at once, by Nelder and Mead's simplex, since they may be coupled."""
    from scipy.optimize import minimize

    def moved(steps: Array) -> Point:
        return tuple(map(_scaled, point, np.power(strides, steps).tolist()))

    def relative(steps: Array) -> float:
        if max(map(_ratio, moved(steps), origin)) > _REACH:
            return math.inf
        return error(moved(steps)) / (error(point) or 1.0)

    # The first steps are downwards, since a method's limit is more often above.
    simplex = np.vstack([np.zeros(len(point)), -np.eye(len(point))])
    options = {"initial_simplex": simplex, "xatol": math.inf, "fatol": _TIE}
    best = moved(minimize(relative, simplex[0], method="Nelder-Mead", options=options).x)
    return best if error(best) < error(point) * (1 - _LEAST_GAIN) else point


class _Line:
    """The trials of one number, with the others held fixed."""

    def __init__(
        self, error: Callable[[Point], float], point: Point, axis: int, origin: float
    ) -> None:
        self._error, self._point, self._axis, self._origin = error, point, axis, origin
        self.best = self._first = point[axis]
        self._errors = {self.best: error(point)}

    def point(self, value: float) -> Point:
        return (*self._point[: self._axis], value, *self._point[self._axis + 1 :])

    def minimise(self, stride: float) -> None:
        """Bracket the least error, starting with steps of a given ratio, and close in on it."""
        while value := self._outwards(-1, stride) or self._outwards(1, stride) or self._inwards():
            self._errors[value] = self._error(self.point(value))
            if self._errors[value] < self._errors[self.best] * (1 - _LEAST_GAIN):
                self.best = value

    def limit(self) -> str:
        """Say why the best value is not a minimum with a rise on both sides, if it is not."""
        below, above = self._rises(-1), self._rises(1)
        if not (below or above):
            return "is no better than those around it: it has no effect on the error there"
        for side, rises, word in ((-1, below, "below"), (1, above, "above")):
            beyond = self._beyond(side)
            if beyond and math.isinf(self._errors[beyond[0]]):
                return f"is at a limit: the method gives no image {word} it"
            if rises:
                continue
            if side == -1 and self.best == 1 and isinstance(self.best, int):
                return "is at a limit: it is the least count (start from a float, if it is none)"
            if not beyond and self._is_higher(self._beyond(-side)[0]):
                return f"is at a limit: the search goes no further {word} its start"
            return f"is at a limit: the error levels off {word} it"
        return ""

    def stride(self) -> float:
        """Return a step, as a ratio of at most 2, which changes the error by a few per cent."""
        least = self._errors[self.best]
        stride = _SLOPE_STEP
        for value in self._beyond(-1)[:1] + self._beyond(1)[:1]:
            if least * (1 + _TIE) < self._errors[value] < math.inf:
                # Near a minimum the rise goes as the square of the step.
                share = math.sqrt(_STRIDE_RISE * least / (self._errors[value] - least))
                stride = min(stride, _ratio(value, self.best) ** share)
        if isinstance(self.best, int):
            # A count must move by one at least.
            stride = max(stride, 1 + 1 / self.best)
        return max(stride, _FINEST)

    def _beyond(self, side: int) -> list[float]:
        """Return the values tried below (side −1) or above (+1) the best, the nearest first."""
        values = (value for value in self._errors if side * (value - self.best) > 0)
        return sorted(values, reverse=side < 0)

    def _rises(self, side: int) -> bool:
        return any(map(self._is_higher, self._beyond(side)))

    def _is_higher(self, value: float) -> bool:
        return self._errors[value] > self._errors[self.best] * (1 + _TIE)

    def _outwards(self, side: int, stride: float) -> float | None:
        """Return a value further out, unless the error has risen on that side, or stays level."""
        last = [self.best, *self._beyond(side)][-1]
        level = [value for value in self._errors if not self._is_higher(value)]
        width = _ratio(last, min(level) if side > 0 else max(level))
        if self._rises(side) or (width > _PLATEAU and _ratio(last, self._first) > _PLATEAU):
            return None
        travelled = _ratio(last, self._first)
        factor = _PLATEAU_STEP if width >= _SLOPE_STEP else min(max(stride, travelled), _SLOPE_STEP)
        value = _scaled(last, factor**side)
        if value == last and isinstance(last, int):
            value = max(last + side, 1)
        if value in self._errors or _ratio(value, self._origin) > _REACH:
            return None
        return value

    def _inwards(self) -> float | None:
        """Return a value next to the best one that may be better, if there is any."""
        least = self._errors[self.best]
        neighbours = [beyond[0] for beyond in map(self._beyond, (-1, 1)) if beyond]
        candidates = [self._vertex(*neighbours)] if len(neighbours) == 2 else []
        for value in sorted(neighbours, key=lambda value: -_ratio(value, self.best)):
            error = self._errors[value]
            is_wide = _ratio(value, self.best) > _TRUSTED_RATIO and self._is_higher(value)
            if math.isinf(error):
                candidates.append(_roundest_between(self.best, value))
            if is_wide or error > _TRUSTED_RISE * least:
                candidates.append(_scaled(self.best, math.sqrt(value / self.best)))
        return next((value for value in candidates if value and self._is_new(value)), None)

    def _is_new(self, value: float) -> bool:
        # A failed trial hides nothing near it: the limit itself may be the best value.
        tried = (known for known, error in self._errors.items() if math.isfinite(error))
        return value not in self._errors and all(_ratio(value, v) > _FINEST**0.5 for v in tried)

    def _vertex(self, below: float, above: float) -> float | None:
        """Return the lowest point of a parabola in log(value), if it promises a gain."""
        values = [below, self.best, above]
        errors = np.array([self._errors[value] for value in values])
        if not np.isfinite(errors).all() or errors.max() <= errors[1] * (1 + _TIE):
            return None
        # It is the square of a norm that is smooth at its minimum.
        squares = (errors / errors.max()) ** 2
        curvature, slope, _ = np.polyfit(np.log(np.divide(values, self.best)), squares, 2)
        if curvature <= 0 or slope**2 / (4 * curvature) < _PROMISE * squares[1]:
            return None
        return _scaled(self.best, math.exp(-slope / (2 * curvature)))


def _scaled(value: float, factor: float) -> float:
    """Multiply, and round: a count to a whole number, and the rest to three digits."""
    if factor == 1:
        return value
    if isinstance(value, int):
        return max(round(value * factor), 1)
    return float(f"{value * factor:.3g}")


def _roundest_between(works: float, fails: float) -> float | None:
    """Return a number of one digit between two others. A method's limit is often one, such as 1."""
    low, high = sorted((works, fails))
    power = math.floor(math.log10(high))
    digits = (float(f"{digit}e{p}") for digit in (1, 5, 2) for p in (power, power - 1))
    return next((type(works)(value) for value in digits if low < value < high), None)


def _ratio(a: float, b: float) -> float:
    return max(a / b, b / a)


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
