"""Rules for every notebook of the book."""

import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BOOK = ROOT / "book"
NOTEBOOKS = sorted(p for p in BOOK.rglob("*.ipynb") if ".ipynb_checkpoints" not in p.parts)
TEMPLATES = [ROOT / "tests" / "template" / folder / "NN-name.ipynb" for folder in ("", "evidence")]


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(ROOT)))


every_notebook = each(NOTEBOOKS + TEMPLATES)


def cells(path):
    return json.loads(path.read_text("utf-8"))["cells"]


@every_notebook
def test_notebooks_are_stored_without_outputs(path):
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells(path))


@each(NOTEBOOKS)
def test_every_notebook_is_in_the_book(path):
    assert (
        f"{path.relative_to(ROOT).with_suffix('').as_posix()}\n" in (ROOT / "_toc.yml").read_text()
    )


@every_notebook
def test_every_exercise_has_a_folded_solution(path):
    exercises, solutions = [], []
    for cell in cells(path):
        text, tags = "".join(cell["source"]), cell["metadata"].get("tags", [])
        exercises += re.findall(r"\{exercise\}.*\n:label: (\S+)", text)
        if "solution" in tags:
            solutions += re.findall(r"\{solution\} (\S+)\n:class: dropdown", text)
            assert cell["cell_type"] == "markdown" or "hide-cell" in tags
    assert solutions == exercises


@every_notebook
def test_references_by_label_stay_on_their_page(path):
    """JupyterLab cannot follow a label or a citation into another notebook."""
    text = "\n".join("".join(cell["source"]) for cell in cells(path))
    defined = r':label: (\S+)|\$\$ \((\S+)\)|^\((\S+)\)=|"(fig-[\w-]+)"'
    labels = {"".join(found) for found in re.findall(defined, text, re.MULTILINE)}
    used = re.findall(r"\{(?:prf:ref|eq|ref|numref|doc|cite\S*)\}`(?:[^`<]*<)?([\w-]+)>?`", text)
    assert set(used) - labels == set()


@every_notebook
def test_links_to_other_notebooks_name_a_heading_that_starts_its_cell(path):
    text = "\n".join("".join(cell["source"]) for cell in cells(path))
    for name, anchor in re.findall(r"\]\(([\w./-]+\.ipynb)#([^)]+)\)", text):
        first_lines = ("".join(cell["source"][:1]).strip() for cell in cells(path.parent / name))
        anchors = [line.partition(" ")[2].replace(" ", "-") for line in first_lines]
        assert anchor in anchors, name


@every_notebook
def test_a_caption_names_its_figure_outright(path):
    """A notebook is handed out with the site's numbers, which are counted from its source."""
    text = "\n".join("".join(cell["source"]) for cell in cells(path))
    labels = re.findall(r'nb\.caption\(\s*"(fig-[\w-]+)"', text)
    assert len(set(labels)) == text.count("nb.caption(")
