"""What every reconstruction method promises. Each in the catalogue is tested by its kind."""

import inspect
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import radonlib as rl
from radonlib.geometry import even_angles
from radonlib.methods._catalogue import METHODS, Kind, Special
from radonlib.phantoms import disc, ellipse
from radonlib.transform import TruncationWarning

# Parameters that blur by about a bin at most, given the bin width. Others keep their defaults.
SHARP = {
    rl.abel_means: lambda h: {"alpha": h / 200},
    rl.optimal_recovery: lambda h: {"alpha": 1, "delta": 1e-5 * h**1.5, "bound": 1},
    rl.dsm: lambda h: {
        "gamma": 0.5,
        "h": 1.1 * h,
        "exponent": 12,
        "domain": rl.Grid(171, h),
        "normalize": "all views",
    },
    rl.tv: lambda h: {"weight": h},
    rl.lark: lambda h: {"size": 8},
    rl.clark: lambda h: {"size": 8},
}
# What any parameter of a type must refuse, and what some must refuse besides.
REFUSED_BY_TYPE = {
    float: [np.nan, np.inf, "1", [1, 2]],
    int: [0, -1, 2.5, "9", True],
    str: [3],
    bool: ["yes"],
    Special.ANGLE: [-1, 10],
    Special.BOUNDS: [0, (1, 0), (0, np.nan), (np.zeros(3), None), (np.inf, None)],
    Special.OUTLINE: ["oval"],
}
LARK_REFUSES = {
    "tau": [-1],
    "gamma": [-1, 1e4],
    "basis": ["spline"],
    "size": [1],
    "filter": ["hann"],
    "smoothing": [-1, 1e4],
    "engine": ["svd"],
    "tolerance": [-1],
}
ALSO_REFUSED = {
    rl.binary: {"rim": [-1]},
    rl.fbp: {
        "window": ["hanning", lambda w: w[:3], lambda w: w * np.nan],
        "cutoff": [0, 1.5],
        "engine": ["gpu"],
    },
    rl.abel_means: {"alpha": [0, -1]},
    rl.optimal_recovery: {
        "alpha": [0],
        "delta": [0, -1],
        "bound": [0],
        "epsilon": [1.01, -2, lambda w: 1 + w, lambda w: w[:2]],
    },
    rl.dsm: {
        "gamma": [0, 1],
        "exponent": [2, 100],
        "h": [0, 1e4],
        "domain": [3, rl.Grid((2, 2, 2))],
    },
    rl.tv: {
        "weight": [-1],
        "start": [np.zeros((3, 3))],
        "tolerance": [-1],
        "callback": [3],
        "progress": ["yes"],
    },
    rl.sirt: {"progress": ["yes"]},
    rl.cgls: {"weight": [-1, None], "progress": ["yes"]},
    rl.lambda_tomography: {"kernel": ["linear", "sinc"]},
    rl.lark: LARK_REFUSES,
    rl.clark: LARK_REFUSES | {"weight": [-1]},
}

PARALLEL = rl.ParallelBeam(even_angles(180), 129)
FAN = rl.FanBeam(even_angles(360, 2 * np.pi), 129, 1.0, 200, 0)
GRID = rl.Grid(129)
RADIUS = np.linalg.norm(GRID.xy, axis=-1)
both_beams = pytest.mark.parametrize("geometry", [PARALLEL, FAN], ids=["parallel", "fan"])


def each(methods):
    return pytest.mark.parametrize("method", methods, ids=lambda m: m.function.__name__)


every_method = each(METHODS)
filter_methods = each([method for method in METHODS if method.kind is Kind.FILTER])
pixel_methods = each([method for method in METHODS if method.kind is Kind.PIXELS])
point_methods = each([method for method in METHODS if method.kind in (Kind.FILTER, Kind.EDGES)])


def sharp(method, h=1.0):
    return SHARP[method.function](h) if method.function in SHARP else {}


@pytest.fixture
def run(method):
    return partial(method.function, **sharp(method))


def at_degrees(degrees):
    return PARALLEL.replace(angles=np.deg2rad(degrees))


def test_every_method_is_under_contract():
    exported = {getattr(rl, name) for name in rl.__all__}
    methods = {f for f in exported if getattr(f, "__module__", "").startswith("radonlib.methods")}
    assert methods == {method.function for method in METHODS}


@every_method
def test_signature(method):
    sinogram, grid, *rest = inspect.signature(method.function).parameters.values()
    assert (sinogram.name, grid.name, grid.default) == ("sinogram", "grid", None)
    assert all(p.default is not p.empty for p in rest)
    assert method.kind is Kind.SHARES or all(p.kind is p.KEYWORD_ONLY for p in rest)


