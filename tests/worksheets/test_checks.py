"""Each check of each worksheet, with the solution, a blank, and other answers right and wrong.

The file in ``answers`` that is named after a worksheet has a table for each task. Its lists
``wrong`` and ``right`` hold changes to the solution, from ``old`` to ``new``. The check must refuse
a wrong one with a message that contains ``says``. The table ``variant`` holds other settings.
"""

import re
import tomllib
from pathlib import Path

import nbformat
import numpy as np
import pytest

from radonlib.cli._handout import stub
from radonlib.notebook import _render

HERE = Path(__file__).parent
WORKSHEETS = sorted((HERE.parents[1] / "book" / "worksheets").glob("*.ipynb"))
every_worksheet = pytest.mark.parametrize("path", WORKSHEETS, ids=lambda path: path.stem)
pytestmark = pytest.mark.slow


def role(cell):
    marking = cell.metadata.get("nbgrader", {})
    return "answer" if marking.get("solution") else "check" if marking.get("grade") else "given"


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def listed(path):
    return tomllib.loads((HERE / "answers" / f"{path.stem}.toml").read_text("utf-8"))


def changed(code, change):
    assert code.count(change["old"]) == 1, change
    return code.replace(change["old"], change["new"])


@pytest.fixture(autouse=True)
def _unseen(monkeypatch):
    """The book's build draws the pictures, and here they would only cost time."""
    monkeypatch.setattr(_render, "display", lambda *args, **options: None)
    monkeypatch.setattr("matplotlib.style.use", lambda style: None)


def try_answers(answer, check, others, names):
    """Run a check on every other answer, with the `names` that the cells above have left."""

    def attempt(code):
        own = dict(names)
        exec(code, own)
        exec(check.source, own)

    with pytest.raises(NotImplementedError):
        attempt(stub(answer.source))
    assert len(others["wrong"]) >= 2
    for change in others["wrong"]:
        with (
            pytest.raises(AssertionError, match=re.escape(change["says"])),
            np.errstate(all="ignore"),
        ):
            attempt(changed(answer.source, change))
    for change in others.get("right", []):
        attempt(changed(answer.source, change))


@every_worksheet
def test_every_check_accepts_right_answers_and_explains_wrong_ones(path):
    cells, others, names, tasks = code_cells(path), listed(path), {}, set()
    for cell, following in zip(cells, [*cells[1:], None], strict=True):
        if role(cell) == "answer":
            assert role(following) == "check"
            task = cell.metadata.nbgrader.grade_id
            tasks.add(task)
            try_answers(cell, following, others[task], names)
        exec(cell.source, names)
    assert set(others) == tasks | {"variant"}
    assert 3 <= len(tasks) <= 6


@every_worksheet
def test_a_variant_passes_with_its_own_number_and_not_with_the_originals(path):
    """The last task of a worksheet computes a number, `result`, that depends on the settings."""
    settings = "\n".join(f"{name} = {value}" for name, value in listed(path)["variant"].items())
    cells, original, variant = code_cells(path), {}, {}
    for cell in cells:
        exec(cell.source, original)
        exec(cell.source, variant)
        if "parameters" in cell.metadata.get("tags", []):
            exec(settings, variant)
    last_check = [cell for cell in cells if role(cell) == "check"][-1]
    with pytest.raises(AssertionError):
        exec(last_check.source, variant | {"result": original["result"]})
