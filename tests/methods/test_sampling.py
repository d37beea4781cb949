import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, special

import radonlib as rl
from radonlib.geometry import even_angles, even_normals
from radonlib.methods import sampling
from radonlib.methods.sampling import _method
from radonlib.phantoms import box, gaussian, rectangle

LIMITED = np.deg2rad(np.arange(-50, 50, 2))
TURN = rl.ParallelBeam(even_angles(120, 2 * np.pi), 101, 0.02)


@pytest.mark.parametrize(
    ("beam", "taper"),
    [
        (rl.ParallelBeam(even_angles(7), 60, center=28.3), 0),
        (rl.ParallelBeam(LIMITED, 60), 0.2),
        (rl.FanBeam(even_angles(50, 2 * np.pi), 60, 2.0, 80, 80), 0),
        (rl.FanBeam(LIMITED, 60, 2.0, 80, 80), 0.2),
    ],
)
def test_a_constant_is_exact(beam, taper):
    scan = rectangle((36, 20), density=0.7).sinogram(beam, average=True)
    assert_allclose(rl.dsm(scan, rl.Grid((10, 18), 2), taper=taper), 0.7)


def test_a_constant_is_exact_in_space():
    scan = box((10, 8, 6), density=2).sinogram(rl.Planes(even_normals(50), 21), average=True)
    assert_allclose(rl.dsm(scan, rl.Grid((6, 8, 10))), 2)


@pytest.mark.parametrize("gamma", [0.2, 0.4, 0.6])
def test_the_limit_for_a_gaussian_has_a_closed_form(gamma):
    """The slow tail of the filter decides this value, so it would show any wrapping round."""
    scan = gaussian(0.1).sinogram(rl.ParallelBeam(even_angles(400), 300, 0.005))
    value = rl.dsm(scan, rl.Points([[0, 0]]), gamma=gamma, h=1e-5, domain=rl.Grid(1, 1))
    beta = gamma - 0.5
    mean = integrate.quad(lambda phi: (4 * np.cos(phi)) ** (2 * beta), 0, np.pi / 4)[0] * 4 / np.pi
    assert_allclose(value, 200**beta * special.gamma(1 - beta) / mean, rtol=2e-3)


def test_the_result_is_zero_outside_the_domain_and_the_cache_is_not_exposed():
    scan, grid = gaussian(0.1).sinogram(TURN), rl.Grid(21, 0.05)
    first = rl.dsm(scan, grid, gamma=0.4, domain=rl.Grid(15, 0.05))
    assert first[3:-3, 3:-3].all()
    assert np.count_nonzero(first) == 15**2
    kept, misses = first.copy(), _method._reciprocal.cache_info().misses
    first[:] = 0
    assert np.array_equal(rl.dsm(scan.replace(), grid, gamma=0.4, domain=rl.Grid(15, 0.05)), kept)
    assert _method._reciprocal.cache_info().misses == misses


@given(st.floats(1e-3, 30), st.floats(0.01, 3))
def test_the_spectra_against_their_closed_forms(lam, h):
    j0, j1, h0, h1 = special.j0(lam), special.j1(lam), *special.struve([0, 1], lam)
    bracket = (lam + 1 / lam - np.pi * lam / 2 * h1) * j0 - (1 - np.pi * lam / 2 * h0) * j1 - 1
    assert h * sampling.probe_spectrum(lam / h, h) == pytest.approx(
        2 * np.pi * (j1 / lam + lam * bracket), abs=1e-6
    )
    tail = lam * (special.sici(lam)[0] / 2 - np.pi / 4) + (np.sin(lam) / lam + np.cos(lam)) / 2
    exact = 4 * np.pi * (special.spherical_jn(1, lam) / lam + tail)
    assert h * sampling.probe_spectrum(lam / h, h, ndim=3) == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("ndim", [2, 3])
def test_a_blended_probe_is_smooth_and_has_its_spectrum(ndim):
    shape = {"h": 0.5, "ndim": ndim, "exponent": 6.5, "blend": 0.6}
    r = np.linspace(0, 30, 600_001)
    values = sampling.probe(r, **shape)
    bend = np.diff(values, 2)
    assert np.abs(np.diff(bend)).max() < 0.01 * np.abs(bend).max()
    wave = special.j0(3 * r) if ndim == 2 else 2 * r * np.sinc(3 * r / np.pi)
    exact = 2 * np.pi * np.trapezoid(values * wave * r, r)
    assert sampling.probe_spectrum(3, **shape) == pytest.approx(exact, rel=1e-6)


