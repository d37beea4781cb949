"""The book's rules of evidence, as far as a notebook's source shows them."""

import ast
import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TEMPLATE = ROOT / "tests" / "template" / "evidence" / "NN-name.ipynb"
CHAPTERS = [*sorted((ROOT / "book" / "evidence").glob("*.ipynb")), TEMPLATE]
every_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def checks(path):
    """Yield the source of each check's claim, and of its keyword arguments."""
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            for node in ast.walk(ast.parse("".join(cell["source"]))):
                if isinstance(node, ast.Call) and ast.unparse(node.func) == "claims.check":
                    options = {word.arg: ast.unparse(word.value) for word in node.keywords}
                    yield ast.unparse(node.args[0]), options


@every_chapter
def test_every_check_has_a_control_or_is_an_equality(path):
    assert list(checks(path))
    bare = [
        claim
        for claim, options in checks(path)
        if options.get("controls", "{}") == "{}" and options.get("exact") != "True"
    ]
    assert bare == []


@every_chapter
def test_a_verdict_against_a_paper_names_its_sweep(path):
    negative = re.compile("not reproduced|counterexample")
    against = {c: o for c, o in checks(path) if negative.search(o.get("verdict", ""))}
    assert [claim for claim, options in against.items() if "sweep" not in options] == []


@every_chapter
def test_a_row_about_a_papers_figure_says_what_we_read_of_it(path):
    places = [options["where"] for _, options in checks(path) if "Fig" in options["where"]]
    assert [place for place in places if not re.search("caption|text", place)] == []


@every_chapter
def test_a_page_opens_with_its_verdicts_and_every_check_stops_it(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    text = "\n".join("".join(cell["source"]) for cell in cells)
    assert re.findall(r"^## (.*)", text, re.MULTILINE)[0] == "Verdicts"
    assert text.index("claims.table(live=True)") < text.index("claims.check(")
    assert "nb.expect(" not in text


@every_chapter
def test_all_the_code_is_folded_under_titles(path):
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            assert cell["metadata"]["tags"] == ["hide-input"], cell["source"][0]
            assert re.fullmatch(r"# [A-Z].{5,68}\n", cell["source"][0])


@every_chapter
def test_every_random_draw_follows_the_pages_seed(path):
    """`make seeds` changes that one number."""
    cells = json.loads(path.read_text("utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    assert len(re.findall(r"^SEED = 0\b", code, re.MULTILINE)) == 1
    assert re.findall(r"(?:seed=|default_rng\()\d.*", code) == []
