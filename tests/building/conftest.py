"""A toy book with the real one's configuration and extensions, and a toy library under it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

ROOT = Path(__file__).parents[2]
CONTENTS = """
format: jb-book
root: book/index
chapters:
  - file: book/lesson
  - file: book/evidence/lesson
"""
REGISTRY = """
import os
from pathlib import Path
def entries():
    return ["scan.h5"]
def locate(name):
    return Path(os.environ.get("RADONLIB_DATA", ""), name).is_file()
"""


class Toy:
    def __init__(self, root):
        self.root, self.site = root, root / "_build" / "html" / "book"
        for folder in ("book/_ext", "book/_static"):
            shutil.copytree(ROOT / folder, root / folder)
        # These extensions need the real library, and the real book's glossary.
        config = (ROOT / "_config.yml").read_text("utf-8")
        self.write("_config.yml", re.sub(r" +(downloads|subjects|worksheets): .*\n", "", config))
        self.write("_toc.yml", CONTENTS)
        self.write("book/index.md", "# Toy\n")
        self.write("library/radonlib/__init__.py", "ANSWER = 42\n")
        self.write("library/radonlib/scans/_examples/registry.py", REGISTRY)
        self.notebook("lesson", "import radonlib\nassert radonlib.ANSWER == 42\nprint(1000 + 1)")
        self.notebook("evidence/lesson", "print(2000 + 2)")

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, "utf-8")

    def notebook(self, page, code=None, prose=""):
        """Write a notebook that notes each of its runs. Without code, keep what it had."""
        name = f"book/{page}.ipynb"
        if code is None:
            code = nbformat.read(self.root / name, 4).cells[-1].source
        note = f"print({page!r}, file=open({str(self.root / 'runs')!r}, 'a'), flush=True)"
        cells = [new_markdown_cell(f"# Title\n\n{prose}"), new_code_cell(note), new_code_cell(code)]
        self.write(name, nbformat.writes(new_notebook(cells=cells)))

    def book(self):
        program = Path(sys.executable).with_name("jupyter-book")
        return self._build(program, "build", ".", "--all", "--warningiserror", "--keep-going")

    def page(self, *names):
        return self._build(sys.executable, "book/_ext/build_pages.py", *names)

    def html(self, page):
        return (self.site / f"{page}.html").read_text("utf-8")

    def _build(self, *command):
        """Return whether the build passed and which notebooks ran. Keep what it said in `log`."""
        self.write("runs", "")
        # Each toy starts on a new machine, as far as caches and profiles go.
        home = self.root / ".home"
        home.mkdir(exist_ok=True)
        variables = {"HOME": str(home), "PATH": os.environ["PATH"], "LANG": "C.UTF-8"}
        variables |= {"PYTHONPATH": str(self.root / "library"), "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run(command, cwd=self.root, env=variables, capture_output=True, text=True)
        self.log = done.stdout + done.stderr
        print(self.log)
        return done.returncode == 0, sorted((self.root / "runs").read_text().split())


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path)
