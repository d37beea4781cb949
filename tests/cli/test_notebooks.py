import ast
import re
import shlex
from pathlib import Path

import nbformat
import pytest

BOOK = Path(__file__).parents[2] / "book"
SOURCES = [path for path in BOOK.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts]
MYST = r"^(?:```\{|:::|:label:|:class:|\(\S+\)=).*|\{[\w:]+\}`|\$\$ \(\S+\)$"


def handed_out(folder):
    """Yield each notebook of the book, and its copy."""
    for source in SOURCES:
        copy = nbformat.read(Path(folder, source.relative_to(BOOK)), 4)
        nbformat.validate(copy)
        yield source, nbformat.read(source, 4), copy


def test_the_notebooks_are_written_whole_in_plain_markdown(run):
    run("notebooks new/course")
    for source, original, copy in handed_out("new/course"):
        first, *cells = copy.cells
        assert "pip install" in first.source
        for cell, before in zip(cells, original.cells, strict=True):
            if cell.cell_type == "code":
                assert '"fig-' not in cell.source
                numbered = re.sub(r'"fig-[\w-]+"', "LABEL", before.source)
                assert re.sub(r'"Fig\. [\d.]+"', "LABEL", cell.source) == numbered
            else:
                assert re.findall(MYST, cell.source, re.MULTILINE) == [], source
                formulas = before.source.replace("$$", "$").split("$")[1::2]
                assert [formula for formula in formulas if formula.strip() not in cell.source] == []


def test_their_links_lead_somewhere(run):
    run("notebooks course --student")
    for copy in Path("course").rglob("*.ipynb"):
        for link in re.findall(r"\]\(([\w./-]+\.(?:ipynb|md))", copy.read_text("utf-8")):
            assert (copy.parent / link).exists(), (copy, link)


def test_the_student_edition_has_the_exercises_and_no_solution(run):
    run("notebooks course --student")
    n_exercises = 0
    for _, original, student in handed_out("course"):
        text = "\n".join(cell.source for cell in student.cells)
        assert "Solution to" not in text
        n_exercises += text.count("**Exercise ")
        kept = {cell.id for cell in student.cells if cell.source}
        for cell in original.cells:
            assert (cell.id in kept) != ("solution" in cell.metadata.get("tags", []))
    assert n_exercises >= 40
    assert [path for path in Path("course").glob("*.ipynb") if "Claims(" in path.read_text()] == []


def test_one_existing_file_stops_everything(run):
    Path("course").mkdir()
    Path("course/index.ipynb").write_text("my notes")
    assert "nothing was written" in run("notebooks course", 1)
    assert [path.read_text() for path in Path("course").iterdir()] == ["my notes"]


def test_the_hosted_edition_installs_the_package(run):
    address = 'https://example.invalid/it\'s"here".whl'
    run(f"notebooks course --package {shlex.quote(address)}")
    for _, _, hosted in handed_out("course"):
        tree = ast.parse(hosted.cells[0].source)
        constants = [getattr(node, "value", None) for node in ast.walk(tree)]
        assert f"radonlib[notebook] @ {address}" in constants


@pytest.mark.parametrize("address", ["", "radonlib", "--index-url=x", "https://a b"])
def test_a_bad_address_writes_nothing(run, address):
    assert "--package must be" in run(f"notebooks course --package={shlex.quote(address)}", 1)
    assert not Path("course").exists()
