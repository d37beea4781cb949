"""LARK and CLARK in one call, with the basis and the engine set up from the scan."""

from contextlib import suppress
from functools import lru_cache
from os import PathLike, fspath

import numpy as np

from ... import _checks, _layout
from ..._checks import Array
from ..._sinogram import Sinogram
from ...errors import InputError, Option, TooLargeError
from ...geometry import FanBeam, Grid, ParallelBeam, Planes, Points
from .._risk import slice_by_slice
from .._solver import Stopping
from . import _cost, _setup
from ._basis import Basis
from ._engine import FILTERS, METHODS
from ._kernel import Kernel
from ._krylov import Krylov
from ._symmetry import MOST_BLOCKS, find_blocks

_ENGINES = ("auto", "factorisation", "krylov")
# Where LARK's Krylov engine stops by default: at the 1% to which it should match the factorisation,
# or after a number of steps that was chosen by hand.
_LARK_TOLERANCE = 1e-2
_LARK_STEPS = 2000


def lark(
    sinogram: Sinogram,
    grid: Grid | Points | None = None,
    *,
    tau: float | None = None,
    gamma: float | None = None,
    basis: str | Basis = "pixel",
    size: int | None = None,
    filter: str = "arctan",
    smoothing: float = 0.0,
    nonnegative: bool = False,
    engine: str = "auto",
    tolerance: float = _LARK_TOLERANCE,
    max_iterations: int = _LARK_STEPS,
    cache: str | PathLike[str] | None = None,
    progress: bool = True,
) -> Array:
    """Reconstruct from a limited range of angles, by the approximate inverse.

    Parameters
    ----------
    sinogram : Sinogram
        A parallel or fan scan, or a stack.
    grid : Grid or Points, optional
        Where to reconstruct. A grid must cover the object. By default, one pixel for each bin.
    tau : float, optional
        The spectral filter's threshold, as a share of the largest singular value. By default it
        follows the noise in each slice; see `Kernel.choose`.
    gamma : float, optional
        The deviation of the Gaussian mollifier, as a length. By default, half the basis's spacing.
    basis : {"pixel", "wendland", "gaussian"} or Basis
        Pixels fill the part of the grid that the detector reaches. The smooth bases lie on circles
        in the largest disc within that part, and suit measured data better.
    size : int, optional
        The number of basis functions across. By default, as many as `grid` has pixels; at most 64
        if no `Grid` is given, with a warning if the default image has more pixels than that.
    filter : {"arctan", "tikhonov", "truncation"}
        The spectral filter; see `Kernel`.
    smoothing : float
        Blur each view first by a Gaussian of this deviation, as a length at the axis. The result is
        then the object blurred alike, which a smooth basis can represent.
    nonnegative : bool
        Set negative values to zero.
    engine : {"auto", "factorisation", "krylov"}
        The factorisation's time grows as the sixth power of `size`, but it then serves every scan
        of that geometry at once. The Krylov engine takes some hundreds of projections for each
        slice, at any size. "auto" factorises if there is a `cache`, or if that fits in memory and
        would take under a minute on two cores: up to a `size` of 100 to 150, by the symmetries.
    tolerance : float
        The Krylov engine stops when the last third of its steps has changed the coefficients by
        less than this share. Zero runs all the steps, without a warning.
    max_iterations : int
        If this many Krylov steps do not suffice, the result comes with a `ConvergenceWarning`.
        Each keeps 4 bytes for each basis function. A smaller `tau` needs more of them.
    cache : path, optional
        A folder in which the factorisation is kept between runs. The last one also stays in memory.
    progress : bool
        Show a progress bar on long runs, and the estimated time of a long factorisation.

    Returns
    -------
    ndarray
        The density, blurred by the mollifier, with the grid's shape; for a stack, with the slices
        in front.

    Raises
    ------
    MemoryError
        At once, if the engine cannot fit. The message says what would.

    Notes
    -----
    The result is Ψᵀg, with the kernel (12) of Hahn, Rigaud and Schmähl. The Krylov engine applies
    the same filter to the singular values of A on the span of Aᵀg, (AᵀA)Aᵀg, (AᵀA)²Aᵀg and so on.
    With the default filter it agrees with the factorisation to 1%, for wedges of 10° to 70° and
    noise of 0.1% to 5%.

    Examples
    --------
    >>> grid, beam = rl.Grid(16), rl.ParallelBeam(np.deg2rad(np.arange(-70, 71, 5)), 47, 0.5)
    >>> disc = rl.phantoms.disc(5).image(grid)
    >>> rl.metrics.relative_error(rl.lark(rl.project(disc, beam, grid), grid, gamma=0), disc) < 1e-6
    True
    """
    _check(tau, gamma, filter, nonnegative)
    stopping = Stopping(tolerance, max_iterations, None, progress)
    if engine == "factorisation" or cache is not None:
        _warn_of_krylov_options(stopping)
    solver, scan = _engine(sinogram, grid, engine, basis, size, smoothing, cache, progress)
    _setup.announce_coarse(sinogram, grid, basis, size)
    where = _layout.resolve_grid(grid, sinogram.geometry)
    # Both engines give Ψᵀg = E V F(Σ) Σ⁻¹ Uᵀg, where A = UΣVᵀ, F is the filter and E the mollifier.
    if isinstance(solver, Kernel):
        image = solver.lark(scan, where, tau=tau, gamma=gamma, filter=filter)
    else:
        image = slice_by_slice(
            lambda one: solver.lark(one, where, tau, gamma, filter, stopping), scan
        )
    return np.maximum(image, 0) if nonnegative else image


