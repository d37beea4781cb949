"""Reading, normalising and converting scans of awkward counts and sizes."""

import warnings

import h5py
import mrcfile
import numpy as np
import pytest
import tifffile
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import make_interp_spline
from scipy.io import savemat

import radonlib as rl
from radonlib.errors import Caution, InputError
from radonlib.geometry import even_angles
from radonlib.scans import ScanFile, interpolate_flats, normalize

SEEDS = st.integers(0, 2**32 - 1).map(np.random.default_rng)
VIEWS = st.integers(2, 40) | st.sampled_from([49, 196, 257, 500])
BINS = st.integers(2, 70) | st.sampled_from([127, 256, 513])
SLICES = st.integers(1, 7)


def save_hdf5(path, views):
    with h5py.File(path, "w") as file:
        file["g"] = views


def save_folder(path, views):
    path.mkdir()
    for k, view in enumerate(views):
        tifffile.imwrite(path / f"view{k}.tif", view)


WRITERS = {
    "a.npy": np.save,
    "a.npz": np.savez,
    "a.mat": lambda path, views: savemat(path, {"g": views}),
    "a.h5": save_hdf5,
    "a.tif": lambda path, views: tifffile.imwrite(
        path, views, photometric="minisblack", metadata=None
    ),
    "a.mrc": mrcfile.write,
    "folder": save_folder,
}


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=10)
@given(rng=SEEDS, n_views=VIEWS, n_slices=SLICES, n_bins=BINS, data=st.data())
def test_any_part_of_any_stack(tmp_path_factory, name, rng, n_views, n_slices, n_bins, data):
    assume(n_views != n_slices and (name != "folder" or n_views < 50))
    views = rng.normal(size=(n_views, n_slices, n_bins)).astype("f4")
    WRITERS[name](path := tmp_path_factory.mktemp("any") / name, views)
    start = data.draw(st.integers(0, n_slices - 1))
    part = slice(start, None, data.draw(st.integers(1, 3)))
    angles = rng.uniform(-7, 7, n_views)
    scan = rl.read(path, angles, slices=part)
    assert_array_equal(scan.data, views.swapaxes(0, 1)[part])
    assert_array_equal(scan.geometry.angles, angles)


@given(rng=SEEDS, n_views=st.integers(2, 200), n_bins=st.integers(2, 20), span=st.floats(8, 720))
def test_any_table_with_its_angles(tmp_path_factory, rng, n_views, n_bins, span):
    views, degrees = rng.normal(size=(n_views, n_bins)), np.linspace(0, span, n_views)
    heading = ",".join(["angle", *(f"bin{k}" for k in range(n_bins))])
    path = tmp_path_factory.mktemp("any") / "a.csv"
    np.savetxt(path, np.c_[degrees, views], delimiter=",", header=heading, comments="")
    scan = rl.read(path)
    assert_array_equal(scan.data, views)
    assert_allclose(np.rad2deg(scan.geometry.angles), degrees)


def stack_of_a_ball(rng, n_slices, beam):
    """Return the slices of an off-centre ball with a rod through it, as [slice, view, bin]."""
    size, heights = beam.n_bins, np.linspace(-0.9, 0.9, n_slices)
    middle = rng.uniform(0.05, 0.12, 2) * rng.choice([-1, 1], 2) * size
    rod = rl.phantoms.disc(0.06 * size, -middle)
    discs = [rl.phantoms.disc(0.25 * size * np.sqrt(1 - z**2), middle) + rod for z in heights]
    return np.array([disc.sinogram(beam).data for disc in discs]) / size


@given(
    rng=SEEDS,
    n_views=st.integers(12, 90),
    n_slices=st.integers(2, 40),
    n_bins=st.integers(24, 130),
    span=st.sampled_from([np.pi, 2 * np.pi]),
    noise=st.sampled_from([0, 0.001]),
)
def test_a_clear_stack_in_the_other_order_is_refused(
    tmp_path_factory, rng, n_views, n_slices, n_bins, span, noise
):
    assume(n_views != n_slices)
    stack = stack_of_a_ball(rng, n_slices, rl.ParallelBeam(even_angles(n_views, span), n_bins))
    stack += rng.normal(0, noise, stack.shape)
    np.save(path := tmp_path_factory.mktemp("any") / "a.npy", stack)
    assert_array_equal(rl.read(path, even_angles).data, stack)
    np.save(path, stack.swapaxes(0, 1))
    with pytest.raises(InputError, match=f"{n_views} views; if so, pass axes='view,slice,bin'"):
        rl.read(path, even_angles)


