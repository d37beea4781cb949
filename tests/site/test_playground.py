"""The playground's Python, its pictures from files, and its address."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from lab_driver import changed, png
from PIL import Image
from playwright.sync_api import expect

import radonlib as rl

QUICK = "?second=Abel+means"
CORNER = np.zeros((200, 400), np.uint8)
CORNER[:100, :200] = 255
SVG = b"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 2">
<rect width="2" height="1"/></svg>"""


@pytest.fixture
def in_python(tmp_path, monkeypatch, capsys):
    """Run the Python that a playground offers, and return the errors it prints and its names."""
    monkeypatch.chdir(tmp_path)

    def run(lab):
        lab.settle()
        Path("repeat.py").write_text(lab.root.locator("pre").text_content())
        names = runpy.run_path("repeat.py")
        return [float(line.rstrip("%")) for line in capsys.readouterr().out.split()], names

    return run


@pytest.mark.filterwarnings("ignore:the normalisation")
@pytest.mark.parametrize(
    "methods",
    [
        ("FBP", "TV"),
        ("FBP with Hann's window", "SIRT"),
        ("Abel means", "Tikhonov"),
        ("Optimal recovery", "Direct sampling"),
    ],
)
def test_its_python_gives_its_errors(open_lab, in_python, methods):
    lab = open_lab("playground", QUICK + "&object=plate&views=25&range=150&noise=4&axis=-0.7")
    lab.drag()
    shown = lab.read({"First method": methods[0], "Second method": methods[1]})
    assert in_python(lab)[0] == pytest.approx(shown, abs=0.11)
    expect(lab.root.locator(".lab-title")).to_have_text(
        ["Object", *methods, "Sinogram", *(f"{name} minus object" for name in methods)]
    )


def test_its_python_is_copied_or_else_selected(tab, open_lab):
    tab.context.grant_permissions(["clipboard-read", "clipboard-write"])
    lab = open_lab("playground", QUICK)
    lab.root.get_by_text("The Python that").click()
    lab.set({"Copy the Python": None})
    expect(lab.button("Copied")).to_be_visible()
    assert tab.evaluate("navigator.clipboard.readText()") == lab.root.locator("pre").inner_text()
    tab.evaluate("delete Navigator.prototype.clipboard")
    lab.set({"Views": 9, "Copy the Python": None})
    expect(lab.message).to_contain_text("press Ctrl+C")
    assert "np.arange(9)" in tab.evaluate("getSelection().toString()")


@pytest.mark.parametrize(
    "file",
    [
        ("white.png", png(Image.fromarray(CORNER))),
        ("ink.png", png(Image.fromarray(np.dstack([0 * CORNER, CORNER])))),
        ("ink.svg", SVG, "image/svg+xml"),
    ],
    ids=lambda file: file[0],
)
def test_a_readers_picture_becomes_the_object(tab, open_lab, in_python, file):
    lab = open_lab("playground", QUICK)
    head = lab.read()
    lab.upload(*file)
    expect(lab.button("Save paint.npy")).to_be_visible()
    tab.reload()
    with tab.expect_download() as download:
        lab.button("Save paint.npy").click()
    download.value.save_as("paint.npy")
    printed, names = in_python(lab)
    assert printed == pytest.approx(lab.read(), abs=0.11)
    assert names["truth"][34:62, :62] == pytest.approx(1, abs=0.01)
    assert names["truth"].sum() == pytest.approx(32 * 64, rel=0.02)
    assert lab.read({"Object": "head"}) == head


def test_a_bad_file_is_refused_in_sight_and_the_object_kept(phone_tab, open_lab):
    lab = open_lab("playground", QUICK)
    before = lab.pictures()
    for name, content, message in [
        ("<b>notes.png", b"words", "<b>notes.png is not a picture"),
        ("empty.png", b"", "empty.png is not a picture"),
        ("black.png", png(Image.new("L", (9, 9))), "black.png is all black"),
        ("long.png", bytes(20_000_001), "has 21 MB, and the limit is 20 MB"),
        ("wide.png", png(Image.new("1", (9000, 9000))), "has 9000 × 9000 pixels"),
    ]:
        lab.upload(name, content)
        expect(lab.message).to_contain_text(message)
        expect(lab.message).to_be_in_viewport(ratio=0.9)
        assert changed(before, lab.pictures()) == 0
    lab.set({"Views": 9})
    expect(lab.message).to_be_hidden()


def test_the_address_keeps_the_settings_and_the_shapes(tab, open_lab):
    lab = open_lab("playground", QUICK).set({"Object": "plate", "α, in bins": 150})
    lab.drag()
    before = lab.set({"Views": 17}).pictures()
    tab.wait_for_url(re.compile("views=17.*shapes="))
    tab.evaluate("sessionStorage.clear()")
    tab.reload()
    assert changed(before[1:], lab.pictures()[1:]) == 0


def test_paint_follows_the_address_and_leaves_other_addresses_alone(tab, open_lab, in_python):
    lab = open_lab("playground", QUICK).set({"Dragging": "draws"})
    lab.drag()
    painted = lab.read({"Views": 17})
    tab.wait_for_url(re.compile("views=17"))

    # This is written as the first release wrote it.
    query = "?object=plate&views=30&second=FBP&second-FBP=0.5&shapes=0_0.2_-0.1_0.5_0.3_20_0.8"
    names = in_python(open_lab("playground", query))[1]
    shape = rl.phantoms.ellipse((0.5, 0.3), (0.2, -0.1), angle=np.deg2rad(20), density=0.8)
    assert np.array_equal(names["truth"], shape.image(names["grid"]))
    assert names["scan"].geometry.n_views == 30
    assert np.array_equal(names["second"], rl.fbp(names["scan"], names["grid"], cutoff=0.5))
    tab.go_back()
    assert lab.read() == painted


def test_a_damaged_address_is_reported(phone_tab, open_lab):
    lab = open_lab("playground", "?second=FBP&views=1e9&noise=lots&first=<b>&shapes=0_1_NaN")
    expect(lab.message).to_contain_text("noise, first, shapes")
    expect(lab.message).to_be_in_viewport()
    expect(lab.control("Views")).to_have_value("180")
