import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import radonlib as rl
from radonlib.geometry import even_angles, even_normals
from radonlib.methods import abel
from radonlib.phantoms import ball, disc, rectangle

DISC = disc(2)
SCAN = DISC.sinogram(rl.ParallelBeam(even_angles(8), 401, 0.011), average=True)
CENTRE = rl.Points([[0, 0]])


def at_centre(alpha, radius=2):
    root = np.hypot(alpha, radius)
    return radius**2 / (root * (root + alpha))


def solid_angle(xy, alpha):
    """The share of the sky that the square [-1, 1]² fills, seen from a height alpha."""
    total = 0
    for i in (-1, 1):
        for j in (-1, 1):
            x, y = i - xy[..., 0], j - xy[..., 1]
            total += i * j * np.arctan(x * y / (alpha * np.sqrt(alpha**2 + x**2 + y**2)))
    return total / (2 * np.pi)


@given(st.floats(-12, 5))
def test_the_disc_for_any_alpha(exponent):
    alpha = 10.0**exponent
    assert_allclose(rl.abel_means(SCAN, CENTRE, alpha=alpha), at_centre(alpha), rtol=1e-4)


def test_extreme_alphas_give_fbp_and_zero():
    grid = rl.Grid(9, 0.5)
    assert_allclose(rl.abel_means(SCAN, grid, alpha=1e-300), rl.fbp(SCAN, grid), atol=1e-9)
    assert_allclose(rl.abel_means(SCAN, grid, alpha=1e300), 0, atol=1e-30)


@pytest.mark.parametrize("alpha", [0.003, 0.03, 0.3])
def test_it_is_fbp_with_an_exponential_window(alpha):
    grid = rl.Grid(9, 0.5)
    windowed = rl.fbp(SCAN, grid, window=lambda omega: np.exp(-alpha * omega))
    assert_allclose(rl.abel_means(SCAN, grid, alpha=alpha), windowed, atol=1e-5)


@pytest.mark.parametrize("alpha", [1e-9, 0.02, 0.5, 10])
def test_a_ball_meets_the_poisson_kernel_of_space(alpha):
    scan = ball(1).sinogram(rl.Planes(even_normals(20), 441, 0.005), average=True)
    exact = 2 / np.pi * (np.arctan(1 / alpha) - alpha / (1 + alpha**2))
    assert_allclose(rl.abel_means(scan, rl.Points([[0, 0, 0]]), alpha=alpha), exact, rtol=3e-3)


def test_the_square_matches_its_solid_angle_and_stays_in_range():
    scan = rectangle(2).sinogram(rl.ParallelBeam(even_angles(400), 601, 0.005), average=True)
    grid = rl.Grid(61, 0.05)
    image = rl.abel_means(scan, grid, alpha=0.05)
    assert_allclose(image, solid_angle(grid.xy, 0.05), atol=2e-3)
    assert 0 < image.min() < image.max() < 1


@pytest.mark.parametrize("rule", ["single", "split", "graded"])
def test_every_rule_converges(rule):
    value = abel.integrate(DISC.radon, (0, 0), 0.1, radius=2, rule=rule, n_views=1, n_samples=1500)
    assert value == pytest.approx(at_centre(0.1), abs=1e-8)
    xy = np.array([[0.3, -0.2], [1, 1], [1, 0.4], [2.5, 0]])
    values = abel.integrate(rectangle(2).radon, xy, 0.2, radius=1.5, rule=rule, n_samples=300)
    # Two of the square's views have jumps, on which Gauss rules converge slowly.
    assert_allclose(values, solid_angle(xy, 0.2), atol=5e-4)


@given(st.floats(-8, 2))
def test_the_graded_rule_works_for_any_alpha(exponent):
    value = abel.integrate(DISC.radon, (0, 0), 10**exponent, radius=2, n_views=1)
    assert value == pytest.approx(at_centre(10**exponent), abs=1e-4)


@pytest.mark.parametrize("rule", ["single", "split", "graded"])
def test_the_budget_is_kept(rule):
    sizes = []

    def radon(theta, s):
        sizes.append(s.size)
        return DISC.radon(theta, s)

    abel.integrate(radon, (0.5, 0), 0.1, radius=2, rule=rule, n_views=7, n_samples=30)
    assert sizes == [30] * 7


def test_the_kernels_have_the_right_mass_and_spectrum():
    mass = quad(lambda r: 2 * np.pi * r * abel.poisson_kernel(r, 0.3), 0, np.inf)[0]
    half = quad(lambda t: abel.kernel(t, 0.3), 0, np.inf, weight="cos", wvar=2)[0]
    assert mass == pytest.approx(1)
    assert 2 * half == pytest.approx(2 / (2 * np.pi) * np.exp(-0.3 * 2))


def test_the_mean_over_a_circle_that_crosses_an_edge():
    mean = abel.local_average(rectangle(2), (0.75, 0), radius=0.5)
    assert mean == pytest.approx(2 / 3, abs=1e-3)


@pytest.mark.parametrize(
    "bad",
    [
        {"radon": SCAN},
        {"radon": lambda theta, s: 1.0},
        {"radon": lambda theta, s: s * np.nan},
        {"xy": (0, 0, 0)},
        {"alpha": 0},
        {"radius": -1},
        {"rule": "simpson"},
        {"n_views": 0},
        {"n_samples": 2},
        {"split": 0},
    ],
)
def test_bad_arguments_are_refused_by_name(bad):
    good = {"radon": DISC.radon, "xy": (0, 0), "alpha": 1, "radius": 2}
    with pytest.raises((TypeError, ValueError), match=next(iter(bad))):
        abel.integrate(**good | bad)


@pytest.mark.parametrize("rule", ["single", "graded"])
def test_a_split_without_its_rule_is_reported(rule):
    with pytest.warns(UserWarning, match="split= is ignored: it needs rule='split'"):
        abel.integrate(DISC.radon, (0, 0), 0.1, radius=2, n_views=1, rule=rule, split=8)
