import re
import signal
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose
from PIL import Image

import radonlib as rl
from radonlib.cli import _reconstruct

BEAM = rl.ParallelBeam(rl.geometry.even_angles(60), 49, center=26.5)
DISC = rl.phantoms.disc(9, (5, 3))
SCAN = rl.noise.gaussian(DISC.sinogram(BEAM, average=True), 0.01, seed=0)
PLAIN = "reconstruct scan.npy --angles 0:180"


@pytest.fixture(autouse=True)
def _scan(tmp_path):
    np.save(tmp_path / "scan.npy", SCAN.data)


def test_it_finds_the_axis_and_says_what_it_assumed(run):
    printed = run(f"{PLAIN} -o out.tif")
    center = float(re.search(r"bin (\S+), found from the data", printed)[1])
    assert center == pytest.approx(26.5, abs=0.1)
    assert "bins of width 1 (--bin-width)" in printed
    assert_allclose(tifffile.imread("out.tif"), rl.fbp(SCAN.with_center(center)), atol=1e-5)


@pytest.mark.parametrize(
    ("options", "method", "parameters"),
    [
        ("fbp --window hann --cutoff 0.5", rl.fbp, {"window": "hann", "cutoff": 0.5}),
        ("abel --alpha 2", rl.abel_means, {"alpha": 2}),
        ("abel_means", rl.abel_means, {}),
        ("optimal-recovery", rl.optimal_recovery, {}),
        ("optimal --epsilon -0.5", rl.optimal_recovery, {"epsilon": -0.5}),
        ("dsm --gamma 0.3", rl.dsm, {"gamma": 0.3}),
        ("lambda --kernel spline", rl.lambda_tomography, {"kernel": "spline"}),
        ("sirt --bounds 0 none", rl.sirt, {"bounds": (0, None)}),
        ("cgls --iterations 4 --weight 2", rl.cgls, {"iterations": 4, "weight": 2}),
        ("tv --bounds 0 none", rl.tv, {"bounds": (0, None)}),
        ("lark", rl.lark, {}),
        ("clark --nonnegative", rl.clark, {"nonnegative": True}),
        ("lark --engine krylov", rl.lark, {"engine": "krylov"}),
        ("clark --engine krylov", rl.clark, {"engine": "krylov"}),
    ],
)
def test_each_method_equals_its_function(run, options, method, parameters):
    run(f"{PLAIN} --center 26.5 --size 20 --pixel-size 2 -o out.npy --method {options}")
    assert_allclose(np.load("out.npy"), method(SCAN, rl.Grid(20, 2), **parameters), atol=1e-5)


@pytest.mark.parametrize("angles", ["-90:90", "-90..87", "angles.txt"])
def test_angles_are_in_degrees(run, angles):
    np.savetxt("angles.txt", np.arange(-90, 90, 3))
    run(f"reconstruct scan.npy --angles {angles} --center 26.5 -o out.npy")
    assert_allclose(np.load("out.npy"), np.rot90(rl.fbp(SCAN), -1), atol=1e-5)


def test_a_fan_beam_from_counts(run):
    fan = rl.FanBeam(rl.geometry.even_angles(90, 2 * np.pi), 60, 1.5, 100, 50)
    scan = (0.1 * DISC).sinogram(fan)
    np.save("fan.npy", 10 + 990 * np.exp(-scan.data))
    line = "reconstruct fan.npy --angles 0:360 --bin-width 1.5 --source-distance 100 -o out.npy"
    assert "--flat" in run(f"{line} --detector-distance 50", 1)
    assert "--detector-distance" in run(f"{line} --flat 1000", 1)
    run(f"{line} --flat 1000 --dark 10 --detector-distance 50 --center 29.5")
    assert_allclose(np.load("out.npy"), rl.fbp(scan), atol=1e-5)


def test_a_preview(run):
    assert "black is" in run(f"{PLAIN} -o OUT.PNG")
    picture = np.asarray(Image.open("OUT.PNG"))
    assert picture[21, 29] > 200 > 60 > picture[40, 10]


def test_nothing_is_overwritten_without_force(run):
    Path("out.npy").write_text("precious")
    assert "--force" in run(f"{PLAIN} -o out.npy", 1)
    assert "cutoff" in run(f"{PLAIN} -o out.npy --force --cutoff -1", 1)
    assert Path("out.npy").read_text() == "precious"
    assert "input" in run(f"{PLAIN} -o scan.npy --force", 1)
    run(f"{PLAIN} -o out.npy --force")
    assert np.load("out.npy").shape == (49, 49)
    assert sorted(path.name for path in Path().iterdir()) == ["out.npy", "scan.npy"]


