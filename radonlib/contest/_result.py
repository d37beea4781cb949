"""The results of a contest, and how they show themselves."""

import html
import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from .. import _checks
from .._checks import Array
from ._problem import Problem
from ._rules import Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Key: TypeAlias = tuple[str, str]
T = TypeVar("T")
# With more pictures in a row, their titles overlap.
_MOST_COLUMNS = 5


class Result:
    """What `run` returns. It prints as a table, and `figure` draws it.

    Every attribute but `problems` is a dict with the keys ``(problem, method)``.

    Attributes
    ----------
    errors : dict of float
        The mean relative error on the test scans. It is NaN for a method that failed.
    spread : dict of float
        The standard deviation of those errors. It is NaN if there is only one test scan.
    scores : dict of arrays
        The error on each test scan.
    images : dict of arrays
        The image from each test scan, as it was scored.
    parameters : dict of dicts
        The parameters chosen on the tuning scan.
    completions : dict of str
        The sinogram completion that was chosen, which is "" for the scan as measured.
    uncompleted : dict of float
        The mean error that the method has without completion, when it is tuned for that.
    gains : dict of float
        The factor by which the images were multiplied.
    limits, warnings : dict of lists of str
        Which best parameters lie at a limit, and what the method warned of in the test.
    failures : dict of Exception
        What stopped each method that failed. Raise it to see where.
    problems : dict of Problem
        The problems, by name.
    """

    def __init__(
        self, problems: Mapping[str, Problem], outcomes: Mapping[Key, Outcome | Exception]
    ) -> None:
        def each(get: Callable[[Outcome], T]) -> dict[Key, T]:
            return {key: get(o) for key, o in outcomes.items() if isinstance(o, Outcome)}

        unscored = dict.fromkeys(outcomes, math.nan)
        self.problems = dict(problems)
        self.errors = unscored | each(lambda outcome: float(outcome.errors.mean()))
        self.spread = unscored | each(lambda outcome: _deviation(outcome.errors))
        self.scores = each(lambda outcome: outcome.errors)
        self.images = each(lambda outcome: outcome.images)
        self.parameters = each(lambda outcome: outcome.parameters)
        self.completions = each(lambda outcome: outcome.completion)
        self.uncompleted = unscored | each(lambda outcome: outcome.uncompleted)
        self.gains = each(lambda outcome: outcome.gain)
        self.limits = each(lambda outcome: outcome.limits)
        self.warnings = each(lambda outcome: outcome.warnings)
        self.failures = {key: o for key, o in outcomes.items() if isinstance(o, Exception)}

    def figure(self, problem: str | None = None, index: int = 0) -> "Figure":
        """Return a figure of the truth beside every method's image. It needs the notebook extra.

        Parameters
        ----------
        problem : str, optional
            By default, the first.
        index : int
            Which of the test scans to show.

        Returns
        -------
        matplotlib.figure.Figure
            At the end of a cell it shows itself.
        """
        from ..notebook import images

        name = next(iter(self.problems)) if problem is None else problem
        shown = self.problems[_checks.one_of("problem", name, self.problems)]
        tests = shown.truths[1:]
        if _checks.count("index", index, least=0) >= len(tests):
            raise ValueError(f"index must be below {len(tests)}, the number of test scans")
        truth = tests[index]
        pictures = {"The truth": truth}
        for key, found in self.images.items():
            if key[0] == name:
                # Matplotlib would take the text between two dollar signs for a formula.
                title = key[1].replace("$", r"\$")
                pictures[f"{title}: {self.scores[key][index]:.1%}"] = found[index]
        rows = math.ceil(len(pictures) / _MOST_COLUMNS)
        columns = math.ceil(len(pictures) / rows)
        return images(
            pictures, shown.grid, limits=(min(truth.min(), 0), truth.max()), columns=columns
        )

    def __repr__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(lines + self._notes())

    def _repr_html_(self) -> str:
        head, *rows = ([html.escape(cell) for cell in row] for row in self._rows())
        headings = "".join(f'<th scope="col">{cell}</th>' for cell in head)
        body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
        # A wide table may then break its entries, and need not scroll.
        body = body.replace("±", "<wbr>±")
        table = f"<table><thead><tr>{headings}</tr></thead><tbody>{body}</tbody></table>"
        notes = "".join(
            f'<small style="display:block">{html.escape(note)}</small>' for note in self._notes()
        )
        # These classes keep MathJax off the names, and "numbers" is that of the book's tables.
        plain = "tex2jax_ignore mathjax_ignore"
        return f'<div class="numbers {plain}">{table}</div><div class="{plain}">{notes}</div>'

    def _rows(self) -> list[list[str]]:
        methods = list(dict.fromkeys(method for _, method in self.errors))
        rows = [[name, *(self._cell((name, m)) for m in methods)] for name in self.problems]
        return [["Error, %", *methods], *rows]

    def _cell(self, key: Key) -> str:
        if key not in self.scores:
            return "failed" if key in self.failures else ""
        text = f"{100 * self.errors[key]:.1f}"
        if not math.isnan(self.spread[key]):
            text += f"±{100 * self.spread[key]:.1f}"
        return text + "*" * bool(self.completions[key]) + "†" * bool(self.limits[key])

    def _notes(self) -> list[str]:
        notes = ["* chose the completed sinogram"] if any(self.completions.values()) else []
        for mark, remarks in (("† ", self.limits), ("Warning from ", self.warnings)):
            for (problem, method), texts in remarks.items():
                notes += [f"{mark}{method} on {problem}: {text}" for text in texts]
        notes += [describe_failure(key, failure) for key, failure in self.failures.items()]
        return notes + [f"{name}: {p.credit}" for name, p in self.problems.items() if p.credit]


def describe_failure(key: Key, failure: Exception) -> str:
    """Name a method that failed, its problem, and the cause."""
    problem, method = key
    return f"{method} failed on {problem}: {type(failure).__name__}: {failure}"


def _deviation(errors: Array) -> float:
    return float(errors.std(ddof=1)) if len(errors) > 1 else math.nan
