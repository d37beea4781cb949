"""Run the evidence pages in the two ways that take too long for the build.

``seeds`` runs each page with other values of its SEED. ``quoted`` repeats the runs whose numbers a
page only quotes. Every failed check is listed, and not just a page's first.
"""

import argparse
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

BOOK = Path(__file__).parents[2] / "book"
sys.path.insert(0, str(BOOK / "_ext"))
import kernel  # noqa: E402

# A page's draws use SEED, SEED + 1 and so on, so the seeds of two runs lie far apart.
SEEDS = [1000, 2000, 3000, 4000, 5000]


def failures(page: Path, seed: int, variables: dict[str, str]) -> list[str]:
    notebook = nbformat.read(page, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in cells:
        cell.source = re.sub(r"(?m)^SEED = 0\b", f"SEED = {seed}", cell.source)
        cell.metadata.tags = ["raises-exception"]
    with tempfile.TemporaryDirectory() as folder:
        kernel.run(notebook, Path(folder), variables)
    found = []
    for cell in cells:
        title = cell.source.partition("\n")[0]
        for output in cell.outputs:
            if output.output_type == "error":
                found.append(f"{title}: {output.ename}: {output.evalue}")
            elif output.get("name") == "stderr":
                found.append(f"{title}: {output.text.strip()}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["seeds", "quoted"])
    parser.add_argument("words", nargs="*", help="run only the pages whose names hold one of these")
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)
    options = parser.parse_args()

    pages = sorted(BOOK.glob("evidence/*.ipynb"))
    pages = [page for page in pages if any(word in page.stem for word in options.words or [""])]
    if options.kind == "seeds":
        runs = [(page, seed, {}) for page in pages for seed in options.seeds]
    else:
        quoting = [page for page in pages if "nb.quoted(" in page.read_text("utf-8")]
        runs = [(page, 0, {"RADONLIB_RECOMPUTE": "1"}) for page in quoting]
    if not runs:
        sys.exit(f"no evidence page to run matches {' or '.join(options.words)}")

    kernel.prepare()
    n_failed = 0
    with ThreadPoolExecutor(kernel.how_many_at_once()) as pool:
        outcomes = pool.map(lambda run: failures(*run), runs)
        for (page, seed, _), found in zip(runs, outcomes, strict=True):
            n_failed += bool(found)
            print(f"{page.stem}, seed {seed}: {'FAILED' if found else 'passed'}", flush=True)
            for failure in found:
                print(f"    {failure}", flush=True)
    print(f"{len(runs) - n_failed} passed, {n_failed} failed")
    return bool(n_failed)


if __name__ == "__main__":
    sys.exit(main())
