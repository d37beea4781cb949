import sys

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, linalg, optimize

import radonlib as rl
from radonlib.methods import _solver
from radonlib.methods.limited import (
    Basis,
    Kernel,
    SingularSystem,
    _cache,
    point_set,
    prepare,
    wendland,
)
from radonlib.methods.limited._symmetry import find_blocks

ANGLES = np.deg2rad(np.linspace(-70, 70, 15))
PARALLEL = rl.ParallelBeam(ANGLES, 40, 0.07)
FAN = rl.FanBeam(ANGLES, 41, 0.16, 6, 6)
GRID = rl.Grid(9, 0.2)
PIXELS = Basis("pixel", GRID.xy, GRID.spacing)


def smooth(kind="wendland", layout="circular", angle=0):
    return Basis(kind, point_set(layout, (0.9, 0.7), 0.2, angle), 0.2)


@given(st.integers(0, 12), st.floats(0, 2))
def test_the_singular_system_against_quadrature(m, missing):
    system, half = SingularSystem(m, missing), (np.pi - missing) / 2
    toeplitz = linalg.toeplitz(np.sinc(np.arange(m + 1) * 2 * half / np.pi) * 2 * half / np.pi)
    assert_allclose(
        system.values**2 * (m + 1) / (2 * np.pi), linalg.eigvalsh(toeplitz)[::-1], atol=1e-12
    )
    nodes, weights = np.polynomial.legendre.leggauss(10)
    for index in {0, m // 2, m}:
        line = 0.6 * np.array([np.cos(0.3), np.sin(0.3)]) + 0.8 * np.outer(
            nodes, [-np.sin(0.3), np.cos(0.3)]
        )
        exact = system.values[index] * system.view(index, 0.3, 0.6)
        assert 0.8 * weights @ system.image(index, line) == pytest.approx(exact, abs=1e-12)


def test_wendland_functions_against_their_printed_forms():
    r = np.linspace(0, 1, 11)
    assert_allclose(wendland(r, 2), (1 - r) ** 6 * (35 * r**2 + 18 * r + 3) / 3, atol=1e-14)
    assert_allclose(wendland(r, 3), (1 - r) ** 8 * (32 * r**3 + 25 * r**2 + 8 * r + 1), atol=1e-14)


@pytest.mark.parametrize("beam", [PARALLEL, FAN, FAN.replace(center=17.3)])
def test_the_matrices(beam):
    # In a fan, the two models differ in the first order of the angle that a pixel subtends.
    angle = GRID.spacing / beam.source_distance if isinstance(beam, rl.FanBeam) else 1e-12
    projected = rl.operator(beam, GRID) @ np.eye(81)
    assert rl.metrics.relative_error(PIXELS.matrix(beam).toarray(), projected) < angle / 2
    bell = Basis("gaussian", [[0.5, -0.3]], 0.2, width=0.15).matrix(beam).toarray()
    exact = rl.phantoms.gaussian(0.15, (0.5, -0.3)).sinogram(beam).data
    assert_allclose(bell.reshape(beam.shape), exact, atol=1e-7)


def test_a_wendland_view_against_quadrature():
    view = Basis("wendland", [[0, 0]], 1, width=2).matrix(rl.ParallelBeam([0.4], 9, 0.4)).toarray()
    exact = [
        integrate.quad(lambda t, s=s: wendland(np.hypot(s, t) / 2), -2, 2)[0]
        for s in np.arange(-4, 5) * 0.4
    ]
    assert_allclose(view.ravel(), exact, atol=1e-7)


@pytest.mark.parametrize("kind", ["pixel", "wendland", "gaussian"])
def test_the_mollifier_and_its_derivatives_against_a_fine_sum(kind):
    one = Basis(kind, [[0, 0]], 0.2)
    fine = rl.Grid(400, 0.005)
    z = np.array([0.13, -0.07])
    gamma = 0.1
    values, offsets = one.mollifier(fine).toarray().reshape(fine.shape), fine.xy - z
    weighted = (
        values
        * np.exp(-(offsets**2).sum(axis=-1) / (2 * gamma**2))
        * 0.005**2
        / (2 * np.pi * gamma**2)
    )
    exact = [weighted.sum(), *np.tensordot(weighted, offsets) / gamma**2]
    ours = [one.mollifier(rl.Points([z]), gamma, d)[0, 0] for d in (None, "x", "y")]
    assert_allclose(ours, exact, rtol=5e-4)


@pytest.mark.parametrize(
    ("beam", "basis", "n_blocks"),
    [
        (PARALLEL, PIXELS, 4),
        (PARALLEL.replace(angles=ANGLES + np.pi / 4), PIXELS, 4),
        (PARALLEL.replace(angles=ANGLES + 0.3), PIXELS, 2),
        (PARALLEL.replace(angles=np.r_[ANGLES, ANGLES][::-1] % (2 * np.pi)), PIXELS, 4),
        (PARALLEL.replace(center=18.2), smooth("gaussian"), 2),
        (PARALLEL.replace(angles=ANGLES + 0.3), smooth(layout="elliptic", angle=0.3), 4),
        (FAN, PIXELS, 2),
        (FAN.replace(angles=ANGLES + 2), smooth(layout="rectangular", angle=2), 2),
        (FAN.replace(angles=ANGLES[[0, 1, 3, 4, 5, 8, 9, 11, 14]]), smooth(), 1),
    ],
)
def test_the_blocks_against_a_plain_svd(beam, basis, n_blocks):
    assert len(find_blocks(beam, basis).bases) == n_blocks
    kernel, where = Kernel(beam, basis), rl.Points([[0.1, 0.25], [-0.5, 0]])
    U, S, Vt = np.linalg.svd(basis.matrix(beam).toarray(), full_matrices=False)
    assert_allclose(kernel.singular_values, S, rtol=1e-6)
    scan = rl.Sinogram(np.random.default_rng(0).normal(size=beam.shape), beam)
    t, E = 0.02 * S[0], basis.mollifier(where, 0.1)
    for name, F in {
        "arctan": S / t * np.arctan(t / S),
        "tikhonov": S**2 / (S**2 + t**2),
        "truncation": t <= S,
    }.items():
        psi = U * (F / S) @ (E @ Vt.T).T
        assert_allclose(
            kernel.lark(scan, where, tau=0.02, filter=name), scan.data.ravel() @ psi, atol=1e-7
        )
        assert_allclose(
            kernel.psi(where.xy[0], tau=0.02, filter=name).data.ravel(), psi[:, 0], atol=1e-7
        )


def test_the_effective_mollifier_gives_the_reconstruction():
    kernel, image = Kernel(PARALLEL, PIXELS), np.random.default_rng(0).random(GRID.shape)
    value = kernel.lark(rl.project(image, PARALLEL, GRID), rl.Points([[0.1, 0.3]]), tau=0.1)
    assert_allclose(
        np.sum(kernel.effective_mollifier((0.1, 0.3), GRID, tau=0.1) * image) * 0.04, value
    )


@pytest.mark.parametrize("nonnegative", [False, True])
def test_clark_solves_its_problem_in_the_data(nonnegative):
    grid, beam = rl.Grid(3, 0.5), rl.ParallelBeam(ANGLES[::7], 7, 0.3)
    kernel, shape = Kernel(beam, Basis("pixel", grid.xy, 0.5)), {"tau": 0.1, "gamma": 0.15}
    scan = rl.noise.gaussian(rl.project(np.eye(3), beam, grid), 0.3, seed=0)
    wide, g = rl.Grid(7, 0.5), scan.data.ravel()
    S = kernel.lark(scan.replace(data=np.eye(21).reshape(21, 3, 7)), wide, **shape)

    def objective(data):
        lengths = np.sqrt((_solver.gradient(np.tensordot(data, S, 1)) ** 2).sum(axis=0) + 1e-14)
        return np.sum((data - g) ** 2) / 2 + 0.05 * 0.5 * lengths.sum()

    positive = {
        "type": "ineq",
        "fun": lambda data: np.tensordot(data, S, 1)[1:6, 1:6].ravel(),
    }
    best = optimize.minimize(
        objective, g, method="SLSQP", constraints=[positive] * nonnegative, tol=1e-12
    )
    image, denoised = kernel.clark(
        scan,
        grid,
        weight=0.05,
        nonnegative=nonnegative,
        tolerance=1e-6,
        max_iterations=50_000,
        **shape,
    )
    assert 0.98 < objective(denoised.data.ravel()) / best.fun < 1.002
    assert (positive["fun"](denoised.data.ravel()).min() > -1e-3) == nonnegative
    assert_allclose(image, kernel.lark(denoised, grid, **shape), atol=1e-4)


@pytest.mark.parametrize(("method", "level"), [(rl.lark, 0.001), (rl.clark, 0.01)])
def test_the_defaults_halve_the_error_of_fbp(method, level):
    grid = rl.Grid(48, 1 / 24)
    beam = rl.ParallelBeam(np.deg2rad(np.linspace(-75, 75, 41)), 124, 1 / 62)
    image = rl.phantoms.shepp_logan().rotated(np.pi / 4).image(grid)
    scan = rl.noise.gaussian(rl.project(image, beam, grid), level, seed=0)
    blur = Basis("pixel", grid.xy, grid.spacing).mollifier(grid, grid.spacing / 2)
    ours, plain = method(scan, grid).ravel(), blur @ rl.fbp(scan, grid).ravel()
    assert (
        np.linalg.norm(ours - blur @ image.ravel())
        < np.linalg.norm(plain - blur @ image.ravel()) / 2
    )


def test_smoothing_blurs_the_object_alike():
    scan = rl.phantoms.gaussian(0.15, (0.1, 0)).sinogram(
        PARALLEL.replace(angles=np.deg2rad(np.linspace(-70, 70, 40)))
    )
    grid = rl.Grid(20, 0.1)
    image = rl.lark(scan, grid, basis="gaussian", smoothing=0.1, gamma=0.05, nonnegative=True)
    exact = rl.phantoms.gaussian(0.035**0.5, (0.1, 0), density=0.15**2 / 0.035)(grid.xy)
    assert_allclose(image, exact, atol=0.01)
    assert image.min() >= 0


def test_the_cache_is_used_keyed_and_repaired(tmp_path, monkeypatch):
    folder, calls, eigh = tmp_path / "new" / "cache", [], linalg.eigh
    monkeypatch.setattr(linalg, "eigh", lambda *a, **k: calls.append(1) or eigh(*a, **k))

    def factorises(beam=PARALLEL):
        calls.clear()
        values = Kernel(beam, PIXELS, cache=folder).singular_values
        assert_allclose(values, linalg.svdvals(PIXELS.matrix(beam).toarray()), rtol=1e-6)
        return bool(calls)

    assert [factorises(), factorises()] == [True, False]
    (path,) = folder.iterdir()
    good = path.read_bytes()
    assert factorises(PARALLEL.replace(bin_width=0.08))
    (other,) = set(folder.iterdir()) - {path}
    flipped = good[:5000] + bytes([good[5000] ^ 1]) + good[5001:]
    for bad in (b"", b"not an archive", good[: len(good) // 2], flipped, other.read_bytes()):
        path.write_bytes(bad)
        assert [factorises(), factorises()] == [True, False]
    assert set(folder.iterdir()) == {path, other}


def test_a_cache_that_cannot_be_written_costs_only_a_warning(tmp_path):
    (tmp_path / "file").write_text("mine")
    with pytest.warns(UserWarning, match="could not be stored"):
        Kernel(PARALLEL, PIXELS, cache=tmp_path / "file")
    assert (tmp_path / "file").read_text() == "mine"


def test_a_size_that_cannot_fit_is_refused_with_one_that_would():
    scan = rl.Sinogram(np.ones((15, 4096)), rl.ParallelBeam(ANGLES, 4096))
    with pytest.raises(MemoryError, match=r"at least [\d.]+ GB.*size=\d+ would fit"):
        rl.lark(scan, rl.Grid(4096), engine="factorisation")
    kernel, merged = prepare(scan, rl.Grid(4096), size=16)
    assert kernel.basis.spacing / merged.geometry.bin_width == 2


def test_another_geometry_is_refused():
    with pytest.raises(ValueError, match="but the kernel"):
        Kernel(PARALLEL, PIXELS).lark(rl.Sinogram(np.ones(FAN.shape), FAN), GRID)


def test_the_components_against_a_plain_svd():
    left, values, _ = linalg.svd(PIXELS.matrix(PARALLEL).toarray(), full_matrices=False)
    data = np.random.default_rng(0).random(PARALLEL.shape)
    kernel, scan = Kernel(PARALLEL, PIXELS), rl.Sinogram(data, PARALLEL)
    amounts = kernel.components(scan)
    assert_allclose(abs(amounts), abs(data.ravel() @ left) / values, atol=1e-7)
    image = sum(amount * kernel.singular_function(i, GRID) for i, amount in enumerate(amounts))
    assert_allclose(image, kernel.lark(scan, GRID, tau=0, gamma=0), atol=1e-9)


def test_arguments_that_can_have_no_effect_are_reported(tmp_path):
    with pytest.warns(UserWarning, match="order= is ignored"):
        Basis("gaussian", [[0, 0]], 1, order=3)
    scan = rl.Sinogram(np.ones(PARALLEL.shape), PARALLEL)
    with pytest.warns(UserWarning, match="max_iterations= is ignored"):
        rl.lark(scan, GRID, engine="factorisation", max_iterations=5)
    with pytest.warns(UserWarning, match="tolerance= is ignored"):
        rl.lark(scan, GRID, cache=tmp_path, tolerance=0.1)


def test_a_default_width_follows_the_spacing():
    assert Basis("pixel", [[0, 0]], 1).replace(spacing=2).width == 2
    assert Basis("gaussian", [[0, 0]], 1).replace(spacing=2) == Basis("gaussian", [[0, 0]], 2)
    assert Basis("gaussian", [[0, 0]], 1, width=0.9).replace(spacing=2).width == 0.9


def test_no_flipped_bit_in_the_directory_of_a_cache_is_fatal(tmp_path):
    path, stored = tmp_path / "kernel.npz", np.arange(3.0)
    _cache.save(path, [stored])
    good = path.read_bytes()
    for bit in range(8 * good.rindex(b"PK\1\2"), 8 * len(good)):
        bad = bytearray(good)
        bad[bit // 8] ^= 1 << bit % 8
        path.write_bytes(bad)
        assert [array.tolist() for array in _cache.load(path)] in ([], [stored.tolist()])


@pytest.mark.skipif(sys.platform != "linux", reason="psutil reads the limits on Linux")
@pytest.mark.parametrize(("resource", "used"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_a_ulimit_counts_as_a_lack_of_memory(resource, used):
    scan = rl.Sinogram(np.ones((15, 100)), rl.ParallelBeam(ANGLES, 100))
    process, resource = psutil.Process(), getattr(psutil, resource)
    before = process.rlimit(resource)
    process.rlimit(resource, (getattr(process.memory_info(), used) + 10**8, before[1]))
    try:
        with pytest.raises(MemoryError, match=r"but 0.1 GB are available"):
            rl.lark(scan, rl.Grid(100), engine="factorisation")
    finally:
        process.rlimit(resource, before)
