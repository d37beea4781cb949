"""Tuning one method on one scan whose truth is known."""

import math
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, _layout
from .._checks import Array
from .._sinogram import Sinogram, check_sinogram
from ..errors import Caution
from ..geometry import Grid, Points
from ..metrics import relative_error
from ._search import Best, Parameters, search

Method: TypeAlias = Callable[..., ArrayLike]
T = TypeVar("T")


def tune(
    method: Method,
    sinogram: Sinogram,
    truth: ArrayLike | Callable[[Array], float],
    grid: Grid | Points | None = None,
    **starts: Any,
) -> dict[str, Any]:
    """Return the parameters with which a method comes nearest to the truth.

    Parameters
    ----------
    method : callable
        Any function ``method(sinogram, grid, **parameters)`` that returns an image.
    sinogram : Sinogram
        The scan to tune on. For a fair score, use the result on a scan of another object.
    truth : array or callable
        The true image, from which the relative L² error is taken. Or another measure of error: a
        function of the image that is never negative, and is least for the best image.
    grid : Grid or Points, optional
        Where to reconstruct. By default, one pixel for each bin.
    **starts
        One for each parameter. A float starts a search over the positive numbers, and an int over
        the counts 1, 2, 3, …; either may be twenty times off. Each member of a list, a range or a
        1-D array is tried. Anything else, such as a string or a tuple, is passed on as it is. So
        ``[0.5]`` holds a number fixed.

    Returns
    -------
    dict
        A value for each of `starts`, to be passed to the method.

    Warns
    -----
    Caution
        With the cause "at a limit", if a best value is at an end of a list of three or more
        numbers, or the method fails just beyond it, or the error does not rise on both sides of it;
        and if a choice always fails. The method's own warnings are passed on for the best trial.

    Notes
    -----
    Each number is halved or doubled until the error rises on both sides, and is then refined until
    the error is within about 0.5% of its minimum, which usually takes 3 to 12 trials. Several
    numbers are then moved together by the simplex method, which takes some tens. The search is
    repeated for every combination of choices. It is local, uses no randomness, and stays within a
    factor 1000 of the start. A trial that raises, or returns NaN, is taken to be out of the
    method's range. If every trial does, the first one's exception is raised.

    Examples
    --------
    >>> disc, grid = rl.phantoms.disc(10), rl.Grid(32)
    >>> beam = rl.ParallelBeam(rl.geometry.even_angles(40), 32)
    >>> scan = rl.noise.gaussian(disc.sinogram(beam), 0.2, seed=0)
    >>> best = rl.contest.tune(rl.abel_means, scan, disc.image(grid), grid, alpha=10.0)
    >>> round(best["alpha"], 1)
    0.5
    """
    check_method("method", method)
    check_sinogram(sinogram)
    where = _layout.resolve_grid(grid, sinogram.geometry)
    if callable(truth):
        measure, shape = truth, None
    else:
        target = _checks.real_array("truth", truth)
        shape = sinogram.data.shape[:-2] + where.shape
        if target.shape != shape:
            raise ValueError(f"truth has shape {target.shape}, but the grid's images have {shape}")
        measure = partial(relative_error, truth=target)

    trials = Trials(partial(reconstruct, method, sinogram, where, shape), measure)
    best = trials.search(starts)
    for warning in trials.warnings:
        _checks.warn(warning)
    for limit in best.limits:
        _checks.warn(Caution(limit, cause="at a limit"))
    return best.parameters


def check_method(name: str, method: object) -> None:
    """Refuse anything that cannot be called."""
    if not callable(method):
        raise TypeError(
            f"{name} must be a function (sinogram, grid, **parameters), not {type(method).__name__}"
        )


def reconstruct(
    method: Method,
    sinogram: Sinogram,
    grid: Grid | Points,
    shape: tuple[int, ...] | None,
    parameters: Parameters,
) -> Array:
    """Call a method, and refuse its result unless that is a finite image of the given shape."""
    # Compiled code can write even to a read-only array, so each call gets its own data.
    returned = method(sinogram.replace(), grid, **parameters)
    image = _checks.real_array("the method's result", returned)
    if shape is not None and image.shape != shape:
        raise ValueError(f"the method's result has shape {image.shape}, and should have {shape}")
    return np.array(image)


class Trials(Generic[T]):
    """The error of a method as a function of its parameters, which is infinite where it fails.

    `attempt` runs the method, and may fail. `measure` turns its result into an error, and may not.
    `warnings` are those of the best trial of the last search.
    """

    def __init__(self, attempt: Callable[[Parameters], T], measure: Callable[[T], float]) -> None:
        self._attempt, self._measure = attempt, measure
        self._failure: Exception | None = None
        self._warnings: dict[float, list[Warning]] = {}
        self.warnings: list[Warning] = []

    def error(self, parameters: Parameters) -> float:
        """Run one trial."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                result = self._attempt(parameters)
            except Exception as failure:
                if self._failure is None:
                    failure.add_note(f"Every trial failed. This was the first: {parameters}")
                    self._failure = failure
                return math.inf
        # The image of a method that diverges may be finite, and its norm not.
        with np.errstate(over="ignore"):
            error = float(self._measure(result))
        if error < 0:
            raise ValueError(f"a measure of error must not be negative, but truth gave {error:g}")
        self._warnings.setdefault(error, distinct(caught))
        return math.inf if math.isnan(error) else error

    def search(self, starts: Mapping[str, object]) -> Best:
        """Return the best trial, or raise what the first one did if they all fail."""
        best = search(self.error, starts)
        if math.isinf(best.error):
            raise self._failure or ValueError("the measure of error was never finite")
        self.warnings = self._warnings[best.error]
        return best


def distinct(caught: list[warnings.WarningMessage]) -> list[Warning]:
    """Return the recorded warnings, without repeats."""
    by_text = {str(record.message): record.message for record in caught}
    return [warning for warning in by_text.values() if isinstance(warning, Warning)]
