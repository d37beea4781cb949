"""The book's rules of evidence, as far as a notebook's source shows them."""

import ast
import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CHAPTERS = sorted((ROOT / "book").glob("[0-9]*.ipynb"))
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
    against = {c: o for c, o in checks(path) if "not reproduced" in o.get("verdict", "")}
    assert [claim for claim, options in against.items() if "sweep" not in options] == []


@every_chapter
def test_a_row_about_a_papers_figure_says_what_we_read_of_it(path):
    places = [options["where"] for _, options in checks(path) if "Fig" in options["where"]]
    assert [place for place in places if not re.search("caption|text", place)] == []