def clark(
    sinogram: Sinogram,
    grid: Grid | Points | None = None,
    *,
    tau: float | None = None,
    gamma: float | None = None,
    basis: str | Basis = "pixel",
    weight: float | None = None,
    size: int | None = None,
    filter: str = "arctan",
    smoothing: float = 0.0,
    nonnegative: bool = False,
    engine: str = "auto",
    tolerance: float = 1e-3,
    max_iterations: int = 2000,
    cache: str | PathLike[str] | None = None,
    progress: bool = True,
) -> Array:
    r"""Reconstruct by LARK, from the nearest data whose image has little total variation.

    Parameters
    ----------
    weight : float, optional
        λ below, in the units of `tv`. By default it follows the noise in each slice.
    nonnegative : bool
        Allow only data whose image is nowhere negative.
    tolerance, max_iterations
        When to stop, as for `tv`. The Krylov engine's steps are shorter, so it goes on to a fifth
        of the tolerance.

    Returns
    -------
    ndarray
        The blurred density, as from `lark`.

    Notes
    -----
    The other parameters are those of `lark`. The result is Ψᵀg for the data g that minimise

    .. math:: \tfrac12 \|g - g^\delta\|^2 + \lambda \, \mathrm{TV}(\Psi^\top g) ,

    which is (6) of Hahn, Rigaud and Schmähl. The penalty is taken on pixels as wide as the basis's
    spacing. `Kernel.clark` returns the denoised data as well; see `prepare`.

    The Krylov engine solves an approximation to this problem, for the arctan filter only; with
    another filter "auto" factorises. From LARK's coefficients x₀ and the threshold t, it minimises

    .. math::
        &\tfrac12 \|A(x - x_0)\|^2 + \tfrac{0.55}{2} t^2 \|x - x_0\|^2 \\
        &\quad + \lambda \, \mathrm{TV}(Ex) .

    For wedges of 10° to 70° and noise of 0.1% to 5%, its image is within 3% of the factorisation's,
    and mostly within 1%. That needs more rays than basis functions. With fewer, the factorisation
    leaves out the images that no ray sees, and the Krylov engine lets the penalty fill them in.

    Examples
    --------
    >>> grid, beam = rl.Grid(16), rl.ParallelBeam(np.deg2rad(np.arange(-70, 71, 5)), 47, 0.5)
    >>> disc = rl.phantoms.disc(5).image(grid)
    >>> noisy = rl.noise.gaussian(rl.project(disc, beam, grid), 0.02, seed=0)
    >>> rl.metrics.relative_error(rl.clark(noisy, grid, gamma=0), disc) < 0.1
    True
    """
    _check(tau, gamma, filter, nonnegative)
    _checks.non_negative("weight", 0 if weight is None else weight)
    stopping = Stopping(tolerance, max_iterations, None, progress)
    if filter != "arctan":
        if engine == "krylov":
            raise InputError(
                "CLARK with ",
                Option("filter", filter),
                " needs ",
                Option("engine", "factorisation"),
            )
        engine = "factorisation" if engine == "auto" else engine
    solver, scan = _engine(sinogram, grid, engine, basis, size, smoothing, cache, progress)
    _setup.announce_coarse(sinogram, grid, basis, size)
    where = _layout.resolve_grid(grid, sinogram.geometry)

    def solve(one: Sinogram) -> Array:
        if isinstance(solver, Krylov):
            return solver.clark(one, where, tau, gamma, weight, nonnegative, stopping)
        return solver.clark(
            one,
            where,
            tau=tau,
            gamma=gamma,
            filter=filter,
            weight=weight,
            nonnegative=nonnegative,
            tolerance=tolerance,
            max_iterations=max_iterations,
        )[0]

    return slice_by_slice(solve, scan)


