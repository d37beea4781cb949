"""Each lesson runs to its end in a reader's kernel, with settings that are not the book's.

The file in ``settings`` that is named after a lesson lists other values for each of its settings,
as Python source. Draw k takes the k-th value of each list, after a seeded shuffle, so as many
draws as the longest list has values try every one. LESSON_DRAWS sets their number.
"""

import os
import random
import tomllib
from pathlib import Path

import kernel
import nbformat
import pytest

HERE = Path(__file__).parent
BOOK = HERE.parents[1] / "book"
LESSONS = sorted(path.stem for path in BOOK.glob("[0-9]*.ipynb"))
DRAWS = range(int(os.environ.get("LESSON_DRAWS", "2")))


def drawn_settings(lesson, draw):
    choices = tomllib.loads((HERE / "settings" / f"{lesson}.toml").read_text("utf-8"))
    lines = []
    for name, values in choices.items():
        shuffled = random.Random(f"{lesson} {name}").sample(values, len(values))
        lines.append(f"{name} = {shuffled[draw % len(values)]}")
    return "\n".join(lines)


@pytest.mark.parametrize("draw", DRAWS)
@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_runs_with_other_settings(lesson, draw, tmp_path):
    notebook = nbformat.read(BOOK / f"{lesson}.ipynb", as_version=4)
    tags = [cell.metadata.get("tags", []) for cell in notebook.cells]
    place = next(k for k, own in enumerate(tags) if "parameters" in own)
    settings = drawn_settings(lesson, draw)
    print(settings)
    notebook.cells.insert(place + 1, nbformat.v4.new_code_cell(settings))

    kernel.prepare()
    kernel.run(notebook, tmp_path, {"RADONLIB_STRICT": "0", "RADONLIB_STATIC": "0"})

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [o.text for o in outputs if "RuntimeWarning" in o.get("text", "")] == []
