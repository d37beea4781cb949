"""Widgets in a real kernel, which is told about cells as JupyterLab tells it."""

import pytest
from jupyter_client.manager import run_kernel

SET_UP = """
import gc, weakref
import ipywidgets, numpy as np
from matplotlib.figure import Figure
from radonlib import notebook as nb

def count():
    gc.collect()
    return sum(isinstance(thing, ipywidgets.Widget) for thing in gc.get_objects())
"""
EXPLORER = """
volume = np.zeros(2)
nb.explore(lambda k: Figure((0.1, 0.1), facecolor=str(volume[k])), k=[0, 1])
"""


@pytest.mark.slow
def test_widgets_and_their_arrays_go_when_their_cell_is_run_again_or_deleted(monkeypatch):
    monkeypatch.delenv("RADONLIB_STATIC", raising=False)
    with run_kernel(kernel_name="python3") as client:

        def run(code, cell, deleted=()):
            request = client.session.msg("execute_request", {"code": code, "silent": False})
            request["metadata"] = {"cellId": cell, "deletedCells": deleted}
            client.shell_channel.send(request)
            reply = client.get_shell_msg(timeout=180)["content"]
            assert reply["status"] == "ok", reply

        run(SET_UP, "set-up")
        run(EXPLORER, "explorer")
        run("nb.lab('abel');", "lab")
        run("first, once = weakref.ref(volume), count(); assert once > 5", "check")
        run(EXPLORER, "explorer")
        run("nb.lab('abel');", "lab")
        run("assert count() == once and first() is None", "check")
        run("assert count() == 0", "check", deleted=["explorer", "lab"])
