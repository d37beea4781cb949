"""The labs, by mouse, keyboard and finger, in the page and in full screen."""

import numpy as np
import pytest
from lab_driver import DRAWN, OVERFLOW, PAGES, SITE, changed, in_site
from playwright.sync_api import expect

PROJECTOR = {"width": 1280, "height": 720}
ORANGE = [232, 113, 10, 255]
every_lab = pytest.mark.parametrize("name", sorted(set(PAGES) - {"filter"}))
# For each panel that a finger can drag on: a place with something to drag, and one with nothing.
TOUCHES = {
    "sinogram": {0: [(0.675, 0.325), (0.2, 0.3)], 1: [(0.455, 0.46), (0.8, 0.7)]},
    "iterations": {3: [(0.145, 0.4), (0.7, 0.6)]},
    "abel": {0: [(0.75, 0.45), (0.2, 0.8)]},
    "recovery": {0: [(0.25, 0.16), (0.8, 0.2)]},
    "sampling": {0: [(0.3, 0.3), (0.1, 0.9)]},
    "limited": {0: [(0.45, 0.2), (0.05, 0.5)]},
    "resolution": {0: [(0.45, 0.69), (0.9, 0.9)]},
}


def wait_for_frames(tab, count):
    tab.evaluate("async n => { while (n--) await new Promise(requestAnimationFrame); }", count)


