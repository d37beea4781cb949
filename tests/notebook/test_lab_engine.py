"""The labs' JavaScript engine against radonlib, run by the Node that comes with Playwright."""

import json
import subprocess
from pathlib import Path

import numpy as np
import playwright
import pytest
from scipy import ndimage

import radonlib as rl
from radonlib.methods import recovery, resolution
from radonlib.metrics import relative_error

ENGINE = Path(rl.__file__).parent / "notebook" / "labs" / "engine"
NODE = next((Path(playwright.__file__).parent / "driver").glob("node*"))
GRID = rl.Grid(128, 1 / 64)
NYQUIST = 64 * np.pi
ROWS = [[0, 0.1, -0.05, 0.7, 0.5, 25, 1], [1, -0.2, 0.1, 0.2, 0.1, -40, -0.6]]
PHANTOM = rl.phantoms.ellipse((0.7, 0.5), (0.1, -0.05), angle=np.deg2rad(25))
PHANTOM += rl.phantoms.rectangle((0.4, 0.2), (-0.2, 0.1), angle=np.deg2rad(-40), density=-0.6)


def js(expression, **values):
    """Evaluate an expression in which all the engine's names, and these values, are defined."""
    program = "".join(
        f"Object.assign(globalThis, await import({json.dumps(path.as_uri())}));"
        for path in ENGINE.glob("*.js")
    )
    program += f"Object.assign(globalThis, {json.dumps(values, default=np.ndarray.tolist)});"
    program += "const last = (iterates) => [...iterates].at(-1);"
    program += "if (globalThis.scan) scan.data = Float32Array.from(scan.data);"
    program += f"const result = {expression};"
    program += "console.log(JSON.stringify(result, (_, v) => (v?.buffer ? [...v] : v)));"
    done = subprocess.run(
        [NODE, "--input-type=module"], input=program, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-1000:]
    return json.loads(done.stdout)


def beam(views=31, span=np.pi, start=0.0, shift=0.0):
    return rl.ParallelBeam(start + span * np.arange(views) / views, 192, 1 / 64, 95.5 + shift)


def noisy(geometry):
    return rl.noise.gaussian(PHANTOM.sinogram(geometry, average=True), 0.03, seed=0)


def on_scan(expression, scan):
    geometry = scan.geometry
    given = {"data": scan.data.ravel(), "angles": geometry.angles, "weights": geometry.weights}
    return np.reshape(js(expression, scan=given), GRID.shape)


def test_even_views_are_weighted_as_in_radonlib():
    cases = [[n, degrees] for n in (1, 2, 3, 7, 40, 180) for degrees in (10, 91, 171, 179, 180)]
    # Here the gap is just 2.5 steps wide, and rounding decides whether it is a wedge.
    cases += [[3, 120], [6, 144], [12, 160], [21, 168], [66, 176]]
    found = js("cases.map(([n, span]) => evenViews(n, radians(span), 0.3))", cases=cases)
    for (n, degrees), views in zip(cases, found, strict=True):
        geometry = beam(n, np.deg2rad(degrees), 0.3)
        assert np.allclose(views["angles"], geometry.angles)
        assert np.allclose(views["weights"], geometry.weights), (n, degrees)


def test_any_views_are_weighted_as_in_radonlib():
    rng, golden = np.random.default_rng(0), np.pi * (np.sqrt(5) - 1) / 2
    cases = [step * np.arange(n) % np.pi for step in (golden, np.pi / 180) for n in range(1, 181)]
    cases += [rng.uniform(0, 6, n) for n in rng.integers(1, 12, 100)]
    cases += [np.concatenate([k + rng.uniform(0, 0.2, 5) for k in range(n)]) for n in (2, 3)]
    for angles, views in zip(cases, js("cases.map(viewsAt)", cases=cases), strict=True):
        assert np.allclose(views["weights"], rl.ParallelBeam(angles, 1).weights), angles


