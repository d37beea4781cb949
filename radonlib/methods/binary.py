"""Objects of one material and air."""

from collections.abc import Sequence
from functools import cached_property
from math import ceil

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage
from tqdm import tqdm

from .. import _checks, _coverage, metrics, noise
from .._checks import Array
from .._progress import progress_bar
from .._sinogram import Sinogram
from ..errors import Caution
from ..geometry import Grid, Planes
from ..transform._project import Projector
from . import _outline, _pixels, _solver
from ._risk import slice_by_slice
from .tv import tv

__all__ = ["binary"]

# The weights of the penalties and the course of the run were set on windows cut from the full
# Helsinki scans, and on simulated objects. The misfit is scaled to ‖AᵀWA‖ = 1.
_EDGES_PER_PIXEL = 2e-6  # the least λ, for each pixel across the outline
_EDGES_PER_NOISE = 1.2  # λ for noisy data, as a multiple of the noise in the gradient
_WELL = 4e-4  # the least final μ
_EVENNESS = 7e-4  # κ
_ROUNDING = 0.02  # |∇f| is taken as √(|∇f|² + this²), which has a gradient everywhere
_STEPS = 900
_MOMENTUM = 0.99
_RIDGE = 0.01  # holds the refitted curve near the last one
# The stage of a run goes from 0 to 1. μ rises over the middle of it.
_WELL_START = 0.15
_WELL_RISE = 0.75
# A grid with more pixels across is solved coarsely, and then takes a few steps at full size.
_COARSE_PIXELS = 256
_FINE_STEPS = 60
# The ramp W rises between these numbers of waves across the object. On the Helsinki discs, which
# are 70 mm wide, they are 0.01 and 0.25 cycles per mm.
_FEWEST_WAVES = 0.7
_MOST_WAVES = 17.5
# An image explains the data if it misses them by less than this share, beyond the noise. It was set
# with the Helsinki discs at hand.
_MISFIT = 0.014

# The rest were chosen by hand.
# P(g) = c₁g + c₂g² + c₃g³, and its `curve` is the array of the c.
_POWERS = np.arange(1, 4)
# P is refitted every few steps from this stage on, with a ridge that is stiffest for its slope.
_REFIT_START = 0.45
_STEPS_PER_REFIT = 10
_RIDGE_BY_POWER = (5, 1, 0.25)
# A refitted curve may change the object's mass by less than this share.
_MASS_CHANGE = 0.5
# P's slope comes from the rays that meet only the rim, if there are this many. Its bend comes from
# those above this share of the largest reading, all but a few of which must fit their chord.
_LEAST_RIM_RAYS = 10
_THICK = 0.7
_TOO_LONG = 0.01
# With no rim, a short run of TV gives the density, as this quantile of its bright pixels.
_TV_STEPS = 150
_DENSITY_QUANTILE = 0.9
# TV's upper bound only marks the outline. This is far above any reading per pixel, which is ≤ 1.
_UNBOUNDED = 1e3
# A range below this share of the half turn smears the image along the rays, and so hides the
# density. Then several multiples of TV's are tried; the paler ones only if none of the first fits.
_SHORT_RANGE = 0.5
_DENSER_GUESSES = (1, 1.3, 1.8)
_PALER_GUESSES = (0.87, 0.75, 0.6)
# The misfit is averaged over this many bins, since pixels cannot fit the finest detail.
_MISFIT_BINS = 5
# A pixel is grey within this distance of ½. Grey patches may hold this share of the material.
_GREY = 0.3
_MOST_GREY = 0.02


