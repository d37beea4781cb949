"""Run the notebooks, and print how long each explorer takes to draw a new frame.

Name some notebooks as arguments to run only those.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

BOOK = Path(__file__).parents[2] / "book"
STOPWATCH = """
import itertools, statistics, time
from radonlib.notebook import _explorer

def timed(frame, sliders, alt):
    start = tuple(slider.start for slider in sliders)
    frame(start)
    times = []
    for indices in itertools.product(*(range(len(slider.values)) for slider in sliders)):
        before = time.perf_counter()
        frame(indices)
        times += [time.perf_counter() - before] * (indices != start)
    names = ", ".join(slider.name for slider in sliders)
    print(f"explorer of {names}: median {statistics.median(times):.2f} s, most {max(times):.2f} s")
    return _explorer.ipywidgets.VBox()

_explorer._live = timed
"""


def timings(path):
    notebook = nbformat.read(path, as_version=4)
    while notebook.cells and "nb.explore(" not in notebook.cells[-1].source:
        notebook.cells.pop()
    notebook.cells.insert(0, nbformat.v4.new_code_cell(STOPWATCH))
    one_thread = {f"{name}_NUM_THREADS": "1" for name in ("NUMBA", "OMP", "OPENBLAS")}
    NotebookClient(notebook, timeout=600).execute(env=os.environ | one_thread)
    texts = (out.get("text", "") for cell in notebook.cells for out in cell.get("outputs", []))
    lines = "".join(texts).splitlines()
    return [f"{path.stem}: {line}" for line in lines if line.startswith("explorer of")]


if __name__ == "__main__":
    paths = [Path(name) for name in sys.argv[1:]] or sorted(BOOK.glob("*.ipynb"))
    with ThreadPoolExecutor(2) as pool:
        for lines in pool.map(timings, paths):
            print(*lines, sep="\n", end="\n" * bool(lines), flush=True)
