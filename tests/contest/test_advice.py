"""The advice that chapter 12 prints is the advice that its evidence page runs."""

import re
from pathlib import Path

import nbformat

BOOK = Path(__file__).parents[2] / "book"


def source(name):
    return "\n".join(cell.source for cell in nbformat.read(BOOK / name, as_version=4).cells)


def test_the_evidence_runs_each_call_of_the_lessons_table():
    printed = re.findall(r"\| `(rl\..*)` \|", source("12-which-method.ipynb"))
    run = re.findall(r"""["'](rl\..*\))["']""", source("evidence/12-which-method.ipynb"))
    assert printed
    assert set(printed) == set(run)
