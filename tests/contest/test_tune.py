"""Tuning, on methods whose best parameters are known in closed form."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import radonlib as rl
from radonlib import contest
from radonlib.errors import Caution

GRID = rl.Grid((3, 5))
TRUTH = np.ones(GRID.shape)
SCAN = rl.Sinogram(np.ones((2, 7)), rl.ParallelBeam([0, 1], 7))
offsets = st.floats(-np.log(20), np.log(20)).map(np.exp)
scales = st.floats(-12, 12).map(np.exp)


def tune(error, **starts):
    """Tune a method whose relative error is `error(**parameters)`."""
    return contest.tune(lambda scan, grid, **p: TRUTH + error(**p), SCAN, TRUTH, GRID, **starts)


def bowl(x, best=1.0):
    return np.hypot(0.1, 0.1 * np.log(x / best))


@given(scales, offsets)
def test_a_start_twenty_times_off_finds_the_minimum_in_few_trials(best, offset):
    tried = []
    found = tune(lambda x: tried.append(x) or bowl(x, best), x=best * offset)
    assert bowl(found["x"], best) < 1.003 * 0.1
    assert len(set(tried)) == len(tried) <= 12


@given(st.floats(0.05, 2), offsets)
def test_the_best_shrinkage_is_wieners(noise, offset):
    """The error of g / (1 + w) has a plateau at either end, and is least at w = noise²."""

    def error(w):
        return np.hypot(w, noise) / (1 + w)

    with warnings.catch_warnings():
        # With little noise the gain over w = 0 is itself within the tolerance.
        warnings.filterwarnings("ignore", ".* levels off below")
        found = tune(error, w=noise**2 * offset)
    assert error(found["w"]) < 1.005 * error(noise**2)


@given(scales, offsets)
def test_an_exact_fit_is_found_to_two_per_cent(best, offset):
    assert tune(lambda x: x / best - 1, x=best * offset)["x"] == pytest.approx(best, rel=0.02)


@pytest.mark.parametrize("start", [0.05, 20.0])
def test_a_level_plateau_is_crossed(start):
    found = tune(lambda x: min(bowl(x), bowl(3)), x=start)
    assert found["x"] == pytest.approx(1, rel=0.1)


@given(offsets, offsets, offsets)
def test_coupled_parameters_follow_their_valley(a, b, c):
    def error(a, b, c):
        return np.linalg.norm([1, 5 * np.log(a / b), np.log(a * b), np.log(c * a)])

    assert error(**tune(error, a=a, b=b, c=c)) < 1.02


@given(offsets, offsets)
def test_a_count_may_be_coupled_to_a_number(n, step):
    def error(n, step):
        return np.linalg.norm([1, 3 * np.log(n * step), np.log(n / 40)])

    assert error(**tune(error, n=round(40 * n), step=step / 40)) < 1.02


def test_ten_parameters_may_all_start_where_the_method_fails():
    def error(**values):
        x = np.array(list(values.values()))
        return np.linalg.norm([1, *np.log(x)]) if x.max() < 10 else np.nan

    assert error(**tune(error, **dict.fromkeys("abcdefghij", 20.0))) < 1.02


def test_a_limit_is_found_at_the_end_of_a_valley():
    def error(a, b):
        return np.linalg.norm([1, 3 * np.log(a / b), np.log(a / 2)]) if a <= 1 else np.nan

    with pytest.warns(Caution, match="best a, 1, .* no image above"):
        assert tune(error, a=0.1, b=0.1)["b"] == pytest.approx(1, rel=0.03)


@given(st.integers(2, 300), offsets)
def test_counts_stay_whole(best, offset):
    def error(n):
        assert type(n) is int
        return bowl(n, best)

    found = tune(error, n=np.int64(max(best * offset, 1)))
    assert error(found["n"]) < 1.005 * 0.1


def test_each_choice_gets_its_own_search():
    def error(kind, flag, x):
        best, floor = {"near": (1, 0.02), None: (15, 0)}[kind]
        return bowl(x, best) + floor + 0.1 * flag

    found = tune(error, kind=["near", None], x=1.0, flag=[True, False])
    assert found == {"kind": None, "x": pytest.approx(15, rel=0.1), "flag": False}
    assert list(found) == ["kind", "x", "flag"]


@pytest.mark.parametrize("values", [[-1, 0, 2], range(-2, 3), np.linspace(-1, 1, 5)])
def test_a_list_may_hold_zero_and_less(values):
    assert tune(lambda x: 1 + x**2, x=values) == {"x": 0}


def test_other_values_are_passed_on():
    fixed = {"window": "hann", "bounds": (0, None), "flag": True, "none": None}
    assert tune(lambda **given: 1, **fixed, held=[0.5]) == fixed | {"held": 0.5}
    assert tune(lambda: 1) == {}


@pytest.mark.parametrize("start", [0.05, 0.3, 0.77, 1.0, 20.0])
def test_a_hard_limit_is_reached_and_reported(start):
    grid, disc = rl.Grid(15), rl.phantoms.disc(5)
    scan = disc.sinogram(rl.ParallelBeam(rl.geometry.even_angles(30), 17), average=True)
    with pytest.warns(Caution, match="best cutoff, 1, .* no image above") as caught:
        found = contest.tune(rl.fbp, scan, disc.image(grid), grid, window="hann", cutoff=start)
    assert found["cutoff"] == 1
    assert (caught[0].message.cause, caught[0].filename) == ("at a limit", __file__)


@pytest.mark.parametrize(
    ("error", "start", "best", "message"),
    [
        (lambda x: 1, 0.37, 0.37, "no effect"),
        (lambda x: 1 / x, 1.0, 512, "no further above"),
        (lambda x: 1 + x, 0.5, pytest.approx(0, abs=0.003), "levels off below"),
        (lambda x: x, 5, 1, "least count"),
        (lambda x: x, [3, 2, 4], 2, "end of its list"),
        (lambda x: 1 + max(x, 1), 4.0, 1, "levels off below"),
        (lambda x: {"a": 1}[x], ["b", "a"], "a", "x='b' always failed"),
        (lambda x: x if x >= 0.5 else np.nan, 3.0, 0.5, "no image below"),
    ],
)
def test_limits_are_reported(error, start, best, message):
    with pytest.warns(Caution, match=message):
        assert tune(error, x=start) == {"x": best}


def test_a_start_at_which_the_method_diverges_is_left():
    """After 200 steps of gradient descent, what is left of the error is (1 − step)²⁰⁰."""
    found = tune(lambda step: 0.1 + abs(1 - step) ** 200 + abs(np.log(step)), step=20.0)
    assert found["step"] == pytest.approx(1, rel=0.02)


def test_only_the_best_trial_warns():
    def error(x):
        warnings.warn(f"tried {x}", stacklevel=1)
        return bowl(x)

    with pytest.warns(UserWarning, match="tried") as caught:
        tune(error, x=4.0)
    assert [str(record.message) for record in caught] == ["tried 1.0"]


def test_a_method_cannot_spoil_the_scan():
    def spoil(scan, grid, x):
        scan.data.flags.writeable = True
        scan.data[:] *= x
        return TRUTH * scan.data.mean() / 3

    assert contest.tune(spoil, SCAN, TRUTH, GRID, x=1.0)["x"] == pytest.approx(3, rel=0.02)
    assert np.all(SCAN.data == 1)


def test_the_measure_of_error_may_be_a_function():
    found = contest.tune(lambda scan, grid, x: [x], SCAN, lambda image: bowl(image[0], 7), x=1.0)
    assert found["x"] == pytest.approx(7, rel=0.1)


def test_an_interrupt_is_not_a_failed_trial():
    def interrupt(x):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tune(interrupt, x=1.0)


@pytest.mark.parametrize(
    ("changes", "kind", "message"),
    [
        ({"cutoff": 0}, ValueError, "cutoff starts at 0.*list"),
        ({"cutoff": -1.0}, ValueError, "must be positive"),
        ({"cutoff": np.nan}, ValueError, "cutoff must be finite"),
        ({"window": []}, ValueError, "window is empty"),
        ({"cutof": 0.5}, TypeError, "cutof"),
        ({"method": "fbp"}, TypeError, "method must be a function"),
        ({"method": lambda scan, grid: None}, TypeError, "method's result"),
        ({"method": lambda scan, grid: TRUTH.T}, ValueError, r"shape \(5, 3\)"),
        ({"method": lambda scan, grid: TRUTH * np.nan}, ValueError, "must be finite"),
        ({"sinogram": SCAN.data}, TypeError, "must be a Sinogram"),
        ({"truth": TRUTH.T}, ValueError, "truth has shape"),
        ({"truth": 0 * TRUTH}, ValueError, "truth is zero"),
        ({"truth": lambda image: -1}, ValueError, "must not be negative"),
        ({"truth": lambda image: np.nan}, ValueError, "never finite"),
    ],
)
def test_bad_input_names_its_cause(changes, kind, message):
    with pytest.raises(kind, match=message):
        contest.tune(**{"method": rl.fbp, "sinogram": SCAN, "truth": TRUTH, "grid": GRID} | changes)
