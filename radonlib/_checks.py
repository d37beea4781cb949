"""Checks of arguments. Each error names the argument and what is wrong with it."""

import numbers
import warnings
from collections.abc import Collection
from inspect import currentframe
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import Caution, Option

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | None


def finite(name: str, value: object) -> float:
    """Return `value` as a float, if it is one finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {value!r}")
    if not np.isfinite(float(value)):
        raise ValueError(f"{name} must be finite, not {value}")
    return float(value)


def positive(name: str, value: object) -> float:
    """Return `value` as a float, if it is above zero."""
    number = finite(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, not {value}")
    return number


def non_negative(name: str, value: object) -> float:
    """Return `value` as a float, if it is zero or more."""
    number = finite(name, value)
    if number < 0:
        raise ValueError(f"{name} must not be negative, but is {value}")
    return number


def count(name: str, value: object, least: int = 1) -> int:
    """Return `value` as an int, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value`, if it is among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def real_array(name: str, values: ArrayLike) -> Array:
    """Return finite floats, without a copy if possible: float32 stays, the rest becomes float64."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array of numbers") from error
    if array.dtype.kind not in "biuf":
        found = type(values).__name__ if array.dtype == object else array.dtype
        raise TypeError(f"{name} must be an array of real numbers, not {found}")
    single = array.dtype.kind == "f" and array.dtype.itemsize <= 4
    array = array.astype(np.float32 if single else np.float64, copy=False)
    if not np.isfinite(array).all():
        bad = np.argwhere(~np.isfinite(array))
        first = tuple(bad[0].tolist())
        raise ValueError(
            f"{name} must be finite, but holds {array[first]} at index {list(first)} "
            f"({len(bad)} NaN or infinite in all)"
        )
    return array


def coordinates(name: str, values: ArrayLike, ndim: int) -> Array:
    """Return one vector of `ndim` numbers."""
    vector = real_array(name, values).astype(float)
    if vector.shape != (ndim,):
        raise ValueError(f"{name} must hold {ndim} numbers, but has shape {vector.shape}")
    return vector


def plane_points(values: ArrayLike, name: str = "xy") -> Array:
    """Return points of the plane, in an array of any shape that ends in 2."""
    points = real_array(name, values).astype(float)
    if points.shape[-1:] != (2,):
        raise ValueError(f"{name} must have shape (..., 2), not {points.shape}")
    return points


def frozen(array: Array) -> Array:
    """Return a read-only copy, which later changes to the caller's array cannot reach."""
    copy = np.array(array, order="C")
    copy.flags.writeable = False
    return copy


def warn(message: str | Warning, category: type[Warning] = UserWarning) -> None:
    """Warn at the caller's own line, however deep in the package the cause was found."""
    package = str(Path(__file__).parent)
    frame, level = currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_ignored(name: str, *reason: str | Option) -> None:
    """Warn that an argument was set, but can have no effect beside the others."""
    warn(Caution(Option(name), " is ignored: ", *reason, cause="ignored"))


def flag(name: str, value: object) -> bool:
    """Return `value`, if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)