@every_method
def test_the_catalogue_describes_the_function(method):
    assert method.parameters.keys() <= inspect.signature(method.function).parameters.keys()
    # One flag serves all methods that have a parameter of its name.
    for other in METHODS:
        shared = method.parameters.keys() & other.parameters.keys()
        assert all(method.parameters[name] == other.parameters[name] for name in shared)
    scan = disc(4).sinogram(rl.ParallelBeam(even_angles(12), 13))
    assert tuple(method.defaults(scan, None, {})) == method.chosen


@pytest.mark.filterwarnings("ignore:the object is surrounded by air")
@both_beams
@filter_methods
def test_defaults_give_a_sensible_picture(method, geometry):
    image = method.function(disc(40).sinogram(geometry))
    # DSM's default γ has a known bias on an object in air.
    allowed = 0.3 if method.function is rl.dsm else 0.2
    assert rl.metrics.relative_error(image, disc(40).image(GRID)) < allowed


@both_beams
@pytest.mark.parametrize(("given", "kept"), [("f4", "f4"), ("f8", "f8"), ("u2", "f8")])
@point_methods
def test_shape_dtype_and_untouched_input(run, geometry, given, kept):
    data = disc(40).sinogram(geometry).data.astype(given)
    data.flags.writeable = False
    sinogram = rl.Sinogram(data, geometry)
    image = run(sinogram, rl.Grid((20, 31), 4))
    assert (image.shape, image.dtype, image.flags.writeable) == ((20, 31), kept, True)
    assert np.array_equal(sinogram.data, data)


@both_beams
@every_method
def test_zero_in_gives_zero_out(method, geometry):
    small = geometry.replace(angles=geometry.angles[::6], n_bins=17, center=None)
    assert not method.function(rl.Sinogram(np.zeros(small.shape), small)).any()


@both_beams
@point_methods
def test_points_agree_with_the_grid(run, geometry):
    sinogram, grid = disc(10, (15, 8)).sinogram(geometry), rl.Grid((7, 12), 5)
    at_points = run(sinogram, rl.Points(grid.xy.reshape(-1, 2)))
    assert_allclose(at_points, run(sinogram, grid).ravel(), atol=1e-9)


@both_beams
@pytest.mark.parametrize("h", [0.01, 1, 5])
@pytest.mark.parametrize("pixel", [1, 2])
@filter_methods
def test_density_does_not_depend_on_units(method, geometry, h, pixel):
    lengths = {"source_distance": 200 * h} if geometry is FAN else {}
    sinogram = disc(40 * h).sinogram(geometry.replace(bin_width=h, **lengths))
    image = method.function(sinogram, rl.Grid(65, pixel * h), **sharp(method, h))
    assert image[32, 32] == pytest.approx(1, abs=0.005)


@both_beams
@filter_methods
def test_the_level_is_right_out_to_the_corners(run, geometry):
    image = run(disc(40).sinogram(geometry))
    assert image[RADIUS < 30].mean() == pytest.approx(1, abs=0.005)
    assert image[(RADIUS > 48) & (RADIUS < 60)].mean() == pytest.approx(0, abs=0.002)
    assert image[RADIUS > 70].mean() == pytest.approx(0, abs=0.002)


@both_beams
@pytest.mark.parametrize("n_bins", [128, 129])
@point_methods
def test_no_half_pixel_shift(run, geometry, n_bins):
    image = run(disc(20).sinogram(geometry.replace(n_bins=n_bins, center=None)))
    assert_allclose(image, image[::-1, ::-1], atol=1e-9)
    assert_allclose(np.tensordot(image, rl.Grid(n_bins).xy) / image.sum(), 0, atol=1e-6)


@both_beams
@pytest.mark.parametrize("center", [None, 70.25])
@filter_methods
def test_orientation(run, geometry, center):
    image = run(disc(10, (15, 8)).sinogram(geometry.replace(center=center)))
    assert_allclose(np.argwhere(image > 0.5).mean(axis=0), [56, 79], atol=0.1)


@filter_methods
def test_repeated_views_change_nothing(run):
    scans = (ellipse((40, 10)).sinogram(at_degrees(np.arange(n))) for n in (180, 181, 360))
    centres = [run(scan)[64, 64] for scan in scans]
    assert_allclose(centres, centres[0], atol=1e-9)
    assert centres[0] == pytest.approx(1, abs=0.001)


@filter_methods
def test_uneven_shuffled_views(run):
    degrees = np.random.default_rng(0).permutation(np.r_[0:45:0.25, 45:180])
    image = run(ellipse((40, 10)).sinogram(at_degrees(degrees)))
    assert image[64, 64] == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("degrees", [np.arange(361), np.arange(-100.3, 259, 2), np.arange(720)])
@filter_methods
def test_any_full_turn_of_a_fan(run, degrees):
    image = run(disc(40).sinogram(FAN.replace(angles=np.deg2rad(degrees))))
    assert image[64, 64] == pytest.approx(1, abs=0.005)


@filter_methods
def test_a_missing_wedge_counts_as_zero(run):
    image = run(disc(40).sinogram(at_degrees(np.arange(90))))
    assert image[64, 64] == pytest.approx(0.5, abs=0.003)


