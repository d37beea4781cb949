"""Time radonlib beside its peers, in one run. Only the ratios mean much on another machine.

Name some of the benchmarks as arguments to run only those.
"""

import os
import platform
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import h5py
import numpy as np
import peers
import tifffile
from scipy import ndimage

import radonlib as rl
from radonlib.geometry import even_angles
from radonlib.methods import limited

error = rl.metrics.relative_error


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
    print(f"  {name:28} {1000 * seconds:9.1f} ms  {remark}")


def head_scan(n, n_views):
    head, geometry = rl.phantoms.shepp_logan(n / 2), rl.ParallelBeam(even_angles(n_views), n)
    return head, rl.Sinogram(
        head.sinogram(geometry, average=True).data.astype(np.float32), geometry
    )


def fbp():
    for n, n_views in ((512, 720), (1024, 1024)):
        print(f"FBP, {n}² from {n_views} views")
        (head, scan), grid = head_scan(n, n_views), rl.Grid(n)
        inside, truth = np.linalg.norm(grid.xy, axis=-1) < n / 2 - 2, head.image(grid)
        rivals = {
            "scikit-image": peers.scikit_image_fbp,
            "ASTRA": peers.astra_fbp,
            "algotom": peers.algotom_fbp,
        }
        works = {name: prepare(head, scan.geometry) for name, prepare in rivals.items()}
        works |= {f"radonlib, {e}": partial(rl.fbp, scan, engine=e) for e in ("auto", "direct")}
        fastest = np.inf
        for name, work in works.items():
            seconds, image = best_time(work)
            fastest = min(fastest, seconds) if name in rivals else fastest
            ratio = "" if name in rivals else f", {fastest / seconds:.1f} times the fastest peer"
            row(name, seconds, f"error {error(image[inside], truth[inside]):.2%}{ratio}")
        start = perf_counter()
        rl.fbp(scan.with_center(scan.geometry.center + 0.25))
        row("radonlib, a new geometry", perf_counter() - start)


def project():
    print("Projection, 512² to 720 views")
    head, scan = head_scan(512, 720)
    image = head.image(rl.Grid(512)).astype(np.float32)
    theirs, views = best_time(partial(peers.Astra(scan.geometry).project, image))
    row("ASTRA", theirs, f"error {error(views, scan.data):.2%}")
    ours, views = best_time(partial(rl.project, image, scan.geometry))
    row("radonlib", ours, f"error {error(views.data, scan.data):.2%}, {theirs / ours:.1f} times")


def iteration():
    print("One iteration, 256² and 180 views")
    _, scan = head_scan(256, 180)
    theirs = (
        best_time(partial(peers.Astra(scan.geometry).algorithm("SIRT", np.array(scan.data)), 5))[0]
        / 5
    )
    row("ASTRA SIRT", theirs)
    long, short = (
        best_time(partial(rl.tv, scan, tolerance=0, max_iterations=n))[0] for n in (110, 10)
    )
    row("radonlib TV", (long - short) / 100, f"{100 * theirs / (long - short):.1f} times")


def dsm():
    print("A repeated DSM, 201² from 720 views")
    _, scan = head_scan(284, 720)
    plain, ours = (best_time(partial(method, scan, rl.Grid(201)))[0] for method in (rl.fbp, rl.dsm))
    row("FBP", plain)
    row("DSM", ours, f"{ours / plain:.2f} of FBP's time")


def blocks():
    print("Factorising, 64² from 54 views of 164 bins")
    beam = rl.ParallelBeam(np.deg2rad(np.linspace(-75, 75, 54)), 164, 2 / 164)
    basis = limited.Basis("pixel", limited.point_set("rectangular", 1, 2 / 64), 2 / 64)
    ours, _ = best_time(partial(limited.Kernel, beam, basis))
    matrix, start = basis.matrix(beam).toarray(), perf_counter()
    np.linalg.svd(matrix, full_matrices=False)
    row("plain SVD", plain := perf_counter() - start)
    row("blocks", ours, f"{plain / ours:.1f} times")


