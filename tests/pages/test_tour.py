"""The tour of the code names only what is there."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "radonlib"
TOUR = (ROOT / "book" / "reference" / "tour.md").read_text("utf-8")
STOPS = re.findall(r"^\d+\. (.*)", TOUR, re.MULTILINE)


def paths_in(text):
    return set(re.findall(r"`([\w/]+(?:\.py|/))`", text)) - {"radonlib/"}


def test_every_file_and_folder_exists():
    assert paths_in(TOUR)
    assert {path for path in paths_in(TOUR) if not (PACKAGE / path).exists()} == set()


def test_the_diagram_shows_files_of_the_tour():
    (diagram,) = re.findall(r"```text(.*?)```", TOUR, re.DOTALL)
    shown = set(re.findall(r"\w+\.py", diagram))
    assert shown
    assert shown <= {Path(path).name for stop in STOPS for path in paths_in(stop)}


@pytest.mark.parametrize("stop", STOPS, ids=lambda stop: stop.split("`")[1])
def test_each_name_is_defined_in_the_files_of_its_stop(stop):
    source = "".join((PACKAGE / path).read_text("utf-8") for path in paths_in(stop))
    names = set(re.findall(r"`(?:[A-Z]\w+\.)?(\w+)`", stop))
    assert names
    assert names <= set(re.findall(r"(?:def|class) (\w+)", source))
