"""A pytest plugin that suits nbval to a busy machine, and keeps the outputs that it sees."""

import json
import os
import tempfile
from functools import partial

import pytest

# This only ends a hang. nbval's own limits are 5 s for an output and 60 s for a kernel's start.
PATIENCE_SECONDS = 3600


def pytest_configure(config):
    from nbval import kernel

    config.option.nbval_cell_timeout = PATIENCE_SECONDS
    config.option.nbval_kernel_startup_timeout = PATIENCE_SECONDS
    if os.name == "posix":
        # Kernels that start together can pick the same TCP port.
        folder = tempfile.TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        sockets = {"transport": "ipc", "ip": f"{folder.name}/socket"}
        kernel.KernelManager = partial(kernel.KernelManager, **sockets)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    item.output_timeout = PATIENCE_SECONDS
    result = yield
    with item.path.with_suffix(".outputs").open("a", encoding="utf-8") as file:
        print(json.dumps(item.test_outputs), file=file)
    return result
