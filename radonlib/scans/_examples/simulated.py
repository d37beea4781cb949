"""Stand-ins for the measured scans: other objects, in the same geometry and with similar noise."""

import zlib

import numpy as np

from ... import noise, phantoms
from ..._checks import Array
from ..._sinogram import Sinogram
from ...geometry import FanBeam, Grid, ParallelBeam, even_angles
from .._reading.counts import normalize

# The first and last angle of each limited scan, in degrees.
_LIMITED = {
    "01a": (0, 90),
    "02a": (90, 170),
    "03a": (50, 120),
    "04a": (50, 110),
    "05a": (50, 100),
    "06a": (0, 40),
    "07a": (75, 105),
}
_TOOTH_BEAM = ParallelBeam(even_angles(181), 640)
# One view of the Helsinki scanner, with the lengths that its files give, in millimetres.
HELSINKI_BEAM = FanBeam([0.0], 560, 0.2, 410.66, 553.74 - 410.66)


def tooth() -> Sinogram:
    """Return two slices of a tooth-like object, with the axis off centre but not recorded."""
    counts, flats, darks = tooth_counts()
    integrals = normalize(counts, flats.mean(axis=0), darks.mean(axis=0))
    return Sinogram(integrals.swapaxes(0, 1), _TOOTH_BEAM)


def tooth_counts() -> tuple[Array, Array, Array]:
    """Return its counts, flats and darks. The gains drift after the flats, which makes rings."""
    enamel = phantoms.ellipse((120, 140), density=0.008)
    dentine = phantoms.ellipse((85, 110), (-8, 5), angle=0.2, density=-0.003)
    pulp = phantoms.ellipse((18, 45), (-10, 0), angle=0.3, density=-0.005)
    crack = phantoms.rectangle((3, 60), (40, 30), angle=-0.5, density=-0.005)
    body = (enamel + dentine + pulp + crack).shifted((11, -22))
    data = body.sinogram(_TOOTH_BEAM.replace(center=296), average=True).data
    rng = np.random.default_rng(0)
    beam, drift = rng.normal(28_000, 500, (2, 640)), rng.normal(1, 0.004, (2, 640))

    def frames(photons: Array) -> Array:
        return np.asarray(rng.poisson(photons + 100), "f4")

    flats = np.stack([beam] * 10)
    return frames(beam * drift * np.exp(-data[:, None])), frames(flats), frames(0 * flats)


def helsinki(target: str, limited: bool, grid: Grid) -> tuple[Sinogram, Array]:
    """Return the fan-beam scan of a 70 mm disc with holes, and its segmentation."""
    rng = np.random.default_rng(zlib.crc32(target.encode()))
    body = phantoms.disc(35)
    for turn in even_angles(6, 2 * np.pi) if target != "solid_disc" else ():
        hole = phantoms.ellipse(rng.uniform(3, 9, 2), (21, 0), angle=rng.uniform(0, np.pi))
        body -= hole.rotated(turn)
    first, last = _LIMITED[target] if limited else (0, 360)
    angles = np.deg2rad(np.arange(first, last + 0.25, 0.5))
    clean = (0.036 * body).sinogram(HELSINKI_BEAM.replace(angles=angles))
    with_air = clean.replace(data=clean.data + 0.014)
    scan = noise.gaussian(with_air, 0.0045, relative_to="one", seed=rng)
    return scan, body.image(grid, average=False) > 0.5