def swipe(lab, start, index):
    """Move a finger up and a little to the right."""
    touch, (x, y) = lab.page.context.new_cdp_session(lab.page), lab.place(*start, index)
    for kind, way in (("touchStart", 0), ("touchMove", 20), ("touchMove", 40), ("touchMove", 60)):
        points = [{"x": x + way / 3, "y": y - way}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_every_lab_is_listed_here():
    counts = {p.stem: p.read_text("utf-8").count('<div class="lab ') for p in SITE.glob("*.html")}
    found = {(name, k) for name, count in counts.items() for k in range(count)}
    assert found == set(PAGES.values())


@every_lab
def test_a_lab_works_in_its_page_on_a_dark_phone_and_on_a_projector(phone_tab, name):
    lab = in_site(phone_tab, name).quick()
    address = phone_tab.url.partition("?")[0]
    assert lab.root.evaluate("e => e.scrollWidth <= e.clientWidth")
    assert lab.canvas.bounding_box()["width"] > 130
    ink = lab.canvas.evaluate("e => getComputedStyle(e).color.match(/\\d+/g).map(Number)")
    assert min(ink[:3]) > 180

    phone_tab.set_viewport_size(PROJECTOR)
    lab.button("Full screen").click()
    start = lab.pictures()
    assert phone_tab.evaluate("document.fullscreenElement.classList.contains('lab')")
    assert lab.root.evaluate(OVERFLOW) == []
    assert min(c.bounding_box()["width"] for c in lab.root.locator("canvas").all()) > 280
    assert lab.readout.evaluate("e => parseFloat(getComputedStyle(e).fontSize)") >= 18

    lab.drag()
    dragged = lab.pictures()
    assert changed(start, dragged) >= 2
    for arrow in ("Down", "Down", "Left", "Left"):
        phone_tab.keyboard.press(f"Shift+Arrow{arrow}")
    assert changed(dragged, lab.pictures()) >= 2
    assert phone_tab.url.startswith(address), "the arrow key turned the page"
    assert lab.faults == []


@pytest.mark.parametrize("has_api", [True, False], ids=["desktop", "iPhone"])
def test_full_screen_covers_the_page_and_returns_to_the_same_place(tab, has_api):
    tab.set_viewport_size(PROJECTOR)
    if not has_api:
        tab.add_init_script("delete Element.prototype.requestFullscreen")
    in_site(tab, "sinogram").settle()
    for kind, key in ((".lab", "Escape"), (".explorer", "Enter")):
        root = tab.locator(kind).first
        button = root.locator(".full-screen-button")
        button.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
        before = root.bounding_box()
        button.click()
        expect(button).to_have_text("Leave full screen")
        tab.wait_for_function("document.querySelector(':fullscreen, :popover-open')")
        assert root.evaluate(OVERFLOW) == []
        assert root.locator("img:visible, .lab-panels").bounding_box()["width"] > 850
        corners = "[[1, 1], [1270, 1], [1, 710]].map(xy => document.elementFromPoint(...xy))"
        assert root.evaluate(f"root => {corners}.every(e => root.contains(e))")
        tab.keyboard.press(key)
        tab.wait_for_function("!document.querySelector(':fullscreen, :popover-open')")
        assert root.bounding_box() == pytest.approx(before, abs=1)


@pytest.mark.parametrize("name", TOUCHES)
def test_a_finger_drags_what_it_lands_on_and_else_scrolls(phone_tab, open_lab, name):
    phone_tab.set_viewport_size({"width": 390, "height": 1100})
    for index, (handle, nothing) in TOUCHES[name].items():
        lab = open_lab(name).quick()
        before = lab.pictures()
        swipe(lab, handle, index)
        assert phone_tab.evaluate("scrollY") == 0
        dragged = lab.pictures()
        assert changed(before, dragged) >= 2
        swipe(lab, nothing, index)
        phone_tab.wait_for_function("scrollY > 0")
        assert changed(dragged, lab.pictures()) == 0
        phone_tab.goto("about:blank")


def test_a_finger_taps_to_point_and_draws_anywhere(phone_tab, open_lab):
    lab = open_lab("sinogram")
    mass = lab.read()[-1]
    phone_tab.touchscreen.tap(*lab.place(0.25, 0.25))
    assert lab.read()[:2] == pytest.approx([-0.5, 0.5], abs=0.02)
    lab.set({"Dragging": "draws"}).look()
    swipe(lab, (0.2, 0.4), 0)
    assert lab.read()[-1] > mass + 0.03


@every_lab
def test_every_slider_does_something_and_none_fails_at_its_ends(open_lab, name):
    lab = open_lab(name).quick()
    # These move the slow pictures, which are compared with radonlib's.
    slow = ("Tikhonov's λ", "TV's weight λ", "LARK's τ") if name == "limited" else ()
    for slider in lab.root.locator("input[type=range]:visible").all():
        label, start = slider.get_attribute("aria-label"), slider.input_value()
        slider.press("End")
        lab.root.evaluate(DRAWN)
        # The two ends of an angle may be one direction, so the comparison is with a value between.
        slider.press("Home")
        if label not in slow:
            least = lab.pictures()
            for _ in range(2):
                slider.press("PageUp")
            assert changed(least, lab.pictures()), label
        lab.root.evaluate(DRAWN)
        slider.fill(start)
    assert lab.faults == []


def test_pointing_links_the_object_and_its_sinogram(tab, open_lab):
    lab = open_lab("sinogram")
    before = lab.pictures()
    tab.mouse.move(*lab.place(0.25, 0.25))
    assert lab.read()[:2] == pytest.approx([-0.5, 0.5], abs=0.02)
    assert changed(before, lab.pictures()) == 2
    tab.mouse.move(*lab.place(0.6, 0.8, 1))
    assert lab.read()[2] < 30


def test_an_empty_object_is_said_to_be_empty(open_lab):
    lab = open_lab("sampling")
    assert lab.read({"Object": "nothing"}) == []
    lab.drag()
    assert len(lab.read()) == 2


def test_the_erasers_drag_removes_only_paint_and_its_click_a_shape(open_lab):
    lab, spot = open_lab("sinogram"), (0.675, 0.325)
    mass = lab.read({"Dragging": "draws"})[-1]
    lab.drag((0.1, 0.325), (0.4, 0.325))
    stroke = 0.6 * 0.1 + np.pi * 0.05**2
    assert lab.read({"Dragging": "erases"})[-1] == pytest.approx(mass + stroke, abs=0.01)
    lab.drag(spot, (0.1, 0.325))
    assert lab.read({"Dragging": "draws"})[-1] == mass
    lab.drag(spot, spot)
    lab.set({"Dragging": "erases"}).drag(spot, spot)
    assert lab.read()[-1] == mass
    lab.drag(spot, spot)
    assert lab.read()[-1] == pytest.approx(mass - np.pi * 0.08**2, abs=0.001)


@pytest.mark.parametrize("name", ["sinogram", "recovery"])
def test_space_lifts_the_pen_and_lowers_it(open_lab, name):
    lab = open_lab(name)
    start = lab.read({"Dragging": "draws"})[-1]
    for key in ("Space", "Shift+ArrowLeft", "Shift+ArrowDown"):
        lab.canvas.press(key)
    assert lab.read()[-1] == start
    for key in ("Space", "Shift+ArrowLeft", "Shift+ArrowDown"):
        lab.canvas.press(key)
    assert lab.read()[-1] != start


def test_a_negative_density_is_darker_than_air(open_lab):
    lab = open_lab("backprojection")
    lab.root.get_by_text("Add or change a shape").click()
    lab.set({"Object": "nothing", "Add a disc": None, "Density": -1})
    for settings in ({}, {"Ramp filter": True, "Views": 60}):
        for index in (0, 1):
            grey = lab.set(settings).pictures()[index][..., 0]
            middle, corner = grey[len(grey) // 2, len(grey) // 2 + 9], grey[9, 40]
            assert middle < corner - 100


def test_hidden_edges_of_paint_are_orange_and_the_readout_knows_if_there_are_none(open_lab):
    lab = open_lab("limited").set({"Object": "nothing"})
    lab.drag((0.2, 0.5), (0.8, 0.5), index=1)
    orange = (lab.pictures()[1] == ORANGE).all(axis=-1)
    rows = np.flatnonzero(orange.mean(axis=1) > 0.55) / len(orange)
    assert [rows.min(), rows.max()] == pytest.approx([0.475, 0.525], abs=0.01)
    expect(lab.readout).to_contain_text("orange edges")
    assert not (lab.set({"Missing angle": 0}).pictures()[1] == ORANGE).all(axis=-1).any()
    expect(lab.readout).not_to_contain_text("orange")


def test_a_message_stands_by_its_cause_and_leaves_with_it(phone_tab, open_lab):
    lab = open_lab("sinogram")
    lab.root.get_by_text("Add or change a shape").click()
    lab.button("Add a disc").evaluate("button => { for (let k = 0; k < 29; k++) button.click(); }")
    expect(lab.message).to_contain_text("at most 30 shapes")
    expect(lab.message).to_be_in_viewport(ratio=0.9)
    lab.button("Remove the shape").click()
    expect(lab.message).to_be_hidden()


def test_a_lab_is_drawn_after_being_hidden_for_one_frame_as_in_a_change_of_theme(open_lab):
    lab = open_lab("sinogram")
    before = lab.pictures()
    lab.root.evaluate("""async lab => {
      document.body.dataset.jpThemeName = "JupyterLab Dark";
      lab.style.display = "none";
      await null;
      await new Promise(requestAnimationFrame);
      lab.style.display = "";
    }""")
    assert changed(before, lab.pictures()) == 0


def test_a_lab_out_of_sight_does_no_work(tab, open_lab):
    lab = open_lab("backprojection")
    first = lab.read({"Back to 1": None})
    lab.button("Play").click()
    expect(lab.readout).not_to_contain_text(f"at {first[0]:.0f}°")
    tab.evaluate("scrollTo(0, 1500)")
    wait_for_frames(tab, 3)
    paused = lab.readout.text_content()
    wait_for_frames(tab, 40)
    assert lab.readout.text_content() == paused
    lab.look()
    expect(lab.readout).not_to_have_text(paused)


def test_the_still_is_for_print_alone(tab):
    lab = in_site(tab, "playground").quick()
    lab.settle()
    expect(lab.root.locator("img")).to_be_hidden()
    tab.emulate_media(media="print")
    expect(lab.root.locator("img")).to_be_visible()
    expect(lab.canvas).to_be_hidden()
