"""What the benchmarks share."""

import subprocess
import sys
from time import perf_counter, sleep

import numpy as np

import radonlib as rl
from radonlib.geometry import even_angles

error = rl.metrics.relative_error
PEAK = """
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
"""


def best_time(work, budget=1.0):
    """Return the shortest warm run within a budget of seconds, and the result."""
    # The idle threads of the last library spin for a moment.
    sleep(0.3)
    result, times = work(), []
    while sum(times) < budget:
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return min(times), result


def row(name, seconds, remark=""):
    print(f"  {name:28} {1000 * seconds:9.1f} ms  {remark}", flush=True)


def head_scan(n, n_views):
    head, geometry = rl.phantoms.shepp_logan(n / 2), rl.ParallelBeam(even_angles(n_views), n)
    return head, rl.Sinogram(
        head.sinogram(geometry, average=True).data.astype(np.float32), geometry
    )


def in_new_process(code, folder=None):
    """Return what the code prints. A radonlib in the folder comes before the installed one."""
    command = [sys.executable, "-c", f"import numpy as np, radonlib as rl\n{code}"]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout
