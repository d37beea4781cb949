"""Time radonlib beside its peers, in one run. Only the ratios mean much on another machine.

Name some of the benchmarks as arguments to run only those. With --avx2, numba and NumPy keep to the
instructions of a laptop, even if this processor has AVX-512.
"""

import os
import platform
import sys
from functools import partial
from importlib.util import find_spec
from subprocess import PIPE, Popen
from tempfile import TemporaryDirectory
from time import perf_counter

import h5py
import numba
import numpy as np
import peers
import projectors
import tifffile
from llvmlite.binding import get_host_cpu_name
from release import release
from timing import PEAK, best_time, error, head_scan, in_new_process, row

import radonlib as rl
from radonlib.methods import limited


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


def first_calls():
    print("FBP, 512² from 720 views, with a new geometry in each call")
    _, scan = head_scan(512, 720)
    warm, _ = best_time(partial(rl.fbp, scan))
    rng = np.random.default_rng(0)

    def cold():
        turn, center, width = rng.random(3)
        beam = rl.ParallelBeam(scan.geometry.angles + turn, 512, 1 + width, 255 + center)
        rl.fbp(rl.Sinogram(scan.data, beam))

    row("the same geometry", warm)
    row("new angles, axis and bins", seconds := best_time(cold)[0], f"{seconds / warm:.2f} of that")


def gridrec():
    print("FBP beside gridrec, 512² from 720 views, each on one thread")
    if find_spec("midas_tomo") is None:
        print("  midas-tomo is not installed")
        return
    (head, scan), grid = head_scan(512, 720), rl.Grid(512)
    inside, truth = np.linalg.norm(grid.xy, axis=-1) < 254, head.image(grid)
    numba.set_num_threads(1)
    ours, image = best_time(partial(rl.fbp, scan))
    numba.set_num_threads(numba.config.NUMBA_NUM_THREADS)
    row("radonlib", ours, f"error {error(image[inside], truth[inside]):.2%}")
    for name, padded in (("gridrec", False), ("gridrec, padded", True)):
        # It works through files. The difference of two stacks leaves out its set-up.
        (few, image), (many, _) = (
            best_time(peers.gridrec(head, scan.geometry, n, padded), 2) for n in (2, 18)
        )
        each = (many - few) / 16
        row(name, each, f"error {error(image[inside], truth[inside]):.2%}, {each / ours:.1f} times")


SHARED = """
import sys, time
beam = rl.ParallelBeam(np.deg2rad(np.arange(-65, 66, 2)), 2 * {n}, 1 / {n})
scan = rl.noise.gaussian(rl.phantoms.shepp_logan().sinogram(beam), 0.01, seed=0)
work = lambda: rl.{method}(scan, rl.Grid({n}, 2 / {n}), tolerance=0, max_iterations=100)
work()
print(flush=True)
sys.stdin.readline()
start, calls = time.perf_counter(), 0
while time.perf_counter() < start + 3:
    work()
    calls += 1
print((time.perf_counter() - start) / calls)
"""


def two_users():
    print("100 iterations in one process, and in two at once")

    def slowest(code, users):
        command = [sys.executable, "-c", f"import numpy as np, radonlib as rl\n{code}"]
        runs = [Popen(command, stdin=PIPE, stdout=PIPE, text=True) for _ in range(users)]
        for run in runs:
            run.stdout.readline()
        for run in runs:
            print(file=run.stdin, flush=True)
        return max(float(run.communicate()[0]) for run in runs)

    for method, n in (("tv", 128), ("tv", 256), ("clark", 64), ("clark", 96)):
        alone, shared = (slowest(SHARED.format(method=method, n=n), users) for users in (1, 2))
        row(f"{method}, {n}²", alone, f"{shared / alone:.2f} times as long beside another")


def dsm():
    print("A repeated DSM, 201² from 720 views")
    _, scan = head_scan(284, 720)
    methods = rl.fbp, partial(rl.dsm, gamma=0.4)
    plain, ours = (best_time(partial(method, scan, rl.Grid(201)))[0] for method in methods)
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


HELSINKI = """
import time
example, start = rl.scans.load("0{level}a_limited"), time.perf_counter()
share = rl.binary(example.sinogram, example.grid, "disc", rim=4, evenness=5, progress=False)
seconds, holeless = time.perf_counter() - start, ndimage.binary_fill_holes(example.truth)
scores = (rl.metrics.matthews(cut, example.truth) for cut in (share > 0.5, holeless))
print(seconds, *scores, peak(), int(example.measured))
"""


def helsinki():
    print("binary at 512² on the Helsinki test scans, each in a new process (Linux only)")
    for level in range(1, 8):
        code = f"from scipy import ndimage{PEAK}{HELSINKI.format(level=level)}"
        seconds, score, plain, memory, measured = map(float, in_new_process(code).split())
        remark = f"Matthews {score:.3f} (with no holes {plain:.3f}), {memory / 1e6:.0f} MB"
        row(f"{100 - 10 * level}°", seconds, remark + ("" if measured else ", simulated"))


def start_up():
    print("A new process: import, and a first small FBP")
    code = (
        "rl.fbp(rl.Sinogram(np.zeros((90, 64)), rl.ParallelBeam(rl.geometry.even_angles(90), 64)))"
    )
    row("radonlib", best_time(partial(in_new_process, code), budget=3)[0])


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
    first_calls,
    gridrec,
    projectors.project,
    projectors.iteration,
    release,
    two_users,
    dsm,
    blocks,
    lambda_tomography,
    helsinki,
    start_up,
    scaling,
    stacks,
]

AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}

if __name__ == "__main__":
    if "--avx2" in sys.argv:
        # Both libraries read these as they are imported, so this starts again.
        sys.argv.remove("--avx2")
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | AVX2)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"Kernels compiled for {numba.config.CPU_NAME or get_host_cpu_name()}")
    by_name = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    for name in sys.argv[1:] or by_name:
        by_name[name]()
