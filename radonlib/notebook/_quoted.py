"""Numbers from a run that is too long for the book's build, or needs another program."""

import os
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ._render import display_html


def quoted(
    values: Mapping[str, ArrayLike],
    recompute: Callable[[], Mapping[str, ArrayLike]],
    *,
    tolerance: float = 0.05,
) -> dict[str, Array]:
    """Say on the page that some numbers are quoted, and return them as arrays.

    Parameters
    ----------
    values : dict
        The numbers, or lists of numbers, that an earlier run gave.
    recompute : callable
        That run. It takes no argument, and returns a dict with the same keys.
    tolerance : float
        The share of a quoted number by which another run may differ from it.

    Returns
    -------
    dict of ndarray
        The `values`, under the same keys.

    Notes
    -----
    `recompute` is called only if the environment variable ``RADONLIB_RECOMPUTE`` is 1, as under
    ``make quoted``. A number that then differs raises an ``AssertionError``.
    """
    tolerance = _checks.positive("tolerance", tolerance)
    if not callable(recompute):
        raise TypeError(f"recompute must be a function, not {type(recompute).__name__}")
    arrays = {name: _checks.real_array(repr(name), value) for name, value in values.items()}
    if os.environ.get("RADONLIB_RECOMPUTE") == "1":
        _compare(arrays, recompute(), tolerance)
    note = (
        "These numbers are from a run that the build does not repeat. The command “make quoted” "
        f"repeats it, and fails if one differs by more than {100 * tolerance:g}%."
    )
    display_html("credit", f"<strong>Quoted.</strong> {note}", f"**Quoted.** {note}")
    return arrays


def _compare(arrays: dict[str, Array], fresh: Mapping[str, ArrayLike], tolerance: float) -> None:
    def agrees(name: str) -> bool:
        if name not in arrays or name not in fresh or np.shape(fresh[name]) != arrays[name].shape:
            return False
        return np.allclose(fresh[name], arrays[name], rtol=tolerance, atol=0)

    if differing := [name for name in {**arrays, **fresh} if not agrees(name)]:
        found = {name: np.asarray(value).tolist() for name, value in fresh.items()}
        raise AssertionError(f"the page's {differing} differ from a new run, which gave {found}")
