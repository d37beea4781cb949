"""The rules of the contest, applied to one method on one problem."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from operator import attrgetter

import numpy as np

from .._checks import Array
from .._sinogram import Sinogram
from ..transform import extrapolate_views, interpolate_views, rebin
from ..transform._pipeline import _is_truncated
from ._problem import Problem
from ._search import Best, Parameters, split
from ._tune import Method, Trials, distinct, reconstruct

# The bounds need a finite ceiling. This multiple of the tuning object's peak is never reached.
_CEILING = 10


@dataclass(frozen=True)
class Completion:
    """A guess at the missing rays: interpolated views, tails of some length, both, or neither."""

    interpolated: bool = False
    length: int = 0
    margin: int = 0

    def __call__(self, scan: Sinogram) -> Sinogram:
        if self.length:
            scan = extrapolate_views(scan, self.length, self.margin)
        return interpolate_views(scan) if self.interpolated else scan

    def __str__(self) -> str:
        steps = ["interpolated"] if self.interpolated else []
        steps += [f"extrapolated over {self.length} bins"] if self.length else []
        return " and ".join(steps)


_AS_MEASURED = Completion()


@dataclass(frozen=True)
class Fit:
    """The factor that brings an image nearest to the truth, and the error that is left."""

    gain: float
    error: float


@dataclass(frozen=True)
class Outcome:
    """What one method chose on the tuning scan, and what it made of the others."""

    parameters: Parameters
    completion: str
    gain: float
    images: Array
    errors: Array
    uncompleted: float
    limits: list[str]
    warnings: list[str]


def completions(problem: Problem) -> Iterator[Completion]:
    """Yield the scan as measured, and each kind of completion that changes it."""
    yield _AS_MEASURED
    if not problem.complete:
        return
    scan = problem.scans[0]
    has_gaps = interpolate_views(scan) != rebin(scan)
    if has_gaps:
        yield Completion(interpolated=True)
    if _is_truncated(scan.data):
        # Widen the detector until it spans the grid, and in any case by a quarter at each end.
        beam, grid = scan.geometry, problem.grid
        spanning = max(grid.shape) * grid.spacing / beam.axis_bin_width
        margin = max(math.ceil((spanning - beam.n_bins) / 2), beam.n_bins // 4)
        yield Completion(False, margin // 2, margin)
        if has_gaps:
            yield Completion(True, margin // 2, margin)


class Entry:
    """One method on one problem. `on_image` is called after each reconstruction."""

    def __init__(
        self,
        method: Method,
        starts: Mapping[str, object],
        problem: Problem,
        on_image: Callable[[], object],
    ) -> None:
        self._method, self._starts, self._problem = method, starts, problem
        self._on_image = on_image
        self._is_told_bounds = "bounds" not in starts and _has_open_bounds(method)
        self._scan = cache(lambda completion, index: completion(problem.scans[index]))
        self._fits: dict[object, Fit] = {}

    def compete(self) -> Outcome:
        """Make every choice on the first scan, and then reconstruct the others."""
        offers, failures = [], {}
        for completion in completions(self._problem):
            try:
                offers.append(self._tune(completion))
            except Exception as failure:
                failures[str(completion) or "as measured"] = failure
        if not offers:
            raise failures["as measured"]
        best, completion = min(offers, key=lambda offer: offer[0].error)
        outcome = self._test(best, completion)
        if completion != _AS_MEASURED:
            uncompleted = math.nan
            try:
                if offers[0][1] == _AS_MEASURED:
                    uncompleted = self._test(*offers[0]).uncompleted
            except Exception as failure:
                failures["as measured"] = failure
            outcome = replace(outcome, uncompleted=uncompleted)
        said = [f"it failed on the scan {how}: {why}" for how, why in failures.items()]
        return replace(outcome, warnings=outcome.warnings + said)

    def _test(self, best: Best, completion: Completion) -> Outcome:
        """Reconstruct and score the scans that played no part in the tuning."""
        gain = self._fit(completion, best.parameters).gain
        tests = range(1, len(self._problem.scans))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            images = [gain * self._image(completion, k, best.parameters) for k in tests]
        errors = np.array(list(map(self._problem.error, images, tests)))
        return Outcome(
            parameters=best.parameters,
            completion=str(completion),
            gain=gain,
            images=np.array(images),
            errors=errors,
            uncompleted=float(errors.mean()),
            limits=best.limits,
            warnings=[str(warning) for warning in distinct(caught)],
        )

    def _tune(self, completion: Completion) -> tuple[Best, Completion]:
        """Find the parameters for one kind of completion, and the length of its tails."""
        if not completion.length:
            return self._best_parameters(completion, self._starts), completion
        # The length sets the image's level, and the parameters its sharpness: they hardly interact.
        best = self._best_parameters(completion, self._starts)

        def with_length(tails: Parameters) -> Fit:
            return self._fit(replace(completion, **tails), best.parameters)

        tails = Trials(with_length, attrgetter("error")).search({"length": completion.length})
        completion = replace(completion, **tails.parameters)
        searched, _ = split(self._starts)
        best = self._best_parameters(
            completion, {**self._starts, **{name: best.parameters[name] for name in searched}}
        )
        return replace(best, limits=best.limits + tails.limits), completion

    def _best_parameters(self, completion: Completion, starts: Mapping[str, object]) -> Best:
        return Trials(partial(self._fit, completion), attrgetter("error")).search(starts)

    def _fit(self, completion: Completion, parameters: Parameters) -> Fit:
        """Fit the image of the first scan to its truth, unless an earlier search has done so."""
        # A choice need not be hashable, but it is the same object in every trial.
        values = (repr(v) if np.isscalar(v) else id(v) for v in parameters.values())
        key = completion, frozenset(zip(parameters, values, strict=True))
        if key not in self._fits:
            image, problem = self._image(completion, 0, parameters), self._problem
            seen, truth = image[problem.region], problem.truths[0][problem.region]
            gain = float(seen @ truth / (seen @ seen)) if seen.any() else 1.0
            self._fits[key] = Fit(gain, problem.error(gain * image, 0))
        return self._fits[key]

    def _image(self, completion: Completion, index: int, parameters: Parameters) -> Array:
        """Reconstruct one scan, and impose the priors."""
        problem = self._problem
        if self._is_told_bounds:
            parameters = parameters | {"bounds": _bounds(problem)}
        scan, grid = self._scan(completion, index), problem.grid
        image = reconstruct(self._method, scan, grid, grid.shape, parameters).astype(float)
        self._on_image()
        return np.asarray((image.clip(0) if problem.nonnegative else image) * problem.support)


def _bounds(problem: Problem) -> tuple[Array, Array]:
    """Return the priors as the least and the greatest density of each pixel."""
    high = _CEILING * np.abs(problem.truths[0]).max() * problem.support
    return (0 * high if problem.nonnegative else -high), high


def _has_open_bounds(method: Method) -> bool:
    """Tell whether a method takes `bounds`, and has not been given them by `functools.partial`."""
    try:
        takes_bounds = "bounds" in inspect.signature(method).parameters
    except (TypeError, ValueError):
        return False
    return takes_bounds and "bounds" not in getattr(method, "keywords", {})
