"""Run a notebook in a kernel that a new, slow or busy machine does not disturb."""

import importlib
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode

# Two notebooks on one thread each finish sooner than one after the other on two.
SETTINGS = {
    "NUMBA_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "RADONLIB_STRICT": "1",
    "TQDM_DISABLE": "1",
}
# This only ends a hang. No cell comes near it, even on a crowded machine.
_PATIENCE_SECONDS = 3600
# A notebook may need 2 GB.
_MOST_AT_ONCE = 4


def how_many_at_once() -> int:
    """Return the number of kernels that this machine should run side by side."""
    return min(os.cpu_count() or 1, _MOST_AT_ONCE)


def prepare() -> None:
    """Do here what a machine's first kernel would announce on the page."""
    # This builds the font cache. Where the home folder is read-only, it also names
    # another folder in MPLCONFIGDIR, which the kernels inherit.
    importlib.import_module("matplotlib.font_manager")


def run(notebook: NotebookNode, folder: Path, variables: Mapping[str, str]) -> None:
    """Fill in a notebook's outputs, or raise nbclient's ``CellExecutionError``."""
    with tempfile.TemporaryDirectory() as private:
        # With no folders to search, "python3" is this interpreter and no user's kernel.
        specs = KernelSpecManager(kernel_dirs=[])
        manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs)
        if os.name == "posix":
            # Kernels that start together can pick the same TCP port.
            manager.transport, manager.ip = "ipc", f"{private}/socket"
        client = NotebookClient(
            notebook,
            km=manager,
            timeout=_PATIENCE_SECONDS,
            startup_timeout=_PATIENCE_SECONDS,
            # By default, output that comes 4 s late is dropped.
            iopub_timeout=_PATIENCE_SECONDS,
            raise_on_iopub_timeout=True,
            record_timing=False,
        )
        # Kernels then neither race to make a profile nor run a user's start-up files.
        profile = {"IPYTHONDIR": private}
        environment = {**os.environ, **SETTINGS, **profile, **variables}
        client.execute(cwd=str(folder), env=environment, cleanup_kc=True)
