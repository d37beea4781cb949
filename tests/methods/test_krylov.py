"""The Krylov engine of LARK and CLARK, and the choice between it and the factorisation."""

import _thread
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg

import radonlib as rl
from radonlib.errors import Caution
from radonlib.methods import limited
from radonlib.methods._solver import ConvergenceWarning
from radonlib.methods.limited import Basis, _cost, _interruptible, _methods
from radonlib.methods.limited._bidiagonal import Bidiagonalisation
from radonlib.methods.limited._engine import FILTERS
from radonlib.methods.limited._rays import Rays, lattice

distance = rl.metrics.relative_error
ANGLES = np.deg2rad(np.linspace(-70, 70, 25))
PARALLEL, FAN = rl.ParallelBeam(ANGLES, 40, 0.05), rl.FanBeam(ANGLES, 41, 0.11, 6, 6, center=19.3)
GRID = rl.Grid(16, 1 / 8)


def head(beam=PARALLEL, grid=GRID, level=0.01):
    image = rl.phantoms.shepp_logan().rotated(np.pi / 4).image(grid)
    return rl.noise.gaussian(rl.project(image, beam, grid), level, seed=0)


@given(
    st.sampled_from([PARALLEL, FAN]),
    st.integers(1, 6),
    st.integers(1, 6),
    st.sampled_from([0, 0.03]),
)
def test_the_products_against_the_matrix(beam, rows, columns, shift):
    rng = np.random.default_rng(0)
    points = rl.Grid((rows, columns), 0.2).xy.reshape(-1, 2) + shift
    basis = Basis("pixel", rng.permutation(points)[: 1 + 2 * len(points) // 3], 0.2)
    assert (lattice(beam, basis) is None) == bool(shift)
    rays, matrix = Rays(beam, basis), basis.matrix(beam)
    x, views = rng.normal(size=matrix.shape[1]), rng.normal(size=beam.shape)
    # In a fan, the two models differ in the first order of the angle that a pixel subtends.
    angle = basis.spacing / FAN.source_distance if beam is FAN and not shift else 1e-11
    assert distance(rays.forward(x).ravel(), matrix @ x) < angle
    assert rays.transpose(views) @ x == pytest.approx(np.vdot(views, rays.forward(x)))


@given(st.integers(1, 7), st.integers(1, 12), st.sampled_from(["arctan", "tikhonov"]))
def test_a_full_krylov_space_gives_the_filtered_svd(size, n_views, name):
    beam = rl.ParallelBeam(np.linspace(-1.2, 0.9, n_views), 15, 0.13)
    basis = Basis("pixel", rl.Grid(size, 0.2).xy, 0.2)
    matrix = basis.matrix(beam).toarray()
    views = np.random.default_rng(size).normal(size=beam.shape)
    space = Bidiagonalisation(Rays(beam, basis), views, size**2)
    while not space.is_complete:
        space.step()
    U, S, Vt = linalg.svd(matrix, full_matrices=False)
    t, S = 0.05 * S[0], np.maximum(S, 1e-30)
    gain = np.arctan(t / S) / t if name == "arctan" else S / (S**2 + t**2)
    exact = (1e-7 * S[0] < S) * gain * (views.ravel() @ U) @ Vt
    assert distance(space.expand(space.filtered(FILTERS[name], 0.05)[0]), exact) < 1e-3
    best = linalg.lstsq(matrix, views.ravel(), cond=1e-7)[0]
    assert space.residual == pytest.approx(linalg.norm(matrix @ best - views.ravel()), abs=1e-3)


@pytest.mark.parametrize("missing", [10, 40, 70])
def test_the_engines_agree_over_wedges_and_noise(missing):
    grid, last = rl.Grid(32, 1 / 16), np.deg2rad(90 - missing / 2)
    beam = rl.ParallelBeam(np.linspace(-last, last, round(31 * last / np.pi * 2)), 82, 1 / 41)
    for level in (0.001, 0.05):
        scan = head(beam, grid, level)
        for method, most in ((rl.lark, 0.01), (rl.clark, 0.03)):
            assert 0 < distance(method(scan, grid, engine="krylov"), method(scan, grid)) < most
        ours, exact = (
            limited.choose(scan, grid, method="clark", engine=e) for e in ("krylov", "auto")
        )
        assert ours == pytest.approx(exact, rel=0.05)


@pytest.mark.parametrize(
    ("beam", "options"),
    [
        (FAN, {}),
        (rl.FanBeam(ANGLES, 61, 0.1, 1.3, 1.3), {}),  # the grid's corners pass the source
        (FAN, {"basis": "gaussian", "smoothing": 0.1}),
        (PARALLEL, {"basis": "wendland", "size": 13, "gamma": 0.1, "tau": 0.02}),
        (PARALLEL, {"nonnegative": True}),
    ],
)
def test_the_engines_agree_for_other_beams_and_bases(beam, options):
    scan = rl.noise.gaussian(rl.phantoms.disc(0.5, (0.1, 0)).sinogram(beam), 0.02, seed=0)
    for method, most in ((rl.lark, 0.01), (rl.clark, 0.03)):
        ours = method(scan, GRID, engine="krylov", **options)
        assert distance(ours, method(scan, GRID, **options)) < most


@pytest.mark.parametrize("method", [rl.lark, rl.clark])
def test_slices_are_independent_and_keep_their_type_and_units(method):
    data = head().data.astype(np.float32)
    stack = rl.Sinogram(np.stack([data, 0 * data, 2.0**-40 * data]), PARALLEL)
    images = method(stack, GRID, engine="krylov")
    assert images.dtype == np.float32
    assert_array_equal(images[0], method(stack.replace(data=data), GRID, engine="krylov"))
    assert not images[1].any()
    assert_allclose(2.0**40 * images[2], images[0], atol=1e-5)


def test_stopping_short_is_told_with_its_cause(monkeypatch):
    with pytest.warns(ConvergenceWarning, match="after 5 Krylov steps.*max_iterations"):
        short = rl.lark(head(), GRID, engine="krylov", max_iterations=5)
    assert_array_equal(short, rl.lark(head(), GRID, engine="krylov", max_iterations=5, tolerance=0))
    monkeypatch.setattr(_cost, "steps_that_fit", lambda n_points: 7)
    with pytest.warns(ConvergenceWarning, match="after 7 Krylov steps.*memory"):
        rl.lark(head(), GRID, engine="krylov")


def test_auto_factorises_what_is_quick_or_cached(monkeypatch, tmp_path, capsys):
    scan, other_filter = head(), {"filter": "tikhonov"}
    exact, krylov = (rl.lark(scan, GRID, engine=e) for e in ("factorisation", "krylov"))
    tikhonov = rl.clark(scan, GRID, **other_filter)
    assert_array_equal(rl.lark(scan, GRID), exact)
    assert not capsys.readouterr().err
    monkeypatch.setattr(_cost, "LONG_SECONDS", 0)
    assert_array_equal(rl.lark(scan, GRID), krylov)
    assert_array_equal(rl.lark(scan, GRID, cache=tmp_path), exact)
    assert "takes roughly" in capsys.readouterr().err
    assert_array_equal(rl.clark(scan, GRID, **other_filter), tikhonov)


@pytest.mark.parametrize(
    ("size", "turn", "is_quick"), [(128, 0, True), (128, 0.3, False), (201, 0, False)]
)
def test_what_counts_as_quick(size, turn, is_quick):
    beam = rl.ParallelBeam(np.linspace(-1.3, 1.3, 107) + turn, 326, 2 / 326)
    assert (
        _methods._is_quick(beam, Basis("pixel", rl.Grid(size, 2 / size).xy, 2 / size)) == is_quick
    )


def test_a_basis_coarser_than_the_image_is_announced(monkeypatch):
    monkeypatch.setattr(limited._setup, "DEFAULT_SIZE", 8)
    with pytest.warns(Caution, match="size=40 for full resolution"):
        image = rl.lark(head())
    assert_array_equal(image, rl.lark(head(), size=8))


def test_what_the_krylov_engine_cannot_do_is_refused(tmp_path):
    with pytest.raises(ValueError, match="cache= keeps a factorisation"):
        rl.lark(head(), GRID, engine="krylov", cache=tmp_path)
    with pytest.raises(ValueError, match="needs engine='factorisation'"):
        rl.clark(head(), GRID, engine="krylov", filter="tikhonov")
    with pytest.raises(MemoryError, match="Lower size="):
        rl.lark(head(), GRID, size=10**6)
    with pytest.raises(ValueError, match="no ray meets"):
        rl.lark(head(), GRID, engine="krylov", basis=Basis("pixel", [[90, 0.3]], 0.1))


def test_the_interruptible_eigh_is_scipys():
    matrix = np.asfortranarray(np.tril(np.random.default_rng(0).normal(size=(67, 67))))
    exact = linalg.eigh(matrix, driver="evd")
    for ours, theirs in zip(_interruptible.eigh(matrix), exact, strict=True):
        assert_array_equal(ours, theirs)


def test_an_interrupt_does_not_wait_for_lapack(monkeypatch):
    released, finished = threading.Event(), threading.Event()

    def endless(*pointers):
        _thread.interrupt_main()
        released.wait(60)
        finished.set()

    monkeypatch.setattr(_interruptible.ctypes, "CFUNCTYPE", lambda *types: lambda address: endless)
    with pytest.raises(KeyboardInterrupt):
        _interruptible.eigh(np.eye(3, order="F"))
    assert not finished.is_set()
    released.set()


@pytest.mark.parametrize(("n_views", "n_bins", "size"), [(20, 64, 48), (7, 33, 25), (3, 20, 17)])
def test_with_fewer_rays_than_unknowns_the_subspace_is_exhausted_safely(n_views, n_bins, size):
    beam = rl.ParallelBeam(np.deg2rad(np.linspace(-40, 40, n_views)), n_bins, 2 / n_bins)
    grid = rl.Grid(size, 2 / size)
    scan = rl.noise.gaussian(
        rl.project(rl.phantoms.disc(0.8).image(grid), beam, grid), 0.05, seed=7
    )
    images = [rl.lark(scan, grid, engine=engine) for engine in ("krylov", "factorisation")]
    assert distance(*images) < 0.01


@pytest.mark.parametrize("beam", [PARALLEL, FAN], ids=["parallel", "fan"])
def test_rays_that_miss_the_basis_do_not_raise_the_default_tau(beam):
    scan = head(beam.replace(n_bins=161, center=None), level=0.05)
    exact, krylov = (limited.choose(scan, GRID, engine=e) for e in ("factorisation", "krylov"))
    assert krylov["tau"] == pytest.approx(exact["tau"], rel=0.1)
