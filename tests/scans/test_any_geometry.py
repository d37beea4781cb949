"""The axis, the checks and the remedies, at any count of views and bins and over any span."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import radonlib as rl
from radonlib import scans
from radonlib.metrics import relative_error
from radonlib.phantoms import disc, ellipse

BODY = ellipse((0.6, 0.45), (0.05, -0.04), angle=0.7) + disc(0.12, (0.25, 0.15))
FEW = settings(max_examples=12)


@st.composite
def beams(draw, spans=(180, 200, 270, 360), views=(60, 400)):
    """A detector that spans [−1, 1], and views that start anywhere and turn either way."""
    n_views, n_bins = draw(st.integers(*views)), draw(st.integers(48, 150))
    first = draw(st.floats(-180, 180))
    last = first + draw(st.sampled_from(spans)) * draw(st.sampled_from([1, -1]))
    angles = np.deg2rad(np.linspace(first, last, n_views, endpoint=draw(st.booleans())))
    center = (n_bins - 1) / 2 + draw(st.floats(-0.04, 0.04)) * n_bins
    return rl.ParallelBeam(angles, n_bins, 2 / n_bins, center)


def measure(beam, phantom=BODY):
    return phantom.sinogram(beam, average=True)


@pytest.mark.parametrize(
    ("n_views", "closed"), [(49, False), (196, False), (500, True), (1500, True), (2000, True)]
)
def test_counts_whose_reciprocal_is_rounded_badly(n_views, closed):
    beam = rl.ParallelBeam(np.linspace(0, np.pi, n_views, endpoint=closed), 64, 1 / 32, 34.5)
    assert rl.find_center(measure(beam)) == pytest.approx(34.5, abs=0.25)


@given(beams(spans=(120, 180, 200, 270, 360), views=(60, 2100)))
def test_the_axis_is_found(beam):
    assert rl.find_center(measure(beam).with_center(0)) == pytest.approx(beam.center, abs=0.25)


@FEW
@given(beams(spans=(40, 120, 180, 270, 360), views=(12, 700)))
def test_a_good_scan_gets_no_finding(beam):
    assert scans.diagnose(rl.noise.gaussian(measure(beam), 0.01, seed=0)) == []


@FEW
@given(beams(), st.integers(0, 10**6))
def test_each_remedy_of_the_readings_undoes_its_fault(beam, place):
    good = measure(beam)
    view, bin_ = np.indices(beam.shape)
    in_view, in_bin = view == place % beam.n_views, bin_ == 3 + place % (beam.n_bins // 3)
    for remedy, fault in (
        (scans.subtract_air, 0.3),
        (scans.remove_outliers, 5.0 * (in_view & in_bin)),
        (scans.repair_views, 5.0 * in_view),
        (scans.remove_stripes, 1.0 * in_bin),
    ):
        spoilt = good.replace(data=good.data + fault)
        left = relative_error(remedy(spoilt).data, good.data)
        assert left < 0.25 * relative_error(spoilt.data, good.data), remedy.__name__


@FEW
@given(beams(), st.integers(2, 5), st.floats(-1, 1))
def test_straighten_gives_every_slice_the_middle_axis(beam, n_slices, lean):
    centers = beam.center + lean * (np.arange(n_slices) - (n_slices - 1) / 2)
    stack = rl.Sinogram([measure(beam.replace(center=c)).data for c in centers], beam)
    for views in scans.straighten(stack, lean).data:
        assert relative_error(views, measure(beam).data) < 0.02


@FEW
@given(beams(spans=(360,)), st.floats(0.05, 0.3), st.booleans())
def test_joined_halves_are_the_scan_of_a_wider_detector(beam, share, flipped):
    center = (1 - share if flipped else share) * (beam.n_bins - 1)
    joined = scans.join_halves(measure(beam.replace(center=center)))
    assert relative_error(joined.data, measure(joined.geometry).data) < 0.02


@FEW
@given(beams(), st.floats(1.2, 1.6))
def test_the_tails_of_a_disc_on_the_axis_are_guessed(beam, radius):
    wide = measure(beam, disc(radius))
    extended = scans.extend_views(wide)
    assert_allclose(extended.data[:, beam.n_bins : -beam.n_bins], wide.data)
    assert relative_error(extended.data, measure(extended.geometry, disc(radius)).data) < 0.03


@given(st.integers(1, 20), st.integers(1, 20), st.sampled_from([1, 180, 360]), st.integers(0, 9))
def test_tiny_scans_of_noise_stay_finite(n_views, n_bins, span, seed):
    """Any numerical warning is an error here, and a `Sinogram` refuses what is not finite."""
    beam = rl.ParallelBeam(rl.geometry.even_angles(n_views, np.deg2rad(span)), n_bins)
    scan = rl.Sinogram(np.random.default_rng(seed).normal(1, 1, beam.shape), beam)
    assert all(finding.seen for finding in scans.diagnose(scan))
    assert 0 <= scans.misfit(scan) <= 1
    for remedy in (
        scans.subtract_air,
        scans.remove_outliers,
        scans.repair_views,
        scans.remove_stripes,
    ):
        assert remedy(scan).data.shape == beam.shape
    assert scans.extend_views(scan).data.shape == (n_views, 3 * n_bins)