@pytest.mark.parametrize("seed", range(3))
def test_random_shapes_have_radonlibs_picture_and_scan(seed):
    rng = np.random.default_rng(seed)
    x, y, tilt, density = rng.uniform(-1, 1, (4, 2)) * [[0.5], [0.5], [90 * seed], [1]]
    a, b = rng.uniform(0.02, 0.5, (2, 2))
    turn = np.deg2rad(tilt)
    phantom = rl.phantoms.ellipse((a[0], b[0]), (x[0], y[0]), angle=turn[0], density=density[0])
    phantom += rl.phantoms.rectangle(
        (2 * a[1], 2 * b[1]), (x[1], y[1]), angle=turn[1], density=density[1]
    )
    geometry = beam(12, shift=1.3 * seed)
    image, data = js(
        "[shapesImage(rows.map(fromRow)), shapesScan(rows.map(fromRow), angles, shift)]",
        rows=np.transpose([[0, 1], x, y, a, b, tilt, density]),
        angles=geometry.angles,
        shift=1.3 * seed,
    )
    assert np.allclose(image, phantom.image(GRID).ravel(), atol=1e-6)
    assert np.allclose(data, phantom.sinogram(geometry, average=True).data.ravel(), atol=1e-6)


@pytest.mark.parametrize("shift", [0, -4, 4])
def test_the_projector(shift):
    image, geometry = np.random.default_rng(0).random(GRID.shape), beam(12, shift=shift)
    data = js(f"project(image, angles, {shift})", image=image.ravel(), angles=geometry.angles)
    assert np.allclose(data, rl.project(image, geometry, GRID).data.ravel(), atol=1e-5)


def test_the_noise_is_numpys():
    data = js("withNoise(new Float32Array(2001).fill(2), 0.5)")
    assert np.allclose(data, 2 + np.random.RandomState(0).standard_normal(2001), atol=1e-6)


def optimal(scan, critical):
    delta = np.sqrt(2 * np.pi / (critical * NYQUIST) ** 5)
    return rl.optimal_recovery(scan, GRID, delta=delta, bound=1)


def transposed(scan):
    return rl.operator(scan.geometry, GRID).rmatvec(scan.data.ravel()).reshape(GRID.shape)


def converged_tv(scan, weight):
    options = {"tolerance": 2e-4, "max_iterations": 5000, "progress": False}
    return rl.tv(scan, GRID, weight=weight, bounds=(0, None), **options)


METHODS = {
    "transpose(scan.data, scan.angles)": (transposed, 1e-6),
    "backproject(scan)": (lambda s: rl.backproject(s, GRID), 1e-6),
    "fbp(scan)": (lambda s: rl.fbp(s, GRID), 1e-5),
    "fbp(scan, 'ramp', 0.3)": (lambda s: rl.fbp(s, GRID, cutoff=0.3), 1e-3),
    "fbp(scan, 'hann', 0.6)": (lambda s: rl.fbp(s, GRID, window="hann", cutoff=0.6), 1e-5),
    "fbp(scan, 'hamming')": (lambda s: rl.fbp(s, GRID, window="hamming"), 1e-5),
    "abelMeans(scan, 1.5)": (lambda s: rl.abel_means(s, GRID, alpha=1.5 / 64), 1e-4),
    "windowed(scan, (nu) => optimalWindow(nu / 0.3, 2))": (lambda s: optimal(s, 0.3), 1e-5),
    "dsm(scan, 0.35)": (lambda s: rl.dsm(s, GRID, gamma=0.35), 1e-3),
    "last(first(sirt(scan), 12))": (lambda s: rl.sirt(s, GRID, iterations=12), 1e-5),
    "last(first(sirt(scan, 0), 12))": (
        lambda s: rl.sirt(s, GRID, iterations=12, bounds=(0, None)),
        1e-5,
    ),
    "last(first(cgls(scan), 4))": (lambda s: rl.cgls(s, GRID, iterations=4), 1e-4),
    "last(cgls(scan, 0.01))": (lambda s: rl.cgls(s, GRID, weight=0.01), 1e-3),
    "last(first(tv(scan, 0.1), 400))": (lambda s: converged_tv(s, 0.1), 1e-2),
}


