"""Each kind of fault is named, its remedy mends it, and good scans get no finding."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scan_families import clean

import radonlib as rl
from radonlib import scans
from radonlib.geometry import even_angles
from radonlib.metrics import relative_error
from radonlib.phantoms import disc, ellipse, rectangle

BODY = 0.02 * (
    ellipse((33, 25), (2, -3), angle=0.7)
    - rectangle((12, 7), (-8, -6), angle=0.3, density=0.6)
    + disc(5, (12, 6))
)
HALF = rl.ParallelBeam(even_angles(150), 96)
TURN = HALF.replace(angles=2 * HALF.angles)
FAN = rl.FanBeam(TURN.angles, 96, 1.5, 140, 70)
GRID = rl.Grid(96)


def measure(beam, phantom=BODY, seed=0):
    scan = phantom.sinogram(beam, average=True)
    return rl.noise.gaussian(scan, 0.004, relative_to="one", seed=seed)


def only_finding(scan):
    (finding,) = scans.diagnose(scan)
    return finding.cause, finding.remedy


GOOD = measure(HALF)
OBJECTS = {
    "body": BODY,
    "head": 0.05 * rl.phantoms.shepp_logan(46),
    "small": disc(6, (20, 14), density=0.1),
    "wire": BODY + disc(0.7, (10, -9), density=1.5),
    "wire on the axis": BODY + disc(0.8, density=1),
    "pipe": 0.1 * (disc(30) - disc(28.5)),
    "slit": 0.02 * (disc(40) - rectangle((60, 1))),
    "plate": rectangle((70, 1.5), density=0.04),
}
BEAMS = {
    "half": HALF,
    "turn": TURN,
    "sparse": HALF.replace(angles=even_angles(18)),
    "tilts": HALF.replace(angles=np.deg2rad(np.arange(-60, 61, 2))),
    "golden": HALF.replace(angles=np.arange(120) * 1.9416 % np.pi),
    "fan": FAN,
    "short fan": FAN.replace(angles=np.deg2rad(np.arange(100))),
}


@pytest.mark.parametrize("beam", BEAMS)
@pytest.mark.parametrize("phantom", OBJECTS)
def test_good_scans_get_no_finding(phantom, beam):
    points = OBJECTS[phantom].sinogram(BEAMS[beam])
    exact = OBJECTS[phantom].sinogram(BEAMS[beam], average=True)
    two_colours = -np.log((np.exp(-0.6 * exact.data) + np.exp(-1.5 * exact.data)) / 2)
    noisy, hardened = rl.noise.gaussian(exact, 0.15, seed=0), exact.replace(data=two_colours)
    for scan in (noisy, rl.noise.poisson(exact, 2000, seed=0), hardened):
        assert scans.diagnose(scan) == []
    # Edge-on, two rays hit a plate that is 1.5 bins thick, so that view has a third too much mass.
    is_aliased = (phantom, beam) == ("plate", "short fan")
    assert [finding.cause for finding in scans.diagnose(points)] == ["misfit"] * is_aliased


@pytest.mark.parametrize("name", scans.names())
def test_the_books_scans_get_no_finding(name):
    scan = scans.load(name).sinogram
    assert scans.diagnose(scan.with_center(rl.find_center(scan)) if name == "tooth" else scan) == []


@settings(max_examples=10)
@given(seed=st.integers(0, 999), count=st.integers(1, 60), value=st.sampled_from([-1, 4]))
def test_stray_readings(seed, count, value):
    data = GOOD.data.copy()
    data.flat[np.random.default_rng(seed).choice(data.size, count, replace=False)] = value
    assert only_finding(GOOD.replace(data=data)) == ("outliers", "--remove-outliers")
    assert relative_error(scans.remove_outliers(GOOD.replace(data=data)).data, GOOD.data) < 0.01


@pytest.mark.parametrize("views", [slice(30, 90), slice(None)])
def test_a_dead_bin(views):
    data = GOOD.data.copy()
    data[views, 33] = 9
    assert only_finding(GOOD.replace(data=data))[0] == "outliers"
    assert_allclose(scans.remove_outliers(GOOD.replace(data=data)).data, GOOD.data, atol=0.08)


def test_a_wire_is_no_outlier():
    wire = measure(HALF, OBJECTS["wire"])
    assert relative_error(scans.remove_outliers(wire).data, wire.data) < 0.01


@pytest.mark.parametrize("beam", [HALF, FAN])
@pytest.mark.parametrize(("views", "value"), [([7], 0), ([3, 80, 81], 8), (range(60, 70), 3)])
def test_bad_views(beam, views, value):
    good = measure(beam)
    data = good.data.copy()
    data[list(views)] = value
    (finding,) = scans.diagnose(good.replace(data=data))
    assert finding.cause == "bad views"
    assert f"{len(views)} of the 150 views ({views[0]}" in finding.seen
    assert relative_error(scans.repair_views(good.replace(data=data)).data, good.data) < 0.02


@pytest.mark.parametrize("air", [0.1, -0.3, 5, np.linspace(0, 0.4, 150)[:, None]])
def test_air_that_is_not_zero(air):
    raised = GOOD.replace(data=GOOD.data + air)
    assert only_finding(raised) == ("background", "--subtract-air")
    assert_allclose(scans.subtract_air(raised).data, GOOD.data, atol=0.01)


@pytest.mark.parametrize("phantom", ["body", "small", "pipe"])
def test_a_transposed_scan(phantom):
    data = measure(HALF, OBJECTS[phantom]).data.T
    flipped = rl.Sinogram(data, rl.ParallelBeam(even_angles(96), 150))
    (finding,) = scans.diagnose(flipped)
    assert (finding.cause, finding.remedy) == ("transposed", "--axes bin,view")
    assert np.array_equal(finding.cure(flipped).data, data.T)
    assert_allclose(finding.cure(flipped).geometry.angles, HALF.angles, atol=1e-12)


@pytest.mark.parametrize(
    ("true", "stated", "expected"),
    [
        (TURN, HALF, ("angles", "--angles 0:360")),
        (
            TURN.replace(angles=TURN.angles[::5]),
            HALF.replace(angles=HALF.angles[::5]),
            ("angles", "--angles 0:360"),
        ),
        (HALF, TURN, ("angles", "--angles 0:180")),
        (
            HALF.replace(angles=even_angles(150, np.deg2rad(140))),
            HALF,
            ("angles", "--angles 0:140"),
        ),
        (
            HALF.replace(angles=even_angles(150, np.deg2rad(220))),
            HALF,
            ("angles", "--angles 0:220"),
        ),
        (HALF.replace(angles=np.arange(150) * 1.9416 % np.pi), HALF, ("angles", "")),
        (FAN.replace(angles=-FAN.angles), FAN, ("direction", "--reverse-angles")),
        (FAN, FAN.replace(angles=HALF.angles), ("angles", "--angles 0:360")),
    ],
)
def test_wrong_angles(true, stated, expected):
    assert only_finding(rl.Sinogram(measure(true).data, stated)) == expected


@pytest.mark.parametrize(
    ("true", "air", "causes"),
    [
        (TURN, 0.1, ["background", "angles"]),
        (TURN.replace(center=41), 0, ["angles", "axis"]),
        (TURN.replace(center=41), 0.1, ["background", "angles", "axis"]),
    ],
)
def test_one_fault_does_not_hide_another(true, air, causes):
    scan = rl.Sinogram(measure(true).data + air, HALF)
    findings = scans.diagnose(scan)
    assert [finding.cause for finding in findings] == causes
    for finding in findings:
        scan = finding.cure(scan)
    assert relative_error(rl.fbp(scan, GRID), BODY.image(GRID)) < 0.08


def jittered(deviation):
    shifts = np.random.default_rng(0).normal(0, deviation, HALF.n_views)
    views = [BODY.radon(a, HALF.positions - s) for a, s in zip(HALF.angles, shifts, strict=True)]
    return rl.Sinogram(views, HALF)


def test_a_poor_fit_with_no_known_cause():
    fan = rl.Sinogram(
        measure(rl.FanBeam(TURN.angles, 96, 1, 70, 0), BODY + disc(4, (-5, 26), density=0.08)).data,
        TURN,
    )
    for scan in (fan, jittered(1), jittered(2)):
        assert only_finding(scan) == ("misfit", "")
    raised = fan.replace(data=fan.data + 0.3)
    assert [finding.cause for finding in scans.diagnose(raised)] == ["background", "misfit"]


def test_the_misfit_is_the_share_that_no_image_has():
    """Every image has g(θ + π, −s) = g(θ, s), so a part of the opposite sign is orthogonal."""
    good = BODY.sinogram(TURN, average=True)
    odd = np.outer(np.cos(3 * TURN.angles), np.exp(-((TURN.positions / 15) ** 2)))
    for share in (0.03, 0.2):
        data = good.data + share * np.linalg.norm(good.data) / np.linalg.norm(odd) * odd
        expected = share / np.hypot(1, share)
        assert scans.misfit(good.replace(data=data)) == pytest.approx(expected, rel=0.05)
    assert scans.misfit(rl.noise.gaussian(good, 0.3, seed=0)) < 0.005


def test_the_misfit_has_no_unit_and_takes_a_stack():
    scan = jittered(1)
    stack = rl.Sinogram([0 * scan.data, 1e6 * scan.data], HALF.replace(bin_width=1e-4))
    assert scans.misfit(stack) == pytest.approx(scans.misfit(scan), rel=1e-3)


@pytest.mark.parametrize("seed", range(2000, 2020))
def test_a_sample_of_the_sweep_of_clean_scans(seed):
    assert scans.diagnose(clean(seed)[1]) == []


def test_an_object_of_no_mass():
    signed = disc(12, (18, 5)) - disc(12, (-15, -12))
    assert scans.diagnose(signed.sinogram(HALF)) == []


@given(center=st.floats(44, 51), radius=st.floats(20, 40), wall=st.floats(1, 5))
def test_the_wall_of_a_pipe_is_no_stuck_bin(center, radius, wall):
    pipe = (disc(radius) - disc(radius - wall)).sinogram(HALF.replace(center=center))
    # The command removes outliers before it knows the axis.
    scan = rl.noise.gaussian(pipe.with_center(47.5), 0.005, seed=0)
    assert np.array_equal(scans.remove_outliers(scan).data, scan.data)


@pytest.mark.parametrize("seed", [9, 309, 2109, 3289, 3586])
def test_fine_walls_with_clean_air_round_them_are_no_stripes(seed):
    assert scans.diagnose(clean(seed)[1]) == []


@pytest.mark.parametrize("seed", [59, 592, 1109, 2129, 3069, 3349])
def test_a_full_turn_of_a_round_object_is_not_taken_for_a_half(seed):
    assert scans.diagnose(clean(seed)[1]) == []


@pytest.mark.parametrize("n_views", [40, 67])
def test_a_repeated_end_view_is_named(n_views):
    closed = measure(TURN.replace(angles=np.linspace(0, 2 * np.pi, n_views)))
    stated = rl.Sinogram(closed.data, TURN.replace(angles=even_angles(n_views, 2 * np.pi)))
    assert only_finding(stated) == ("angles", "--angles 0..360")


def test_stripes_are_named():
    striped = GOOD.replace(data=GOOD.data + np.random.default_rng(0).normal(0, 0.03, 96))
    assert only_finding(striped) == ("stripes", "--remove-stripes")


@pytest.mark.parametrize("dimming", [0.15, 0.4])
def test_an_uneven_beam_is_not_truncation(dimming):
    small = measure(HALF, OBJECTS["small"])
    uneven = small.replace(data=small.data - np.log(1 - dimming * (HALF.positions / 48) ** 2))
    for scan in (uneven, scans.extend_views(uneven)):
        assert only_finding(scan) == ("background", "")


def test_a_finding_made_by_hand_equals_one_that_was_found():
    (found,) = scans.diagnose(GOOD.replace(data=GOOD.data + 1))
    by_hand = scans.Finding("background", found.seen, "--subtract-air")
    assert (by_hand, str(by_hand), by_hand.cure) == (found, str(found), None)
    assert pickle.loads(pickle.dumps(found)).cure == scans.Remedy("subtract-air")
    with pytest.raises(ValueError, match="option must be one of"):
        scans.Remedy("polish")


def test_wrong_angles_of_a_measured_disc_that_hardens_the_beam():
    scan = scans.load("tc_full").sinogram
    reversed_ = rl.Sinogram(scan.data, scan.geometry.replace(angles=-scan.geometry.angles))
    assert only_finding(reversed_) == ("direction", "--reverse-angles")
    shuffled = scan.replace(data=np.random.default_rng(0).permutation(scan.data))
    assert only_finding(shuffled) == ("angles", "")


@pytest.mark.parametrize("beam", [HALF, FAN, BEAMS["tilts"]])
def test_a_wrong_axis(beam):
    cause, remedy = only_finding(rl.Sinogram(measure(beam.replace(center=53.2)).data, beam))
    assert (cause, float(remedy.split()[1])) == ("axis", pytest.approx(53.2, abs=0.2))


def test_a_leaning_axis():
    centers = 47.5 + 0.3 * (np.arange(21) - 10)
    stack = rl.Sinogram([measure(HALF.replace(center=c)).data for c in centers], HALF)
    cause, remedy = only_finding(stack)
    assert (cause, float(remedy.split()[1])) == ("tilt", pytest.approx(0.3, abs=0.01))
    assert all(relative_error(one, GOOD.data) < 0.015 for one in scans.straighten(stack, 0.3).data)


@pytest.mark.parametrize("n_bins", [36, 50])
def test_a_wide_sample(n_bins):
    wide, middle = measure(rl.ParallelBeam(HALF.angles, n_bins)), rl.Grid(int(0.65 * n_bins))
    assert only_finding(wide) == ("truncated", "--extend-views")
    assert relative_error(rl.fbp(scans.extend_views(wide), middle), BODY.image(middle)) < 0.1
    for method in (rl.tv, rl.sirt, rl.cgls):
        with pytest.warns(rl.transform.TruncationWarning):
            method(wide)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("n_bins", [30, 41, 50])
@pytest.mark.parametrize("phantom", ["body", "head"])
def test_guessed_tails_are_no_fault(phantom, n_bins, dtype):
    wide = measure(rl.ParallelBeam(HALF.angles, n_bins), OBJECTS[phantom])
    data = wide.data.astype(dtype)
    assert scans.diagnose(scans.extend_views(wide.replace(data=data))) == []
    data[7] = 0
    assert only_finding(scans.extend_views(wide.replace(data=data)))[0] == "bad views"


@pytest.mark.parametrize("center", [3.4, 9, 47.6])
@pytest.mark.parametrize("beam", [TURN, FAN])
def test_an_axis_near_the_edge(beam, center):
    offset = measure(beam.replace(n_bins=54, center=center))
    assert rl.find_center(offset) == pytest.approx(center, abs=0.25)
    assert only_finding(offset) == ("axis", "--join-halves")
    assert relative_error(rl.fbp(scans.join_halves(offset), GRID), BODY.image(GRID)) < 0.08


@pytest.mark.parametrize("beam", [TURN, HALF])
def test_an_axis_off_the_detector_is_not_found_at_its_end(beam):
    with pytest.raises(ValueError, match="axis"):
        rl.find_center(measure(beam.replace(n_bins=40, center=-6)))


@pytest.mark.parametrize("center", [13, 19.5, 24.3])
def test_the_axis_of_a_wide_sample(center):
    wide = measure(HALF.replace(n_bins=40, center=center))
    assert rl.find_center(wide) == pytest.approx(center, abs=0.3)


def test_bad_arguments():
    for function in (scans.diagnose, scans.misfit, scans.remove_outliers, scans.extend_views):
        with pytest.raises(ValueError, match="not Planes"):
            function(rl.phantoms.ball().sinogram(rl.Planes(np.eye(3), 9)))
        with pytest.raises(TypeError, match="Sinogram"):
            function(GOOD.data)
    with pytest.raises(ValueError, match="full turn"):
        scans.join_halves(GOOD)
    with pytest.raises(ValueError, match="must be a stack"):
        scans.straighten(GOOD, 1)


@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (40, 40)])
def test_tiny_and_empty_scans_pass_through(shape):
    empty = rl.Sinogram(np.zeros(shape, "f4"), rl.ParallelBeam(even_angles(shape[0]), shape[1]))
    assert (scans.diagnose(empty), scans.misfit(empty)) == ([], 0)
    for remedy in (
        scans.remove_outliers,
        scans.repair_views,
        scans.subtract_air,
        scans.extend_views,
    ):
        assert remedy(empty).data.dtype == "f4"
        assert not remedy(empty).data.any()
