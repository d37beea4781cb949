"""A worksheet's way through real nbgrader, as the lecturers' page describes it."""

import csv
import shutil

import nbformat

WORKSHEET = "02-filtered-backprojection.ipynb"


def test_marks_are_full_when_solved_none_when_blank_and_partial_between(install, wheel, tmp_path):
    lecturer = install(tmp_path, f"radonlib[notebook] @ {wheel}", "nbgrader==0.9.6")
    lecturer.run("radonlib", "notebooks", "book")
    lecturer.run("radonlib", "notebooks", "course", "--student")
    (tmp_path / "source" / "week2").mkdir(parents=True)
    shutil.copy(tmp_path / "book" / "worksheets" / WORKSHEET, tmp_path / "source" / "week2")
    lecturer.run("nbgrader", "generate_assignment", "week2")

    released = tmp_path / "release" / "week2" / WORKSHEET
    ours = nbformat.read(tmp_path / "course" / "worksheets" / WORKSHEET, 4)
    assert [c.source for c in nbformat.read(released, 4).cells] == [c.source for c in ours.cells]

    solved = nbformat.read(tmp_path / "source" / "week2" / WORKSHEET, 4).cells
    marking = [cell.metadata.get("nbgrader", {}) for cell in solved]
    answers = [k for k, own in enumerate(marking) if own.get("solution")]
    points = [own["points"] for own in marking if own.get("grade")]
    for student, done in {"all": answers, "two": answers[:2], "none": []}.items():
        notebook = nbformat.read(released, 4)
        for k in done:
            notebook.cells[k].source = solved[k].source
        (tmp_path / "submitted" / student / "week2").mkdir(parents=True)
        nbformat.write(notebook, tmp_path / "submitted" / student / "week2" / WORKSHEET)
    lecturer.run("nbgrader", "autograde", "week2")
    lecturer.run("nbgrader", "export")

    with (tmp_path / "grades.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {float(row["max_score"]) for row in rows} == {sum(points)}
    scores = {row["student_id"]: float(row["score"]) for row in rows}
    assert scores == {"all": sum(points), "two": sum(points[:2]), "none": 0}
