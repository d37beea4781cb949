"""Tests on the measured scans. They are skipped on a machine that does not have them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import gaussian_gradient_magnitude

import radonlib as rl
from radonlib.scans._examples import registry


def measured(name):
    example = rl.scans.load(name)
    if not example.measured:
        pytest.skip("the measured scans are absent; run `make data`")
    return example


@pytest.mark.parametrize("name", [name for name in rl.scans.names() if name.endswith("_full")])
def test_fbp_segments_every_full_helsinki_scan(name):
    example = measured(name)
    image = rl.fbp(example.sinogram, example.grid)
    assert rl.metrics.matthews(rl.metrics.segment(image), example.truth) >= 0.995


def test_the_helsinki_axis_is_near_the_middle():
    assert rl.find_center(measured("ta_full").sinogram) == pytest.approx(279.5, abs=0.5)


def test_the_tooths_axis_gives_the_sharpest_picture():
    scan = measured("tooth").sinogram
    center = rl.find_center(scan)
    assert scan.data.shape == (2, 181, 640)
    assert center == pytest.approx(295.9, abs=0.5)

    def steepness(trial):
        image = rl.fbp(scan.with_center(trial), rl.Grid(400))[0]
        return np.mean(gaussian_gradient_magnitude(image, 1.5) ** 4)

    assert steepness(center) > max(steepness(center - 2), steepness(center + 2))


@pytest.mark.parametrize("name", rl.scans.names())
def test_a_stand_in_has_the_geometry_of_its_scan(name, monkeypatch):
    real = measured(name)
    monkeypatch.setattr(registry, "locate", lambda name: None)
    monkeypatch.delenv("RADONLIB_REQUIRE_DATA", raising=False)
    stand_in = rl.scans.load(name)
    ours, theirs = stand_in.sinogram, real.sinogram
    assert (ours.data.shape, ours.data.dtype) == (theirs.data.shape, theirs.data.dtype)
    assert_allclose(ours.geometry.angles, theirs.geometry.angles, atol=1e-9)
    assert ours.geometry.replace(angles=theirs.geometry.angles) == theirs.geometry
    assert np.shape(stand_in.truth) == np.shape(real.truth)
