"""A live explorer and a lab, in a real JupyterLab on loopback."""

import json
import os
import subprocess
import sys
import time

import nbformat
import pytest
from nbconvert import HTMLExporter, LatexExporter
from playwright.sync_api import expect

CELLS = [
    "import radonlib as rl\nfrom radonlib import notebook as nb",
    "nb.explore(lambda level: nb.images({'': [[level]]}, rl.Grid(1), limits=(0, 1)), level=[0, 1])",
    "lab = nb.lab('sinogram')",
    "print('drawn:', lab.image[19, 32], lab.image[-20, 32])",
    "nb.images([[0, 1], [2, 3]])",
]
RUN_CELL = """async () => {
  const notebook = [...jupyterapp.shell.widgets()].find(widget => widget.sessionContext);
  const cell = notebook.content.widgets[3];
  await cell.constructor.execute(cell, notebook.sessionContext);
  return cell.model.outputs.toJSON().flatMap(output => output.text).join("").trim();
}"""


@pytest.fixture
def address(tmp_path):
    """Serve a small notebook, and return its address."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "live.ipynb")
    folders = ("RUNTIME_DIR", "CONFIG_DIR", "DATA_DIR")
    private = {f"JUPYTER_{name}": str(tmp_path / ".jupyter") for name in folders}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | private) as server:
        try:
            deadline = time.monotonic() + 90
            while not list(tmp_path.glob(".jupyter/jpserver-*-open.html")):
                assert server.poll() is None, "JupyterLab stopped"
                assert time.monotonic() < deadline, "JupyterLab did not start"
                time.sleep(0.2)
            info = json.loads(next(tmp_path.glob(".jupyter/jpserver-*.json")).read_text())
            yield f"{info['url']}lab/tree/live.ipynb?token={info['token']}"
        finally:
            server.terminate()


def open_notebook(page, address):
    page.set_default_timeout(120_000)
    page.set_viewport_size({"width": 1280, "height": 2400})
    page.goto(address)
    kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
    page.wait_for_function(f"{kernel}?.status === 'idle'")


def execute(page, command):
    page.evaluate("command => jupyterapp.commands.execute(command).then(() => true)", command)


def run_all(page):
    execute(page, "notebook:run-all-cells")


def expect_in_python(page, text):
    """Run the cell that reads the lab's image, with the focus left where it is.

    A widget holds back a change until the kernel has taken the last, so a run can overtake it.
    """
    deadline = time.monotonic() + 90
    while (printed := page.evaluate(RUN_CELL)) != text:
        assert time.monotonic() < deadline, f"Python still prints {printed!r}"


def test_a_saved_notebook_has_a_still_for_a_widget_and_exports_its_pictures(
    page, address, tmp_path
):
    open_notebook(page, address)
    run_all(page)
    expect(page.locator(".plot img")).to_be_visible(timeout=60_000)
    expect(page.locator(".explorer img")).to_be_visible(timeout=60_000)
    expect(page.locator(".still img")).to_be_hidden()
    page.evaluate("jupyterapp.shell.currentWidget.context.save().then(() => true)")
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown().then(() => true)")

    open_notebook(page, address)
    expect(page.locator(".still img")).to_be_visible(timeout=60_000)
    complaint = page.get_by_text("model not found").first
    expect(complaint).to_be_attached(timeout=60_000)
    expect(complaint).to_be_hidden()

    saved = nbformat.read(tmp_path / "live.ipynb", 4)
    assert HTMLExporter().from_notebook_node(saved)[0].count("data:image/webp") == 2
    latex = LatexExporter().from_notebook_node(saved)[0]
    assert latex.count(".jpg}") == 2


def test_a_slider_redraws_and_a_lab_shares_its_drawing_with_python_and_other_views(page, address):
    open_notebook(page, address)
    run_all(page)

    explorer = page.locator(".explorer")
    picture = explorer.locator("img")
    before = picture.get_attribute("src")
    explorer.locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before, timeout=60_000)
    assert picture.get_attribute("src").startswith("data:image/webp")

    expect(page.get_by_text("drawn: 0.0 0.0")).to_be_visible(timeout=60_000)
    page.locator(".lab").get_by_label("Dragging").select_option("draws")
    canvas = page.locator(".lab canvas").first
    side = canvas.bounding_box()["width"]
    ends = [{"x": share * side, "y": 0.15 * side} for share in (0.1, 0.4)]
    canvas.drag_to(canvas, source_position=ends[0], target_position=ends[1])
    expect(page.locator(".lab")).to_have_attribute("aria-busy", "false")
    # An arrow key draws in the lab, and does not move to another cell.
    canvas.press("ArrowDown")
    expect(canvas).to_be_focused()
    expect_in_python(page, "drawn: 1.0 0.0")
    page.keyboard.press("Control+z")
    page.keyboard.press("Control+z")
    expect_in_python(page, "drawn: 0.0 0.0")
    page.locator(".lab").get_by_role("button", name="Redo").click()

    # A second view starts from the drawing, and the two then share it.
    page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 2")
    execute(page, "notebook:create-output-view")
    first, second = (page.locator(".lab").nth(k) for k in (0, 1))
    expect(second.get_by_label("Object", exact=True)).to_have_value("your drawing")
    expect_in_python(page, "drawn: 1.0 0.0")
    second.get_by_role("button", name="Reset").click()
    expect(first.get_by_label("Object", exact=True)).to_have_value("spot and bar")
    second.get_by_role("button", name="Undo").click()
    expect_in_python(page, "drawn: 1.0 0.0")

    for root in (explorer, first):
        root.get_by_role("button", name="Full screen").click()
        page.wait_for_function("document.fullscreenElement")
        assert root.locator("img, .lab-panels").first.bounding_box()["width"] > 850
        assert root.evaluate("e => e.scrollHeight <= innerHeight")
        root.get_by_role("button", name="Leave full screen").click()
        page.wait_for_function("!document.fullscreenElement")

    # After a reload, the kernel gives the drawing back.
    page.evaluate("jupyterapp.shell.currentWidget.context.save().then(() => true)")
    open_notebook(page, address)
    expect(first.get_by_label("Object", exact=True)).to_have_value("your drawing")
    expect_in_python(page, "drawn: 1.0 0.0")
