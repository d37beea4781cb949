"""The template of a chapter runs as it is. The other tests here hold it to the book's rules."""

from pathlib import Path

import kernel
import nbformat
import pytest

TEMPLATE = Path(__file__).parents[1] / "template"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["NN-name.ipynb", "evidence/NN-name.ipynb"])
def test_the_template_runs_and_writes_no_warning(name, tmp_path):
    notebook = nbformat.read(TEMPLATE / name, as_version=4)
    kernel.prepare()
    kernel.run(notebook, tmp_path, {})
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert outputs
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
