"""HDF5 as beamlines write it: links, filters, NeXus and Data Exchange."""

import h5py
import hdf5plugin
import numpy as np
import pytest
from numpy.testing import assert_allclose

import radonlib as rl
from radonlib.errors import Caution, InputError
from radonlib.scans import ScanFile
from radonlib.scans._reading.flats import interpolate_flats

DEGREES = np.arange(60) * 3.0
BEAM = rl.ParallelBeam(np.deg2rad(DEGREES), 64, center=37)
STACK = np.array([k / 50 * rl.phantoms.disc(9, (6, 4)).sinogram(BEAM).data for k in (1, 2, 3)])
COUNTS = 1000 * np.exp(-STACK.swapaxes(0, 1))
FLAT = np.full((1, 3, 64), 1000.0)
FRAMES, KEYS = np.r_[0 * FLAT, FLAT, COUNTS], np.r_[2, 1, [0] * 60]
MOTOR = np.r_[0, 0, DEGREES]
DETECTOR = "entry/instrument/detector"
GONE = h5py.ExternalLink("gone.h5", "data")


def save(path, items):
    """Write datasets and links, and attributes named as ``path@name``. None leaves one out."""
    with h5py.File(path, "w") as file:
        for name, value in items.items():
            if "@" in name:
                owner, key = name.split("@")
                file[owner].attrs[key] = value
            elif isinstance(value, h5py.VirtualLayout):
                file.create_virtual_dataset(name, value)
            elif isinstance(value, dict):
                file.create_dataset(name, **value)
            elif value is not None:
                file[name] = value
    return path


def nxtomo(entry="entry"):
    return {
        f"{entry}/instrument/detector/data": FRAMES,
        f"{entry}/instrument/detector/image_key": KEYS,
        f"{entry}/sample/rotation_angle": MOTOR,
    }


EXCHANGE = {"exchange/data": COUNTS, "exchange/data_white": FLAT, "exchange/theta": DEGREES}
DIAMOND = {
    "entry/imaging/data": FRAMES,
    "entry/imaging/gts_theta": MOTOR,
    "entry/imaging/gts_theta@units": "deg",
    "entry/imaging/ring_current": np.linspace(300, 299, 62),
    "entry/imaging/sum": GONE,
    "entry/imaging@signal": "data",
    "entry/instrument/imaging/image_key": KEYS,
    "entry/instrument/imaging/data": h5py.SoftLink("/entry/imaging/data"),
    "entry/instrument/stage": h5py.SoftLink("/nowhere"),
}


def check(path, degrees=DEGREES):
    scan = rl.read(path)
    assert_allclose(scan.data, STACK, atol=1e-9)
    assert_allclose(np.rad2deg(scan.geometry.angles), degrees)


def virtual(file, name="frames"):
    layout = h5py.VirtualLayout(COUNTS.shape, float)
    layout[:] = h5py.VirtualSource(file, name, COUNTS.shape)
    return EXCHANGE | {"exchange/data": layout}


@pytest.mark.parametrize("name", ["LZ4", "Bitshuffle", "Blosc", "Zstd"])
def test_compression(tmp_path, name):
    data = {"data": COUNTS, **getattr(hdf5plugin, name)()}
    check(save(tmp_path / "a.h5", EXCHANGE | {"exchange/data": data}))


