"""Sinogram completion, against views that are known in closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import radonlib as rl
from radonlib.transform import extrapolate_views, interpolate_views


@given(st.integers(1, 9), st.integers(21, 24), st.sampled_from([0, 0.5, -2]), st.integers(0, 99))
def test_interpolation_is_exact_for_a_centred_disc(n_views, n_bins, shift, seed):
    angles = np.random.default_rng(seed).uniform(-7, 7, n_views)
    beam = rl.ParallelBeam(np.r_[angles, angles[0]], n_bins, center=(n_bins - 1) / 2 + shift)
    disc = rl.phantoms.disc(6.2)
    filled = interpolate_views(disc.sinogram(beam))
    assert np.allclose(filled.data, disc.sinogram(filled.geometry).data)
    assert np.isin(angles, filled.geometry.angles).all()
    assert filled.geometry.weights.max() < np.deg2rad(2.25)


@pytest.mark.parametrize("center", [None, 33.0, 28.25])
def test_interpolation_across_the_end_of_the_half_turn_mirrors_the_view(center):
    blob = rl.phantoms.gaussian(4, (9, 0))
    beam = rl.ParallelBeam(np.deg2rad(np.arange(10, 171)), 61, center=center)
    filled = interpolate_views(blob.sinogram(beam))
    exact = blob.sinogram(filled.geometry).data
    assert filled.geometry.n_views == 180
    assert np.abs(filled.data - exact).max() < 0.03 * exact.max()


def test_a_complete_scan_is_left_as_it_is():
    scan = rl.phantoms.disc(5).sinogram(rl.ParallelBeam(rl.geometry.even_angles(200)[::-1], 15))
    assert interpolate_views(scan) == scan


def test_a_fan_is_filled_where_it_saw_only_part_of_a_view():
    blob = rl.phantoms.gaussian(6)
    filled = interpolate_views(
        blob.sinogram(rl.FanBeam(np.deg2rad(np.arange(0, 100, 2)), 61, 1, 60, 0))
    )
    exact = blob.sinogram(filled.geometry).data
    assert np.abs(filled.data - exact).max() < 0.02 * exact.max()


@given(st.floats(0.5, 30), st.integers(1, 6))
def test_a_tail_is_a_quarter_of_an_ellipse(length, n_bins):
    beam = rl.ParallelBeam([0.0], n_bins, 0.3, center=0.2)
    longer = extrapolate_views(rl.Sinogram(np.full((1, n_bins), 2), beam), length, margin=31)
    assert np.allclose(longer.geometry.positions[31:-31], beam.positions)
    tail, k = longer.data[0, -31:], np.arange(1, 32)
    assert np.allclose((tail / 2) ** 2 + np.minimum(k / length, 1) ** 2, 1)
    assert np.array_equal(longer.data[0], longer.data[0, ::-1])


def test_the_right_length_restores_the_level_of_a_disc_without_a_warning():
    scan = rl.phantoms.disc(30).sinogram(rl.ParallelBeam(rl.geometry.even_angles(60), 41))
    assert np.allclose(rl.fbp(extrapolate_views(scan, 9), rl.Grid(21)), 1, atol=0.03)


@pytest.mark.parametrize("complete", [interpolate_views, lambda g: extrapolate_views(g, 3)])
def test_a_stack_is_completed_slice_by_slice_in_its_own_precision(complete):
    data = np.random.default_rng(0).random((2, 3, 5), np.float32)
    stack = rl.Sinogram(data, rl.ParallelBeam([0, 0.5, 1], 5))
    assert complete(stack).data.dtype == np.float32
    assert np.array_equal(complete(stack).data[1], complete(stack.replace(data=data[1])).data)


def test_bad_input_names_its_cause():
    scan = rl.Sinogram([[1, 1]], rl.ParallelBeam([0], 2))
    with pytest.raises(ValueError, match="radians"):
        interpolate_views(scan, step=5)
    with pytest.raises(ValueError, match="length must be positive"):
        extrapolate_views(scan, 0)
    with pytest.raises(ValueError, match="does not fit"):
        extrapolate_views(scan, 5, margin=4)
    with pytest.raises(ValueError, match="not Planes"):
        interpolate_views(rl.Sinogram([[1, 1]], rl.Planes([[0, 0, 1]], 2)))
