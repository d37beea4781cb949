"""Undo, redo and reset, and a drawing that outlives a slip, a reload and Back."""

import json
from operator import setitem

import pytest
from lab_driver import changed
from playwright.sync_api import expect

STROKE = (0.1, 0.1), (0.4, 0.1)


def mass(lab):
    return lab.read()[-1]


@pytest.fixture
def drawn(open_lab):
    """The sinogram lab with a stroke in it, and the object's mass before and after that."""
    lab = open_lab("sinogram").set({"Dragging": "draws"})
    before = mass(lab)
    lab.drag(*STROKE)
    assert mass(lab) > before
    return lab, before, mass(lab)


# These labs drag something of their own. The others drag the object, as the sinogram lab does.
@pytest.mark.parametrize("name", ["abel", "recovery", "limited", "resolution"])
def test_a_drag_is_undone_redone_and_kept_through_a_reload(tab, open_lab, name):
    lab = open_lab(name).quick()

    def result():
        # The first picture also shows where the pen is, which is not kept.
        return lab.pictures()[1:]

    start = result()
    lab.drag()
    dragged = result()
    assert changed(start, dragged)
    tab.keyboard.press("Control+z")
    assert changed(start, result()) == 0
    tab.keyboard.press("Control+Shift+Z")
    assert changed(dragged, result()) == 0
    tab.reload()
    assert changed(dragged, result()) == 0


def test_the_buttons_step_through_strokes_and_a_reset(tab, drawn):
    lab, empty, one = drawn
    lab.drag((0.1, 0.9), (0.4, 0.9))
    two = mass(lab)
    expect(lab.button("Redo")).to_be_disabled()
    presses = ["Reset", "Undo", "Undo", "Redo", "Undo", "Undo"]
    assert [mass(lab.set({name: None})) for name in presses] == [empty, two, one, two, one, empty]
    expect(lab.button("Undo")).to_be_disabled()
    tab.keyboard.press("Control+y")
    assert mass(lab) == one
    lab.set({"Object": "plate"})
    expect(lab.button("Redo")).to_be_disabled()


def test_reset_restores_every_control(open_lab):
    lab = open_lab("abel")
    start = lab.pictures()
    lab.drag()
    lab.set({"α, in bins": 9, "Cutoff / Nyquist": 3, "Object": "head", "Dragging": "erases"})
    assert changed(start, lab.set({"Reset": None}).pictures()) == 0
    expect(lab.control("Match the edges")).to_be_checked()


def test_a_held_key_is_one_step(tab, open_lab):
    lab = open_lab("backprojection")
    lab.control("Views").focus()
    for _ in range(9):
        tab.keyboard.down("ArrowRight")
    tab.keyboard.up("ArrowRight")
    expect(lab.control("Views")).to_have_value("13")
    tab.keyboard.press("Control+z")
    expect(lab.control("Views")).to_have_value("4")


def test_a_drawing_survives_the_menu_back_and_a_reload(tab, drawn):
    lab, empty, drawing = drawn
    lab.control("Object").press("ArrowDown")
    assert mass(lab) == empty
    lab.control("Object").press("ArrowUp")
    assert mass(lab) == drawing
    tab.goto("about:blank")
    tab.go_back()
    assert mass(lab) == drawing
    lab.set({"Object": "head"})
    tab.reload()
    assert mass(lab.set({"Object": "your drawing"})) == drawing


@pytest.mark.parametrize(
    "fault",
    [
        "Object.defineProperty(window, 'sessionStorage', {get() { throw new Error('blocked'); }})",
        "for (let size = 1 << 24; size; size >>= 1) "
        "try { sessionStorage.setItem(size, 'x'.repeat(size)); } catch {}",
    ],
    ids=["blocked", "full"],
)
def test_without_storage_a_lab_works_and_warns(tab, open_lab, fault):
    tab.add_init_script(fault)
    lab = open_lab("sinogram").set({"Dragging": "draws"})
    before = mass(lab)
    expect(lab.message).to_be_hidden()
    lab.drag(*STROKE)
    assert mass(lab) > before
    expect(lab.message).to_contain_text("a reload will lose")
    assert mass(lab.set({"Undo": None})) == before


def test_damaged_storage_is_reported_and_the_lab_starts_afresh(tab, open_lab):
    lab = open_lab("sampling")
    start = lab.read()
    lab.set({"Dragging": "draws", "Views": 9}).drag(*STROKE)
    ((key, sound),) = tab.evaluate("Object.entries(sessionStorage)")
    damaged = [sound[:-9], "null", "[]"]
    for damage in (
        lambda state: setitem(state, -1, "many"),
        lambda state: setitem(state[0], "name", "constructor"),
        lambda state: setitem(state[0]["own"], "paint", "AAAAAAAAAAA="),
        lambda state: setitem(state[0]["own"]["rows"][0], 1, None),
    ):
        damage(state := json.loads(sound))
        damaged.append(json.dumps(state))
    for text in damaged:
        tab.evaluate("entry => sessionStorage.setItem(...entry)", [key, text])
        tab.reload()
        expect(lab.message).to_contain_text("could not be read")
        assert lab.read() == start
    lab.drag()
    expect(lab.message).to_be_hidden()
