"""What the command says of a faulty scan, whether its advice works, and where it can say it."""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import radonlib as rl
from radonlib.cli import main
from radonlib.geometry import even_angles
from radonlib.phantoms import disc, ellipse

BODY = 0.03 * (ellipse((20, 27), (2, 1), angle=0.4) - disc(5, (-5, 9), density=0.6))
HALF = rl.ParallelBeam(even_angles(100), 72)
TURN = HALF.replace(angles=2 * HALF.angles)
FAN = "--source-distance 90 --detector-distance 0"


def views(beam):
    return BODY.sinogram(beam, average=True).data


GOOD = views(HALF)
CASES = {
    "transposed": (GOOD.T, ""),
    "angles": (views(TURN), ""),
    "direction": (views(rl.FanBeam(-TURN.angles, 72, 1, 90, 0)), f"--angles 0:360 {FAN}"),
    "axis": (views(HALF.replace(center=39)), "--center 35.5"),
    "tilt": ([views(HALF.replace(center=c)) for c in np.linspace(33, 40, 12)], ""),
    "truncated": (GOOD[:, 18:-18], ""),
    "outliers": (np.where(np.arange(GOOD.size).reshape(GOOD.shape) % 611 == 5, -1, GOOD), ""),
    "bad views": (np.where(np.arange(100)[:, None] % 31 == 4, 7, GOOD), ""),
    "stripes": (GOOD + np.random.default_rng(0).normal(0, 0.035, 72), ""),
    "background": (GOOD + 0.4, ""),
}
LINE = "reconstruct scan.npy --angles 0:180 --size 24 --pixel-size 1 -o out.npy --force"


def error():
    truth = BODY.image(rl.Grid(24))
    return max(rl.metrics.relative_error(i, truth) for i in np.load("out.npy").reshape(-1, 24, 24))


@pytest.mark.parametrize("cause", CASES)
def test_a_fault_is_named_once_and_its_advice_works(run, cause):
    data, options = CASES[cause]
    np.save("scan.npy", data)
    (warning,) = re.findall("warning: (.*)", run(f"{LINE} {options}"))
    advice = re.fullmatch(rf"{cause}: .+\. Try: (.+)", warning)[1]
    assert warning in run(f"info scan.npy --angles 0:180 {options}")
    assert f"{cause}: " not in run(f"info scan.npy --angles 0:180 {options} --no-check")
    assert "warning" not in run(f"{LINE} {options} {advice}")
    assert error() < 0.08


def test_tv_on_a_wide_sample_gets_pixels_under_all_of_it(run):
    np.save("scan.npy", CASES["truncated"][0])
    run(f"{LINE} --extend-views --method tv")
    assert error() < 0.08
    assert "warning" not in run(f"{LINE} --method lambda")


def test_a_full_turn_with_the_axis_near_the_edge_needs_no_option(run):
    np.save("scan.npy", views(TURN.replace(n_bins=40, center=4.6)))
    printed = run("reconstruct scan.npy --angles 0:360 -o out.npy")
    assert "opposite views are joined" in printed
    assert "warning" not in printed
    image = np.load("out.npy")
    assert rl.metrics.relative_error(image, BODY.image(rl.Grid(len(image)))) < 0.08


def test_a_wrong_axis_is_seen_before_the_halves_are_joined(run):
    np.save("scan.npy", views(TURN.replace(n_bins=50, center=10)))
    (warning,) = re.findall("warning: (.*)", run("info scan.npy --angles 0:360 --center 13"))
    assert float(re.fullmatch(r"axis: .* Try: --center (.*)", warning)[1]) == pytest.approx(
        10, 0.02
    )


def test_advice_on_the_range_keeps_the_direction_that_was_given(run):
    np.save("scan.npy", views(TURN.replace(angles=-TURN.angles)))
    assert "Try: --angles 0:360\n" in run(f"{LINE} --reverse-angles")
    assert "warning" not in run(f"{LINE} --reverse-angles --angles 0:360")
    assert error() < 0.08


def test_two_faults_are_named_in_one_run(run):
    np.save("scan.npy", views(TURN.replace(center=38)) + 0.1)
    advice = re.findall("Try: (.*)", run(LINE))
    assert advice == ["--subtract-air", "--angles 0:360"]
    assert "warning" not in run(f"{LINE} {' '.join(advice)}")
    assert error() < 0.08


@pytest.mark.parametrize("line", [LINE, "info scan.npy", "info scan.npy --no-check"])
def test_the_misfit_is_always_printed(run, line):
    shifts = np.random.default_rng(0).integers(-2, 3, len(GOOD))
    jittered = [np.roll(view, shift) for view, shift in zip(GOOD, shifts, strict=True)]
    for data, low, high in ((GOOD, 0, 0.5), (jittered, 2.5, 100)):
        np.save("scan.npy", data)
        assert low <= float(re.search(r"Misfit: +(.*?)%", run(line))[1]) < high


def test_advice_undoes_a_wrong_order_of_axes(run):
    np.save("scan.npy", GOOD)
    assert "Try: --axes view,bin" in run(f"{LINE} --axes bin,view")


def test_keywords_are_spelt_as_options(run):
    np.save("scan.npy", GOOD)
    assert "--max-iterations or --tolerance" in run(f"{LINE} --method tv --max-iterations 2")
    assert "--basis-size must" in run(f"{LINE} --method lark --basis-size 1", 1)


def command(*words, **options):
    code = "import sys; from radonlib.cli import main; sys.exit(main())"
    return subprocess.run([sys.executable, "-c", code, *words], stderr=subprocess.PIPE, **options)


def test_a_narrow_console_and_a_closed_pipe(tmp_path):
    heading = ",".join(["θ (deg)", *(f"bin{k}" for k in range(72))])
    table = np.c_[np.rad2deg(HALF.angles), GOOD]
    np.savetxt(tmp_path / "θ.csv", table, delimiter=",", header=heading, encoding="utf-8")
    narrow = {"cwd": tmp_path, "env": os.environ | {"PYTHONIOENCODING": "cp1252"}}
    done = command("reconstruct", "θ.csv", "-o", "θ.npy", stdout=subprocess.PIPE, **narrow)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"theta.npy" in done.stdout

    reading, writing = os.pipe()
    os.close(reading)
    done = command("reconstruct", "θ.csv", "-o", "piped.npy", stdout=writing, **narrow)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / "piped.npy").exists()


def test_the_command_runs_in_a_thread(tmp_path):
    np.save(tmp_path / "scan.npy", GOOD)
    with ThreadPoolExecutor() as pool:
        assert pool.submit(main, ["info", str(tmp_path / "scan.npy")]).result() == 0
