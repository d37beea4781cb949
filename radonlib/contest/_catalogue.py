"""The book's eight problems."""

from typing import Any

import numpy as np

from .. import _checks, noise, phantoms, scans
from .._checks import Array, Seed
from .._sinogram import Sinogram
from ..geometry import FanBeam, Grid, ParallelBeam
from ..methods.fbp import fbp
from ..transform import merge_bins
from ._problem import Problem

# Few enough pixels for LARK and CLARK to have one basis function for each.
_GRID = Grid(64)
_RADIUS = np.linalg.norm(_GRID.xy, axis=-1)
_SUPPORT = _RADIUS < 32
_BIN_WIDTH = 0.5
# One to tune on, and three for the test.
_N_SCANS = 4

_SIMULATED: dict[str, dict[str, Any]] = {
    "Clean": {"level": 0},
    "10% noise": {"level": 0.1},
    "18 views": {"step": 10},
    "30° missing": {"span": 150},
    "30°, oblong": {"span": 150, "squeeze": 0.4},
    "70° missing": {"span": 110},
    # The detector reaches a radius of 20.
    "Truncated": {"n_bins": 80, "scored_radius": 19},
}
PROBLEMS = (*_SIMULATED, "Measured")

# The Helsinki training discs, whose views are half a degree apart, on grids of 512² pixels.
_DISCS = ("ta_full", "tb_full", "tc_full", "td_full")
_VIEWS_KEPT = np.arange(-120, 121, 3)
_FINER = 8
# The attenuation of acrylic in these scans, per millimetre.
_ACRYLIC = 0.036


def problem(name: str, seed: int = 0) -> Problem:
    """Return one of the book's problems.

    Each has four scans, and 64² pixels of side 1. The objects lie within a radius of 32.

    Parameters
    ----------
    name : str
        One of `PROBLEMS`. The simulated ones are exact integrals of `random_object` over 128 bins
        of width 1/2. Unless the name says otherwise, the views are 1.5° apart and have 1% noise.
        "Clean" has none, "30°, oblong" has 30° missing, and "Truncated" has 80 bins and is scored
        within a radius of 19. "Measured" is the four Helsinki training discs, in a fan beam with
        60° missing, and its truth is FBP from the full turn. Without those files it is simulated,
        and its credit says so.
    seed : int
        Each seed gives other objects and other noise. It has no effect on "Measured".

    Returns
    -------
    Problem
        Its first scan is for tuning, and the other three are the test.

    Examples
    --------
    >>> rl.contest.problem("18 views").scans[0].data.shape
    (18, 128)
    """
    first = _N_SCANS * _checks.count("seed", seed, least=0)
    if _checks.one_of("the name of a problem", name, PROBLEMS) == "Measured":
        return _measured()
    return _simulated(range(first, first + _N_SCANS), **_SIMULATED[name])


def random_object(seed: Seed = None, squeeze: float = 1.0) -> phantoms.Phantom:
    """Return an ellipse of radius 24 to 29 and density 1/2, with nine sharp or soft details.

    `squeeze` multiplies one axis of the ellipse, and leaves the details where they are.

    Returns
    -------
    Phantom
        In 2-D. The same seed gives the same object.

    Examples
    --------
    >>> float(rl.contest.random_object(0)([[0, 23]]).round(1)[0])
    0.5
    """
    rng = np.random.default_rng(seed)
    axes = rng.uniform(24, 29, 2) * (1, _checks.positive("squeeze", squeeze))
    body = phantoms.ellipse(axes, density=0.5)
    # The factors make the three shapes look about equally large.
    shapes: Any = [(phantoms.ellipse, 1), (phantoms.rectangle, 1.8), (phantoms.gaussian, 0.6)]
    for k, (shape, factor) in enumerate(3 * shapes):
        size = factor * rng.uniform(2, 6, 2)
        # The first detail is a hollow.
        density = rng.uniform(0.2, 0.45) * (-1 if k == 0 else 1)
        # A ninth of a turn apart, in radians.
        body += shape(size, (rng.uniform(5, 17), 0), density=density).rotated(0.7 * k)
    return body.rotated(rng.uniform(0, 2 * np.pi))


def _simulated(
    seeds: range,
    *,
    span: float = 180,
    step: float = 1.5,
    level: float = 0.01,
    n_bins: int = 128,
    squeeze: float = 1,
    scored_radius: float = 32,
) -> Problem:
    # Angles that are symmetric about zero make LARK's factorisation four times as fast.
    n_views = round(span / step)
    degrees = step * (np.arange(n_views) - (n_views - 1) / 2)
    beam = ParallelBeam(np.deg2rad(degrees), n_bins, _BIN_WIDTH)
    objects = {seed: random_object(seed, squeeze) for seed in seeds}
    noisy = [
        noise.gaussian(phantom.sinogram(beam, average=True), level, seed=seed)
        for seed, phantom in objects.items()
    ]
    truths = [phantom.image(_GRID) for phantom in objects.values()]
    return Problem(noisy, truths, _GRID, support=_SUPPORT, region=scored_radius > _RADIUS)


def _measured() -> Problem:
    examples = [scans.load(name) for name in _DISCS]
    limited, truths = zip(*map(_cut_and_truth, examples), strict=True)
    credit = "; ".join(dict.fromkeys(example.credit for example in examples))
    return Problem(limited, truths, _GRID, support=_SUPPORT, credit=credit)


def _cut_and_truth(example: scans.Example) -> tuple[Sinogram, Array]:
    """Return 120° of a scan, and the image from all of it, in pixels and with acrylic near 1."""
    fan, data = example.sinogram.geometry, example.sinogram.data
    assert isinstance(fan, FanBeam)
    pixel = _FINER * example.grid.spacing
    lengths = np.array([fan.bin_width, fan.source_distance, fan.detector_distance]) / pixel
    air = np.median(data[:, [0, -1]])
    full = Sinogram((data - air) / (_ACRYLIC * pixel), FanBeam(fan.angles, fan.n_bins, *lengths))

    kept = full.geometry.replace(angles=np.deg2rad(_VIEWS_KEPT / 2))
    # The last view repeats the first.
    cut = Sinogram(full.data[_VIEWS_KEPT % 720], kept)
    n = _GRID.shape[0]
    fine = fbp(full, Grid(n * _FINER, 1 / _FINER))
    return merge_bins(cut, 4), fine.reshape(n, _FINER, n, _FINER).mean(axis=(1, 3))