@both_beams
@filter_methods
def test_truncation_is_reported_but_noise_is_not(run, geometry):
    with pytest.warns(TruncationWarning, match="truncated"):
        run(disc(100).sinogram(geometry))
    run(rl.noise.gaussian(disc(40).sinogram(geometry), 0.3, seed=0))


@both_beams
@filter_methods
def test_a_stack_equals_its_slices(run, geometry):
    one = disc(40).sinogram(geometry)
    volume = run(one.replace(data=np.arange(1, 8)[:, None, None] * one.data), rl.Grid(9))
    assert_allclose(volume[:, 4, 4], np.arange(1, 8), rtol=0.005)
    assert np.array_equal(volume[2], run(one.replace(data=3 * one.data), rl.Grid(9)))


@every_method
def test_bad_parameters_are_refused_by_name(method):
    sinogram = disc(40).sinogram(PARALLEL)
    by_type = [(name, REFUSED_BY_TYPE[form]) for name, form in method.parameters.items()]
    for name, values in [*by_type, *ALSO_REFUSED.get(method.function, {}).items()]:
        for value in values:
            with pytest.raises((TypeError, ValueError), match=name):
                method.function(sinogram, **sharp(method) | {name: value})


@every_method
def test_bad_data_and_grids_are_refused(method):
    sinogram = disc(40).sinogram(PARALLEL)
    with pytest.raises(TypeError, match=r"Sinogram\(data, geometry\)"):
        method.function(sinogram.data)
    with pytest.raises(TypeError, match="grid"):
        method.function(sinogram, (64, 64))
    with pytest.raises(ValueError, match="grid is 3-D"):
        method.function(sinogram, rl.Grid((4, 4, 4)))
    with pytest.raises(ValueError, match="same unit"):
        method.function(sinogram, rl.Points([[1e9, 0]]))
    with pytest.raises(ValueError, match="center"):
        method.function(sinogram.with_center(1e9))


# The methods that solve for pixels make the same promises, here at a size that keeps them quick.
SMALL_GRID = rl.Grid(24, 2)
small_beams = pytest.mark.parametrize(
    "geometry",
    [rl.ParallelBeam(even_angles(40), 49), rl.FanBeam(even_angles(60, 2 * np.pi), 49, 1.0, 100, 0)],
    ids=["parallel", "fan"],
)


@small_beams
@pixel_methods
def test_pixels_defaults_dtype_and_untouched_input(method, geometry):
    data = disc(15).sinogram(geometry, average=True).data
    for given, kept in [("f4", "f4"), ("f8", "f8"), ("u2", "f8")]:
        sinogram = rl.Sinogram(data.round().astype(given), geometry)
        image = method.function(sinogram, rl.Grid((20, 23), 2))
        assert (image.dtype, image.flags.writeable) == (kept, True)
        assert rl.metrics.relative_error(image, disc(15).image(rl.Grid((20, 23), 2))) < 0.2
        assert np.array_equal(sinogram.data, data.round())


@small_beams
@pixel_methods
def test_pixels_do_not_depend_on_units(method, geometry):
    images = []
    for h, density in [(1, 1), (0.01, 300), (5, 1e-3)]:
        lengths = {"source_distance": 100 * h} if isinstance(geometry, rl.FanBeam) else {}
        scan = disc(15 * h, density=density).sinogram(
            geometry.replace(bin_width=h, **lengths), average=True
        )
        images.append(
            method.function(rl.noise.gaussian(scan, 0.01, seed=0), rl.Grid(24, 2 * h)) / density
        )
    assert_allclose(images[1:], [images[0]] * 2, atol=1e-4)
    assert images[0][8:16, 8:16].mean() == pytest.approx(1, abs=0.02)


@small_beams
@pixel_methods
@pytest.mark.parametrize("center", [None, 26.25])
def test_pixels_orientation_with_shuffled_repeated_views(method, geometry, center):
    angles = np.random.default_rng(0).permutation(np.r_[geometry.angles, geometry.angles[:9]])
    scan = disc(7, (9, 5)).sinogram(geometry.replace(angles=angles, center=center), average=True)
    image = method.function(scan, SMALL_GRID)
    assert_allclose(SMALL_GRID.xy[image > 0.5].mean(axis=0), [9, 5], atol=0.3)


@small_beams
@pixel_methods
def test_pixels_of_a_stack_equal_its_slices(method, geometry):
    one = disc(15).sinogram(geometry)
    other = rl.noise.gaussian(one, 0.1, seed=0)
    volume = method.function(one.replace(data=[one.data, other.data]), SMALL_GRID)
    assert np.array_equal(volume[1], method.function(other, SMALL_GRID))


@pixel_methods
def test_pixels_refuse_planes(method):
    scan = rl.phantoms.ball(3).sinogram(rl.Planes(rl.geometry.even_normals(9), 9))
    with pytest.raises(ValueError, match="not Planes"):
        method.function(scan)
