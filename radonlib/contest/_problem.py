"""A problem of the contest: scans with their truths, and what every method is told of them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from .._sinogram import Sinogram
from .._value import Value
from ..geometry import Grid
from ..methods._pixels import pixel_grid
from ..metrics import relative_error


class Problem(Value):
    """Scans of several objects of one kind, with their true images.

    Parameters
    ----------
    scans : sequence of Sinogram
        Two or more parallel or fan scans. The first is for tuning, and the others are the test.
    truths : sequence of arrays
        The true image for each scan.
    grid : Grid
        The pixels of those images.
    support : array of bool, optional
        The pixels outside which every object is known to be zero. By default, all.
    region : array of bool, optional
        The pixels that are scored. By default, the support.
    nonnegative : bool
        Whether densities are known not to be negative.
    complete : bool
        Whether to offer sinogram completion, if views are missing or truncated.
    credit : str
        Whom to credit for the data. It is printed under the results.

    Examples
    --------
    >>> grid, beam = rl.Grid(16), rl.ParallelBeam(rl.geometry.even_angles(12), 23)
    >>> discs = [rl.phantoms.disc(radius) for radius in (4, 5, 6)]
    >>> scans, truths = [d.sinogram(beam) for d in discs], [d.image(grid) for d in discs]
    >>> problem = rl.contest.Problem(scans, truths, grid)
    >>> round(problem.error(1.1 * truths[1], 1), 3)
    0.1
    """

    scans: tuple[Sinogram, ...]
    truths: Array
    grid: Grid
    support: Array
    region: Array
    nonnegative: bool
    complete: bool
    credit: str

    def __init__(
        self,
        scans: Sequence[Sinogram],
        truths: Sequence[ArrayLike] | Array,
        grid: Grid,
        *,
        support: ArrayLike | None = None,
        region: ArrayLike | None = None,
        nonnegative: bool = True,
        complete: bool = True,
        credit: str = "",
    ) -> None:
        if isinstance(scans, Sinogram) or len(scans) < 2:
            raise ValueError("scans must be a list of two or more: one to tune on, and the test")
        if not isinstance(grid, Grid):
            raise TypeError(f"grid must be a Grid, not {type(grid).__name__}")
        for scan in scans:
            pixel_grid(scan, grid)
            if scan.data.ndim != 2:
                raise ValueError("each of scans must be one slice, and not a stack")
        images = _checks.real_array("truths", truths).astype(float)  # type: ignore[arg-type]
        if images.shape != (len(scans), *grid.shape):
            raise ValueError(
                f"truths must be {len(scans)} images of shape {grid.shape}, one for each scan, "
                f"but has shape {images.shape}"
            )
        self._note_derived(support=support, region=region)
        support = _mask("support", np.ones(grid.shape) if support is None else support, grid)
        region = support if region is None else _mask("region", region, grid)
        if not images[:, region].any(axis=1).all():
            raise ValueError("one of truths is zero in all the region, so it has no relative error")
        self._set(
            scans=tuple(scans),
            truths=_checks.frozen(images),
            grid=grid,
            support=support,
            region=region,
            nonnegative=_checks.flag("nonnegative", nonnegative),
            complete=_checks.flag("complete", complete),
            credit=str(credit),
        )

    def error(self, image: ArrayLike, index: int) -> float:
        """Return the relative L² error, in the region, of an image made from ``scans[index]``.

        Returns
        -------
        float
            A fraction: 0 for the truth itself, and 1 for an empty image.
        """
        pixels = _checks.real_array("image", image)
        if pixels.shape != self.grid.shape:
            raise ValueError(f"image has shape {pixels.shape}, but the grid has {self.grid.shape}")
        return relative_error(pixels[self.region], self.truths[index][self.region])

    def __repr__(self) -> str:
        return f"<Problem of {len(self.scans)} scans like {self.scans[0].geometry} on {self.grid}>"


def _mask(name: str, values: ArrayLike, grid: Grid) -> Array:
    mask = _checks.real_array(name, values)
    if mask.shape != grid.shape or not np.isin(mask, (0, 1)).all() or not mask.any():
        raise ValueError(f"{name} must be an array of bool of shape {grid.shape}, not all False")
    return _checks.frozen(mask.astype(bool))
