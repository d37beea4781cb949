"""The flags that choose a method and set its parameters."""

import argparse
import math
from contextlib import suppress
from typing import Any

from ..methods._catalogue import METHODS, Method, Special
from ._console import flag


def add_options(command: argparse.ArgumentParser) -> None:
    """Add ``--method``, and a flag for each parameter of any method."""
    group = command.add_argument_group(
        "the method", "Each parameter is that of the Python function."
    )
    group.add_argument("--method", default="fbp", type=_method, help=f"{_names()}; by default fbp")
    for name, form in _all_parameters().items():
        users = ", ".join(method.name for method in METHODS if name in method.parameters)
        group.add_argument(flag(name), dest=name, help=f"for {users}", **_FLAGS[form])


def given(options: argparse.Namespace) -> dict[str, Any]:
    """Return the parameters that were set, if the chosen method has them all."""
    values = {name: getattr(options, name) for name in _all_parameters()}
    values = {name: value for name, value in values.items() if value is not None}
    if unused := values.keys() - options.method.parameters.keys():
        raise ValueError(f"{options.method.name} takes no {', '.join(map(flag, sorted(unused)))}")
    return values


def _all_parameters() -> dict[str, type | Special]:
    return {name: form for method in METHODS for name, form in method.parameters.items()}


def _names() -> str:
    return ", ".join(method.name for method in METHODS)


def _method(text: str) -> Method:
    """Accept a method's name, its Python name, or the first word of either."""
    name = text.lower().replace("_", "-")
    by_name = [method for method in METHODS if name == method.name]
    by_first_word = [method for method in METHODS if name == method.name.split("-")[0]]
    if found := by_name or by_first_word:
        return found[0]
    raise argparse.ArgumentTypeError(f"choose one of {_names()}")


def _angle(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) <= 180:
            return math.radians(float(text))
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of degrees from 0 to 180")


def _bound(text: str) -> float | None:
    with suppress(ValueError):
        return None if text.lower() == "none" else float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor 'none'")


# How argparse reads each type of parameter.
_FLAGS: dict[type | Special, dict[str, Any]] = {
    float: {"type": float},
    int: {"type": int, "metavar": "N"},
    str: {},
    bool: {"action": "store_const", "const": True},
    Special.ANGLE: {"type": _angle, "metavar": "DEGREES"},
    Special.BOUNDS: {"nargs": 2, "type": _bound, "metavar": ("LOW", "HIGH")},
    Special.OUTLINE: {"metavar": "disc|FILE"},
}
