"""Seeded families of clean scans, and the faults that can be put into them."""

import numpy as np

import radonlib as rl
from radonlib.phantoms import disc, ellipse, rectangle, shepp_logan

OBJECTS = ("body", "head", "pipe", "rod", "wire", "small", "grains", "plate", "signed", "rings")
SPANS = (180, 180, 180, 360, 360, 120, 60)


def draw_object(kind, rng, bin_width):
    """Return an object within 0.9 of the axis. The round ones are on it, or a few bins off."""
    near_axis = rng.choice([0, 0.5, 1.5, 4]) * bin_width * rng.uniform(-1, 1, 2)
    radius, turn = rng.uniform(0.4, 0.75), rng.uniform(0, np.pi)

    def blobs(count, size):
        return sum(
            ellipse(size * rng.uniform(0.4, 1, 2), rng.uniform(-0.3, 0.3, 2), angle=turn + k)
            for k in range(count)
        )

    def pipe(outer, wall):
        return disc(outer, near_axis) - disc(outer - wall, near_axis)

    body = ellipse((0.75, rng.uniform(0.45, 0.65)), rng.uniform(-0.08, 0.08, 2), angle=turn)
    body += rng.choice([-0.4, 0.8]) * blobs(3, 0.16)
    wall = rng.uniform(1, 5) * bin_width
    return {
        "body": body,
        "head": shepp_logan(rng.uniform(0.7, 0.9)).rotated(turn),
        "pipe": pipe(radius, wall),
        "rod": disc(radius, near_axis),
        "wire": body + disc(wall / 2, near_axis, density=rng.uniform(5, 30)),
        "small": ellipse((0.15, 0.1), rng.uniform(-0.5, 0.5, 2), angle=turn),
        "grains": blobs(12, 0.07).scaled(1.7),
        "plate": rectangle((2 * radius, 2 * wall), near_axis, angle=turn),
        "signed": disc(0.2, (0.3, 0.1)) - disc(0.2, rng.uniform(-0.5, -0.1, 2)),
        "rings": sum(pipe(radius * k / 4, min(wall, 0.05)) for k in range(1, 5)),
    }[kind]


def draw_beam(rng, span=None, fan=None):
    """Return a geometry whose detector spans [−1, 1] at the axis."""
    n_views, n_bins = (round(np.exp(rng.uniform(*np.log(r)))) for r in ((24, 500), (64, 320)))
    span = span or rng.choice(SPANS)
    angles = np.deg2rad(np.linspace(0, span, n_views, endpoint=False))
    center = (n_bins - 1) / 2 + rng.uniform(-0.02, 0.02) * n_bins
    if rng.random() < 0.25 if fan is None else fan:
        return rl.FanBeam(angles, n_bins, 2 / n_bins, rng.uniform(2.5, 6), 0, center)
    return rl.ParallelBeam(angles, n_bins, 2 / n_bins, center)


def measure(phantom, beam, rng):
    """Scan at points or over whole bins, exactly or with noise, to a peak of 1 to 2.5."""
    scan = phantom.sinogram(beam, average=bool(rng.random() < 0.6))
    scan = scan.replace(data=scan.data * rng.uniform(1, 2.5) / np.abs(scan.data).max())
    noise = rng.choice(["none", "gaussian", "photons"])
    if noise == "gaussian":
        return rl.noise.gaussian(scan, 10 ** rng.uniform(-2.5, -1), seed=rng)
    if noise == "photons":
        return rl.noise.poisson(scan, 10 ** rng.uniform(3.3, 5), seed=rng)
    return scan


def clean(seed):
    """Return the kind of object, and a scan of it with nothing wrong."""
    rng, kind = np.random.default_rng(seed), OBJECTS[seed % len(OBJECTS)]
    beam = draw_beam(rng)
    return kind, measure(draw_object(kind, rng, beam.bin_width), beam, rng)


FAULTS = (
    "strays",
    "blocked views",
    "stripes",
    "raised air",
    "uneven beam",
    "transposed",
    "full turn as half",
    "full turn as half, raised air",
    "150° as 180°",
    "reversed fan",
    "fan as parallel",
    "jitter",
    "axis",
    "offset scan, wrong axis",
    "wide sample",
)


def faulty(fault, seed):
    """Return a scan with this fault, of an object that is not round."""
    rng = np.random.default_rng(seed)
    is_turn = fault.startswith(("full turn", "offset")) or "fan" in fault
    beam = draw_beam(rng, 360 if is_turn else 150 if "150" in fault else 180, fan="fan" in fault)
    phantom = draw_object(("body", "head", "grains")[seed % 3], rng, beam.bin_width)
    n, stated = beam.n_bins, beam
    if fault == "offset scan, wrong axis":
        beam = beam.replace(n_bins=round(0.7 * n), center=0.15 * n)
        stated = beam.replace(center=0.18 * n)
    elif fault == "wide sample":
        phantom = phantom.scaled(2.2)
    elif fault == "uneven beam":
        phantom = phantom.scaled(0.7)
    data = measure(phantom, beam, rng).data.copy()
    peak, s = data.max(), np.linspace(-1, 1, n)
    if "raised air" in fault:
        data += 0.1 * peak
    if fault == "strays":
        data.flat[rng.choice(data.size, 1 + data.size // 1000)] = 2 * peak
    elif fault == "blocked views":
        data[rng.choice(len(data), 2)] = 3 * peak
    elif fault == "stripes":
        data += rng.normal(0, 0.02 * peak, n)
    elif fault == "uneven beam":
        data -= np.log(1 - 0.4 * s**2)
    elif fault == "transposed":
        data, stated = data.T, rl.ParallelBeam(rl.geometry.even_angles(n), len(data))
    elif fault.startswith(("full turn", "150")):
        stated = beam.replace(angles=rl.geometry.even_angles(len(data)))
    elif fault == "reversed fan":
        stated = beam.replace(angles=-beam.angles)
    elif fault == "fan as parallel":
        stated = rl.ParallelBeam(beam.angles, n, beam.bin_width, beam.center)
    elif fault == "jitter":  # by 1/128 of the detector
        data = np.array([np.interp(s + rng.normal(0, 1 / 64), s, view) for view in data])
    elif fault == "axis":
        stated = beam.replace(center=beam.center + 0.03 * n)
    return rl.Sinogram(data, stated)
