"""The contest's rules, on small problems and on methods whose errors are known."""

import re
import subprocess
import sys
import warnings
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import radonlib as rl
from radonlib import contest
from radonlib.errors import Caution

GRID = rl.Grid((11, 13))
BEAM = rl.ParallelBeam(rl.geometry.even_angles(120), 19)
FAN = rl.FanBeam(np.deg2rad(np.arange(0, 130, 5)), 31, 1.0, 40, 20)


def discs(beam=BEAM, grid=GRID, radii=(4.0, 3.5, 4.5), **options):
    objects = [rl.phantoms.disc(r * grid.spacing, (0.4 * grid.spacing, 0)) for r in radii]
    scans = [
        rl.noise.gaussian(p.sinogram(beam, average=True), 0.1, seed=k)
        for k, p in enumerate(objects)
    ]
    return contest.Problem(scans, [p.image(grid) for p in objects], grid, **options)


def levels(*values, truths=None, **options):
    """Return a problem of constant scans, whose truths are 1 unless they are given."""
    scans = [rl.Sinogram(np.full(BEAM.shape, float(value)), BEAM) for value in values]
    truths = np.ones((len(values), *GRID.shape)) if truths is None else truths
    return contest.Problem(scans, truths, GRID, complete=False, **options)


def level(scan, grid):
    return np.full(grid.shape, scan.data.mean())


def alone(method, problem):
    return contest.run({"m": method}, {"p": problem}, rivals=[])


@given(st.lists(st.floats(0.1, 10), min_size=3, max_size=5))
def test_the_gain_comes_from_the_first_scan_and_the_score_from_the_others(values):
    result = alone(level, levels(*values))
    expected = np.abs(np.divide(values[1:], values[0]) - 1)
    assert result.gains["p", "m"] == pytest.approx(1 / values[0])
    assert result.scores["p", "m"] == pytest.approx(expected)
    assert result.errors["p", "m"] == pytest.approx(expected.mean())
    assert result.spread["p", "m"] == pytest.approx(expected.std(ddof=1))
    assert result.images["p", "m"].shape == (len(values) - 1, *GRID.shape)


def test_parameters_come_from_the_first_scan():
    slope = GRID.xy[..., 1]
    problem = levels(1, 1, truths=[20 + 2 * slope, 20 + 3 * slope])
    result = alone((lambda scan, grid, tilt: 20 + tilt * slope, {"tilt": 0.1}), problem)
    assert result.parameters["p", "m"] == {"tilt": pytest.approx(2, rel=0.02)}
    assert np.isnan(result.spread["p", "m"])
    assert "nan" not in repr(result)


@pytest.mark.parametrize("nonnegative", [True, False])
def test_priors_are_imposed_and_are_passed_as_bounds(nonnegative):
    support, told = GRID.xy[..., 0] > -3, []

    def method(scan, grid, bounds=None):
        told.append(bounds)
        return grid.xy[..., 1] + 1

    problem = levels(1, 1, support=support, nonnegative=nonnegative)
    (image,) = alone(method, problem).images["p", "m"]
    assert not image[~support].any()
    assert (image.min() >= 0) == nonnegative
    low, high = told[0]
    assert np.array_equal(high > 1, support)
    assert np.array_equal(low < 0, support & (not nonnegative))

    for own in (partial(method, bounds=(0, 1)), (method, {"bounds": (0, 1)})):
        alone(own, problem)
        assert told[-1] == (0, 1)


def test_only_the_region_is_scored():
    region = GRID.xy[..., 0] > 0
    result = alone(lambda scan, grid: np.where(region, 1, 9), levels(1, 1, region=region))
    assert result.errors["p", "m"] == 0