@pytest.mark.filterwarnings("ignore:the normalisation")
@pytest.mark.parametrize("geometry", [beam(), beam(24, 2.2, 0.4)], ids=["whole", "wedge"])
@pytest.mark.parametrize("expression", METHODS)
def test_a_method_gives_radonlibs_image(expression, geometry):
    method, tolerance = METHODS[expression]
    scan = noisy(geometry)
    assert relative_error(on_scan(expression, scan), method(scan)) < tolerance


def in_subspace(steps, call):
    grow = f"for (let k = 0; k < {steps}; k++) space.step();"
    return f"((space) => {{ {grow} return space.{call}; }})(new Subspace(scan))"


@pytest.mark.parametrize(("steps", "tau"), [(1, 0.03), (12, 1), (60, 0.03), (60, 0.003)])
def test_lark_is_radonlibs_at_every_step(steps, tau):
    scan = noisy(beam(24, 2.2, 0.4))
    expected = rl.lark(scan, GRID, tau=tau, engine="krylov", tolerance=0, max_iterations=steps)
    assert relative_error(on_scan(in_subspace(steps, f"lark({tau})"), scan), expected) < 1e-4


def test_tikhonovs_method_in_the_same_subspace():
    scan = noisy(beam(24, 2.2, 0.4))
    image = on_scan(in_subspace(80, "tikhonov(0.01)"), scan)
    assert relative_error(image, rl.cgls(scan, GRID, weight=0.01)) < 1e-3


def test_the_subspace_of_no_data_or_of_one_view_stops_growing():
    scan = noisy(beam(1))
    assert not on_scan(in_subspace(3, "lark(0.1)"), scan.replace(data=0 * scan.data)).any()
    expected = rl.lark(scan, GRID, tau=0.1, engine="krylov")
    assert relative_error(on_scan(in_subspace(9, "lark(0.1)"), scan), expected) < 1e-4


@pytest.mark.parametrize("degrees", [0, 20, 45, 90, 125])
def test_the_edges_of_a_stroke_run_along_both_its_sides(degrees):
    along = np.array([np.cos(np.deg2rad(degrees)), np.sin(np.deg2rad(degrees))])
    stroked = "((scene) => { scene.stroke(...ends, 0.1, -1); return edgesOf(scene); })(new Scene())"
    pieces = np.array(js(stroked, ends=[-0.6 * along, 0.6 * along]))
    pieces = pieces @ np.transpose([along, [-along[1], along[0]]])
    straight = pieces[np.abs(pieces[:, 0, 0]) < 0.5]
    assert np.allclose(np.abs(straight[..., 1]), 0.1, atol=1.5 / 64)
    for side in (-1, 1):
        places = np.sort(straight[side * straight[:, 0, 1] > 0].mean(axis=1)[:, 0])
        assert np.diff([-0.5, *places, 0.5]).max() < 3 / 64


@pytest.mark.parametrize(("views", "degrees"), [(2, 180), (4, 10), (90, 10), (60, 180), (30, 60)])
def test_tv_fits_the_data_with_any_views(views, degrees):
    """Its steps rest on an estimate of the operator's norm, and diverge if that is too low."""
    scan = PHANTOM.sinogram(beam(views, np.deg2rad(degrees)), average=True)
    image = on_scan("last(first(tv(scan, 0.003), 400))", scan)
    assert relative_error(rl.project(image, scan.geometry, GRID).data, scan.data) < 0.02


def test_the_spectrum_is_that_of_the_faded_image():
    image = PHANTOM.image(GRID)
    fade = np.maximum(1 - (GRID.xy**2).sum(axis=-1) ** 2, 0) ** 2
    expected = np.abs(np.fft.fftshift(np.fft.fft2(image * fade)))
    assert np.allclose(js("spectrum(image)", image=image.ravel()), expected.ravel(), rtol=1e-5)


