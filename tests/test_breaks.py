"""The deliberate breaks, as far as they can be checked without running a notebook."""

import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CHAPTERS = sorted((ROOT / "book").glob("[0-9]*.ipynb"))


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_every_chapter_has_deliberate_breaks_that_still_apply(path):
    listed = ROOT / "tests" / "breaks" / f"{path.stem}.toml"
    for entry in tomllib.loads(listed.read_text("utf-8"))["break"]:
        assert (ROOT / entry["file"]).read_text("utf-8").count(entry["old"]) == 1, entry["fault"]
