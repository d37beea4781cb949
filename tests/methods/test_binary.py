import numpy as np
import pytest

import radonlib as rl
from radonlib.cli import main
from radonlib.geometry import even_angles
from radonlib.metrics import matthews, segment
from radonlib.phantoms import disc, ellipse, rectangle

GRID = rl.Grid(64)
OUTLINE = disc(27, (1.5, -2))
HOLED = OUTLINE - disc(6, (9, 4)) - rectangle((12, 6), (-8, -9), angle=0.6) - disc(4, (-8, 11))
TRUTH = HOLED.image(GRID) > 0.5
NARROW = np.deg2rad(np.arange(20, 71, 2))
FEW = HOLED.sinogram(rl.ParallelBeam(even_angles(8), 72), average=True)


def measured(beam, density=0.03, air=0.02):
    """Return a scan by a beam of two colours, with air that does not read zero."""
    thickness = density * HOLED.sinogram(beam, average=True).data
    readings = air - np.log((np.exp(-0.6 * thickness) + np.exp(-1.4 * thickness)) / 2)
    return rl.noise.gaussian(rl.Sinogram(readings, beam), 0.003, seed=0)


@pytest.mark.parametrize(
    "beam",
    [rl.ParallelBeam(NARROW, 140, 0.5), rl.FanBeam(NARROW, 100, 1.2, 200, 100, center=47.3)],
    ids=["parallel", "fan"],
)
@pytest.mark.parametrize("outline", ["disc", OUTLINE.image(GRID)], ids=["disc", "mask"])
def test_fifty_degrees_of_a_hardened_beam_suffice(beam, outline):
    share = rl.binary(measured(beam), GRID, outline, rim=4, evenness=6)
    assert share.min() == 0
    assert share.max() == 1
    assert matthews(share > 0.5, TRUTH) > 0.96


def random_plate(rng):
    plate = ellipse((28, 24), angle=rng.uniform(0, 3))
    for turn in even_angles(5, 2 * np.pi) + rng.uniform(0, 1):
        shape = rectangle if rng.random() < 0.5 else ellipse
        sides = rng.uniform(2, 5, 2) * (1.8 if shape is rectangle else 1)
        plate -= shape(sides, (13, 0), angle=rng.uniform(0, 3)).rotated(turn)
    return plate


@pytest.mark.parametrize("views", [6, 9, 12])
def test_with_no_outline_it_beats_thresholded_tv(views):
    rng, wrong = np.random.default_rng(views), np.zeros(2)
    for plate in (random_plate(rng) for _ in range(3)):
        scan = plate.sinogram(rl.ParallelBeam(even_angles(views), 64), average=True)
        scan, truth = rl.noise.gaussian(scan, 0.01, seed=rng), plate.image(GRID) > 0.5
        cuts = rl.binary(scan) > 0.5, segment(rl.tv(scan, bounds=(0, None)))
        wrong += [np.sum(cut != truth) for cut in cuts]
    assert wrong[0] < wrong[1]


def small_ring(outer, inner, span):
    ring = disc(outer, (2, 1)) - disc(inner, (2, 1))
    beam = rl.ParallelBeam(np.deg2rad(np.arange(0, span + 1, 2)), 48)
    scan = rl.noise.gaussian(ring.sinogram(beam, average=True), 0.01, seed=0)
    return scan, ring.image(rl.Grid(48)) > 0.5


def test_a_small_ring_from_forty_degrees_is_better_than_by_tv():
    scan, truth = small_ring(10, 5, 40)
    by_tv = segment(rl.tv(scan, bounds=(0, None), tolerance=3e-3))
    assert matthews(rl.binary(scan) > 0.5, truth) > matthews(by_tv, truth)


def test_a_search_that_fails_is_reported(recwarn):
    scan, truth = small_ring(12, 9, 60)
    is_right = matthews(rl.binary(scan) > 0.5, truth) > 0.9
    assert [w.message.cause for w in recwarn] == ([] if is_right else ["does not fit"])


def test_the_units_of_length_and_density_do_not_matter():
    scaled = rl.Sinogram(700 * FEW.data.astype("f4"), FEW.geometry.replace(bin_width=0.01))
    share = rl.binary(scaled, rl.Grid(64, 0.01), "disc", 0.04, 0.06)
    assert share.dtype == np.float32
    assert np.abs(share - rl.binary(FEW, GRID, "disc", 4, 6)).mean() < 0.003


