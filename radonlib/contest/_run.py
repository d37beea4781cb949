"""Running a contest: every method on every problem."""

from collections.abc import Iterable, Mapping
from typing import Any

from .. import _checks
from .._progress import progress_bar
from ..errors import Caution
from ._catalogue import PROBLEMS, problem
from ._problem import Problem
from ._result import Key, Result, describe_failure
from ._rivals import RIVALS
from ._rules import Entry, Outcome
from ._search import split
from ._tune import Method, check_method


def run(
    methods: Mapping[str, Method | tuple[Method, Mapping[str, Any]]] | Method | None = None,
    problems: Iterable[str] | Mapping[str, Problem] | Problem = PROBLEMS,
    rivals: Iterable[str] = ("FBP", "TV"),
    *,
    progress: bool = True,
) -> Result:
    """Tune your methods and the book's alike, and score them on objects that they have not seen.

    Parameters
    ----------
    methods : dict, optional
        For each name, a pair: a function ``method(sinogram, grid, **parameters)``, and a dict of
        starting values as for `tune`. A function with nothing to tune may stand alone.
    problems : list of str, or Problem, or dict of Problem
        Names from `PROBLEMS`, or problems of your own. `problem` returns the book's, to mix in.
    rivals : list of str
        Names from `RIVALS`.
    progress : bool
        Show a progress bar, once the run has taken a few seconds.

    Returns
    -------
    Result
        The errors, images and chosen parameters, for each problem and method.

    Warns
    -----
    Caution
        With the cause "method failed", if a method raises, or returns NaN or the wrong shape. The
        other results are kept. An interrupt stops the run, and shows the table so far.

    Notes
    -----
    Every method is under the same rules.

    1. It is tried on the scan as measured, and after each sinogram completion that applies:
       `transform.interpolate_views`, and `transform.extrapolate_views` with the best length.
    2. Its image is set to zero outside the problem's support, and where it is negative if the
       problem is nonnegative. If it has an argument `bounds` that you have not set, as `tv` has,
       it is also given these priors there, as images of the least and the greatest density.
    3. Its image is multiplied by one factor.
    4. Its parameters are found by the search of `tune`.
    5. All these choices are made on the problem's first scan. The score comes from the others.

    Examples
    --------
    >>> def hann(sinogram, grid, cutoff):
    ...     return rl.fbp(sinogram, grid, window="hann", cutoff=cutoff)
    >>> result = rl.contest.run({"Hann": (hann, {"cutoff": 0.1})}, ["10% noise"], ["FBP"])
    >>> result
    Error, %   Hann      FBP
    10% noise  10.4±0.2  10.4±0.2
    >>> round(result.parameters["10% noise", "Hann"]["cutoff"], 1)
    0.5
    """
    entrants = _entrants(methods, rivals)
    named = _problems(problems)
    outcomes: dict[Key, Outcome | Exception] = {}
    n_entries = len(named) * len(entrants)
    # How many images a search needs is not known beforehand, so the bar counts up without an end.
    with progress_bar(None, "Contest", _checks.flag("progress", progress)) as bar:
        bar.unit = " images"
        try:
            for title, task in named.items():
                for name, (method, starts) in entrants.items():
                    place = f"{name} on {title} ({len(outcomes) + 1} of {n_entries})"
                    bar.set_description_str(place, refresh=False)
                    try:
                        outcomes[title, name] = Entry(method, starts, task, bar.update).compete()
                    except Exception as failure:
                        outcomes[title, name] = failure
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"The contest so far:\n{Result(named, outcomes)}")
            raise
    result = Result(named, outcomes)
    for key, cause in result.failures.items():
        _checks.warn(Caution(describe_failure(key, cause), cause="method failed"))
    return result


def _entrants(
    methods: object, rivals: Iterable[str]
) -> dict[str, tuple[Method, Mapping[str, Any]]]:
    """Return a function and its starts for each name, all checked before any work is done."""
    if callable(methods):
        methods = {getattr(methods, "__name__", "mine"): methods}
    if not isinstance(methods, Mapping | None):
        raise TypeError('methods must be a dict, such as {"mine": (function, {"weight": 0.1})}')
    entries = dict(methods or {})
    for name in _names(rivals):
        if name in (methods or {}):
            raise ValueError(f"{name!r} is the name of a rival too; give your method another")
        entries[name] = RIVALS[_checks.one_of("each of rivals", name, RIVALS)]
    if not entries:
        raise ValueError("there is nothing to score: methods and rivals are both empty")

    entrants = {}
    for name, entry in entries.items():
        _check_name("methods", name)
        is_pair = isinstance(entry, tuple | list) and len(entry) == 2
        method, starts = entry if is_pair else (entry, {})
        check_method(f"the method {name!r}", method)
        if not isinstance(starts, Mapping):
            raise TypeError(f"the starts of {name!r} must be a dict, such as {{'weight': 0.1}}")
        split(starts)
        entrants[name] = method, starts
    return entrants


def _problems(problems: Iterable[str] | Mapping[str, Problem] | Problem) -> dict[str, Problem]:
    if isinstance(problems, Problem):
        problems = {"Your problem": problems}
    if not isinstance(problems, Mapping):
        names = _names(problems)
        if any(isinstance(name, Problem) for name in names):
            raise TypeError("problems of your own need names: pass a dict, {name: problem}")
        problems = {name: problem(name) for name in names}
    if not problems:
        raise ValueError("problems is empty")
    for name, task in problems.items():
        _check_name("problems", name)
        if not isinstance(task, Problem):
            raise TypeError(f"problems[{name!r}] must be a Problem, not {type(task).__name__}")
    return dict(problems)


def _names(names: Iterable[str] | None) -> list[str]:
    """Take a lone string as one name, and not as a list of letters."""
    return [names] if isinstance(names, str) else list(names or ())


def _check_name(argument: str, name: object) -> None:
    if not isinstance(name, str):
        raise TypeError(f"the keys of {argument} must be strings, not {name!r}")