@pytest.mark.parametrize("alpha", [0.5, 1, 3])
def test_the_band_and_the_adversary(alpha):
    problem, knots = recovery.Problem(alpha, 0.1), np.linspace(0.2, 3, 8)
    star, rng = problem.critical_frequency, np.random.default_rng(1)
    band = js(f"knots.map((nu) => optimalWindow(nu, {alpha}, -0.7))", knots=knots)
    assert np.allclose(band, problem.window(knots * star, -0.7))

    windows = np.c_[np.ones(6), -np.sort(-rng.uniform(-0.2, 1.1, (6, 6))), np.zeros(6)]
    line = "(nu) => { const t = Math.min((nu - 0.2) / 0.4, 6.9999999), k = Math.floor(t);"
    line += "return w[k] + (t - k) * (w[k + 1] - w[k]); }"
    replies = js(f"windows.map((w) => worstCase({line}, {alpha}, 0.2, 3))", windows=windows)
    for values, reply in zip(windows, replies, strict=True):
        bound = problem.worst_case(lambda omega, w=values: np.interp(omega / star, knots, w))
        assert reply["error"] == pytest.approx(bound / problem.error, rel=3e-3)
        for budget in ("object", "noise"):
            assert sum(ripple[budget] for ripple in reply["ripples"]) == pytest.approx(1)


@pytest.mark.parametrize(("averaged", "blur"), [(False, 0), (True, 0), (False, 1.5)])
def test_lambda_tomography_and_its_predicted_edge(averaged, blur):
    n0, h = 400, 11 * np.sqrt(2) / 400
    geometry = rl.ParallelBeam(2 * np.pi / n0 * (np.arange(n0 // 2) + np.sqrt(2)), 301, h)
    scan = rl.phantoms.disc(1, (2, 1.5)).sinogram(geometry, average=averaged)
    xy, depths = np.random.default_rng(0).uniform(-0.5, 3.5, (200, 2)), np.arange(-30, 30) + 0.3
    edge = resolution.Transition(resolution.Operator.power(1)).discrete(depths, averaged=averaged)
    if blur:
        scan = scan.replace(data=ndimage.gaussian_filter1d(scan.data, blur, truncate=6))
        edge = ndimage.gaussian_filter1d(edge, blur, truncate=6)
    image, predicted, a = js(
        "[last(lambdaImage(sampling, ...xy)), depths.map((t) => edgeResponse(sampling, t)),"
        "genericity(400, 1)]",
        sampling={"n0": n0, "averaged": averaged, "blur": blur},
        xy=xy.T,
        depths=depths[24:36],
    )
    assert np.allclose(image, h * rl.lambda_tomography(scan, rl.Points(xy)), atol=1e-5)
    assert np.allclose(predicted, edge[24:36], atol=1e-3)
    normal = np.array([np.cos(1), np.sin(1)])
    assert a == pytest.approx(resolution.genericity(geometry, np.add(normal, (2, 1.5)), normal)[0])


def test_a_scene_adds_paint_to_its_shapes():
    paint, image, data = js(
        "((scene) => { scene.load(rows); scene.stroke([-0.5, 0.5], [0.5, 0.5], 0.1, 0.7);"
        "return [scene.paint, scene.image, scene.scan(evenViews(31)).data]; })(new Scene())",
        rows=ROWS,
    )
    paint = np.reshape(paint, GRID.shape)
    assert paint.sum() / 64**2 == pytest.approx(0.7 * (0.2 + np.pi * 0.01), rel=0.08)
    assert paint[32, 64] == pytest.approx(0.7)
    assert np.allclose(image, (PHANTOM.image(GRID) + paint).ravel(), atol=1e-6)
    expected = PHANTOM.sinogram(beam(), average=True).data + rl.project(paint, beam(), GRID).data
    assert np.allclose(data, expected.ravel(), atol=1e-5)
