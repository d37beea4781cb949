"""Every notebook under nbval, as a student gets it: from a wheel, with live widgets, without data.

The book's build is the other run of each: with its solutions, the measured data and stored frames.
"""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import kernel
import pytest

BOOK = Path(__file__).parents[2] / "book"
NOTEBOOKS = [
    path.relative_to(BOOK).as_posix()
    # The later chapters take longest. Starting with them keeps all cores busy.
    for path in sorted(BOOK.rglob("*.ipynb"), key=lambda path: path.name, reverse=True)
    if ".ipynb_checkpoints" not in path.parts
]
NBVAL = ("-m", "pytest", "-qx", "--nbval-lax", "--nbval-current-env", "-p", "no:cacheprovider")


@pytest.fixture(scope="module")
def student(install, wheel, tmp_path_factory):
    student = install(tmp_path_factory.mktemp("student"), f"radonlib[notebook] @ {wheel}", "nbval")
    student.run("radonlib", "notebooks", "course", "--student")
    # A student's worksheet stops at its first stub, so the solved one is run in its place.
    student.run("radonlib", "notebooks", "solved")
    worksheets = (student.folder / folder / "worksheets" for folder in ("solved", "course"))
    shutil.copytree(*worksheets, dirs_exist_ok=True)
    shutil.copy(Path(__file__).with_name("nbval_plugin.py"), student.folder)
    # Else the first kernels race to make IPython's profile, and its database of history.
    student.run("ipython", "-c", "pass")
    return student


@pytest.fixture(scope="module")
def runs(student, request):
    """Start the chosen notebooks side by side, and return the outputs of each to come."""

    def run(name):
        notebook = student.folder / "course" / name
        student.run("python", *NBVAL, "-p", "nbval_plugin", notebook, **kernel.SETTINGS)
        return notebook.with_suffix(".outputs").read_text("utf-8")

    chosen = [item for item in request.session.items if "runs" in item.fixturenames]
    names = [item.callspec.params["name"] for item in chosen]
    pool = ThreadPoolExecutor(kernel.how_many_at_once())
    yield {name: pool.submit(run, name) for name in names}
    pool.shutdown(cancel_futures=True)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_passes_nbval(student, runs, name):
    outputs = runs[name].result()
    source = (student.folder / "course" / name).read_text("utf-8")
    if re.search(r"nb\.(explore|lab)\(", source):
        assert "jupyter.widget-view" in outputs
    if "nb.show(" in source:
        assert "image/webp" in outputs
    assert ("These are not measured data" in outputs) == ("nb.credit(" in source)
