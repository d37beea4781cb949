"""Opening a scan, whatever its format."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from math import prod
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._sinogram import Sinogram
from ...errors import Caution, InputError, Option
from ...geometry import FanBeam, ParallelBeam
from .axes import ORDER, WRONG_COUNT, find_axes
from .counts import look_like_counts, normalize
from .flats import interpolate_flats
from .formats import Request, open_contents
from .formats.contents import Contents, Frames, Lazy
from .formats.refusals import no_angles, prefixed
from .formats.stored_axis import check_axis

Field: TypeAlias = ArrayLike | str | PathLike[str] | None
# What may be loaded at once, of a scan and of a file that only accompanies one; chosen by hand.
MAX_BYTES = 2e9
_SMALL_FILE_BYTES = 1e8


def read(
    path: str | PathLike[str],
    angles: ArrayLike | None = None,
    *,
    slices: int | slice | None = None,
    **options: Any,
) -> Sinogram:
    """Read a scan as line integrals, with its geometry.

    Parameters
    ----------
    path : str or Path
        A NumPy, TIFF, PNG, HDF5, MATLAB, MRC or text file, or a folder of images. Its content
        decides how it is read, not its extension.
    angles : 1-D array, optional
        The angle of each view, in radians. They replace any that the file holds.
    slices : int or slice, optional
        Read only this part of a stack. One number gives a single 2-D scan.
    **options
        Those of `scans.ScanFile`, which settle what a file leaves open.

    Returns
    -------
    Sinogram
        Unless the file says otherwise, a parallel beam with bins of width 1 and the axis in the
        middle. `find_center` finds the true axis.
    """
    with ScanFile(path, angles, **options) as file:
        return file.read(slices)


class ScanFile:
    """An open scan, from which slices can be read a few at a time. Use it in a ``with`` block.

    Parameters
    ----------
    path : str or Path
        As for `read`.
    angles : 1-D array or callable, optional
        In radians; or a function that gives them from the number of views.
    array : str, optional
        Which variable, dataset, NXtomo entry or series of images to read, if there are several.
    axes : str, optional
        The order of the array's axes, such as "bin,view" or "view,slice,bin".
    flat, dark : number, array or path, optional
        The readings with no object, and with no beam. Several frames are averaged.
    flat_after : number, array or path, optional
        A second flat field, from after the scan. Each view gets a blend, from `flat` at the first
        view to this at the last.
    counts : bool, optional
        Whether the numbers are counts, which need a flat field, or line integrals already.
    decimal : {".", ","}, optional
        The decimal mark of a text table.
    max_bytes : float
        Refuse to load more than this at once, counting 8 bytes to a number. The default is 2 GB.

    Attributes
    ----------
    geometry : ParallelBeam or FanBeam
        The geometry of each slice.
    n_slices : int
        1 for a single scan.
    is_stack, has_center, has_lengths : bool
        Whether the file has an axis of slices, gives a usable rotation axis, and gives its lengths.
    pixel_size : float or None
        The width of a detector's pixel in metres, if the file gives one that `geometry` does not
        use. Divide an image by it for densities per metre.
    axes : tuple of str
        The order in which the file holds "slice", "view" and "bin".
    format : str
        The format that was found.
    notes : list of str
        What was assumed.
    """

    def __init__(
        self,
        path: str | PathLike[str],
        angles: ArrayLike | Callable[[int], ArrayLike] | None = None,
        *,
        array: str | None = None,
        axes: str | None = None,
        flat: Field = None,
        flat_after: Field = None,
        dark: Field = None,
        counts: bool | None = None,
        decimal: str | None = None,
        max_bytes: float = MAX_BYTES,
    ) -> None:
        self._path = Path(path).expanduser()
        for name, text in (("array", array), ("axes", axes)):
            if not isinstance(text, str | None):
                raise TypeError(f"{name} must be a string, not {text!r}")
        if not (angles is None or callable(angles) or np.ndim(angles) == 1):
            raise TypeError(f"angles must be a 1-D array of radians, not {angles!r:.60}")
        mark = None if decimal is None else _checks.one_of("decimal", decimal, (".", ","))
        self._request = Request(
            array, mark, _checks.positive("max_bytes", max_bytes), angles is None, axes=axes
        )
        with ExitStack() as files, _explaining(self._path):
            contents = open_contents(self._path, self._request, files)
            self.format, self.notes, self._data = contents.format, contents.notes, contents.data
            if self._data.fault:
                self._data.whole()
            known = contents.angles if angles is None else angles
            if known is None:
                raise no_angles(f"it holds an array of shape {self._data.shape} and no angles")
            n_views = None if callable(known) else np.size(known)
            try:
                self._settle_axes(axes or contents.axes, contents.usual_axes, n_views)
            except InputError as error:
                if error.cause == WRONG_COUNT and angles is None:
                    reason = f"{error}; {contents.gap}" if contents.gap else str(error)
                    raise no_angles(reason) from None
                raise
            sizes = dict(zip(self.axes, self._data.shape, strict=True))
            self.is_stack, self.n_slices = "slice" in sizes, sizes.get("slice", 1)
            self._request.allow((sizes["view"], sizes["bin"]))
            if callable(known) and contents.gap and self.axes[0] == "view":
                doubt = f"{contents.gap}, but the angles are taken to be evenly spaced"
                _checks.warn(Caution(doubt, cause="gap"))
            known = known(sizes["view"]) if callable(known) else known
            self.geometry: ParallelBeam | FanBeam = (
                FanBeam(known, sizes["bin"], **contents.fan)
                if contents.fan
                else ParallelBeam(known, sizes["bin"])
            )
            self.has_center, self.has_lengths = False, bool(contents.fan)
            self.pixel_size = contents.pixel_size
            if self.pixel_size:
                self.notes.append(f"lengths ignore the file's pixel size, {self.pixel_size:.6g} m")
            self._flipped, self._view_times = contents.flipped, contents.view_times
            self.notes += [
                f"the file says that the detector is flipped, so the {axis}s are reversed"
                for axis in sorted(self._flipped)
            ]
            self._flat = self._field("flat", flat, files) or contents.flat
            self._flat_after = self._field("flat", flat_after, files)
            self._dark = self._field("dark", dark, files) or contents.dark
            if flat is not None and self._flat and not self._flat_after:
                # The times of another scan's flats say nothing about this one.
                self._flat = replace(self._flat, times=None)
            given = {"flat": flat, "flat_after": flat_after, "dark": dark}
            self._counts = self._are_counts(
                counts, contents.counts, {name for name in given if given[name] is not None}
            )
            if contents.center is not None:
                self._settle_center(contents.center)
            self._files = files.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._files.close()

    def read(self, slices: int | slice | None = None) -> Sinogram:
        """Read some slices, or all.

        Returns
        -------
        Sinogram
            Their line integrals. One number for `slices` gives a single 2-D scan.
        """
        with _explaining(self._path):
            single = slices is not None and not isinstance(slices, slice)
            part = slices if isinstance(slices, slice) else slice(None)
            if single:
                index = _checks.count("slices", slices, least=-self.n_slices)
                part = slice(index, index + 1 or None)
            chosen = range(self.n_slices)[part]
            if not chosen or chosen.step < 0:
                raise InputError(
                    Option("slices"),
                    f" must pick some of its {self.n_slices} slices, in rising order",
                    cause="no such slice",
                )
            stored = chosen
            if "slice" in self._flipped:
                # They count from the file's far end, but are read in its order.
                stored = range(self.n_slices)[::-1][part][::-1]
            part = slice(stored.start, stored[-1] + 1, stored.step)
            is_all = len(chosen) == self.n_slices
            name = "the data" if is_all else f"the part from slice {chosen[0]} on"
            data = self._take(name, self._data, self.axes, part)
            if self._flat and self._counts:
                darks = self._frames("dark", self._dark, part) if self._dark else None
                dark = 0 if darks is None else darks.mean(axis=1, keepdims=True)
                data = normalize(data, self._open_beam(self._flat, part), dark)
            elif self._counts is None and look_like_counts(data):
                raise _no_flat("its views are bright at both ends, like counts, but there is")
            data = np.flip(data, tuple(ORDER.index(axis) for axis in self._flipped))
            return Sinogram(data[0] if single or not self.is_stack else data, self.geometry)

    def _settle_axes(self, given: str | None, usual: str | None, n_views: int | None) -> None:
        """Name the array's axes, and note their order unless it is certain."""
        shape = self._data.shape
        self.axes = find_axes(self._data, given, usual, n_views, self._request)
        if not given and shape == (shape[0], shape[0]):
            self.notes.append(f"the array {shape} is square; its axes are taken to be view, bin")
        elif not given and (len(shape) == 3 or n_views is None):
            self.notes.append(f"the axes of the array {shape} are {', '.join(self.axes)}")

    def _settle_center(self, stored: float) -> None:
        """Use the file's axis in the sense that the data bear out."""
        # Up to three slices, spread through the stack.
        quarter = self.n_slices // 4
        try:
            # Whatever is wrong with these slices is reported when they are asked for.
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                sample = self.read(slice(quarter, None, quarter + 1))
        except ValueError:
            self.notes.append(f"the file's axis, {stored:g}, is not used: it could not be checked")
            return
        center, note = check_axis(stored, sample, "bin" in self._flipped)
        self.geometry, self.has_center = self.geometry.replace(center=center), center is not None
        self.notes.append(note)

    def _open_beam(self, flat: Frames, part: slice) -> Array:
        """Return the flat field as [slice, view, bin], with one view if it does not change."""
        frames, times, views = self._frames("flat", flat, part), flat.times, self._view_times
        if after := self._flat_after:
            later = self._frames("flat_after", after, part)
            first = frames if times is None else frames[:, times == times[0]]
            last = later if after.times is None else later[:, after.times == after.times[-1]]
            frames = np.stack(np.broadcast_arrays(first.mean(axis=1), last.mean(axis=1)), axis=1)
            times, views = np.array([0.0, 1.0]), np.linspace(0, 1, self.geometry.n_views)
        if times is None:
            return np.asarray(frames.mean(axis=1, keepdims=True))
        return interpolate_flats(frames.swapaxes(0, 1), times, views).swapaxes(0, 1)

    def _field(self, name: str, given: Field, files: ExitStack) -> Frames | None:
        if not isinstance(given, str | PathLike):
            return None if given is None else Frames(Lazy.of(np.asarray(given)))
        path = Path(given).expanduser()
        request = replace(self._request, array=None, needs_angles=False, wanted=name, axes=None)
        with _explaining(path):
            contents = open_contents(path, request, files)
        # The file may be another scan, whose own field is meant.
        return getattr(contents, name) or Frames(contents.data)

    def _are_counts(
        self, given: bool | None, declared: bool | None, fields: set[str]
    ) -> bool | None:
        """Decide whether to normalise. None leaves it to the look of the data."""
        if given is not None and not _checks.flag("counts", given):
            if fields:
                raise InputError(
                    Option("flat_after" if "flat_after" in fields else "flat"),
                    " and ",
                    Option("dark"),
                    " apply to counts, so they contradict ",
                    Option("counts", False),
                    cause="contradiction",
                )
            return False
        if self._flat:
            self.notes.append(
                "counts, normalised by the flat " + ("and dark fields" if self._dark else "field")
            )
            if self._flat_after or self._flat.times is not None:
                self.notes.append("the flat field is interpolated in time, for each view")
            return True
        if self._flat_after:
            raise InputError(
                Option("flat_after"),
                " needs a first flat field; give one with ",
                Option("flat"),
                cause="no flat field",
            )
        if given or declared or self._dark:
            raise _no_flat("it holds counts, but")
        self.notes.append("the numbers are line integrals")
        return declared

    def _take(self, name: str, array: Lazy, axes: tuple[str, ...], part: slice) -> Array:
        """Return part of an array as [slice, view, bin], with 1 for any axis that it lacks."""
        index = tuple(part if axis == "slice" else slice(None) for axis in axes)
        self._request.allow(
            tuple(len(range(n)[i]) for n, i in zip(array.shape, index, strict=True))
        )
        values = _checks.real_array(name, array.take(index))
        missing = tuple(axis for axis in ORDER if axis not in axes)
        values = values.reshape(values.shape + (1,) * len(missing))
        return values.transpose([(axes + missing).index(axis) for axis in ORDER])

    def _frames(self, name: str, frames: Frames, part: slice) -> Array:
        """Return flats or darks as [slice, frame, bin]."""
        shape, n_bins = frames.array.shape, self.geometry.n_bins
        if prod(shape) == 1:
            return _checks.real_array(name, frames.array.whole()).reshape(1, 1, 1)
        plain = ("view", "slice", "bin")
        candidates = [self.axes, plain[-len(shape) :]]
        # Beside a stack, an image with other rows is a wrong field, not a set of frames.
        if self.n_slices == 1:
            candidates += [("view", "bin"), ("bin", "view")]
        for axes in [tuple(frames.axes.split(","))] if frames.axes else candidates:
            sizes = dict(zip(axes, shape, strict=False))
            found = sizes.get("slice", self.n_slices), sizes.get("bin")
            if len(axes) == len(shape) and found == (self.n_slices, n_bins):
                return self._take(name, frames.array, axes, part)
        raise ValueError(
            f"{name} has shape {shape}, which does not fit {self.n_slices} slices of {n_bins} bins"
        )


def read_numbers(
    path: Path, wanted: str = "scan", decimal: str | None = None
) -> tuple[Array, Contents]:
    """Return all the numbers in a small file, such as a mask, and what else is known of it."""
    with ExitStack() as files, _explaining(path):
        request = Request(None, decimal, _SMALL_FILE_BYTES, False, wanted)
        contents = open_contents(path, request, files)
        request.allow(contents.data.shape)
        return _checks.real_array("it", contents.data.whole()), contents


def _no_flat(reason: str) -> InputError:
    return InputError(
        f"{reason} no flat field; give one with ",
        Option("flat"),
        ", or pass ",
        Option("counts", False),
        " if they are line integrals",
        cause="no flat field",
    )


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    """Name the file in any error. A parser that is fed a damaged file may raise anything."""
    try:
        yield
    except (FileNotFoundError, PermissionError, Warning):
        raise
    except (TypeError, ValueError) as error:
        raise prefixed(f"cannot read {path}: ", error) from error
    except Exception as error:
        message = f"cannot read {path}: it is damaged or cut short ({error!s:.300})"
        raise InputError(message, cause="damaged") from error