def binary(
    sinogram: Sinogram,
    grid: Grid | None = None,
    outline: ArrayLike | str | None = None,
    rim: float = 0,
    evenness: float | None = None,
    *,
    progress: bool = True,
) -> Array:
    r"""Reconstruct an object of one material and air, from few views or a short range of them.

    Parameters
    ----------
    sinogram : Sinogram
        A parallel or fan scan, or a stack. The density, the hardening of the beam and the level of
        the air are found from each slice.
    grid : Grid, optional
        The pixels, which must cover the whole object. By default, one for each bin.
    outline : array or "disc", optional
        A mask on the grid, outside which there is only air. "disc" fits a circle to the shadow.
    rim : float
        The object is solid to this depth inside the outline, which must then be exact.
    evenness : float, optional
        Prefer holes that are spread evenly inside the outline, when blurred over this length.
    progress : bool
        Show a progress bar, once the run has taken a few seconds.

    Returns
    -------
    ndarray
        The share of material in each pixel, from 0 to 1. If it does not explain the data, there is
        a warning. With few data, a wrong picture can explain them too.

    Notes
    -----
    With A the matrix of `project`, and a cubic P that turns a reading into a length, this lowers

    .. math:: &\tfrac12 \|Af - P(g)\|_W^2 + \lambda \sum |\nabla f| \\
              &\quad + \mu \sum f (1 - f) + \tfrac\kappa2 \|G(f - \bar f)\|^2

    by projected gradient steps with momentum. W is a ramp filter and G the blur. μ rises from 0
    during the run, and P is refitted. The sum is not convex, so the result is a local minimum. With
    under 90° of views and no rim, several densities are tried, and the best fit is kept. A grid of
    more than 256 pixels across is solved coarsely first.

    Examples
    --------
    >>> ring = rl.phantoms.disc(20) - rl.phantoms.disc(8, (5, 3))
    >>> scan = (0.03 * ring).sinogram(rl.ParallelBeam(rl.geometry.even_angles(6), 64), average=True)
    >>> rl.metrics.matthews(rl.binary(scan) > 0.5, ring.image(rl.Grid(64)) > 0.5) > 0.98
    True
    """
    pixels = _pixels.pixel_grid(sinogram, grid)
    mask = _outline.checked(outline, pixels)
    rim = _checks.non_negative("rim", rim)
    blur = 0.0 if evenness is None else _checks.positive("evenness", evenness)
    if outline is None and (rim or blur):
        raise ValueError(f"{'rim' if rim else 'evenness'} needs an outline: a mask, or 'disc'")
    _checks.flag("progress", progress)
    factor = ceil(max(pixels.shape) / _COARSE_PIXELS)
    coarse = Grid([ceil(side / factor) for side in pixels.shape], factor * pixels.spacing)

    def solve(scan: Sinogram) -> Array:
        if not np.ptp(scan.data):
            return np.zeros(pixels.shape, scan.data.dtype)
        if scan.data.max() <= 0:
            raise ValueError("sinogram has no positive reading, so there is no material to find")
        scan = _outline.without_air(scan)
        depth = _outline.depth(scan, pixels, mask)
        if rim >= depth.max():
            raise ValueError(f"rim is {rim:g}, but no point is that deep inside the outline")
        problem = _Problem(scan, coarse, _pixels.resample(depth, pixels, coarse), rim, blur)
        with progress_bar(_FINE_STEPS if factor > 1 else 0, "iterations", progress) as bar:
            image, curve = _search(problem, bar)
            problem.judge(image, curve)
            if factor > 1:
                image = _pixels.resample(image, coarse, pixels)
                fine = _Problem(scan, pixels, depth, rim, blur)
                fine.descend(image, curve, np.ones(_FINE_STEPS), bar)
        return image.astype(scan.data.dtype)

    return slice_by_slice(solve, sinogram)