def test_a_round_sample_cannot_show_its_order(tmp_path):
    rod = rl.phantoms.disc(9).sinogram(rl.ParallelBeam(even_angles(40), 33)).data
    np.save(tmp_path / "a.npy", [rod] * 3)
    assert rl.read(tmp_path / "a.npy", even_angles).data.shape == (3, 40, 33)
    np.save(tmp_path / "a.npy", np.swapaxes([rod] * 3, 0, 1))
    with pytest.warns(Caution, match="may have 40 views"):
        rl.read(tmp_path / "a.npy", even_angles)


@given(
    rng=SEEDS,
    shape=st.lists(st.integers(1, 23), min_size=1, max_size=3).map(tuple),
    dtype=st.sampled_from(["f4", "f8", ">f4"]),
    scale=st.sampled_from([1e-9, 1, 6e4]),
)
def test_normalize_undoes_beer_and_lambert(rng, shape, dtype, scale):
    integrals = rng.uniform(-0.1, 5, shape)
    beam, dark = scale * rng.uniform(0.5, 1, shape[-1]), scale * rng.uniform(0, 0.1, shape[-1])
    counts = (dark + beam * np.exp(-integrals)).astype(dtype)
    assert_allclose(normalize(counts, dark + beam, dark), integrals, atol=1e-4)


@given(rng=SEEDS, n_views=st.integers(1, 30), n_bins=st.integers(1, 70), share=st.floats(0, 1))
def test_dead_readings_leave_the_others_as_they_are(rng, n_views, n_bins, share):
    counts = rng.integers(101, 1100, (n_views, n_bins)).astype("u2")
    dead = rng.random(counts.shape) < share
    assume(not dead.all())
    alive = np.log(1000 / (counts[~dead] - 100.0))
    counts[dead] = rng.integers(0, 101, dead.sum())
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        integrals = normalize(counts, 1100, 100)
    assert [str(w.message).split()[0] for w in said] == ([str(dead.sum())] if dead.any() else [])
    assert_allclose(integrals[~dead], alive)
    assert alive.min() - 1e-12 <= integrals.min() <= integrals.max() <= alive.max() + 1e-12


@given(rng=SEEDS, n_times=st.integers(2, 9), repeats=st.integers(1, 3), n_views=VIEWS, n_bins=BINS)
def test_flats_are_a_broken_line_through_their_means(rng, n_times, repeats, n_views, n_bins):
    times = np.sort(rng.uniform(-2, n_views + 2, n_times))
    flats = rng.uniform(500, 1000, (n_times, repeats, n_bins))
    order = rng.permutation(n_times * repeats)
    found = interpolate_flats(
        flats.reshape(-1, n_bins)[order], times.repeat(repeats)[order], n_views
    )
    line = make_interp_spline(times, flats.mean(axis=1), k=1)
    assert_allclose(found, line(np.arange(n_views).clip(times[0], times[-1])))


@given(rng=SEEDS, n_views=st.integers(8, 50), n_slices=SLICES, n_bins=BINS, n_flats=SLICES)
def test_any_number_of_flats_before_and_after(
    tmp_path_factory, rng, n_views, n_slices, n_bins, n_flats
):
    integrals = rng.uniform(0, 3, (n_views, n_slices, n_bins))
    before, after, dark = rng.uniform(500, 1000, (3, n_flats, n_slices, n_bins))
    beam = np.linspace(before.mean(axis=0), after.mean(axis=0), n_views)
    path = tmp_path_factory.mktemp("any") / "a.npy"
    np.save(path, dark.mean(axis=0) + beam * np.exp(-integrals))
    fields = {"flat": before + dark, "flat_after": after + dark, "dark": dark}
    with ScanFile(path, even_angles(n_views), **fields) as file:
        assert_allclose(file.read().data, integrals.swapaxes(0, 1), atol=1e-9)
        assert_allclose(file.read(-1).data, integrals[:, -1], atol=1e-9)


@pytest.mark.parametrize("convert", [rl.scans.from_skimage, rl.scans.from_matlab])
@given(n_views=VIEWS, n_bins=st.integers(60, 131), shift=st.floats(-5, 5), width=st.floats(0.01, 9))
def test_a_scan_survives_the_other_conventions(convert, n_views, n_bins, shift, width):
    def blob(scale):
        return rl.phantoms.gaussian((4 * scale, 3 * scale), (2 * scale, -scale))

    beam = rl.ParallelBeam(even_angles(n_views), n_bins, width, (n_bins - 1) / 2 + shift)
    back = convert(*rl.scans.to_skimage(blob(width).sinogram(beam)))
    assert_allclose(back.geometry.angles, beam.angles)
    assert_allclose(back.data, blob(1).sinogram(back.geometry).data, atol=0.01)
