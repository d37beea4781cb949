import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import radonlib as rl
from radonlib.geometry import even_angles, even_normals


def degrees_covered(degrees):
    return np.rad2deg(rl.ParallelBeam(np.deg2rad(degrees), 4).weights)


@pytest.mark.parametrize(
    ("degrees", "expected"),
    [
        (np.arange(180), np.ones(180)),
        (np.arange(181), np.r_[0.5, np.ones(179), 0.5]),
        (np.arange(360), np.full(360, 0.5)),
        (np.arange(-30, 60), np.ones(90)),
        (np.arange(0, 150, 10), np.full(15, 10)),
        (np.r_[0:40, 90:130], np.ones(80)),
        (np.r_[0:50, 51:180], np.r_[np.ones(49), 1.5, 1.5, np.ones(128)]),
        ([0, 90], [90, 90]),
        ([0, 1], [1, 1]),
        ([17], [180]),
    ],
)
def test_each_view_is_weighted_by_the_interval_it_covers(degrees, expected):
    assert_allclose(degrees_covered(degrees), expected)


def test_a_coarse_stretch_is_not_a_wedge():
    assert degrees_covered(np.r_[0:150:0.5, 150:180:10]).sum() == pytest.approx(180)


def test_float32_angles_still_repeat():
    angles = even_angles(720, 2 * np.pi).astype("f4")
    assert_allclose(rl.ParallelBeam(angles, 4).weights, np.pi / 720, rtol=1e-3)


@given(st.integers(0, 10**6))
def test_random_views_cover_the_half_turn_in_any_order(seed):
    rng = np.random.default_rng(seed)
    degrees, order = rng.uniform(0, 360, 400), rng.permutation(400)
    weights = degrees_covered(degrees)
    assert weights.sum() == pytest.approx(180)
    assert_allclose(degrees_covered(degrees[order]), weights[order])


def test_plane_weights_integrate_over_the_half_sphere():
    normals = np.random.default_rng(0).normal(size=(900, 3))
    planes = rl.Planes(np.vstack([normals, -normals[:100]]), 4)
    assert planes.weights.sum() == pytest.approx(2 * np.pi)
    assert planes.weights @ planes.normals[:, 2] ** 2 == pytest.approx(2 * np.pi / 3, rel=3e-3)


def test_a_missing_cone_is_not_handed_to_its_rim():
    normals = even_normals(2000)
    kept = normals[normals[:, 2] < 0.75]
    assert rl.Planes(kept, 4).weights.sum() == pytest.approx(0.75 * 2 * np.pi, rel=0.02)


def test_degrees_are_noticed_at_the_callers_line():
    with pytest.warns(UserWarning, match="degrees") as caught:
        rl.ParallelBeam(np.arange(180), 129)
    assert caught[0].filename == __file__


def test_grid_coordinates_follow_the_convention():
    assert_allclose(rl.Grid((2, 3), 2).xy[0, 2], [2, 1])
    assert_allclose(rl.Grid((3, 2, 2)).xy[2, 1, 0], [-0.5, -0.5, 1])
    assert rl.Grid((2, 4), 0.5).extent == (-1, 1, -0.5, 0.5)