def test_a_missing_filter_is_named(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        options = {"chunks": (4, 4), "compression": 399, "allow_unknown_filter": True}
        file.create_dataset("g", (4, 4), float, **options).id.write_direct_chunk((0, 0), b"packed")
    with pytest.raises(InputError, match="filter 399, which is not installed"):
        rl.read(tmp_path / "a.h5", range(4))


def test_links_are_followed_and_cycles_survived(tmp_path):
    save(tmp_path / "b.h5", {"frames": STACK, "back": h5py.ExternalLink("a.h5", "/")})
    links = {
        "raw": h5py.ExternalLink("b.h5", "/"),
        "scan/g": h5py.SoftLink("/raw/frames"),
        "scan/theta": DEGREES,
        "scan/up": h5py.SoftLink("/"),
        "loop": h5py.SoftLink("/loop"),
        "log": GONE,
    }
    check(save(tmp_path / "a.h5", links))


@pytest.mark.parametrize(
    "items",
    [
        {"g": GONE, "theta": DEGREES},
        {"sinogram": GONE, "mask": STACK[0], "theta": DEGREES},
        {"g": COUNTS, "flat": GONE, "theta": DEGREES},
        {"exchange": GONE},
        EXCHANGE | {"exchange/data": GONE},
        EXCHANGE | {"exchange/data_dark": GONE},
        EXCHANGE | {"exchange/theta": GONE},
        nxtomo() | {f"{DETECTOR}/data": h5py.SoftLink("/raw"), "raw": GONE},
        nxtomo() | {f"{DETECTOR}/image_key": GONE},
        nxtomo() | {"entry/sample/rotation_angle": GONE},
        DIAMOND | {"entry/imaging/data": GONE},
        virtual("gone.h5"),
    ],
)
def test_a_missing_file_is_named(tmp_path, items):
    with pytest.raises(InputError, match=r"gone\.h5, which is missing"):
        rl.read(save(tmp_path / "a.h5", items))


@pytest.mark.parametrize("source", ["b.h5", "./b.h5", "/moved/away/b.h5", "."])
def test_virtual_sources_are_found_as_hdf5_finds_them(tmp_path, source):
    save(tmp_path / "b.h5", {"frames": COUNTS})
    check(path := save(tmp_path / "a.h5", virtual(source) | {"frames": COUNTS}))
    with pytest.raises(InputError, match="max_bytes="):
        rl.read(path, max_bytes=40_000)
    with pytest.raises(InputError, match=r"other of .\.h5, which is missing"):
        rl.read(save(path, virtual(source, "other")))


@pytest.mark.parametrize("stop", [60, h5py.h5s.UNLIMITED])
def test_a_virtual_source_that_is_cut_short(tmp_path, stop):
    layout = h5py.VirtualLayout(COUNTS.shape, float, maxshape=(None, 3, 64))
    layout[:stop] = h5py.VirtualSource("b.h5", "frames", COUNTS.shape, maxshape=(None, 3, 64))[
        :stop
    ]
    save(tmp_path / "b.h5", {"frames": COUNTS})
    check(path := save(tmp_path / "a.h5", EXCHANGE | {"exchange/data": layout}))
    save(tmp_path / "b.h5", {"frames": COUNTS[:50]})
    with pytest.raises(InputError, match=r"b\.h5, which is cut short|50 views"):
        rl.read(path)


def test_a_virtual_source_that_is_virtual_too(tmp_path):
    save(tmp_path / "b.h5", virtual("gone.h5"))
    with pytest.raises(InputError, match=r"gone\.h5"):
        rl.read(save(tmp_path / "a.h5", virtual("b.h5", "exchange/data")))


@pytest.mark.parametrize("lost", [0, 1])
def test_a_numbered_series_of_sources(tmp_path, lost):
    for k, block in enumerate(np.split(COUNTS, 3)):
        save(tmp_path / f"part{k}.h5", {"frames": block})
    with h5py.File(save(tmp_path / "a.h5", EXCHANGE | {"exchange/data": None}), "a") as file:
        space = h5py.h5s.create_simple((0, 3, 64), (h5py.h5s.UNLIMITED, 3, 64))
        space.select_hyperslab((0, 0, 0), (h5py.h5s.UNLIMITED, 1, 1), (20, 1, 1), (20, 3, 64))
        layout = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        layout.set_virtual(space, b"part%b.h5", b"frames", h5py.h5s.create_simple((20, 3, 64)))
        h5py.h5d.create(file.id, b"exchange/data", h5py.h5t.NATIVE_DOUBLE, space, layout)
    check(tmp_path / "a.h5")
    (tmp_path / f"part{lost}.h5").unlink()
    with pytest.raises(InputError, match=rf"part{lost}\.h5, which is missing"):
        rl.read(tmp_path / "a.h5")


def test_a_refusal_is_short(tmp_path):
    path = save(tmp_path / "a.h5", {f"instrument/log{k}": np.eye(2) for k in range(300)})
    with pytest.raises(InputError, match="and 292 more; choose with array=") as caught:
        rl.read(path)
    assert len(str(caught.value)) < 300 + len(str(path))


@pytest.mark.parametrize(
    "items",
    [
        nxtomo("entry1/tomo_entry"),
        nxtomo("entry1/tomo_entry") | {"entry1/instrument/pco/image_key": KEYS},
        DIAMOND,
        DIAMOND | {"entry/instrument/imaging/data": None},
        DIAMOND | {"entry/imaging/gts_theta_set": MOTOR, "entry/imaging/tilt_rot": 0 * MOTOR},
        {k.replace("imaging/gts", "sum/gts"): v for k, v in DIAMOND.items()}
        | {"entry/sum@NX_class": "NXdata"},
        EXCHANGE | {"exchange/theta@units": "°"},
        EXCHANGE | {"exchange/theta@units": np.bytes_(b"\xb0")},
        EXCHANGE | {"exchange/theta@units": "None"},
        EXCHANGE | {"exchange/theta@units": h5py.Empty("S1")},
        EXCHANGE | {"exchange/data_dark": np.zeros((0, 3, 64))},
        EXCHANGE | {"exchange/data_dark": h5py.Empty("f")},
        EXCHANGE | {"exchange/theta": None, "measurement/sample/rotary": DEGREES},
        EXCHANGE | {"exchange/theta": 0.0, "defaults/Theta": DEGREES},
        EXCHANGE | {"exchange/theta": None, "exchange/w": DEGREES, "exchange/data@axes": "w:y:x"},
    ],
)
def test_layouts(tmp_path, items):
    check(save(tmp_path / "a.h5", items))


@pytest.mark.parametrize("theta", [None, 0.0, 180])
def test_half_a_turn_is_the_default_of_data_exchange(tmp_path, theta):
    check(save(tmp_path / "a.h5", EXCHANGE | {"exchange/theta": theta}), np.linspace(0, 180, 60))


@pytest.mark.parametrize(
    ("items", "message"),
    [
        (EXCHANGE | {"exchange/theta": None, "process/rotation/range": 360}, "range is 360"),
        (EXCHANGE | {"exchange/theta": None, "defaults/theta": MOTOR}, "defaults/theta cannot"),
        (EXCHANGE | {"exchange/theta": h5py.SoftLink("/lost")}, "links to /lost"),
        (EXCHANGE | {"exchange/theta@units": "mrad"}, "'mrad'"),
        (DIAMOND | {"entry/imaging/zrot": 2 * MOTOR}, "which differ"),
    ],
)
def test_doubtful_angles_must_be_given(tmp_path, items, message):
    with pytest.raises(InputError, match=message) as caught:
        rl.read(path := save(tmp_path / "a.h5", items))
    assert (caught.value.cause, caught.value.option) == ("no angles", "angles")
    assert_allclose(rl.read(path, BEAM.angles).data, STACK, atol=1e-9)


@pytest.mark.parametrize("span", [1, 4, 6])
def test_a_small_bare_theta_is_in_degrees(tmp_path, span):
    degrees = np.linspace(-span / 2, span / 2, 60)
    with pytest.warns(Caution, match=f"span {span} degrees"):
        check(save(tmp_path / "a.h5", EXCHANGE | {"exchange/theta": degrees}), degrees)


@pytest.mark.parametrize(
    "degrees",
    [DEGREES, 2 * DEGREES, DEGREES / 3, np.linspace(-60, 60, 60), np.linspace(0.1, 179.3, 60)],
)
def test_a_bare_theta_that_fits_radians(tmp_path, degrees):
    check(save(tmp_path / "a.h5", EXCHANGE | {"exchange/theta": np.deg2rad(degrees)}), degrees)


def length(name, value, units):
    return {name: value, f"{name}@units": units}


@pytest.mark.parametrize(
    ("items", "metres"),
    [
        (nxtomo() | length(f"{DETECTOR}/x_pixel_size", 0.0065, "mm"), 6.5e-6),
        (
            nxtomo()
            | length(f"{DETECTOR}/x_pixel_size", 6.5e-6, "m")
            | length("entry/sample/x_pixel_size", 650, "nm"),
            6.5e-7,
        ),
        (nxtomo() | length(f"{DETECTOR}/x_pixel_size", np.nan, "m"), None),
        (nxtomo() | length(f"{DETECTOR}/x_pixel_size", "unknown", "m"), None),
        (nxtomo() | {f"{DETECTOR}/x_pixel_size": 1.0}, None),
        (
            EXCHANGE | length("measurement/instrument/detector/actual_pixel_size_x", 2, "microns"),
            2e-6,
        ),
    ],
)
def test_a_pixel_size_is_reported_and_changes_no_scale(tmp_path, items, metres):
    with ScanFile(save(tmp_path / "a.h5", items)) as file:
        assert file.pixel_size == pytest.approx(metres)
        assert ("pixel size" in " ".join(file.notes)) == (metres is not None)
        assert file.geometry.bin_width == 1


def half_turn(name, vector):
    path = f"{DETECTOR}/transformations/{name}"
    return {path: 180, f"{path}@vector": vector, f"{path}@transformation_type": "rotation"}


@pytest.mark.parametrize(
    ("items", "axes"),
    [
        ({f"{DETECTOR}/x_flipped": True, f"{DETECTOR}/y_flipped": False}, 2),
        ({f"{DETECTOR}/y_flipped": True}, 1),
        (half_turn("rz", (0, 0, 1)), 2),
        (half_turn("ry", (0, 1, 0)), 1),
        (half_turn("ry", (0, 1, 0)) | {"entry@NeXus_Coordinate_System": "McStas"}, 2),
        (half_turn("roll", (0, 0, 1)), (1, 2)),
    ],
)
def test_detector_flips(tmp_path, items, axes):
    items = nxtomo() | {f"{DETECTOR}/data": np.flip(FRAMES, axes)} | items
    check(path := save(tmp_path / "a.nx", items))
    for slices in (0, slice(1, 3), slice(0, 3, 2)):
        assert_allclose(rl.read(path, slices=slices).data, STACK[slices], atol=1e-9)


@pytest.mark.parametrize(("stored", "center"), [(37, 37), (37.5, 37), (5.5, 37), (20, None)])
def test_a_stored_axis_is_checked_against_the_data(tmp_path, stored, center):
    items = nxtomo() | {f"{DETECTOR}/x_rotation_axis_pixel_position": stored}
    with ScanFile(path := save(tmp_path / "a.nx", items)) as file:
        assert file.has_center == (center is not None)
        assert f"the file's axis, {stored:g}," in file.notes[-1]
    assert rl.read(path).geometry.center == (center or 31.5)


def test_flats_are_interpolated_by_frame_number(tmp_path):
    keys = np.r_[1, 1, [0] * 20, 1, 1, 1, [0] * 40, 1]
    frames = np.interp(np.arange(len(keys)), [-1, 23, 65], [1000, 700, 900])[:, None, None] * FLAT
    frames[22:25] = frames[23]
    frames[keys == 0] *= COUNTS / 1000
    items = {f"{DETECTOR}/data": frames, f"{DETECTOR}/image_key": keys}
    check(save(tmp_path / "a.nx", nxtomo() | items | {"entry/sample/rotation_angle": DEGREES}))


def test_a_flat_from_after_the_scan(tmp_path):
    after = FLAT[0] * np.linspace(0.7, 0.9, 64)
    np.save(path := tmp_path / "a.npy", COUNTS * np.linspace(FLAT[0], after, 60) / 1000)
    np.save(tmp_path / "after.npy", [after - 5, after + 5])
    for given in (after, tmp_path / "after.npy"):
        scan = rl.read(path, BEAM.angles, flat=1000, flat_after=given, slices=1)
        assert_allclose(scan.data, STACK[1], atol=1e-9)
    with pytest.raises(InputError, match="flat_after= needs a first flat"):
        rl.read(path, BEAM.angles, flat_after=900)


def test_the_nearest_flat_holds_outside_their_times():
    assert_allclose(interpolate_flats([30, 10], [3, 1], 5), [10, 10, 20, 30, 30])
    with pytest.raises(ValueError, match="one entry for each flat"):
        interpolate_flats([30, 10], [3], 5)
