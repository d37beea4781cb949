"""The index function of the direct sampling method."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ... import _checks, _layout, phantoms
from ..._checks import Array
from ..._sinogram import Sinogram, check_sinogram
from ...errors import Caution, Option
from ...geometry import FanBeam, Geometry, Grid, Planes, Points
from ...transform import band_limited, filter_and_backproject, taper_wedges
from ...transform._wedges import fill_wedges
from ._probes import probe_spectrum

# The paper's γ, 0.4 in 2-D and 0.9 in 3-D, lies this far below d/2.
_GAMMA_BELOW_LIMIT = 0.6
# An object is in air if the rays through the outer tenth of Ω find less than a quarter of its mean
# density. Both were chosen by hand.
_BORDER = 0.1
_AIR_DENSITY = 0.25
# n(z) is of no use below this share of its median. Chosen by hand, like the next.
_LEAST_NORMALISATION = 0.1
# Ω may reach this share of the way to a fan's source. Its shadow then grows without limit.
_NEAREST_TO_SOURCE = 0.95


def dsm(
    sinogram: Sinogram,
    grid: Grid | Points | None = None,
    *,
    gamma: float | None = None,
    exponent: float | None = None,
    h: float | None = None,
    domain: Grid | None = None,
    taper: float = 0.0,
    normalize: str = "scanned views",
    engine: str = "auto",
) -> Array:
    r"""Reconstruct by direct sampling: a weak filter, backprojection, and a division.

    Parameters
    ----------
    sinogram : Sinogram
        One scan or a stack, in any geometry.
    grid : Grid or Points, optional
        The sampling points. By default, one pixel for each bin.
    gamma : float, optional
        The Sobolev scale, between 0 and d/2. By default 0.4 in 2-D and 0.9 in 3-D; (d − 1)/2 gives
        the usual ramp. The default suits an object that fills Ω, and warns of one in air.
    exponent : float, optional
        The power with which the probe decays. It must exceed d; by default, d + 1.
    h : float, optional
        The radius of the probe's cap, as a length. By default, the spacing of `domain`.
    domain : Grid, optional
        Its box is Ω, which must contain the object; the result is zero outside. By default the
        grid, or for `Points` the geometry's default grid.
    taper : float
        Fade the views out over this angle into each missing wedge; see `taper_wedges`.
    normalize : {"scanned views", "all views"}
        Whether n(z) is computed from the scan's own views and taper, which keeps a constant
        exact, or with any missing wedge filled in, as (4.6) of the paper is printed.
    engine : {"auto", "direct", "fourier"}
        How to backproject; see `transform.filter_and_backproject`.

    Returns
    -------
    ndarray
        The index I, with the grid's shape; for a stack, with the slices in front.

    Notes
    -----
    With the probe η, each view is filtered by :math:`K = |\omega|^{2\gamma} \hat\eta(\omega)`, and

    .. math:: I(z) &= \frac{R^*(K g)(z)}{n(z)}, \\ n(z) &= R^*(K R 1_\Omega)(z) .

    So a constant on Ω comes back exactly, if the detector covers Ω. Other objects have a bias,
    unless γ = (d − 1)/2. n(z) is kept for the last few settings. Where it is below a tenth of its
    median, as in two corners when a wide wedge is missing, the result is 0, with a warning. See
    (2.16), (4.6) and section 5 of Chow, Han and Zou.

    Examples
    --------
    >>> geometry = rl.ParallelBeam(rl.geometry.even_angles(10), 31)
    >>> scan = rl.phantoms.rectangle(20, density=3).sinogram(geometry, average=True)
    >>> bool(np.allclose(rl.dsm(scan, rl.Grid(20)), 3))
    True
    """
    check_sinogram(sinogram)
    geometry = sinogram.geometry
    ndim = geometry.ndim
    where = _layout.resolve_grid(grid, geometry)
    if domain is None:
        domain = where if isinstance(where, Grid) else geometry.default_grid()
    if not isinstance(domain, Grid) or domain.ndim != ndim:
        raise TypeError(f"domain must be a {ndim}-D Grid, not {domain!r}")
    _layout.resolve_grid(domain, geometry)
    has_default_gamma = gamma is None
    gamma = ndim / 2 - _GAMMA_BELOW_LIMIT if gamma is None else _checks.finite("gamma", gamma)
    if not 0 < gamma < ndim / 2:
        raise ValueError(f"gamma must lie between 0 and {ndim / 2:g}, not {gamma}")
    side = max(domain.shape) * domain.spacing
    h = domain.spacing if h is None else _checks.positive("h", h)
    if h > side:
        raise ValueError(f"h is {h:g}, but the domain is only {side:g} wide")
    exponent = ndim + 1 if exponent is None else _checks.finite("exponent", exponent)
    # The paper's blend is h itself, on a domain of side 1.
    filter = _Filter(ndim, gamma, exponent, h, h / side)
    _checks.one_of("normalize", normalize, ("all views", "scanned views"))

    # The numerator is R*(Kg), and the denominator n = R*(K R 1_Ω).
    index = filter_and_backproject(taper_wedges(sinogram, taper), where, filter, engine=engine)
    box_taper = None if normalize == "all views" else float(taper)
    reciprocal, n_lost = _reciprocal(geometry, where, domain, filter, box_taper, engine)
    if n_lost:
        seen = (
            f"the normalisation n(z) is negative or nearly zero at {n_lost} points, where the "
            "result is set to 0; use a smaller gamma, a larger h, or "
        )
        _checks.warn(Caution(seen, Option("normalize", "all views"), cause="no normalisation"))
    if has_default_gamma and _is_in_air(sinogram, domain):
        _warn_of_air(gamma, ndim)
    index *= reciprocal
    return index


def _is_in_air(sinogram: Sinogram, domain: Grid) -> bool:
    """Tell whether the border of Ω is nearly empty, in the mean of all slices."""
    geometry = sinogram.geometry
    box = _box_scan(geometry, domain)
    extra = (box.geometry.n_bins - geometry.n_bins) // 2
    chords = box.data[:, extra : extra + geometry.n_bins]
    views = sinogram.data.reshape(-1, *geometry.shape).mean(axis=0, dtype=float)

    # A ray that only clips a corner says more about the noise than about the density.
    crosses = chords > _BORDER * chords.max()
    place = np.cumsum(crosses, axis=1) / np.maximum(crosses.sum(axis=1, keepdims=True), 1)
    at_border = crosses & (np.abs(2 * place - 1) > 1 - _BORDER)
    if not at_border.any():
        return False
    border_density = np.median(views[at_border] / chords[at_border])
    mean_density = views[crosses].sum() / chords[crosses].sum()
    return bool(abs(border_density) < _AIR_DENSITY * abs(mean_density))


def _warn_of_air(gamma: float, ndim: int) -> None:
    _checks.warn(
        Caution(
            "the object is surrounded by air, so the default gamma makes it too faint. Give ",
            Option("gamma", (ndim - 1) / 2),
            " for true densities, or ",
            Option("gamma", round(gamma, 1)),
            " to keep this picture",
            cause="object in air",
        )
    )


@dataclass(frozen=True)
class _Filter:
    """The weights of |hω|^2γ η̂, without the powers of h that cancel in the index."""

    ndim: int
    gamma: float
    exponent: float
    h: float
    blend: float

    def __call__(self, n: int, bin_width: float) -> Array:
        return _weights(self, n, bin_width)

    def response(self, omega: Array) -> Array:
        """Return K = λ^2γ η̂(λ), with λ = hω and the probe η of radius 1."""
        lam = self.h * omega
        low_pass = probe_spectrum(lam, 1, ndim=self.ndim, exponent=self.exponent, blend=self.blend)
        return np.asarray(lam ** (2 * self.gamma) * low_pass)


@lru_cache(maxsize=32)
def _weights(filter: _Filter, n: int, bin_width: float) -> Array:
    return band_limited(lambda omega: _response(filter, omega.tobytes()))(n, bin_width)


@lru_cache(maxsize=1)
def _response(filter: _Filter, omega: bytes) -> Array:
    """Keep the last response. The index and n(z) need different lags, but the same frequencies."""
    return filter.response(np.frombuffer(omega))


@lru_cache(maxsize=8)
def _reciprocal(
    geometry: Geometry,
    where: Grid | Points,
    domain: Grid,
    filter: _Filter,
    taper: float | None,
    engine: str,
) -> tuple[Array, int]:
    """Return 1/n(z) in Ω and 0 outside, and the number of points at which it is of no use.

    A taper of None fills the missing wedges instead.
    """
    sides = domain.spacing * np.array(domain.shape[::-1])
    scan = _box_scan(geometry if taper is not None else fill_wedges(geometry), domain)
    n = filter_and_backproject(
        taper_wedges(scan, taper or 0), where, filter, warn_if_truncated=False, engine=engine
    )
    inside = (np.abs(where.xy) <= sides / 2).all(axis=-1)
    # With a wide wedge missing, n passes through zero near two corners of Ω.
    typical = np.median(np.abs(n[inside])) if inside.any() else 0
    usable = inside & (n > _LEAST_NORMALISATION * typical)
    return np.divide(1, n, where=usable, out=np.zeros_like(n)), int(np.sum(inside & ~usable))


@lru_cache(maxsize=4)
def _box_scan(geometry: Geometry, domain: Grid) -> Sinogram:
    """Return the exact scan of Ω, on a detector widened to see all of it."""
    sides = domain.spacing * np.array(domain.shape[::-1])
    reach = float(np.linalg.norm(sides)) / 2
    if isinstance(geometry, FanBeam):
        if reach > _NEAREST_TO_SOURCE * geometry.source_distance:
            raise ValueError(f"the domain reaches {reach:g} from the axis, too near the source")
        # The shadow of a circle, on a detector through the axis.
        reach /= np.sqrt(1 - (reach / geometry.source_distance) ** 2)
    seen = min(geometry.center + 0.5, geometry.n_bins - 0.5 - geometry.center)
    extra = max(int(np.ceil(reach / geometry.axis_bin_width - seen)), 0)
    if isinstance(geometry, Planes):
        return phantoms.box(sides).sinogram(
            geometry.replace(n_bins=geometry.n_bins + 2 * extra), average=True
        )
    wide = geometry.replace(n_bins=geometry.n_bins + 2 * extra, center=geometry.center + extra)
    return phantoms.rectangle(sides).sinogram(wide, average=True)