@pytest.mark.parametrize(
    "value",
    [
        rl.Grid(3),
        rl.Points([[1, 2]]),
        rl.FanBeam([0, 1], 4, 1, 9, 0),
        rl.Planes(3 * even_normals(50), 4),
        rl.Sinogram(np.ones((2, 4)), rl.ParallelBeam([0, 1], 4)),
    ],
)
def test_values_compare_copy_and_never_change(value):
    for twin in (value.replace(), copy.deepcopy(value), pickle.loads(pickle.dumps(value))):
        assert twin == value
        assert hash(twin) == hash(value)
        arrays = [v for v in vars(twin).values() if isinstance(v, np.ndarray)]
        assert not any(array.flags.writeable for array in arrays)
    assert value != rl.Grid(4)
    with pytest.raises(AttributeError, match="immutable"):
        value.shape = 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rl.ParallelBeam([0, 1, np.nan], 4), r"angles .* index \[2\]"),
        (lambda: rl.ParallelBeam([], 4), "angles"),
        (lambda: rl.ParallelBeam([0], 4.5), "n_bins"),
        (lambda: rl.ParallelBeam([0], 4, 0), "bin_width"),
        (lambda: rl.ParallelBeam([0], 4, center=np.inf), "center"),
        (lambda: rl.FanBeam([0], 4, 1, 0, 1), "source_distance"),
        (lambda: rl.FanBeam([0], 4, 1, 1, -1), "detector_distance"),
        (lambda: rl.Planes([[0, 0, 1], [0, 0, 0]], 4), "row 1"),
        (lambda: rl.Planes([[1, 0, 0], [0, 1, 0]], 4).weights, "one plane"),
        (lambda: rl.Grid((4, 0)), "shape"),
        (lambda: rl.Grid((4,)), "shape"),
        (lambda: rl.Grid(4, -1), "spacing"),
        (lambda: rl.Points([1, 2]), "xy"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


DRAWN = [
    rl.ParallelBeam([0.3, 2.0], 5, 0.4, center=1.25),
    rl.FanBeam([0.3, 2.0], 5, 0.4, source_distance=3, detector_distance=2, center=1.25),
    rl.Planes([[1, 2, 3], [0, 0, 1]], 3, 0.4),
]


def sketch(geometry, view=0):
    """Return the points of each part of a geometry's sketch, by the part's name."""
    ax = Figure().subplots()
    geometry.draw(ax, view)
    parts = {}
    for artist in [*ax.lines, *ax.patches]:
        points = artist.get_xydata() if artist in ax.lines else artist.get_xy()[:-1]
        parts.setdefault(artist.get_label().lstrip("_"), []).append(points)
    return {name: np.array(points) for name, points in parts.items()}


@pytest.mark.parametrize("view", [0, 1, -1])
@pytest.mark.parametrize("geometry", DRAWN[:2])
def test_the_drawn_rays_are_the_lines_of_the_geometry(geometry, view):
    is_fan = isinstance(geometry, rl.FanBeam)
    lines = geometry.lines() if is_fan else (geometry.angles[:, None], geometry.positions)
    theta, s = (array[view][:, None] for array in np.broadcast_arrays(*lines))
    parts = sketch(geometry, view)
    rays = parts["rays"]
    assert_allclose(rays[..., 0] * np.cos(theta) + rays[..., 1] * np.sin(theta) - s, 0, atol=1e-12)
    assert np.linalg.norm(rays[:, 1] - rays[:, 0], axis=1).min() > 1
    assert_allclose(parts["bin 0"][0, 0], rays[0, 1])
    assert_allclose(parts["detector"][0] @ geometry.normals[view], [-0.7, 1.3])


def test_a_drawn_fan_has_its_source_and_detector_in_place():
    parts = sketch(rl.FanBeam([0, np.pi / 2], 3, 1, source_distance=3, detector_distance=2))
    assert_allclose(parts["source"][0], [[0, -3]])
    assert_allclose(parts["views"][0], [[0, -3], [3, 0]], atol=1e-12)
    assert_allclose(parts["detector"][0], [[-1.5, 2], [1.5, 2]])


def test_the_drawn_planes_are_at_right_angles_to_the_normal():
    # In the oblique sketch, planes of constant y keep their shape and recede along (0.45, 0.3).
    squares = sketch(rl.Planes([[0, 1, 0]], 3, 2))["planes"]
    centres = squares.mean(axis=1, keepdims=True)
    assert_allclose(centres[:, 0], np.outer([-2, 0, 2], [0.45, 0.3]), atol=1e-12)
    assert_allclose(np.abs(squares - centres), 1.8)


@pytest.mark.parametrize(("n_bins", "n_rays"), [(1, 1), (2000, 9)])
def test_a_sketch_has_few_rays(n_bins, n_rays):
    assert len(sketch(rl.ParallelBeam([0], n_bins))["rays"]) == n_rays


@pytest.mark.parametrize("geometry", DRAWN)
def test_draw_refuses_what_is_no_axes_or_no_view(geometry):
    for wrong in (None, Figure(), Figure().subplots(2)):
        with pytest.raises(TypeError, match="ax must be one Matplotlib Axes"):
            geometry.draw(wrong)
    with pytest.raises(TypeError, match="ordinary 2-D axes"):
        geometry.draw(Figure().add_subplot(projection="3d"))
    with pytest.raises(TypeError, match="view must be an integer"):
        geometry.draw(Figure().subplots(), 0.5)
    with pytest.raises(ValueError, match="view must be from -2 to 1"):
        geometry.draw(Figure().subplots(), 2)


@pytest.mark.parametrize("beam", [rl.ParallelBeam([0], 128), rl.FanBeam([0], 128, 1, 500, 0)])
def test_replace_moves_a_default_centre_and_keeps_a_given_one(beam):
    assert beam.replace(n_bins=129).center == 64
    assert beam.replace(bin_width=2).replace(n_bins=9).center == 4
    assert beam.replace(center=63.5).replace(n_bins=129).center == 63.5
