"""What a chapter says about its own evidence: the table of claims, and the source of its data."""

from collections.abc import Mapping

import numpy as np
from IPython import get_ipython
from IPython.display import DisplayHandle, display, publish_display_data

from .. import _checks
from ..scans import Example
from ._render import Output, display_html, escape, escape_markdown
from ._tables import html_row, html_table, markdown_table

_CONDITIONAL = "holds under conditions"
_VERDICTS = (
    "reproduced",
    _CONDITIONAL,
    "misprint",
    "holds with a correction",
    "not reproduced",
    "counterexample",
    "textbook fact",
    "our addition",
)
_NOT_CHECKED = "not checked"


class Claims:
    """The claims that a chapter has checked.

    Parameters
    ----------
    source : str
        The heading of the column that holds the claimed values.

    Examples
    --------
    >>> from radonlib.notebook import Claims
    >>> Claims().check("Sums commute", where="(1)", paper=3, ours=2 + 1, holds=2 + 1 == 3)
    Reproduced. Sums commute: 3
    """

    def __init__(self, source: str = "Paper") -> None:
        self._headings = ("Claim", "Where", source, "Ours", "Verdict")
        # Each claim's row, in HTML and as plain values.
        self._rows: dict[str, tuple[str, tuple[object, ...]]] = {}
        self._live_table: DisplayHandle | None = None

    def check(
        self,
        claim: str,
        *,
        where: str,
        paper: object,
        ours: object,
        holds: bool | np.bool_,
        verdict: str = "reproduced",
        measured: bool = True,
        controls: Mapping[str, bool | np.bool_] | None = None,
        exact: bool = False,
        conditions: str = "",
        sweep: str = "",
    ) -> None:
        """Assert one finding, show it in a line, and keep it for the table.

        Parameters
        ----------
        claim : str
            The claim in a few words. Checking the same words again replaces their row.
        where : str
            Its place in the paper.
        paper, ours
            The claimed value and the computed one, as they should be shown.
        holds : bool
            Whether the computation supports the verdict. For "not reproduced", that is whether
            it found what the chapter reports instead. False raises an ``AssertionError``.
        verdict : str
            What the chapter concludes. A paper's claim is "reproduced", "holds under conditions",
            has a "misprint" that the rest of the paper does not follow, "holds with a correction"
            to its mathematics, is "not reproduced", or has a "counterexample". Anything else is a
            "textbook fact" or "our addition".
        measured : bool
            For a claim about measured data, `Example.measured`. False marks the claim as not
            checked, and asserts nothing.
        controls : dict
            The outcome of the same test on each of some near misses, keyed by what is wrong with
            it. A control that passes shows that the test is too weak, and raises an
            ``AssertionError``. The table lists the keys as what the check rules out.
        exact : bool
            True says in the table that the test is an equality to many digits, which needs no
            control.
        conditions : str
            When the claim holds. The verdict "holds under conditions" needs them.
        sweep : str
            What was varied, and over what range, before the verdict was given.
        """
        _checks.one_of("verdict", verdict, _VERDICTS)
        require_outcome("holds", holds)
        controls = _checked_controls(controls)
        if verdict == _CONDITIONAL and not conditions.strip():
            raise ValueError(f'the verdict "{_CONDITIONAL}" needs conditions= to name them')
        notes = {
            "Conditions": conditions,
            "Swept": sweep,
            "Rules out": "; ".join(controls),
            "Test": "an equality to many digits" if _checks.flag("exact", exact) else "",
        }
        self._rows.pop(claim, None)
        if not measured:
            ours, verdict, notes = "the measured scan is absent", _NOT_CHECKED, {}
        elif not holds:
            raise AssertionError(f"{claim} ({where}): claimed {paper}, computed {ours}")
        elif passed := [name for name, outcome in controls.items() if outcome]:
            raise AssertionError(
                f"{claim} ({where}): the test is too weak, for it also passes with "
                + "; ".join(passed)
            )
        found = escape(ours) + "".join(
            f'<small style="display:block"> <b>{title}:</b> {escape(text)}</small>'
            for title, text in notes.items()
            if text
        )
        cells = (escape(claim), escape(where), escape(paper), found, verdict)
        row = html_row(cells, f' data-verdict="{verdict}"')
        self._rows[claim] = row, (claim, where, paper, ours, verdict)
        _announce(verdict, claim, ours)
        if self._live_table:
            self._live_table.update(self._table())

    def table(self, *, live: bool = False) -> None:
        """Display all the claims checked so far.

        A `live` table also gets a row for each later check, so that a page can open with it.
        """
        if _checks.flag("live", live):
            self._live_table = display(self._table(), display_id=True)
        elif not self._rows:
            raise ValueError("no claim has been checked; run the cells above first")
        else:
            display_html("claims", *self._contents())

    def _table(self) -> Output:
        return Output.of("claims", *self._contents())

    def _contents(self) -> tuple[str, str]:
        """Return the table in HTML and in Markdown."""
        markup = html_table(self._headings, (row for row, _ in self._rows.values()))
        return markup, markdown_table(self._headings, (plain for _, plain in self._rows.values()))


def _announce(verdict: str, claim: str, ours: object) -> None:
    """Show a styled line in a notebook, and print it anywhere else."""
    line = f"{verdict.capitalize()}. {claim}: {ours}"
    if not hasattr(get_ipython(), "kernel"):
        print(line)
        return
    styled = (
        f'<div class="claim tex2jax_ignore mathjax_ignore" data-outcome="{verdict}">'
        f"<b>{verdict.capitalize()}.</b> <span>{escape(claim)}</span>: {escape(ours)}</div>"
    )
    publish_display_data({"text/plain": line, "text/html": styled})


def require_outcome(name: str, outcome: object) -> None:
    """Refuse an array or a number, which would pass for true by accident."""
    if not isinstance(outcome, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {type(outcome).__name__}")


def _checked_controls(
    controls: Mapping[str, bool | np.bool_] | None,
) -> Mapping[str, bool | np.bool_]:
    if controls is None:
        return {}
    if not isinstance(controls, Mapping):
        raise TypeError(
            "controls must be a dict from what is wrong to whether the test passed, "
            f"not {type(controls).__name__}"
        )
    for name, outcome in controls.items():
        if not isinstance(name, str) or not name.strip():
            raise ValueError(f"controls must say in words what is wrong, but one key is {name!r}")
        require_outcome(f"controls[{name!r}]", outcome)
    return controls


def credit(example: Example) -> None:
    """Display who measured an example scan, or say plainly that it is simulated."""
    if example.measured:
        kind, lead, text = "credit", "Measured data.", f"{example.credit}."
    else:
        kind, lead = "credit stand-in", "These are not measured data."
        text = (
            "The measured scan was absent when this page was run, so the cells below use a "
            "simulated scan of another object in the same geometry. The text still describes the "
            "real one. Run “radonlib data” in a terminal, and then run the page again."
        )
    markup = f"<strong>{lead}</strong> {escape(text)}"
    display_html(kind, markup, f"**{lead}** {escape_markdown(text)}")
