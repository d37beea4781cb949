"""MATLAB and image files as laboratories write them, and what refusals carry."""

import re

import numpy as np
import psutil
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps
from scipy.io import savemat

import radonlib as rl
from radonlib.errors import Caution, InputError
from radonlib.scans import ScanFile

DEGREES = np.arange(-55.0, 56, 10)
ANGLES = np.deg2rad(DEGREES)
STACK = np.random.default_rng(0).integers(0, 40, (5, 12, 16)).astype("f4")
VIEWS = STACK.swapaxes(0, 1).copy()


def check(scan, data=STACK, angles=ANGLES):
    assert_array_equal(scan.data, data)
    assert_allclose(scan.geometry.angles, angles)


@pytest.mark.parametrize(
    ("name", "values", "angles"),
    [
        ("anglesRad", 9 * ANGLES, 9 * ANGLES),
        ("theta_deg", DEGREES / 50, ANGLES / 50),
        ("projAngles", DEGREES, ANGLES),
    ],
)
def test_a_name_gives_the_angles_and_their_unit(tmp_path, name, values, angles):
    savemat(tmp_path / "a.mat", {"g": STACK[0], name: values, "angleStep": 10, "dark": []})
    check(rl.read(tmp_path / "a.mat"), STACK[0], angles)


def test_a_helsinki_volume(tmp_path):
    lengths = {"pixelSizePost": 1, "distanceSourceOrigin": 400, "distanceSourceDetector": 550}
    scan = {"sinogram": STACK.T, "parameters": lengths | {"angles": DEGREES}}
    savemat(tmp_path / "a.mat", {"CtData": scan})
    check(rl.read(tmp_path / "a.mat"))


def test_a_square_sinograms_order_is_noted(tmp_path):
    savemat(tmp_path / "a.mat", {"g": STACK[0, :, :12], "angles": DEGREES})
    with ScanFile(tmp_path / "a.mat") as file:
        assert "the array (12, 12) is square; its axes are taken to be view, bin" in file.notes


def test_colour_planes(tmp_path):
    path, planar = tmp_path / "a.tif", {"photometric": "rgb", "planarconfig": "separate"}
    tifffile.imwrite(path, [STACK[0]] * 3, **planar)
    check(rl.read(path, ANGLES), STACK[0])
    tifffile.imwrite(path, np.stack([VIEWS] * 3, axis=1), **planar)
    check(rl.read(path, ANGLES))
    tifffile.imwrite(path, STACK[:3], **planar)
    check(rl.read(path, ANGLES, axes="slice,view,bin"), STACK[:3])
    with pytest.warns(Caution, match="colour planes"):
        rl.read(path, ANGLES)
    tifffile.imwrite(path, STACK[:3], metadata=None, **planar)
    with pytest.raises(InputError, match="colour image"):
        rl.read(path, ANGLES)


def test_a_palette_must_be_grey(tmp_path):
    palette = np.tile(257 * np.arange(256, dtype="u2"), (3, 1))
    tifffile.imwrite(path := tmp_path / "a.tif", STACK[0].astype("u1"), colormap=palette)
    check(rl.read(path, ANGLES), STACK[0])
    tifffile.imwrite(path, STACK[0].astype("u1"), colormap=palette * np.uint16([[1], [1], [0]]))
    with pytest.raises(InputError, match="colour image"):
        rl.read(path, ANGLES)


@pytest.mark.parametrize("options", [{}, {"truncate": True}, {"byteorder": ">"}])
def test_imagejs_signed_numbers(tmp_path, options):
    signed = {"imagej": True, "metadata": {"cf": 0, "c0": -32768.0, "c1": 1.0}}
    stored = (VIEWS - 20 + 32768).astype("u2")
    tifffile.imwrite(tmp_path / "a.tif", stored, **signed, **options)
    check(rl.read(tmp_path / "a.tif", ANGLES), STACK - 20)
    (folder := tmp_path / "views").mkdir()
    for k, view in enumerate(stored):
        tifffile.imwrite(folder / f"{k}.tif", view, **signed, **options)
    with ScanFile(folder, ANGLES) as file:
        for k in range(5):
            check(file.read(k), STACK[k] - 20)


@pytest.mark.parametrize("tint", [(1, 1, 1), (0, 1, 0)], ids=["grey", "green"])
def test_imagejs_palette_is_only_for_display(tmp_path, tint):
    palette = np.outer(tint, 65535 * np.linspace(0, 1, 256) ** 0.5).astype("u2")
    tifffile.imwrite(tmp_path / "a.tif", VIEWS.astype("u1"), imagej=True, colormap=palette)
    check(rl.read(tmp_path / "a.tif", ANGLES))


@pytest.mark.parametrize(
    "options", [{"imagej": True}, {"imagej": True, "truncate": True}, {"ome": True}, {}]
)
def test_channels_do_not_become_views(tmp_path, options):
    path, options = tmp_path / "a.tif", options | {"metadata": {"axes": "ZCYX"}}
    tifffile.imwrite(path, np.stack([VIEWS, 2 * VIEWS], axis=1), **options)
    with pytest.raises(InputError, match="hyperstack of 12 x 2 images; save one channel"):
        rl.read(path, rl.geometry.even_angles)
    tifffile.imwrite(path, VIEWS[:, None], **options)
    check(rl.read(path, ANGLES))