def attenuated_gaussian(mu, width=0.1, center=(0.3, -0.2)):
    along = TURN.normals @ [center[1], -center[0]]
    gain = np.exp(mu * along + (mu * width) ** 2 / 2)[:, None]
    return rl.Sinogram(gain * gaussian(width, center).sinogram(TURN).data, TURN)


@pytest.mark.parametrize("mu", [0, 1.5, -3])
def test_the_exponential_transform_its_adjoint_and_its_inverse(mu):
    grid, scan = rl.Grid(80, 0.02), attenuated_gaussian(mu)
    image = gaussian(0.1, (0.3, -0.2))(grid.xy)
    ours = sampling.exponential_project(image, TURN, grid, mu=mu)
    assert rl.metrics.relative_error(ours.data, scan.data) < 0.01
    back = sampling.exponential_backproject(scan, grid, mu=mu)
    assert np.sum(back * image) * 0.02 == pytest.approx(np.sum(scan.data**2) * np.pi / 60, rel=0.01)
    assert_allclose(sampling.exponential_fbp(scan, grid, mu=mu), image, atol=0.015)
    blurred = sampling.exponential_fbp(scan, grid, mu=mu, window=lambda w: np.exp(-(w**2) / 200))
    assert_allclose(blurred, gaussian(0.02**0.5, (0.3, -0.2))(grid.xy) / 2, atol=0.005)


def test_bad_exponential_input_is_refused():
    with pytest.raises(ValueError, match="full turn"):
        sampling.exponential_fbp(gaussian(0.1).sinogram(TURN.replace(angles=even_angles(60))), mu=1)
    with pytest.raises(ValueError, match="mu"):
        sampling.exponential_fbp(attenuated_gaussian(1), mu=1e3)
    with pytest.raises(TypeError, match="ParallelBeam"):
        sampling.exponential_project(np.ones((3, 3)), rl.FanBeam([0], 3, 1, 9, 9), mu=1)


def test_a_wide_wedge_loses_only_the_corners():
    beam, grid = rl.ParallelBeam(np.deg2rad(np.arange(91)), 183), rl.Grid(128)
    with pytest.warns(UserWarning, match="nearly zero at"):
        image = rl.dsm(rl.phantoms.rectangle(128, density=2).sinogram(beam, average=True), grid)
    assert_allclose(image[image != 0], 2)
    assert image[np.linalg.norm(grid.xy, axis=-1) < 64].all()


@pytest.mark.parametrize(
    "beam",
    [
        rl.ParallelBeam(even_angles(41), 75, center=35.2),
        rl.FanBeam(even_angles(60, 2 * np.pi), 80, 2.0, 120, 120),
    ],
)
def test_the_default_warns_of_air_and_its_advice_gives_the_density(beam):
    grid, disc = rl.Grid(48), rl.phantoms.disc(17, (2, 1))
    scan = rl.noise.gaussian(disc.sinogram(beam, average=True), 0.02, seed=0)
    with pytest.warns(UserWarning, match="surrounded by air.*gamma=0.5 .*gamma=0.4 "):
        assert np.array_equal(rl.dsm(scan, grid), rl.dsm(scan, grid, gamma=0.4))
    assert rl.dsm(scan, grid, gamma=0.5)[20:28, 20:28].mean() == pytest.approx(1, abs=0.07)
    # On a background there is no warning, which would fail the test.
    filled = (rectangle(48) + disc).sinogram(beam, average=True)
    rl.dsm(rl.noise.gaussian(filled, 0.2, seed=0), grid)


def test_one_call_computes_the_probes_spectrum_once(monkeypatch):
    calls = []

    def counted(*arguments, **options):
        calls.append(1)
        return sampling.probe_spectrum(*arguments, **options)

    monkeypatch.setattr(_method, "probe_spectrum", counted)
    rl.dsm(gaussian(0.1).sinogram(TURN), rl.Grid(21, 0.09), gamma=0.123)
    assert len(calls) == 1
