"""Whole builds of a toy book."""

import pytest

pytestmark = pytest.mark.slow
BOTH = ["evidence/lesson", "lesson"]
# Matplotlib speaks only if this takes over 5 s, so the timer is made to fire at once.
SLOW_FONTS = """
import threading
class Timer(threading.Timer):
    def start(self):
        self.function()
threading.Timer = Timer
import matplotlib.pyplot
"""


def test_a_notebook_runs_again_for_code_or_library_and_not_for_prose(toy):
    assert toy.book() == (True, BOTH)

    toy.notebook("lesson", prose="New words.")
    toy.notebook("evidence/lesson", "print(3000 + 3)")
    assert toy.book() == (True, ["evidence/lesson"])
    assert "New words." in toy.html("lesson")
    assert "1001" in toy.html("lesson")
    assert "3003" in toy.html("evidence/lesson")

    toy.write("library/radonlib/__init__.py", "ANSWER = 43\n")
    assert toy.book() == (False, BOTH)
    assert toy.log.count("An error occurred while executing") == 1
    assert "AssertionError" in toy.log
    assert toy.book() == (False, ["lesson"])


def test_a_first_run_is_silent_and_a_real_warning_stops_every_build(toy):
    toy.notebook("lesson", SLOW_FONTS)
    toy.notebook("evidence/lesson", "import os\nassert os.environ['RADONLIB_STRICT'] == '1'")
    assert toy.book() == (True, BOTH)

    toy.notebook("lesson", "import warnings\nwarnings.warn('too few ' + 'views')")
    for _ in range(2):
        assert toy.book() == (False, ["lesson"])
        assert "stderr was found" in toy.log


def test_a_page_runs_alone_and_the_book_completes_the_others(toy):
    toy.notebook("lesson", prose="See [the evidence](evidence/lesson.ipynb#Title).")
    assert toy.page("lesson") == (True, ["lesson"])
    assert "1001" in toy.html("lesson")
    assert 'href="evidence/lesson.html#title"' in toy.html("lesson")
    assert "has not been run" in toy.html("evidence/lesson")

    toy.write("book/gone.md", "# Gone\n")
    (toy.site / "gone.html").write_text("A page that has left the contents.")
    assert toy.book() == (True, ["evidence/lesson"])
    assert "2002" in toy.html("evidence/lesson")
    assert "has not been run" not in toy.html("evidence/lesson")
    assert not (toy.site / "gone.html").exists()

    toy.write("library/radonlib/__init__.py", "ANSWER = 43\n")
    assert toy.page("lesson") == (False, ["lesson"])


def test_only_the_chosen_pages_warnings_count(toy):
    toy.write("book/index.md", "# Toy\n\n```{no-such-directive}\n```\n")
    toy.write("book/evidence/lesson.ipynb", '{"cells": [')
    assert toy.page("lesson") == (True, ["lesson"])
    assert "no-such-directive" not in toy.log

    toy.notebook("evidence/lesson", "1", prose="{ref}`nowhere`")
    assert toy.page("book/evidence/lesson.ipynb") == (False, ["evidence/lesson"])
    assert "nowhere" in toy.log

    toy.notebook("evidence/lesson")
    assert toy.book() == (False, [])
    assert "no-such-directive" in toy.log


@pytest.mark.parametrize(
    ("names", "message"),
    [([], "Name a page"), (["leson"], "Did you mean lesson"), (["new"], "not in _toc.yml")],
)
def test_a_wrong_page_is_named(toy, names, message):
    toy.write("book/new.md", "# New\n")
    assert toy.page(*names) == (False, [])
    assert message in toy.log
