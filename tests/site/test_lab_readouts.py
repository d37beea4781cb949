"""The labs' readouts, against radonlib and against what the lessons say of them."""

import numpy as np
import pytest
from lab_driver import changed
from scipy import ndimage

import radonlib as rl
from radonlib.notebook._lab import Lab, _phantom

GRID = Lab.grid
HEAD = rl.phantoms.shepp_logan()
# A readout is rounded to a tenth of a per cent.
ROUNDING = 0.06


def scan_of(phantom, degrees, noise=0):
    """Return a lab's scan, whose noise in per cent is NumPy's with the seed 0."""
    beam = rl.ParallelBeam(np.deg2rad(degrees), 192, GRID.spacing)
    data = phantom.sinogram(beam, average=True).data
    draw = np.random.RandomState(0).standard_normal(data.shape)
    return rl.Sinogram(data + noise / 100 * np.sqrt(np.mean(data**2)) * draw, beam)


def even(count):
    return 180 * np.arange(count) / count


def errors(phantom, *images, within=ROUNDING):
    shares = [rl.metrics.relative_error(image, phantom.image(GRID)) for image in images]
    return pytest.approx([100 * share for share in shares], abs=within)


def test_a_ray_and_its_view(open_lab):
    *_, theta, s, value, area = open_lab("sinogram").read()
    scan = scan_of(_phantom("sinogram"), [theta])
    assert value == pytest.approx(np.interp(s, scan.geometry.positions, scan.data[0]), abs=1e-3)
    assert area == pytest.approx(scan.data.sum() * GRID.spacing, abs=1e-3)


def test_backprojection_in_either_order(open_lab):
    lab = open_lab("backprojection").set({"Object": "head"})
    for order, step in {"scattered": 90 * (np.sqrt(5) - 1), "one degree apart": 1}.items():
        for views, noise in [(1, 0), (4, 0), (60, 0), (180, 10)]:
            scan = scan_of(HEAD, step * np.arange(views) % 180, noise)
            white = lab.read({"Order": order, "Views": views, "Noise": noise, "Ramp filter": False})
            assert white[-1] == pytest.approx(rl.backproject(scan, GRID).max(), abs=0.006)
            assert lab.read({"Ramp filter": True})[-1:] == errors(HEAD, rl.fbp(scan, GRID))


def test_the_iterations(open_lab):
    lab, plate = open_lab("iterations"), _phantom("iterations")
    scan = scan_of(plate, even(40), 10)
    _, last, least, best, tv, least_tv, _ = lab.read({"Step": 300})
    assert [last, least] == errors(
        plate, *(rl.sirt(scan, GRID, iterations=k) for k in (300, int(best)))
    )
    assert [tv] == errors(plate, rl.tv(scan, GRID, weight=0.5, bounds=(0, None)), within=0.2)
    assert 17 <= best <= 23
    assert last > 2 * least
    assert tv < 1.02 * least_tv
    step, now, least_so_far, at, *_ = lab.read({"Step": 1})
    assert (least_so_far, at) == (now, step)

    assert 2.5 < lab.read({"Noise": 2, "Step": 100})[3] / best < 3.5
    bounded = lab.read({"Noise": 10, "SIRT with f ≥ 0": True, "TV's weight λ": 0, "Step": 300})
    image = rl.sirt(scan, GRID, iterations=int(bounded[3]), bounds=(0, None))
    assert bounded[2:3] == errors(plate, image)
    assert 1.8 * tv < bounded[2] < min(2.2 * tv, least)
    assert bounded[4] > 5 * tv


def test_abel_means_and_the_sharp_cutoff(open_lab):
    lab, plate = open_lab("abel"), _phantom("abel")
    smooth, sharp = lab.read()
    assert smooth == 0
    assert 0.07 < sharp < 0.1
    line = [np.full(240, 63.5 - 6.4), 63.5 + 64 * np.linspace(0.1, 0.95, 240)]
    for views, noise, place in [(180, 0, 89), (6, 0, 89), (180, 20, 30), (180, 0, 0)]:
        shown = lab.read({"Views": views, "Noise": noise, "α, in bins": place})
        alpha, cutoff = (
            float(lab.control(label).get_attribute("aria-valuetext"))
            for label in ("α, in bins", "Cutoff / Nyquist")
        )
        scan = scan_of(plate, even(views), noise)
        images = rl.abel_means(scan, GRID, alpha=alpha / 64), rl.fbp(scan, GRID, cutoff=cutoff)
        profiles = np.array([ndimage.map_coordinates(image, line, order=1) for image in images])
        beyond = np.maximum(np.abs(profiles - 0.5).max(axis=1) - 0.5, 0)
        assert shown == pytest.approx(beyond, abs=2e-3)


