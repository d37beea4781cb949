"""Break a copy of the library on purpose, and see that the page that checks that piece stops.

With arguments, only the faults whose "page: fault" line contains one of them are run.
"""

import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from faults import ROOT, Break, listed
from nbclient.exceptions import CellExecutionError

sys.path.insert(0, str(ROOT / "book" / "_ext"))
import kernel


def broken_copy(fault: Break, folder: Path) -> None:
    file, text = fault.applied()
    shutil.copytree(ROOT / "radonlib", folder / "radonlib")
    (folder / file).write_text(text, "utf-8")
    if "numba" in text:
        # A compiled caller in another file would keep the unbroken code.
        for index in folder.rglob("*.nbi"):
            index.unlink()


def outcome(fault: Break) -> tuple[bool, str]:
    """Return whether an assertion stopped the notebook, and what happened."""
    notebook = nbformat.read(fault.notebook, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        try:
            broken_copy(fault, Path(folder))
        except ValueError as error:
            return False, f"DOES NOT APPLY: {error}"
        try:
            kernel.run(notebook, Path(folder), {"PYTHONPATH": folder})
        except CellExecutionError as error:
            trace = re.sub(r"\x1b\[[\d;]*m", "", error.traceback)
            line = re.findall(r"^-+> *\d+ (.*)", trace, re.MULTILINE)[:1]
            reason = " ".join(error.evalue.split()) or "".join(line).strip()
            # A crash is no evidence that the chapter checks the value.
            if error.ename == "AssertionError":
                return True, f"caught by {reason}"
            return False, f"CRASHED with {error.ename}: {reason}"
    return False, "SURVIVED"


def main(words: list[str]) -> int:
    chosen = [fault for fault in listed() if not words or any(w in str(fault) for w in words)]
    if not chosen:
        sys.exit(f"no fault matches {' or '.join(words)}")
    missed = 0
    with ThreadPoolExecutor(kernel.how_many_at_once()) as pool:
        for fault, (caught, what) in zip(chosen, pool.map(outcome, chosen), strict=True):
            missed += not caught
            print(f"{fault}\n    {what[:200]}", flush=True)
    print(f"{len(chosen) - missed} caught, {missed} missed")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
