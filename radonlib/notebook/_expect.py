"""Checking what a lesson's text says, without stopping a reader who has changed its settings."""

import os

import numpy as np

from ._claims import require_outcome
from ._render import display_html, escape, escape_markdown


def expect(holds: bool | np.bool_, statement: str, *, found: object = None) -> None:
    """Check something that the text says, and that need hold only for the book's own settings.

    Parameters
    ----------
    holds : bool
        Whether the results agree with the text. If they do, nothing is shown.
    statement : str
        What the text says, as a clause that can follow "The text says that".
    found : optional
        The computed value, as it should be shown if it differs.

    Notes
    -----
    Where the results differ, a reader gets a note, and the notebook runs on. If the environment
    variable ``RADONLIB_STRICT`` is 1, as in the book's build and its tests, an ``AssertionError``
    is raised instead.
    """
    require_outcome("holds", holds)
    if not isinstance(statement, str) or not statement.strip():
        raise ValueError("statement must say in words what the text claims")
    if holds:
        return
    outcome = "this run differs" if found is None else f"this run gives {found}"
    if os.environ.get("RADONLIB_STRICT") == "1":
        raise AssertionError(f"the text says that {statement}, but {outcome}")
    note = f"The text says that {statement}. That is for the book's settings; {outcome}."
    display_html("expectation", f"<i>{escape(note)}</i>", f"*{escape_markdown(note)}*")