def test_the_adversary(open_lab):
    lab = open_lab("recovery")
    worst, hidden, noise, _ = lab.read()
    assert worst == pytest.approx(1.4, abs=0.02)
    assert noise <= 1 < hidden
    slope, optimal = lab.read({"Straight slope": None}), lab.read({"An optimal window": None})
    assert optimal[0] == 1 < slope[0] < 1.05
    assert slope[-1] < optimal[-1]
    scan, star = scan_of(HEAD, even(180), 10), 0.3 * np.pi / GRID.spacing
    image = rl.fbp(scan, GRID, window=lambda omega: np.clip(1.6 - 0.8 * omega / star, 0, 1))
    assert slope[-1:] == errors(HEAD, image)
    assert lab.read({"Smoothness α": 3})[0] > 1.1


@pytest.mark.filterwarnings("ignore:the normalisation")
def test_direct_sampling(open_lab):
    lab, inclusions = open_lab("sampling"), _phantom("sampling")

    def compare(views, noise, gamma, cutoff):
        shown = lab.read({"Views": views, "Noise": noise, "γ": gamma, "FBP's cutoff": cutoff})
        scan = scan_of(inclusions, even(views), noise)
        rival = rl.fbp(scan, GRID, window="hamming", cutoff=cutoff)
        assert shown == errors(inclusions, rl.dsm(scan, GRID, gamma=gamma), rival, within=0.1)
        return shown

    low, best, high = (compare(180, 0, gamma, 1)[0] for gamma in (0.4, 0.5, 0.6))
    assert 1.5 * best < min(low, high)
    ours, rival = compare(18, 5, 0.4, 1)
    assert ours < rival / 2
    assert compare(18, 5, 0.4, 0.3)[1] < ours < lab.read({"Divide by n(z)": False})[0]


def four_methods(scan, damping, weight, tau):
    return (
        rl.fbp(scan, GRID, window="hann"),
        rl.cgls(scan, GRID, weight=damping),
        rl.tv(scan, GRID, weight=weight, bounds=(0, None), tolerance=2e-4, progress=False),
        rl.lark(scan, GRID, tau=tau, engine="krylov", progress=False),
    )


def test_the_wedge(open_lab):
    lab = open_lab("limited")
    _, *shown, step, steps, settled = lab.read()
    plain, damped, flat, lark = shown
    scan = scan_of(_phantom("limited"), np.arange(116, 245, 2), 0.5)
    assert shown == errors(_phantom("limited"), *four_methods(scan, 0.003, 0.02, 0.05), within=0.2)
    assert settled < step == steps
    assert 5 * flat < lark < damped < 0.7 * plain

    # The spectrum is another picture of the same run, which does not start again.
    before = lab.pictures()
    assert changed(before, lab.set({"Spectrum of": "TV"}).pictures()) == 1
    assert "Step 300 of 300" in lab.readout.inner_text()

    # The middles of the sliders that move by ratios.
    middles = {"Tikhonov's λ": 100, "TV's weight λ": 100, "LARK's τ": 100}
    shown = lab.read({"Object": "head", "Wedge's middle": 45, "Missing angle": 100} | middles)[1:5]
    scan = scan_of(HEAD, np.arange(96, 175, 2), 0.5)
    assert shown == errors(HEAD, *four_methods(scan, 0.01, 0.0316, 0.0548), within=0.5)


def test_the_rim(open_lab):
    lab = open_lab("resolution")
    coarse, (_, miss, fine) = lab.read({"Size n₀": 620})[2], lab.read({"Size n₀": 2500})
    assert 1.5 < coarse / fine < 2.5
    assert miss < 5.5
    assert lab.read({"Point on the rim": 131.4})[1] > 50
    assert lab.read({"Point on the rim": 36.9})[1] > 25
    assert 0.6 < lab.read({"Point on the rim": 254.6, "Bins average": True})[2] / fine < 1
    assert lab.read({"Bins average": False, "Blur w, in bins": 2})[2] < fine / 4