def lambda_tomography():
    print("Lambda tomography, 1001² from 5000 views of 5001 bins")
    beam = rl.ParallelBeam((np.arange(5000) + 2**0.5) * np.pi / 2500, 5001, 11 * 2**0.5 / 5000)
    scan = rl.phantoms.disc(1, (2, 1.5)).sinogram(beam)
    rl.lambda_tomography(scan, rl.Grid(2, 0.01))
    start = perf_counter()
    rl.lambda_tomography(scan, rl.Grid(1001, 0.01))
    row("radonlib", perf_counter() - start)


def helsinki():
    print("Plain TV at 128², with bounds and its default weight, on the Helsinki test scans")
    for level in (1, 3, 5):
        example, start = rl.scans.load(f"0{level}a_limited"), perf_counter()
        image = rl.tv(example.sinogram, rl.Grid(128, 4 * example.grid.spacing), bounds=(0, 0.036))
        image = ndimage.zoom(image, 4, order=1, grid_mode=True, mode="nearest")
        score = rl.metrics.matthews(rl.metrics.segment(image), example.truth)
        remark = f"Matthews {score:.3f}" + ("" if example.measured else ", on a simulated scan")
        row(f"level {level}", perf_counter() - start, remark)


def in_new_process(code):
    command = [sys.executable, "-c", f"import numpy as np, radonlib as rl\n{code}"]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def start_up():
    print("A new process: import, and a first small FBP")
    code = (
        "rl.fbp(rl.Sinogram(np.zeros((90, 64)), rl.ParallelBeam(rl.geometry.even_angles(90), 64)))"
    )
    row("radonlib", best_time(partial(in_new_process, code), budget=3)[0])


PEAK = """
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
"""
SCALING = """
import time
def scan(n):
    return rl.Sinogram(np.zeros((n, n), "f4"), rl.ParallelBeam(rl.geometry.even_angles(n), n))
rl.fbp(scan(16), engine="{engine}")
large = scan({n})
before, times = peak(), []
for _ in range(2):
    start = time.perf_counter()
    rl.fbp(large, engine="{engine}")
    times.append(time.perf_counter() - start)
print(*times, peak() - before)
"""


def scaling():
    print("FBP of n² from n views, each in a new process (Linux only)")
    for engine in ("fourier", "direct"):
        for n in (1024, 2048, 4096):
            first, warm, memory = map(
                float, in_new_process(PEAK + SCALING.format(n=n, engine=engine)).split()
            )
            row(
                f"{engine}, n = {n}",
                warm,
                f"first {first:.2f} s; {memory / 1e6:.0f} MB, {memory / n**2:.0f} bytes a pixel",
            )


def stacks():
    print("radonlib reconstruct, on slices of 512 views and 512 bins (Linux only)")
    _, scan = head_scan(512, 512)
    rl.fbp(scan)
    with TemporaryDirectory() as folder:
        source, target, first = f"{folder}/scan.h5", f"{folder}/volume.tif", None
        arguments = ["reconstruct", source, "--angles", "0:180", "-o", target, "--force"]
        for n in (20, 200):
            with h5py.File(source, "w") as file:
                file["scan"] = np.broadcast_to(scan.data, (n, 512, 512))
            start = perf_counter()
            code = f"from radonlib.cli import main\nassert main({arguments}) == 0\nprint(peak())"
            memory = float(in_new_process(PEAK + code).split()[-1])
            seconds, first = perf_counter() - start, first or memory
            with tifffile.TiffFile(target) as volume:
                assert volume.series[0].shape == (n, 512, 512)
            remark = f"{memory / 1e6:.0f} MB, {memory / first:.2f} of the first"
            row(f"{n} slices", seconds, remark)


BENCHMARKS = [
    fbp,
    project,
    iteration,
    dsm,
    blocks,
    lambda_tomography,
    helsinki,
    start_up,
    scaling,
    stacks,
]

if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    by_name = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    for name in sys.argv[1:] or by_name:
        by_name[name]()