def test_a_loose_mask_only_confines_the_object():
    mask = disc(31).image(GRID) > 0.5
    share = rl.binary(FEW, GRID, mask)
    assert not share[~mask].any()
    assert matthews(share > 0.5, TRUTH) > 0.97


def test_a_large_oblong_grid_is_solved_in_two_stages():
    grid = rl.Grid((259, 281), 0.23)
    scan = HOLED.sinogram(rl.ParallelBeam(even_angles(8), 290, 0.23), average=True)
    assert matthews(rl.binary(scan, grid, progress=False) > 0.5, HOLED.image(grid) > 0.5) > 0.99


def test_each_slice_of_a_stack_has_its_own_density():
    stack = rl.binary(FEW.replace(data=[FEW.data, 4 * FEW.data]), GRID)
    assert stack.shape == (2, 64, 64)
    assert all(matthews(share > 0.5, TRUTH) > 0.97 for share in stack)


@pytest.mark.parametrize(
    "phantom",
    [
        rl.phantoms.shepp_logan(30),
        HOLED + disc(8, (6, -12)),
        OUTLINE - 0.5 * disc(10),
        rl.phantoms.gaussian(8),
    ],
)
def test_more_than_two_levels_get_a_warning(phantom):
    scan = phantom.sinogram(rl.ParallelBeam(even_angles(30), 72), average=True)
    with pytest.warns(UserWarning, match="one material and air do not explain"):
        rl.binary(scan, GRID)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"outline": "square"}, "outline must be"),
        ({"outline": np.ones((3, 3))}, "outline has shape"),
        ({"outline": np.zeros((64, 64))}, "outline must be"),
        ({"outline": np.full((64, 64), 255)}, "outline must be"),
        ({"rim": 3}, "rim needs an outline"),
        ({"evenness": 3}, "evenness needs an outline"),
        ({"outline": "disc", "rim": -1}, "rim must not be negative"),
        ({"outline": "disc", "rim": 40}, "no point is that deep"),
        ({"outline": "disc", "evenness": 0}, "evenness must be positive"),
        ({"outline": "disc", "grid": rl.Grid(30)}, "grid does not cover"),
        ({"grid": rl.Points([[0, 0]])}, "grid must be a Grid"),
        ({"sinogram": FEW.replace(data=-FEW.data)}, "no positive reading"),
        ({"sinogram": ellipse((28, 12)).sinogram(FEW.geometry), "outline": "disc"}, "best circle"),
        ({"sinogram": disc(50).sinogram(FEW.geometry), "outline": "disc"}, "both edges"),
    ],
)
def test_bad_arguments_name_their_cause(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        rl.binary(**{"sinogram": FEW, "grid": GRID} | options)


def test_the_command_takes_a_mask_from_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("scan.npy", FEW.data)
    np.save("mask.npy", 255 * (OUTLINE.image(GRID) > 0.5).astype("u1"))
    words = "reconstruct scan.npy --angles 0:180 --center 35.5 --size 64 --pixel-size 1 -o out.npy"
    assert main([*words.split(), "--method", "binary", "--outline", "mask.npy", "--rim", "3"]) == 0
    assert matthews(np.load("out.npy") > 0.5, TRUTH) > 0.97


def test_the_command_extends_a_mask_with_the_views(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    plate, grid = disc(17) - disc(4, (3, 2)), rl.Grid(28)
    np.save("scan.npy", plate.sinogram(rl.ParallelBeam(even_angles(24), 28), average=True).data)
    np.save("mask.npy", disc(18).image(grid) > 0.5)
    np.save("small.npy", np.ones((5, 5)))
    words = "reconstruct scan.npy --angles 0:180 --center 13.5 -o out.npy --extend-views"
    words += " --method binary --outline"
    assert main([*words.split(), "small.npy"]) == 1
    assert "(5, 5), but the image has (28, 28)" in capsys.readouterr().err
    assert main([*words.split(), "mask.npy"]) == 0
    seen = np.linalg.norm(grid.xy, axis=-1) < 13
    assert matthews(np.load("out.npy")[seen] > 0.5, plate.image(grid)[seen] > 0.5) > 0.9