def choose(
    sinogram: Sinogram,
    grid: Grid | Points | None = None,
    *,
    method: str = "lark",
    basis: str | Basis = "pixel",
    size: int | None = None,
    smoothing: float = 0.0,
    engine: str = "auto",
    cache: str | PathLike[str] | None = None,
    progress: bool = True,
) -> dict[str, float]:
    """Return the default `tau` for one scan, and for `method` "clark" the `weight` too.

    The rule is that of `Kernel.choose`, and the other parameters are those of `lark`. The Krylov
    engine has only an approximate fit to the data, so it finds a little more noise in them.

    Returns
    -------
    dict
        Those parameters, as keyword arguments.

    Examples
    --------
    >>> grid, beam = rl.Grid(16), rl.ParallelBeam(np.deg2rad(np.arange(-70, 71, 5)), 47, 0.5)
    >>> scan = rl.noise.gaussian(rl.project(np.eye(16), beam, grid), 0.02, seed=0)
    >>> round(rl.methods.limited.choose(scan, grid, engine="krylov")["tau"], 2)
    0.01
    """
    _checks.one_of("method", method, METHODS)
    solver, scan = _engine(sinogram, grid, engine, basis, size, smoothing, cache, progress)
    return solver.choose(scan, method)


def prepare(
    sinogram: Sinogram,
    grid: Grid | Points | None = None,
    *,
    basis: str | Basis = "pixel",
    size: int | None = None,
    smoothing: float = 0.0,
    cache: str | PathLike[str] | None = None,
    progress: bool = True,
) -> tuple[Kernel, Sinogram]:
    """Return the kernel that `lark` and `clark` use when they factorise, and the data for it.

    The data are smoothed if asked. If there are four bins or more to a spacing of the basis, they
    are merged, which saves time and loses almost nothing. At least two stay to a spacing, and more
    if the detector would otherwise lose its symmetry.

    Returns
    -------
    tuple of Kernel and Sinogram
        The kernel, and the data in its geometry.
    """
    basis = _setup.basis_for(sinogram, grid, basis, size, must_factorise=True)
    scan = _setup.data_for(sinogram, basis, smoothing)
    return _last_kernel(scan.geometry, basis, cache=_folder(cache), progress=progress), scan


# A second call with the same geometry and basis reuses the factorisation.
_last_kernel = lru_cache(maxsize=1)(Kernel)


def _engine(
    sinogram: Sinogram,
    grid: Grid | Points | None,
    engine: str,
    basis: str | Basis,
    size: int | None,
    smoothing: float,
    cache: str | PathLike[str] | None,
    progress: bool,
) -> tuple[Kernel | Krylov, Sinogram]:
    """Return the engine that is named, or that "auto" picks, and the data as it needs them."""
    folder = _folder(cache)
    if _checks.one_of("engine", engine, _ENGINES) == "krylov" and folder is not None:
        raise InputError(
            Option("cache"), " keeps a factorisation, and ", Option("engine", engine), " makes none"
        )
    must_factorise = engine == "factorisation" or folder is not None
    functions = _setup.basis_for(sinogram, grid, basis, size, must_factorise)
    scan = _setup.data_for(sinogram, functions, smoothing)
    geometry = scan.geometry
    assert not isinstance(geometry, Planes)
    if must_factorise:
        return _last_kernel(geometry, functions, cache=folder, progress=progress), scan
    if engine == "auto" and _is_quick(geometry, functions):
        with suppress(TooLargeError):
            return _last_kernel(geometry, functions, cache=folder, progress=progress), scan
    return _last_krylov(geometry, functions, progress), scan


_last_krylov = lru_cache(maxsize=1)(Krylov)


def _is_quick(geometry: ParallelBeam | FanBeam, basis: Basis) -> bool:
    """Tell whether the factorisation takes under a minute. Only near that do symmetries matter."""

    def is_quick_with(n_blocks: int) -> bool:
        seconds = _cost.factorisation_seconds(geometry, len(basis.points), n_blocks)
        return seconds <= _cost.LONG_SECONDS

    if is_quick_with(1):
        return True
    return is_quick_with(MOST_BLOCKS) and is_quick_with(len(find_blocks(geometry, basis).bases))


def _warn_of_krylov_options(stopping: Stopping) -> None:
    reason = "LARK's factorisation does not iterate"
    if stopping.tolerance != _LARK_TOLERANCE:
        _checks.warn_ignored("tolerance", reason)
    if stopping.max_iterations != _LARK_STEPS:
        _checks.warn_ignored("max_iterations", reason)


def _folder(cache: str | PathLike[str] | None) -> str | None:
    if not isinstance(cache, str | PathLike | None):
        raise TypeError(f"cache must be the path of a folder, not {cache!r}")
    return None if cache is None else fspath(cache)


def _check(tau: float | None, gamma: float | None, filter: str, nonnegative: bool) -> None:
    """Refuse a bad parameter before the factorisation, which may take minutes."""
    for name, value in (("tau", tau), ("gamma", gamma)):
        _checks.non_negative(name, 0 if value is None else value)
    _checks.one_of("filter", filter, FILTERS)
    _checks.flag("nonnegative", nonnegative)
