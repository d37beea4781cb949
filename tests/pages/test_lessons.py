"""What makes a lesson one that a student can finish and change, as far as its source shows."""

import ast
import builtins
import re
import symtable
import tomllib
from collections import Counter
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
TEMPLATE = ROOT / "tests" / "template" / "NN-name.ipynb"
LESSONS = [*sorted((ROOT / "book").glob("[0-9]*.ipynb")), TEMPLATE]
every_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
# Chapters 1 to 4 and 10 to 13 follow no paper, and a later lesson has a letter after its number.
FIRST_OF_A_PAPER = [path for path in LESSONS if re.match(r"(?!0[1-4]|1[0-3])..-", path.name)]
# The aims are about 4,000 words, 40 lines in a fold, and 10 in a visible cell.
MOST_WORDS, MOST_FOLDED_LINES, MOST_VISIBLE_LINES = 4200, 44, 22
# These are rebound at will, and no later cell reads them.
SCRATCH = {"_", "figure", "ax", "axes", "left", "middle", "right", "ours", "library"}
DISPLAYS = r"nb\.(show|table|explore|lab|caption|credit)\(|print\("


def cells(path):
    return nbformat.read(path, as_version=4).cells


def tags(cell):
    return cell.metadata.get("tags", [])


def code(path):
    """Return the code cells, without the solutions."""
    return [c for c in cells(path) if c.cell_type == "code" and "solution" not in tags(c)]


def is_visible(cell):
    return not {"hide-input", "remove-input"} & set(tags(cell))


def prose(path):
    """Return all the text, with the solutions and the captions."""
    parts = [cell.source for cell in cells(path) if cell.cell_type == "markdown"]
    for cell in code(path):
        for node in ast.walk(ast.parse(cell.source)):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "nb.caption":
                parts.append(ast.unparse(node.args[1]))
    return "\n".join(parts)


def count_words(text):
    """Count a formula in a sentence as one word, and a displayed one or markup as none."""
    text = re.sub(r"(?s)\$\$.*?\$\$( \(\S+\))?|(?m:^:\w+:[^\n]*)|(?<=\])\([^)]*\)", " ", text)
    text = re.sub(r"\$[^$]*\$", "x", text)
    return sum(bool(re.search(r"\w", word)) for word in text.split())


def defined(cell):
    """Return the names that a cell's own statements assign or define, apart from loops."""
    names = set()
    for node in ast.parse(cell.source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign):
            parts = (part for target in node.targets for part in ast.walk(target))
            names |= {p.id for p in parts if isinstance(p, ast.Name) and type(p.ctx) is ast.Store}
    return names


class AsGenerators(ast.NodeTransformer):
    """From Python 3.12, symtable lists a comprehension's names as the cell's; not a generator's."""

    def generic_visit(self, node):
        node = super().generic_visit(node)
        if isinstance(node, ast.DictComp):
            return ast.GeneratorExp(ast.Tuple([node.key, node.value]), node.generators)
        if isinstance(node, ast.ListComp | ast.SetComp):
            return ast.GeneratorExp(node.elt, node.generators)
        return node


def global_names(cell):
    """Return all the global names that a cell binds, and those that it reads."""
    source = ast.unparse(AsGenerators().visit(ast.parse(cell.source)))
    top = symtable.symtable(source, "cell", "exec")
    bound = {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}
    read, tables = set(), [top]
    for table in tables:
        tables += table.get_children()
        read |= {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
    return bound, read - set(dir(builtins))


@every_lesson
def test_a_lesson_is_short_enough_to_finish(path):
    assert count_words(prose(path)) <= MOST_WORDS


@pytest.mark.parametrize("path", FIRST_OF_A_PAPER, ids=lambda path: path.stem)
def test_a_papers_first_lesson_opens_in_brief(path):
    assert re.findall(r"^## (.*)", prose(path), re.MULTILINE)[0] == "In brief"


@every_lesson
def test_the_audit_is_on_the_evidence_page(path):
    assert [cell.source for cell in code(path) if "Claims(" in cell.source] == []
    assert f"](evidence/{path.name[:2]}" in prose(path)


@every_lesson
def test_the_settings_are_visible_near_the_top_and_each_has_other_values_to_try(path):
    (settings,) = [cell for cell in code(path) if "parameters" in tags(cell)]
    assert is_visible(settings)
    assert settings in code(path)[:2]
    listed = ROOT / "tests" / "lessons" / "settings" / f"{path.stem}.toml"
    if path == TEMPLATE:
        listed = path.with_name("settings.toml")
    choices = tomllib.loads(listed.read_text("utf-8"))
    assert set(choices) == defined(settings)
    assert all(len(values) >= 2 for values in choices.values())
    later = [global_names(cell) for cell in code(path) if cell != settings]
    assert set(choices) <= set().union(*(read for _, read in later))


@every_lesson
def test_a_name_keeps_its_meaning(path):
    counts = Counter(
        name for cell in cells(path) if cell.cell_type == "code" for name in defined(cell)
    )
    assert {name for name, count in counts.items() if count > 1} <= SCRATCH


@every_lesson
def test_visible_cells_are_short_and_draw_a_picture(path):
    visible = [cell.source for cell in code(path) if is_visible(cell)]
    assert [text for text in visible if len(text.splitlines()) > MOST_VISIBLE_LINES] == []
    assert any(re.search(r"nb\.(images|draw_image)\(", text) for text in visible)


@every_lesson
def test_visible_cells_use_no_name_from_a_fold_that_the_text_has_not_introduced(path):
    known, text = set(), ""
    for cell in cells(path):
        if cell.cell_type == "markdown":
            text += cell.source
        elif is_visible(cell) and "solution" not in tags(cell):
            bound, read = global_names(cell)
            known |= bound
            assert {name for name in read - known if not re.search(rf"`{name}\b", text)} == set()


@every_lesson
def test_a_fold_has_a_title_fits_a_screen_and_keeps_its_names(path):
    for cell in cells(path):
        if {"hide-input", "hide-cell"} & set(tags(cell)):
            lines = cell.source.splitlines()
            assert re.fullmatch(r"# [A-Z].{5,68}", lines[0]), lines[0]
            assert len(lines) <= MOST_FOLDED_LINES, lines[0]
            assert cell.metadata.jupyter.source_hidden, lines[0]
            tree = ast.parse(cell.source)
            functions = {node.name for node in tree.body if isinstance(node, ast.FunctionDef)}
            assert len(global_names(cell)[0] - functions) <= 3, lines[0]


@every_lesson
def test_no_fold_that_shows_nothing_is_stacked_on_another(path):
    def is_silent_fold(cell):
        return "hide-input" in tags(cell) and not re.search(DISPLAYS, cell.source)

    pairs = pairwise(cells(path))
    assert [a.source[:70] for a, b in pairs if is_silent_fold(a) and is_silent_fold(b)] == []


@every_lesson
def test_only_a_caption_is_left_out_of_the_site(path):
    for cell in code(path):
        if "remove-input" in tags(cell):
            (statement,) = ast.parse(cell.source).body
            assert ast.unparse(statement.value.func) == "nb.caption"