@pytest.mark.parametrize("name", contest.RIVALS)
def test_a_rival_scores_as_it_would_if_a_reader_entered_it_in_any_units(name):
    mine = alone(contest.RIVALS[name], discs(FAN, complete=False)).errors["p", "m"]
    fan, grid = rl.FanBeam(FAN.angles, 31, 0.01, 0.4, 0.2), GRID.replace(spacing=0.01)
    rival = contest.run(None, {"p": discs(fan, grid, complete=False)}, [name])
    assert rival.errors["p", name] == pytest.approx(mine, rel=0.03)
    assert mine < 0.4


@pytest.mark.parametrize(
    ("beam", "chosen"),
    [
        (BEAM, ""),
        (BEAM.replace(angles=BEAM.angles[:70]), "interpolated"),
        (rl.ParallelBeam(BEAM.angles, 12, 0.5), r"extrapolated over \d+ bins"),
        (rl.ParallelBeam(BEAM.angles[:70], 12, 0.5), r"interpolated and extrapolated .*"),
    ],
)
def test_completion_is_offered_where_rays_are_missing(beam, chosen):
    problem = discs(beam, radii=(4.5, 4.4))
    helped, bare = (alone(rl.fbp, p) for p in (problem, problem.replace(complete=False)))
    assert re.fullmatch(chosen, helped.completions["p", "m"])
    assert helped.uncompleted == bare.errors
    assert ("*" in repr(helped)) == bool(chosen)
    assert (helped.errors["p", "m"] < 0.8 * bare.errors["p", "m"]) == bool(chosen)


def modifies(scan, grid):
    scan.data[:] = 0


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (lambda scan, grid: 1 / 0, "ZeroDivisionError"),
        (lambda scan, grid: np.nan * level(scan, grid), "must be finite"),
        (lambda scan, grid: level(scan, grid).T, r"shape \(13, 11\)"),
        (lambda scan, grid: level(scan, grid) * {1: 1}[scan.data[0, 0]], "KeyError"),
        ((level, {"typo": 1.0}), "typo"),
        (modifies, "read-only"),
    ],
)
def test_a_failure_is_named_and_the_other_results_are_kept(method, cause):
    with pytest.warns(Caution, match=f"bad failed on p: .*{cause}"):
        result = contest.run({"bad": method, "good": level}, {"p": levels(1, 2)}, [])
    assert np.isnan(result.errors["p", "bad"])
    assert list(result.failures) == [("p", "bad")]
    assert result.errors["p", "good"] == 1
    assert "bad failed on p" in repr(result)


def test_a_method_for_parallel_beams_alone_gets_the_rebinned_scan():
    def parallel_only(scan, grid):
        assert isinstance(scan.geometry, rl.ParallelBeam), "no fans"
        return rl.fbp(scan, grid)

    result = alone(parallel_only, discs(FAN))
    assert result.completions["p", "m"] == "interpolated"
    assert np.isnan(result.uncompleted["p", "m"])
    assert "failed on the scan as measured: no fans" in repr(result)


def test_warnings_and_limits_are_noted_once():
    def method(scan, grid, unused):
        warnings.warn("careful", stacklevel=1)
        return level(scan, grid)

    result = alone((method, {"unused": 1.0}), levels(1, 1, 1))
    assert result.warnings["p", "m"] == ["careful"]
    assert repr(result).splitlines()[:2] == ["Error, %  m", "p         0.0±0.0†"]
    assert "no effect" in repr(result)


def test_an_interrupt_stops_the_run_and_shows_what_is_done():
    def interrupt(scan, grid):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        contest.run({"done": level, "slow": interrupt}, levels(2, 3), [])
    assert "Your problem  50.0" in caught.value.__notes__[0]


def test_names_are_escaped_and_pictures_are_titled():
    result = contest.run({"<b>$^$": level}, {"<i>": levels(2, 3, credit="A & B")}, [])
    page = result._repr_html_()
    assert all(text in page for text in ("&lt;b&gt;", "&lt;i&gt;", "A &amp; B", "50.0"))
    assert "<b>" not in page
    figure = result.figure()
    figure.draw_without_rendering()
    assert [ax.get_title() for ax in figure.axes] == ["The truth", r"<b>\$^\$: 50.0%"]
    with pytest.raises(ValueError, match="index must be below 1"):
        result.figure(index=1)
    with pytest.raises(ValueError, match="one of '<i>'"):
        result.figure("other")


