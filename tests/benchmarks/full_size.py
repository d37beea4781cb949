"""LARK and CLARK on large scans, with 30° missing and 1% noise.

    python tests/benchmarks/full_size.py            # both engines, at the paper's 201²
    python tests/benchmarks/full_size.py --large    # the Krylov engine at 512², beside FBP and TV

Each method runs in a process of its own, so that its peak of memory is its own.
"""

import argparse
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from time import perf_counter

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

import radonlib as rl

Image = NDArray[np.float64]
Method = Callable[[rl.Sinogram, rl.Grid], Image]
SIRT_STEPS = 20


@dataclass(frozen=True)
class Run:
    image: Image
    seconds: float
    gigabytes: float


def problem(size: int) -> tuple[rl.Sinogram, rl.Grid, Image]:
    """Return the paper's scan, with its views and bins in proportion to the size."""
    grid, n_bins = rl.Grid(size, 2 / size), 2 * round(256 * size / 201)
    angles = np.deg2rad(np.linspace(-75, 75, round((size - 1) * 150 / 180)))
    truth = rl.phantoms.shepp_logan().rotated(np.pi / 4).image(grid)
    clean = rl.project(truth, rl.ParallelBeam(angles, n_bins, 2 / n_bins), grid)
    return rl.noise.gaussian(clean, 0.01, seed=0), grid, truth


def mollified(image: Image) -> Image:
    """Blur pixels by a Gaussian of half a pixel, as LARK does."""
    n = len(image)
    blur = np.diff(ndtr((np.arange(n + 1) - 0.5 - np.arange(n)[:, None]) / 0.5), axis=1)
    return np.asarray(blur @ image @ blur.T)


def run_here(size: int, methods: tuple[Method, ...]) -> list[Run]:
    runs, (scan, grid, _) = [], problem(size)
    # Loading the compiled kernels is not timed.
    rl.sirt(scan, grid, iterations=1)
    for method in methods:
        start = perf_counter()
        image = method(scan, grid)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        unit = 1 if sys.platform == "darwin" else 1024
        runs.append(Run(image, perf_counter() - start, peak * unit / 1e9))
    return runs


def run_apart(size: int, *methods: Method) -> list[Run]:
    """Run these methods in turn, in one new process."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(run_here, size, methods).result()


def both_engines(size: int) -> None:
    truth = mollified(problem(size)[2])
    lark, clark = (partial(method, engine="factorisation") for method in (rl.lark, rl.clark))
    # One factorisation serves all three calls. The second LARK shows its cost.
    first, again, constrained = run_apart(size, lark, lark, clark)
    factorising = first.seconds - again.seconds
    print(f"The factorisation takes {factorising:.0f} s, and is included in its engine's times.\n")
    print("| Method | Engine | Time | Memory | Error | From the factorisation's image |")
    print("|---|---|--:|--:|--:|--:|")
    for method, exact in ((rl.lark, again), (rl.clark, constrained)):
        (krylov,) = run_apart(size, partial(method, engine="krylov"))
        slow = factorising + exact.seconds
        for engine, run, seconds in (("factorisation", exact, slow), ("krylov", krylov, None)):
            print(
                f"| `{method.__name__}` | {engine} | {seconds or run.seconds:.1f} s "
                f"| {run.gigabytes:.2f} GB | {rl.metrics.relative_error(run.image, truth):.1%} "
                f"| {rl.metrics.relative_error(run.image, exact.image):.2%} |"
            )
        speed, memory = slow / krylov.seconds, krylov.gigabytes / exact.gigabytes
        print(f"| | krylov's gain | {speed:.1f} times as fast | {memory:.1%} of it | | |")


def beside_rivals(size: int) -> None:
    truth = mollified(problem(size)[2])
    short, long = run_apart(size, *(partial(rl.sirt, iterations=k * SIRT_STEPS) for k in (1, 2)))
    step = (long.seconds - short.seconds) / SIRT_STEPS
    print(f"A step of SIRT takes {1000 * step:.0f} ms.\n")
    print("| Method | Time | In steps of SIRT | Memory | Error |\n|---|--:|--:|--:|--:|")
    methods: dict[str, Method] = {
        "fbp": partial(rl.fbp, window="shepp-logan"),
        "tv": rl.tv,
        "lark": partial(rl.lark, engine="krylov"),
        "clark": partial(rl.clark, engine="krylov"),
    }
    for name, method in methods.items():
        (run,) = run_apart(size, method)
        image = run.image if "lark" in name else mollified(run.image)
        print(
            f"| `{name}` | {run.seconds:.1f} s | {run.seconds / step:.0f} "
            f"| {run.gigabytes:.2f} GB | {rl.metrics.relative_error(image, truth):.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--large", action="store_true", help="leave out the factorisation")
    parser.add_argument("--size", type=int, help="pixels across; by default 201, or 512 if large")
    options = parser.parse_args()
    if options.large:
        beside_rivals(options.size or 512)
    else:
        both_engines(options.size or 201)