def test_a_bad_slice_leaves_no_partial_output(run, monkeypatch):
    monkeypatch.setattr(_reconstruct, "_NUMBERS_IN_A_CHUNK", 1)
    np.save("scan.npy", [SCAN.data] * 4 + [SCAN.data * np.nan])
    assert re.search("slice 4.*nan", run(f"{PLAIN} -o out.tif", 1))
    assert [path.name for path in Path().iterdir()] == ["scan.npy"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reconstruct scan.npy -o out.tif", "pass --angles"),
        ("reconstruct absent.h5 -o out.tif", "absent.h5"),
        ("reconstruct cut.npy --angles 0:180 -o out.tif", "cut short"),
        ("info photo.jpg", "none of NumPy"),
        ("reconstruct scan.npy --angles half -o out.tif", "--angles must be"),
        (f"{PLAIN} -o out.jpg", "must end in"),
        (f"{PLAIN} -o nowhere/out.tif", "nowhere does not exist"),
        (f"{PLAIN} -o out.tif --alpha 1", "fbp takes no --alpha"),
        (f"{PLAIN} -o out.tif --window square", "window"),
        (f"{PLAIN} -o out.tif --size 0", "--size"),
        (f"{PLAIN} -o out.tif --slices 3", "--slices"),
        (f"{PLAIN} -o out.tif --max-gb 1e-6", "--max-gb"),
    ],
)
def test_an_error_is_one_line_that_names_its_cause(run, line, message):
    Path("cut.npy").write_bytes(Path("scan.npy").read_bytes()[:500])
    Image.new("L", (9, 9)).save("photo.jpg")
    last = run(line, 1).splitlines()[-1]
    assert last.startswith("radonlib: error: ")
    assert message in last
    assert not Path("out.tif").exists()


def test_info_needs_no_angles(run):
    printed = run("info scan.npy")
    assert "1 x 60 x 49" in printed
    assert "pass --angles" in printed


@pytest.mark.parametrize(("name", "load"), [("out.npy", np.load), ("out.tif", tifffile.imread)])
def test_seven_slices_in_chunks_of_three(run, monkeypatch, name, load):
    one = rl.phantoms.disc(40).sinogram(rl.ParallelBeam(rl.geometry.even_angles(180), 129)).data
    monkeypatch.setattr(_reconstruct, "_NUMBERS_IN_A_CHUNK", 3 * one.size)
    np.save("scan.npy", [k * one for k in range(1, 8)])
    run(f"{PLAIN} -o {name}")
    assert_allclose(load(name)[:, 64, 64], np.arange(1, 8), rtol=0.005)
    run(f"{PLAIN} -o {name} --force --slices 2:6")
    assert_allclose(load(name)[:, 64, 64], [3, 4, 5, 6], rtol=0.005)


def test_chunks_do_not_pile_up(run, monkeypatch):
    monkeypatch.setattr(_reconstruct, "_NUMBERS_IN_A_CHUNK", 10 * SCAN.data.size)
    peaks = []
    for n_slices in (20, 20, 200):
        np.save("scan.npy", [SCAN.data] * n_slices)
        tracemalloc.start()
        run(f"{PLAIN} -o out.npy --force --center 26.5")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.25 * peaks[1]


def test_an_empty_middle_slice_does_not_set_the_axis(run):
    empty = np.random.default_rng(0).normal(0, 0.1, SCAN.data.shape)
    np.save("scan.npy", [SCAN.data, empty, empty, empty, SCAN.data])
    center = re.search(r"bin (\S+), found", run(f"{PLAIN} -o out.npy"))[1]
    assert float(center) == pytest.approx(26.5, abs=0.1)
    np.save("scan.npy", empty)
    assert "show no axis" in run("info scan.npy")


def test_a_doubtful_geometry_is_pointed_out(run):
    assert "not radians" in run("info scan.npy --angles 0:3.14159")
    assert "off the detector" in run("info scan.npy --center 100")
    np.savetxt("angles.txt", BEAM.angles, header="angle (rad)")
    np.savez("angles.npz", theta=np.rad2deg(BEAM.angles))
    for angles in ("angles.txt", "angles.npz", "0...177"):
        assert "from 0 to 177 degrees" in run(f"info scan.npy --angles {angles}")


def test_termination_leaves_no_partial_file(run, monkeypatch):
    def terminated(*arguments, **options):
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(rl.methods.fbp, "filter_and_backproject", terminated)
    assert "interrupted" in run(f"{PLAIN} -o out.npy", 130)
    assert [path.name for path in Path().iterdir()] == ["scan.npy"]
