"""What a worksheet must have, as far as its source shows."""

import ast
import re
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest

BOOK = Path(__file__).parents[2] / "book"
WORKSHEETS = sorted(BOOK.glob("worksheets/*.ipynb"))
every_worksheet = pytest.mark.parametrize("path", WORKSHEETS, ids=lambda path: path.stem)


def is_answer(cell):
    return cell.metadata.get("nbgrader", {}).get("solution", False)


@every_worksheet
def test_a_worksheet_stands_alone(path):
    text = "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
    assert re.findall(r"scans\.load|nb\.caption|\{(?:eq|numref|ref|prf:\w+)\}|\$\$ \(", text) == []


@every_worksheet
def test_every_task_has_a_hint_and_every_function_to_write_a_docstring(path):
    for above, cell in pairwise(nbformat.read(path, 4).cells):
        if is_answer(cell) and cell.cell_type == "code":
            assert ":::{dropdown} Hint" in above.source
            assert "### BEGIN SOLUTION" in cell.source
            functions = [n for n in ast.parse(cell.source).body if isinstance(n, ast.FunctionDef)]
            assert all(map(ast.get_docstring, functions))


@every_worksheet
def test_a_worksheet_ends_with_a_picture_and_a_question(path):
    cells = nbformat.read(path, 4).cells
    assert re.search(
        r"nb\.(images|panels)\(", [c for c in cells if c.cell_type == "code"][-1].source
    )
    assert cells[-1].cell_type == "markdown"
    assert is_answer(cells[-1])


@every_worksheet
def test_a_lesson_and_the_course_lead_to_every_worksheet(path):
    link = f"worksheets/{path.name})"
    assert link in (BOOK / "reference" / "lecturers.md").read_text("utf-8")
    assert any(link in lesson.read_text("utf-8") for lesson in BOOK.glob("[0-9]*.ipynb"))
