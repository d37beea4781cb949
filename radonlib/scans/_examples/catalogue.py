"""The book's example scans: measured if this machine has them, simulated if not."""

import os
from dataclasses import dataclass
from pathlib import Path

from ... import _checks
from ..._checks import Array
from ..._sinogram import Sinogram
from ...geometry import Grid
from .._reading.scan_file import read, read_numbers
from . import registry, simulated

# The grid of the organisers' segmentations: a pixel is as wide as a bin is at the axis.
_HELSINKI_GRID = Grid(512, simulated.HELSINKI_BEAM.axis_bin_width)
_STAND_IN = "A simulated scan of another object, in the same geometry"


@dataclass(frozen=True, eq=False)
class Example:
    """An example scan, as `load` returns it.

    Attributes
    ----------
    sinogram : Sinogram
        The line integrals, as `read` returns them.
    grid : Grid
        A grid that suits the scan, and on which `truth` is given.
    truth : ndarray or None
        True where there is material, if that is known.
    measured : bool
        False for a simulated stand-in.
    credit : str
        Whom to credit.
    """

    sinogram: Sinogram
    grid: Grid
    truth: Array | None
    measured: bool
    credit: str


def names() -> list[str]:
    """Return the names that `load` takes.

    Returns
    -------
    list of str

    Examples
    --------
    >>> rl.scans.names()[:3]
    ['tooth', '01a_limited', '02a_limited']
    """
    return list(_scan_files())


def load(name: str) -> Example:
    """Load an example scan, without using the network.

    If its files are absent, the result is a simulated stand-in with ``measured=False``, unless the
    environment variable ``RADONLIB_REQUIRE_DATA`` is 1, which makes that an error.

    Parameters
    ----------
    name : str
        "tooth", or a Helsinki scan such as "ta_full" or "01a_limited"; see `names`.

    Returns
    -------
    Example
        The scan, a grid for it, any known truth, and whom to credit.
    """
    file = _scan_files()[_checks.one_of("name", name, _scan_files())]
    credit = registry.entries()[file].credit
    path = _find(file)
    if name == "tooth":
        sinogram = read(path) if path else simulated.tooth()
        grid = sinogram.geometry.default_grid()
        return Example(sinogram, grid, None, bool(path), credit if path else _STAND_IN)

    target, extent = name.rsplit("_", 1)
    truth_name = target if target[0].isdigit() else name
    truth_path = _find(f"htc2022/htc2022_{truth_name}_recon_fbp_seg.mat")
    if path and truth_path:
        truth = read_numbers(truth_path)[0].astype(bool)
        return Example(read(path), _HELSINKI_GRID, truth, True, credit)
    sinogram, truth = simulated.helsinki(target, extent == "limited", _HELSINKI_GRID)
    return Example(sinogram, _HELSINKI_GRID, truth, False, _STAND_IN)


def tooth_counts() -> tuple[Array, Array, Array]:
    """Return the tooth's raw counts, flat fields and dark fields.

    Returns
    -------
    counts, flats, darks : array
        Each ``[frame, slice, bin]``. They are simulated whenever ``load("tooth")`` is.
    """
    import h5py

    path = _find(_scan_files()["tooth"])
    if path is None:
        return simulated.tooth_counts()
    with h5py.File(path, "r") as file:
        group = file["exchange"]
        return group["data"][()], group["data_white"][()], group["data_dark"][()]


def _scan_files() -> dict[str, str]:
    return {
        Path(file).stem.removeprefix("htc2022_"): file
        for file in registry.entries()
        if not file.endswith("_seg.mat")
    }


def _find(file: str) -> Path | None:
    path = registry.locate(file)
    if path is None and os.environ.get("RADONLIB_REQUIRE_DATA") == "1":
        raise FileNotFoundError(
            f"{file} is neither in RADONLIB_DATA nor in {registry.cache_folder()}, and "
            "RADONLIB_REQUIRE_DATA forbids a stand-in; run `make data`"
        )
    return path
