"""Today's projector beside that of an earlier commit, each in new processes. This needs git."""

import subprocess
from io import BytesIO
from pathlib import Path
from tarfile import TarFile
from tempfile import TemporaryDirectory

from projectors import BEAMS
from timing import PEAK, in_new_process, row

import radonlib as rl

ROOT = Path(__file__).resolve().parents[2]
# The last release in which each pixel cast a shadow of its own
COMMIT = "e5b4780"

PROJECT = """
import timeit
A, image = rl.operator({beam}, rl.Grid(512)), np.ones(512**2, "f4")
views = A @ image
for work in (lambda: A @ image, lambda: A.rmatvec(views)):
    print(min(timeit.repeat(work, number=1, repeat=15)))
print(peak())
"""
BINARY = """
import time
example = rl.scans.load("03a_limited")
scan, start = example.sinogram, time.perf_counter()
share = rl.binary(scan, example.grid, "disc", rim=4, evenness=5, progress=False)
print(time.perf_counter() - start, rl.metrics.matthews(share > 0.5, example.truth), peak())
"""


def as_code(beam):
    sizes = [beam.angles.tolist(), beam.n_bins, beam.bin_width]
    if isinstance(beam, rl.FanBeam):
        sizes += [beam.source_distance, beam.detector_distance]
    return f"rl.{type(beam).__name__}(*{sizes})"


def release():
    print(f"Against commit {COMMIT}, at 512² (Linux only)")
    command = ["git", "-C", ROOT, "archive", COMMIT, "radonlib"]
    archive = subprocess.run(command, check=True, capture_output=True).stdout
    with TemporaryDirectory() as earlier:
        TarFile(fileobj=BytesIO(archive)).extractall(earlier, filter="data")

        def both(code):
            printed = [in_new_process(PEAK + code, folder) for folder in (earlier, ROOT)]
            return [[float(word) for word in text.split()] for text in printed]

        for name, beam in BEAMS.items():
            code = PROJECT.format(beam=as_code(beam))
            both(code)  # Compiling the kernels has a peak of memory of its own.
            then, now = both(code)
            gains = f"{then[0] / now[0]:.1f} times, transposed {then[1] / now[1]:.1f}"
            row(name, now[0], f"{gains}; {now[2] / then[2]:.2f} of the memory")
        then, now = both(BINARY)
        scores = f"Matthews {now[1]:.4f} against {then[1]:.4f}"
        memory = f"{now[2] / then[2]:.2f} of the memory"
        row("binary, 70°", now[0], f"{then[0] / now[0]:.1f} times; {scores}; {memory}")
