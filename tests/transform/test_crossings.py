"""The general projector, against a loop over rays, the sparse matrix, and closed forms."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import radonlib as rl
from radonlib import _threads
from radonlib.geometry import even_angles, even_normals
from radonlib.transform import _lanes
from radonlib.transform._matrix import pixel_matrix

DEGREES = st.lists(
    st.sampled_from([0, 45, 60, 90, 135, 180, 270]) | st.floats(-400, 400), min_size=1, max_size=5
)
SHAPES = st.tuples(st.integers(1, 19), st.integers(1, 19))
SCANS = [
    rl.FanBeam(even_angles(37, 2 * np.pi), 203, 0.9, 70, 20, center=90.3),
    rl.ParallelBeam(np.random.default_rng(0).uniform(0, 7, 23), 61, 1.3),
    rl.ParallelBeam(np.random.default_rng(0).uniform(0, 7, 23), 201, 0.4),
]


def general(geometry, grid):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_lanes, "suits", lambda *_: False)
        return rl.operator(geometry, grid)


def ray_by_ray(image, fan, grid):
    """Each bin reads the mean of each row or column between its edges, with no running sums."""
    views = np.zeros(fan.shape)
    for view, bin in np.ndindex(fan.shape):
        normal = fan.normals[view]
        ahead = np.array([-normal[1], normal[0]])
        source = -fan.source_distance * ahead
        offsets = (bin - fan.center + np.array([-0.5, 0, 0.5])) * fan.axis_bin_width
        left, middle, right = offsets[:, None] * normal - source
        if abs(middle[1]) > abs(middle[0]):
            u, v, lines, along, across = 0, 1, image, grid.x, grid.y
        else:
            u, v, lines, along, across = 1, 0, image.T, grid.y, grid.x
        for line, level in zip(lines, across - source[v], strict=True):
            if level * middle[v] > 1e-6:
                low, high = sorted(source[u] + level * ray[u] / ray[v] for ray in (left, right))
                overlaps = np.diff(
                    np.clip(along + grid.spacing * np.array([[-0.5], [0.5]]), low, high), axis=0
                )[0]
                length = grid.spacing * np.hypot(*middle) / abs(middle[v])
                views[view, bin] += line @ overlaps / (high - low) * length
    return views


@given(
    DEGREES, st.integers(1, 30), st.floats(-0.5, 1.5), SHAPES, st.sampled_from([0.2, 1, 3.1, 9.5])
)
def test_parallel_views_have_the_matrixs_weights(degrees, n_bins, axis, shape, spacing):
    beam = rl.ParallelBeam(np.deg2rad(degrees), n_bins, center=axis * n_bins)
    grid, rng = rl.Grid(shape, spacing), np.random.default_rng(2)
    image, views = rng.normal(size=shape).ravel(), rng.normal(size=beam.shape).ravel()
    matrix, A = pixel_matrix(beam, grid.xy.reshape(-1, 2), spacing), general(beam, grid)
    assert_allclose(A @ image, matrix @ image, atol=1e-9)
    assert_allclose(A.T @ views, matrix.T @ views, atol=1e-9)


@given(DEGREES, st.integers(1, 24), st.floats(-0.5, 1.5), SHAPES, st.sampled_from([0.2, 1, 8.5]))
def test_a_fan_agrees_with_a_loop_over_its_rays(degrees, n_bins, axis, shape, spacing):
    fan = rl.FanBeam(np.deg2rad(degrees), n_bins, 1.3, 130, 40, center=axis * n_bins + 0.01)
    grid, image = rl.Grid(shape, spacing), np.random.default_rng(2).normal(size=shape)
    assert_allclose(rl.project(image, fan, grid).data, ray_by_ray(image, fan, grid), atol=1e-9)


def test_a_wide_fan_whose_source_is_level_with_a_row():
    fan = rl.FanBeam(np.deg2rad([0, 60, 90, 200]), 301, 0.099, 10, 0, center=150.2)
    grid, image = rl.Grid(13), np.random.default_rng(0).normal(size=(13, 13))
    assert_allclose(rl.project(image, fan, grid).data, ray_by_ray(image, fan, grid), atol=1e-9)


@given(st.integers(1, 9), st.floats(0, 7))
@example(1, np.pi / 4)
def test_a_few_wide_bins_read_the_mean_of_their_rays(n_bins, angle):
    fan = rl.FanBeam([angle], n_bins, 300 / n_bins, 100, 0)
    blob, grid = rl.phantoms.gaussian(8, (15, -10)), rl.Grid(101)
    fine = fan.replace(n_bins=500 * n_bins, bin_width=fan.bin_width / 500, center=None)
    exact = blob.sinogram(fine).data.reshape(n_bins, -1).mean(axis=1)
    assert rl.metrics.relative_error(rl.project(blob.image(grid), fan, grid).data[0], exact) < 2e-3


@pytest.mark.parametrize(("n", "radii"), [(65, 2), (64, 4), (127, 10)])
def test_a_fan_is_within_a_thousandth_of_the_matrix_and_as_near_the_truth(n, radii):
    fan = rl.FanBeam(even_angles(41, 2 * np.pi), n + 9, 2.2 / n, radii, 0)
    head, grid = rl.phantoms.shepp_logan(), rl.Grid(n, 2 / n)
    image, exact = head.image(grid).ravel(), head.sinogram(fan, average=True).data.ravel()
    ours = rl.operator(fan, grid) @ image
    theirs = pixel_matrix(fan, grid.xy.reshape(-1, 2), grid.spacing) @ image
    error = rl.metrics.relative_error
    assert error(ours, theirs) < 1e-3
    assert error(ours, exact) < 1.01 * error(theirs, exact)


@pytest.mark.parametrize("geometry", SCANS)
def test_what_no_ray_joins_is_exactly_zero_and_nothing_is_negative(geometry):
    grid, rng = rl.Grid((45, 67)), np.random.default_rng(0)
    A, patch = general(geometry, grid), np.zeros(grid.shape)
    patch[20:29, 5:18] = rng.random((9, 13))
    few = np.zeros(geometry.shape)
    few[:, 40:43] = rng.random((geometry.n_views, 3))
    for found in (A @ patch.ravel(), A.T @ few.ravel()):
        assert found.min() == 0
        assert found[found > 0].min() > 1e-9 * found.max()


def test_a_large_offset_does_not_drown_float32_details():
    fan, grid = SCANS[0], rl.Grid(90)
    image = (1000 + np.random.default_rng(0).random(grid.shape)).astype("f4")
    assert_allclose(
        rl.project(image, fan, grid).data, rl.project(image.astype(float), fan, grid).data, 1e-7
    )


@pytest.mark.parametrize("geometry", [*SCANS, rl.Planes(even_normals(11), 17, 0.7)])
def test_the_number_of_threads_changes_no_digit(geometry, monkeypatch):
    grid, rng = rl.Grid((45, 67) if geometry.ndim == 2 else (5, 7, 9)), np.random.default_rng(0)
    A = general(geometry, grid)
    image, views = rng.normal(size=A.shape[1]), rng.normal(size=A.shape[0])
    results = []
    for n_threads in (1, 2, 7):
        monkeypatch.setattr(_threads, "for_work", lambda _, n=n_threads: n)
        results.append(np.r_[A @ image, A.T @ views])
    assert_array_equal(results[0], results[1])
    assert_array_equal(results[0], results[2])
    assert (A @ image) @ views == pytest.approx(image @ (A.T @ views), rel=1e-11)