def test_one_channel_of_a_series_in_several_files(tmp_path):
    series = tifffile.OmeXml()
    series.addimage("f4", (2, *VIEWS.shape), (24, 1, 1, 5, 16, 1), axes="CZYX")
    tifffile.imwrite(tmp_path / "a.tif", VIEWS, description=series.tostring(), metadata=None)
    check(rl.read(tmp_path / "a.tif", ANGLES))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("compression", [None, "zlib"])
def test_an_image_is_turned_as_pillow_turns_it(tmp_path, orientation, compression):
    stored = STACK[0].astype("u1")
    tag = (274, "H", 1, orientation)
    tifffile.imwrite(tmp_path / "a.tif", stored, compression=compression, extratags=[tag])
    picture = Image.fromarray(stored)
    picture.getexif()[274] = orientation
    upright = np.asarray(ImageOps.exif_transpose(picture))
    assert (orientation == 1) == np.array_equal(upright, stored)
    assert_array_equal(
        rl.read(tmp_path / "a.tif", rl.geometry.even_angles(len(upright))).data, upright
    )


@pytest.mark.parametrize(
    ("stored", "options"),
    [
        (VIEWS, {"volumetric": True}),
        (VIEWS, {"volumetric": True, "tile": (16, 16, 16), "compression": "zlib"}),
        (VIEWS, {"planarconfig": "separate"}),
        (np.moveaxis(VIEWS, 0, -1), {"planarconfig": "contig"}),
    ],
)
def test_a_grey_volume_in_one_page(tmp_path, stored, options):
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="minisblack", **options)
    check(rl.read(tmp_path / "a.tif", ANGLES))


def test_opacity_is_no_measurement(tmp_path):
    Image.fromarray(STACK[0].astype("u1")).convert("LA").save(tmp_path / "a.tif")
    check(rl.read(tmp_path / "a.tif", ANGLES), STACK[0])


@pytest.mark.parametrize(
    ("options", "metres"),
    [
        ({"imagej": True, "metadata": {"unit": "micron"}}, 0.25e-6),
        ({"imagej": True, "metadata": {"unit": "\\u00B5m"}}, 0.25e-6),
        ({"imagej": True, "metadata": {"unit": "pixel"}}, None),
        ({"resolutionunit": "CENTIMETER"}, 0.25e-2),
        ({"resolutionunit": "INCH"}, None),
    ],
)
def test_the_pixel_size_of_a_tiff(tmp_path, options, metres):
    for k, view in enumerate(VIEWS):
        tifffile.imwrite(tmp_path / f"{k}.tif", view, resolution=(4, 4), **options)
    for path, angles in ((tmp_path, ANGLES), (tmp_path / "0.tif", range(5))):
        with ScanFile(path, angles) as file:
            assert file.pixel_size == pytest.approx(metres)
            assert file.geometry.bin_width == 1


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_flats_do_not_stay_open(tmp_path, compression):
    for k, view in enumerate(VIEWS):
        tifffile.imwrite(tmp_path / f"view{k}.tif", 100 * np.exp(-view / 40))
    for k in range(41):
        tifffile.imwrite(tmp_path / f"flat{k}.tif", 0 * view + 80 + k, compression=compression)
    with ScanFile(tmp_path, ANGLES) as file:
        assert_allclose(file.read().data, STACK / 40, atol=1e-5)
        assert not [f for f in psutil.Process().open_files() if f.path.endswith(".tif")]


@pytest.mark.parametrize("name", ["tilt_{1:g}", "p{0}_{1:+.2f}deg", "run180deg_{0}_angle_{1}"])
def test_angles_in_the_names_of_images(tmp_path, name):
    for k, view in enumerate(VIEWS):
        tifffile.imwrite(tmp_path / (name.format(k, DEGREES[k]) + ".tif"), view)
    check(rl.read(tmp_path))


@pytest.mark.parametrize("name", ["tilt_{:03}", "run_180deg_{}"])
def test_a_count_is_not_an_angle(tmp_path, name):
    for k, view in enumerate(VIEWS):
        tifffile.imwrite(tmp_path / (name.format(k) + ".tif"), view)
    with pytest.raises(InputError, match="no angles"):
        rl.read(tmp_path)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"angles": None}, "no angles"),
        ({"angles": range(16)}, "transposed"),
        ({"array": "other"}, "which array"),
        ({"axes": "view"}, "which axes"),
        ({"dark": 3}, "no flat field"),
        ({"flat": 3, "counts": False}, "contradiction"),
        ({"slices": 4}, "no such slice"),
        ({"max_bytes": 9}, "too large"),
    ],
)
def test_keywords_are_carried_as_options(tmp_path, options, cause):
    np.savez(tmp_path / "a.npz", g=STACK[0])
    with pytest.raises(InputError, match="cannot read") as caught:
        rl.read(tmp_path / "a.npz", **{"angles": ANGLES} | options)
    assert caught.value.cause == cause
    assert not re.search(r"\w=", caught.value.spelt(lambda option: ""))
