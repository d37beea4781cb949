import json
import weakref

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure

from radonlib.notebook import explore

HOSTILE = '</script><b id="x">"&'


def draw(alpha=0.5, name="a"):
    """A "plain" card."""
    if alpha > 1:
        raise ValueError("too <b>bright</b>")
    return Figure(figsize=(0.2, 0.2), facecolor=(alpha, name == "a", 0))


@pytest.fixture
def static(displayed, monkeypatch):
    monkeypatch.setenv("RADONLIB_STATIC", "1")
    return lambda: BeautifulSoup(displayed[-1].data, "html.parser")


def test_static_frames_cover_every_combination(static):
    explore(draw, alpha=[0.0, 0.5, 1.0], name=["a", "b"])
    page = static()
    frames = json.loads(page.script.string)["frames"]
    assert len(set(frames)) == 6
    assert [(s["max"], s["value"]) for s in page.select(".explorer input")] == [
        ("2", "1"),
        ("1", "0"),
    ]
    assert (page.img["src"], page.img["alt"]) == (frames[2], 'A "plain" card.')


def test_a_slider_starts_at_a_default_that_is_a_tuple(static):
    explore(lambda case=(0.5, "b"): draw(*case), case={"x": np.zeros(2), "y": (0.5, "b")})
    assert static().select_one(".explorer input")["value"] == "1"


def test_labels_stay_text(static):
    explore(draw, name={HOSTILE: "a", "other": "b"})
    page = static()
    assert page.b is None
    assert page.output.text == json.loads(page.script.string)["labels"][0][0] == HOSTILE


def test_a_failure_in_any_frame_fails_the_build(static):
    with pytest.raises(ValueError, match="bright"):
        explore(draw, alpha=[0.5, 2])


def test_bad_sliders(static):
    with pytest.raises(ValueError, match="121 frames"):
        explore(draw, alpha=range(11), name=range(11))
    with pytest.raises(ValueError, match="alpha needs at least two"):
        explore(draw, alpha=[1])
    with pytest.raises(TypeError, match="alpha must be a sequence"):
        explore(draw, alpha=1)
    with pytest.raises(TypeError, match="Figure"):
        explore(lambda alpha: None, alpha=[0, 1])


def test_a_live_slider_redraws_and_shows_a_failure(displayed):
    explore(draw, alpha=[0.0, 0.5, 2])
    slider, view, _ = displayed[0].children
    start = view.value
    slider.index = 0
    assert view.value != start
    with pytest.raises(ValueError, match="bright"):
        slider.index = 2
    assert "too &lt;b&gt;bright" in view.value


def test_later_cells_do_not_reach_a_live_explorer(displayed):
    notebook = {"draw": draw, "scale": 1}
    explore(eval("lambda alpha: draw(scale * alpha)", notebook), alpha=[0.0, 1.0])
    notebook["scale"] = 100
    slider, view, _ = displayed[0].children
    slider.index = 1
    assert view.value.startswith("<img")


def test_an_explorer_keeps_only_the_variables_that_it_names(displayed):
    notebook = {"draw": draw, "levels": [0.0, 1.0], "volume": np.zeros(9)}
    explore(eval("lambda k: (lambda: draw(abs(levels[k])))()", notebook), k=[0, 1])
    volume = weakref.ref(notebook.pop("volume"))
    del notebook["levels"]
    slider, view, _ = displayed[0].children
    slider.index = 1
    assert view.value.startswith("<img")
    assert volume() is None
