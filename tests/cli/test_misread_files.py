"""Ordinary files that are easily misread are read rightly, or refused with their cause."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose

import radonlib as rl

BEAM = rl.ParallelBeam(rl.geometry.even_angles(30), 33)
SCAN = (rl.phantoms.disc(9, (3, 2)) + rl.phantoms.disc(3, (-4, 5))).sinogram(BEAM)
DEGREES = np.rad2deg(BEAM.angles)
OUT = "--center 16 --no-check --force -o"


@pytest.mark.parametrize("n_slices", [1, 4, 50])
def test_tomopys_order(run, n_slices):
    np.save("a.npy", np.repeat(SCAN.data[:, None], n_slices, axis=1))
    line = f"reconstruct a.npy --angles 0:180 {OUT} v.npy"
    if n_slices > 1:
        assert "may have 30 views; if so, pass --axes view,slice,bin" in run(line, 1)
        line += " --axes view,slice,bin"
    run(line)
    assert_allclose(np.load("v.npy"), [rl.fbp(SCAN)] * n_slices, atol=1e-5)


@pytest.mark.parametrize("heading", ["", "angle,position,value", "a,s,g"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_a_reading_in_each_row(run, heading, order):
    angles, places = np.meshgrid(DEGREES, np.arange(33), indexing="ij")
    log = np.column_stack([values.ravel(order) for values in (angles, places, SCAN.data)])
    np.savetxt("log.csv", log[:-3], delimiter=",", header=heading, comments="")
    assert "one reading in each row" in run(f"reconstruct log.csv --angles 0:180 {OUT} v.npy", 1)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (SCAN.data.reshape(-1, 1), "", "a view has one bin"),
        (SCAN.data.reshape(1, -1), "", "1 x 990 views, bins, which is too few"),
        (SCAN.data.reshape(-1, 3), "--no-counts", "330 x 3 views, bins, which is too few"),
        (SCAN.data, "--pixel-size 650", "1 x 1 pixels, each 650 wide, would show nothing"),
    ],
)
def test_a_result_that_shows_nothing_is_no_success(run, data, options, message):
    np.save("a.npy", data)
    assert message in run(f"reconstruct a.npy --angles 0:180 {options} {OUT} v.npy", 1)
    assert not Path("v.npy").exists()


@pytest.mark.parametrize("cell", ["", '""', "n/a", "#DIV/0!", "nan", "(6)"])
@pytest.mark.parametrize("line", [2, 9])
def test_a_spoilt_angle_has_its_line(run, cell, line):
    np.save("a.npy", SCAN.data)
    cells = ["angle", *map(str, DEGREES)]
    cells[line - 1] = cell
    Path("angles.csv").write_text("\n".join(cells))
    said = run("info a.npy --angles angles.csv", 1)
    assert f"line {line}" in said or f"line 1, {line}" in said


@pytest.mark.parametrize(
    ("options", "per_unit", "unit"),
    [
        ("", 2500, "CENTIMETER"),
        ("--pixel-size 2", 1250, "CENTIMETER"),
        ("--bin-width 4", 0.25, "NONE"),
        ("--bin-width 1e-12", 1, "NONE"),
    ],
)
def test_a_tiff_keeps_the_pixel_size(run, options, per_unit, unit):
    tifffile.imwrite("a.tif", SCAN.data, resolution=(2500, 2500), resolutionunit="CENTIMETER")
    assert "pixel size, 4e-06 m" in run(f"reconstruct a.tif --angles 0:180 {options} {OUT} v.tif")
    with tifffile.TiffFile("v.tif") as file:
        assert_allclose(file.pages.first.resolution, [per_unit] * 2)
        assert file.pages.first.resolutionunit == tifffile.RESUNIT[unit]
        if not options:
            assert_allclose(file.asarray(), rl.fbp(SCAN), atol=1e-5)
