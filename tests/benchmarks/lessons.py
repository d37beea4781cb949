"""Time each lesson and worksheet in a reader's kernel, on all cores, once numba has compiled.

Name some notebooks as arguments to run only those.
"""

import os
import sys
import time
from pathlib import Path

import nbformat

BOOK = Path(__file__).parents[2] / "book"
sys.path.insert(0, str(BOOK / "_ext"))
import kernel  # noqa: E402

ALL_CORES = {f"{name}_NUM_THREADS": str(os.cpu_count()) for name in ("NUMBA", "OMP", "OPENBLAS")}

if __name__ == "__main__":
    everything = [*sorted(BOOK.glob("[0-9]*.ipynb")), *sorted(BOOK.glob("worksheets/*.ipynb"))]
    for path in [Path(name) for name in sys.argv[1:]] or everything:
        start = time.perf_counter()
        kernel.run(nbformat.read(path, as_version=4), path.parent, ALL_CORES)
        print(f"{path.parent.name}/{path.stem}: {time.perf_counter() - start:.0f} s", flush=True)