def test_it_needs_no_notebook_extra():
    code = (
        "import sys; sys.modules.update(matplotlib=None, IPython=None, ipywidgets=None)\n"
        "from radonlib import contest\n"
        "assert 'FBP' in repr(contest.run(None, '10% noise', 'FBP'))"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", contest.PROBLEMS[:-1])
def test_a_seed_repeats_a_problem_and_another_shares_no_object(name):
    first, other = contest.problem(name), contest.problem(name, seed=1)
    assert first.scans == contest.problem(name).scans
    assert len({truth.tobytes() for truth in [*first.truths, *other.truths]}) == 8
    assert not first.truths[:, ~first.support].round(2).any()


def test_the_measured_problem_is_in_pixels_with_acrylic_near_one():
    problem = contest.problem("Measured")
    assert np.ptp(problem.scans[0].geometry.angles) == pytest.approx(np.deg2rad(120))
    assert np.median(problem.truths[problem.truths > 0.5]) == pytest.approx(1, abs=0.25)
    assert problem.credit


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({"problems": ["noisy"]}, ValueError, "'Clean', '10% noise'.*not 'noisy'"),
        ({"problems": []}, ValueError, "problems is empty"),
        ({"problems": [levels(1, 1)]}, TypeError, "need names"),
        ({"problems": {"p": "Clean"}}, TypeError, "must be a Problem"),
        ({"rivals": ["fbp"]}, ValueError, "'FBP', 'Abel'.*not 'fbp'"),
        ({"methods": {"TV": level}}, ValueError, "'TV' is the name of a rival"),
        ({"methods": {}, "rivals": []}, ValueError, "nothing to score"),
        ({"methods": [level]}, TypeError, "methods must be a dict"),
        ({"methods": {1: level}}, TypeError, "must be strings"),
        ({"methods": {"m": "fbp"}}, TypeError, "'m' must be a function"),
        ({"methods": {"m": (level, 0.1)}}, TypeError, "starts of 'm' must be a dict"),
        ({"methods": {"m": (level, {"x": 0})}}, ValueError, "x starts at 0"),
    ],
)
def test_a_bad_contest_is_refused_at_once(arguments, kind, message):
    with pytest.raises(kind, match=message):
        contest.run(**arguments)


@pytest.mark.parametrize(
    ("changes", "kind", "message"),
    [
        ({"scans": levels(1, 1).scans[:1]}, ValueError, "two or more"),
        ({"scans": [np.ones(BEAM.shape)] * 2}, TypeError, "must be a Sinogram"),
        ({"scans": [rl.Sinogram(np.ones((2, *BEAM.shape)), BEAM)] * 2}, ValueError, "stack"),
        ({"truths": np.ones((3, *GRID.shape))}, ValueError, "truths must be 2 images"),
        ({"truths": np.zeros((2, *GRID.shape))}, ValueError, "zero"),
        ({"grid": None}, TypeError, "must be a Grid"),
        ({"support": np.ones((2, 2))}, ValueError, "support must be"),
        ({"region": np.zeros(GRID.shape)}, ValueError, "region must be"),
    ],
)
def test_a_bad_problem_is_refused(changes, kind, message):
    with pytest.raises(kind, match=message):
        levels(1, 1).replace(**changes)


def test_a_default_region_follows_the_support():
    scan = rl.Sinogram(np.ones((2, 2)), rl.ParallelBeam([0, 1], 2))
    problem = contest.Problem([scan, scan], np.ones((2, 2, 2)), rl.Grid(2))
    assert np.array_equal(problem.replace(support=np.eye(2)).region, np.eye(2))
