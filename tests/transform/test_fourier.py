from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import radonlib as rl
from radonlib.geometry import even_angles
from radonlib.metrics import relative_error
from radonlib.phantoms import gaussian, shepp_logan

EVEN = rl.ParallelBeam(even_angles(200), 128)
BEAMS = {
    "even": EVEN,
    "odd": EVEN.replace(n_bins=129, center=None),
    "off centre": EVEN.replace(center=58.3),
    "uneven": EVEN.replace(angles=np.random.default_rng(0).uniform(0, 2 * np.pi, 300)),
    "fan": rl.FanBeam(even_angles(400, 2 * np.pi), 128, 2.0, 300, 300),
}
GRIDS = [rl.Grid(128), rl.Grid(101), rl.Grid((60, 91), 1.3), rl.Grid((41, 30), 3), rl.Grid(90, 0.6)]
METHODS = [
    rl.fbp,
    partial(rl.fbp, window="hann", cutoff=0.5),
    partial(rl.abel_means, alpha=0.5),
    partial(rl.optimal_recovery, alpha=1, delta=1, bound=1),
    partial(rl.dsm, gamma=0.4, h=1, domain=rl.Grid(128)),
]


def both(method, scan, grid):
    return [method(scan, grid, engine=engine) for engine in ("fourier", "direct")]


@pytest.mark.parametrize("beam", BEAMS)
@pytest.mark.parametrize("grid", GRIDS, ids=repr)
def test_the_engines_agree_on_a_smooth_object(beam, grid):
    scan = (gaussian((9, 5), (12, -7)) + gaussian(4, (-15, 10))).sinogram(BEAMS[beam])
    for dtype in ("f4", "f8"):
        fourier, direct = both(rl.fbp, scan.replace(data=scan.data.astype(dtype)), grid)
        assert fourier.dtype == dtype
        assert_allclose(fourier, direct, atol=6e-3)
        assert relative_error(fourier, direct) < 2e-3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("beam", ["even", "off centre", "fan"])
@pytest.mark.parametrize("level", [0, 0.05])
def test_the_error_is_within_five_per_cent_of_the_direct_one(method, beam, level):
    head = shepp_logan(55)
    scan = rl.noise.gaussian(head.sinogram(BEAMS[beam], average=True), level, seed=0)
    fourier, direct = (
        relative_error(x, head.image(GRIDS[0])) for x in both(method, scan, GRIDS[0])
    )
    assert fourier < 1.05 * direct


def test_auto_takes_the_fourier_engine_only_for_large_grids():
    scan = shepp_logan(55).sinogram(EVEN)
    for grid, engine in [
        (rl.Grid(400, 0.3), "fourier"),
        (rl.Grid(128), "direct"),
        (rl.Points([[0, 1]]), "direct"),
    ]:
        assert np.array_equal(
            rl.fbp(scan, grid).round(9), rl.fbp(scan, grid, engine=engine).round(9)
        )
    with pytest.raises(ValueError, match="needs a filter, a 2-D scan and a Grid"):
        rl.fbp(scan, rl.Points([[0, 0]]), engine="fourier")


def test_dsm_stays_exact_for_a_constant():
    scan = rl.phantoms.rectangle(80, density=2).sinogram(EVEN, average=True)
    assert_allclose(rl.dsm(scan, rl.Grid(80), engine="fourier"), 2)


def test_threads_share_a_plan_beside_numba():
    one = shepp_logan(55).sinogram(EVEN)
    expected = both(rl.fbp, one, None)
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda k: both(rl.fbp, one.replace(data=k * one.data), None), range(12))
    for k, pair in enumerate(results):
        assert_allclose(pair, k * np.array(expected), atol=1e-9)


@pytest.mark.parametrize("width", [4096, 20_000])
def test_single_precision_serves_a_very_wide_grid(width):
    scan = gaussian(6, (30, 0)).sinogram(EVEN)
    grid = rl.Grid((8, width), 128 / width)
    fourier, direct = both(rl.fbp, scan.replace(data=scan.data.astype("f4")), grid)
    assert_allclose(fourier, direct, atol=2e-3)
