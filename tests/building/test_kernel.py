import kernel
import pytest
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_notebook

CODE = "from radonlib import notebook as nb\nnb.expect(False, 'the sky is green')"


@pytest.mark.slow
def test_a_failed_expectation_stops_the_builds_kernel_and_not_a_readers(tmp_path):
    notebook = new_notebook(cells=[new_code_cell(CODE)])
    kernel.prepare()
    with pytest.raises(CellExecutionError, match="the text says that the sky is green"):
        kernel.run(notebook, tmp_path, {})
    kernel.run(notebook, tmp_path, {"RADONLIB_STRICT": "0"})
    assert "the sky is green" in notebook.cells[0].outputs[0].data["text/html"]