def _search(problem: "_Problem", bar: tqdm) -> tuple[Array, Array]:
    """Descend from one start or several, and return the image and curve that fit the data best."""
    results: list[tuple[Array, Array]] = []

    def best_after(starts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
        bar.total += _STEPS * len(starts)
        for image, curve in starts:
            problem.descend(image, curve, np.linspace(0, 1, _STEPS), bar)
        results.extend(starts)
        return min(results, key=lambda result: problem.misfit(*result)[0])

    if (start := problem.start_from_rim()) is not None:
        return best_after([start])
    if problem.covered >= _SHORT_RANGE:
        return best_after(problem.starts_from_tv([1]))
    best = best_after(problem.starts_from_tv(_DENSER_GUESSES))
    misfit, allowed = problem.misfit(*best)
    return best if misfit <= allowed else best_after(problem.starts_from_tv(_PALER_GUESSES))


class _Problem:
    """The objective on one grid. `depth` is each pixel's distance inside the outline."""

    def __init__(self, scan: Sinogram, grid: Grid, depth: Array, rim: float, blur: float) -> None:
        self.grid = grid
        self.rim = rim
        side = grid.spacing
        # low ≤ f ≤ high: there is no material outside the outline, and no air in the rim.
        self.high = np.clip(depth / side + 0.5, 0, 1).astype("f4")
        self.low = self.high * (depth <= rim) * (rim > 0)
        self.free = self.high > self.low
        pixels_across = np.sqrt(4 / np.pi * self.high.sum())

        self.scan = _pixels.thinned(scan, side, pixels_across * side / 2)
        geometry = self.scan.geometry
        assert not isinstance(geometry, Planes)
        self.projector = Projector(geometry, grid)
        self.covered = _coverage.covered_share(geometry.angles)
        # g, g² and g³, with g scaled to at most 1.
        self.powers = ((self.scan.data / scan.data.max()) ** _POWERS[:, None, None]).astype("f4")
        # A ray that grazes a solid rim depends more on the outline's error than on the holes.
        trusted = depth > side if rim else self.high > 0
        self.rays = self.projector.forward(1.0 * trusted) > 0
        if not self.rays.any():
            raise ValueError("no ray meets the outline; check center, and the units of the grid")

        # The ramp W levels off early if the views cease to overlap in frequency.
        waves = np.arange(geometry.n_bins) * pixels_across * side / (2 * geometry.n_bins)
        overlap = geometry.n_views / self.covered / (2 * np.pi)
        most_waves = np.clip(overlap, _FEWEST_WAVES, _MOST_WAVES)
        self.ramp = np.clip(waves / geometry.axis_bin_width, _FEWEST_WAVES, most_waves).astype("f4")
        self.ramp /= _solver.largest_eigenvalue(self._normal_operator, self.high)

        # λ follows the noise that reaches the gradient, which is measured on one white draw.
        samples_averaged = scan.data.size / self.scan.data.size
        self.deviation = noise.estimate(scan) / float(scan.data.max()) / samples_averaged**0.5
        white = np.random.default_rng(0).standard_normal(geometry.shape, "f4")
        noise_gain = float(self._backproject(white)[self.free].std())
        # With a wedge missing, TV shrinks the unseen edges unopposed, so it is used more sparingly.
        self.gradient_noise = self.covered**2 * self.deviation * noise_gain
        self.least_edge_weight = _EDGES_PER_PIXEL * pixels_across
        self.blur = _blur_twice(grid, blur) if blur else None

    def start_from_rim(self) -> tuple[Array, Array] | None:
        """Return the solid outline and a curve c₁g + c₃g³ for it, if the rim is wide enough."""
        in_rim = self.rays & (self.projector.forward(1.0 * self.free) == 0)
        if not self.rim or in_rim.sum() < _LEAST_RIM_RAYS:
            return None
        chords = self.projector.forward(self.high)
        g, _, cube = self.powers

        def slope_in_rim(values: Array) -> Array:
            return np.asarray(g[in_rim] @ values[in_rim] / (g[in_rim] @ g[in_rim]))

        # In the rim P(g) is the whole chord. Adding any multiple of g³ − cube_slope · g keeps that.
        slope = slope_in_rim(chords)
        cube_slope = slope_in_rim(cube)
        # Elsewhere P(g) ≤ chord, so the curve bends as far as the thickest rays allow.
        thick = self.rays & (g > max(_THICK * g[self.rays].max(), g[in_rim].max()))
        room = (chords - slope * g)[thick] / (cube - cube_slope * g)[thick]
        bend = max(np.quantile(room, _TOO_LONG), 0) if thick.any() else 0
        return self.high.copy(), np.array([slope - bend * cube_slope, 0, bend])

    def starts_from_tv(self, multiples: Sequence[float]) -> list[tuple[Array, Array]]:
        """Return an image and a straight curve, for each multiple of the density that TV finds."""
        image = self._tv_image
        bright = metrics.segment(image)
        if bright.any():
            density = np.quantile(image[bright], _DENSITY_QUANTILE)
        else:
            density = image.max() or 1
        return [
            (np.clip(image / guess, self.low, self.high), np.array([1 / guess, 0, 0]))
            for guess in density * np.array(multiples, "f4")
        ]

    def descend(self, image: Array, curve: Array, stages: Array, bar: tqdm) -> None:
        """Improve the image and the curve in place, by one step for each of the stages."""
        first_mass = float(self._lengths(curve).sum())
        noisy_edge_weight = _EDGES_PER_NOISE * self.gradient_noise * float(curve.sum())
        edge_weight = max(self.least_edge_weight, noisy_edge_weight)  # λ
        final_well = max(_WELL, edge_weight / 2)
        # The step is 1 / curvature: the misfit has 1, and the rounded TV at most λ‖∇‖² / rounding.
        step = 1 / (1 + _solver.GRADIENT_NORM_SQUARED * edge_weight / _ROUNDING)
        previous = image.copy()
        for k, stage in enumerate(stages):
            ahead = image + _MOMENTUM * (image - previous)
            if stage > _REFIT_START and k % _STEPS_PER_REFIT == 0:
                curve[:] = self._refit(image, curve, first_mass)

            # The gradient, term by term. The misfit gives AᵀW(Af − P(g)).
            gradient = self._backproject(self.projector.forward(ahead) - self._lengths(curve))
            # The edges give λ∇ᵀ(∇f / |∇f|).
            normals = _solver.gradient(ahead)
            normals /= np.sqrt(normals[0] ** 2 + normals[1] ** 2 + _ROUNDING**2)
            gradient += edge_weight * _solver.gradient_adjoint(normals)
            # The double well gives μ(1 − 2f).
            well = final_well * float(np.clip((stage - _WELL_START) / _WELL_RISE, 0, 1))
            gradient += well * (1 - 2 * ahead)
            # The evenness gives κGᵀG(f − f̄).
            if self.blur is not None:
                uneven = self.free * (ahead - ahead[self.free].mean())
                gradient += _EVENNESS * fft.idctn(self.blur * fft.dctn(uneven))

            previous[:] = image
            image[:] = np.clip(ahead - step * gradient, self.low, self.high)
            bar.update()

    def misfit(self, image: Array, curve: Array) -> tuple[float, float]:
        """Return the relative misfit of the image cut to two levels, and the most that may be."""
        from scipy.optimize import nnls

        material = image > 0.5
        at_edge = ndimage.binary_dilation(material) & ~ndimage.binary_erosion(material)
        paths = self.projector.forward(np.where(at_edge, image, material))
        # The run's curve suits the weighted misfit, which hardly sees the level of a view.
        fitted = nnls(self.powers.reshape(len(_POWERS), -1).T, paths.ravel())[0]
        lengths = self._lengths(fitted if fitted.any() else curve)
        residual = ndimage.uniform_filter1d(paths - lengths, _MISFIT_BINS)
        noise_norm = self.deviation * fitted.sum() * np.sqrt(residual.size / 2)
        size = _solver.norm(lengths)
        return _solver.norm(residual) / size, _MISFIT + noise_norm / size

    def judge(self, image: Array, curve: Array) -> None:
        """Warn unless the image has two levels, and its scan is close to the data."""
        misfit, allowed = self.misfit(image, curve)
        # A wide grey patch, cut at one half, can turn into a speckle that fits the data.
        grey = ndimage.binary_erosion(np.abs(image - 0.5) < _GREY, np.ones((3, 3)))
        if misfit > allowed:
            seen = f"the best such image that was found misses them by {misfit:.0%}"
        elif grey.sum() > _MOST_GREY * image.sum():
            seen = "a part of the image stays grey"
        else:
            return
        message = (
            f"one material and air do not explain the data: {seen}. Check the geometry, the "
            "outline, the rim, and that the pixels are finer than the details; or use tv"
        )
        _checks.warn(Caution(message, cause="does not fit"))

    @cached_property
    def _tv_image(self) -> Array:
        scan = self.scan.replace(data=self.powers[0])
        bounds = 0, _UNBOUNDED / self.grid.spacing * self.high
        return tv(
            scan, self.grid, bounds=bounds, tolerance=0, max_iterations=_TV_STEPS, progress=False
        )

    def _refit(self, image: Array, curve: Array, first_mass: float) -> Array:
        """Return a convex curve near the given one, which fits the image's lengths better."""
        from scipy.optimize import nnls

        # With no solid rim to hold the scale, a paler image would always fit better. So shares
        # below ⅓ count as air, and those above ⅔ as material.
        firm = image if self.rim else np.clip(3 * image - 1, 0, self.high)
        # The normal equations of ‖Af − P(g)‖²_W + (c − curve)ᵀ ridge (c − curve), in c.
        weighted = self._weigh(self.powers)
        gram = np.einsum("ivb,jvb->ij", self.powers, weighted, dtype=float)
        right_side = np.einsum("ivb,vb->i", weighted, self.projector.forward(firm), dtype=float)
        ridge = _RIDGE * gram[0, 0] * np.diag(_RIDGE_BY_POWER)
        # Their Cholesky factor makes them a least-squares problem again, to solve with c ≥ 0.
        root = np.linalg.cholesky(gram + ridge)
        fitted = nnls(root.T, np.linalg.solve(root, right_side + ridge @ curve))[0]
        mass = self._lengths(fitted).sum() / first_mass
        return fitted if 1 - _MASS_CHANGE < mass < 1 + _MASS_CHANGE else curve

    def _lengths(self, curve: Array) -> Array:
        """Return P(g), the length of material along each ray."""
        return np.asarray(np.einsum("i,ivb->vb", curve.astype("f4"), self.powers))

    def _weigh(self, views: Array) -> Array:
        """Apply W: the ramp filter, on the rays that are trusted."""
        return np.asarray(self.rays * fft.idct(self.ramp * fft.dct(self.rays * views)))

    def _backproject(self, views: Array) -> Array:
        """Apply AᵀW."""
        return self.projector.transpose(self._weigh(views))

    def _normal_operator(self, image: Array) -> Array:
        """Apply AᵀWA, on the pixels that may change."""
        return np.asarray(self.free * self._backproject(self.projector.forward(self.free * image)))


def _blur_twice(grid: Grid, deviation: float) -> Array:
    """Return GᵀG for a Gaussian blur G, as the factors exp(−σ²|ξ|²) of the cosine transform."""
    frequencies = np.meshgrid(*(np.pi * np.arange(n) / n for n in grid.shape), indexing="ij")
    exponent = (np.hypot(*frequencies) * deviation / grid.spacing) ** 2
    return np.asarray(np.exp(-exponent, dtype="f4"))
