import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import radonlib as rl

GEOMETRY = rl.ParallelBeam(rl.geometry.even_angles(200), 200)
STEPS = rl.Sinogram(np.tile(np.float32([1, 3]), (200, 100)), GEOMETRY)


@pytest.mark.parametrize(("name", "scale"), [("rms", 5**0.5), ("mean", 2), ("max", 3), ("one", 1)])
def test_gaussian_levels(name, scale):
    noise = rl.noise.gaussian(STEPS, 0.1, relative_to=name, seed=0).data - STEPS.data
    assert noise.std() == pytest.approx(0.1 * scale, rel=0.02)


def test_poisson_variance_grows_with_the_attenuation():
    noise = rl.noise.poisson(STEPS, 1e5, seed=0).data - STEPS.data
    assert noise.reshape(-1, 2).var(axis=0) == pytest.approx(np.exp([1, 3]) / 1e5, rel=0.04)


def test_starved_bins_are_finite_and_reported():
    with pytest.warns(UserWarning, match="no photon"):
        assert rl.noise.poisson(STEPS, 5, seed=0).data.max() == pytest.approx(np.log(10))


@pytest.mark.parametrize(("model", "level"), [(rl.noise.gaussian, 0.1), (rl.noise.poisson, 1e4)])
def test_seeds_types_and_bad_levels(model, level):
    first = model(STEPS, level, seed=1)
    assert first == model(STEPS, level, seed=np.random.default_rng(1))
    assert first != model(STEPS, level, seed=2)
    assert first.data.dtype == np.float32
    with pytest.raises(ValueError, match=r"level|photons"):
        model(STEPS, -1)


@pytest.mark.parametrize("n_views", [10, 180])
@pytest.mark.parametrize("level", [0.02, 0.2])
def test_the_estimate_ignores_the_object(n_views, level):
    geometry = rl.ParallelBeam(rl.geometry.even_angles(n_views), 400, 0.005)
    clean = rl.phantoms.shepp_logan().sinogram(geometry, average=True)
    noisy = rl.noise.gaussian(clean, level, seed=0)
    assert rl.noise.estimate(noisy) == pytest.approx((noisy.data - clean.data).std(), rel=0.1)
    assert rl.noise.estimate(clean) < 0.01 * noisy.data.std()


def zero_padded(scan, before=70, after=45):
    beam = scan.geometry
    wide = beam.replace(n_bins=beam.n_bins + before + after, center=beam.center + before)
    return rl.Sinogram(np.pad(scan.data, ((0, 0), (before, after))), wide)


PADDINGS = [zero_padded, rl.scans.extend_views, lambda s: rl.transform.extrapolate_views(s, 60)]


@pytest.mark.parametrize("pad", PADDINGS, ids=["zeros", "extended", "extrapolated"])
@given(
    st.integers(15, 97),
    st.integers(61, 131),
    st.sampled_from([0.4, 0.8]),
    st.sampled_from([0.003, 0.1]),
    st.sampled_from(["f4", "f8"]),
)
def test_padding_does_not_hide_the_noise(pad, n_views, n_bins, radius, level, dtype):
    beam = rl.ParallelBeam(rl.geometry.even_angles(n_views), n_bins, 1 / n_bins)
    clean = rl.phantoms.ellipse((radius, 0.9 * radius), (0.02, 0)).sinogram(beam, average=True)
    scan = rl.noise.gaussian(clean.replace(data=clean.data.astype(dtype)), level, seed=0)
    for groups in (1, 6):
        # The bins next to the padding are lost. They are air, so the edges then weigh more.
        unpadded = rl.noise.estimate(scan, groups=groups)
        assert rl.noise.estimate(pad(scan), groups=groups) == pytest.approx(unpadded, rel=0.25)


def test_blank_views_and_slices_do_not_hide_the_noise():
    data = np.random.default_rng(0).normal(0, 2, (3, 200, 200))
    data[0] = data[:, 80:] = 0
    assert rl.noise.estimate(rl.Sinogram(data, GEOMETRY)) == pytest.approx(2, rel=0.05)


@given(st.integers(6, 60), st.integers(200, 400))
def test_the_air_of_an_exact_scan_is_not_padding(n_views, n_bins):
    beam = rl.ParallelBeam(rl.geometry.even_angles(n_views), n_bins, 5 / n_bins)
    assert rl.noise.estimate(rl.phantoms.shepp_logan().sinogram(beam, average=True)) == 0


@pytest.mark.parametrize("method", [rl.tv, rl.cgls, rl.sirt, rl.abel_means, rl.optimal_recovery])
def test_defaults_are_as_good_on_padded_views(method):
    grid, phantom = rl.Grid(48), rl.phantoms.disc(20) - rl.phantoms.disc(6, (5, 3), density=0.5)
    clean = phantom.sinogram(rl.ParallelBeam(rl.geometry.even_angles(60), 69), average=True)
    scan = rl.noise.gaussian(clean, 0.1, seed=0)
    plain, padded = (
        rl.metrics.relative_error(method(one, grid), phantom.image(grid))
        for one in (scan, zero_padded(scan))
    )
    assert padded < 1.1 * plain
