"""The errors that several readers raise."""

from collections.abc import Iterable

from ....errors import Explained, InputError, Option

NO_ANGLES = "no angles"
# The characters in a line of a message, and the most names that it lists.
_LINE, _MOST_NAMES = 100, 8


def listed(names: Iterable[str]) -> str:
    """Join as many names as fit on two lines, and count the rest."""
    everything = [name if len(name) <= _LINE else "…" + name[1 - _LINE :] for name in names]
    shown = everything[:_MOST_NAMES]
    while len(", ".join(shown)) > 2 * _LINE:
        shown.pop()
    rest = len(everything) - len(shown)
    return (", ".join(shown) or "nothing") + (f" and {rest} more" if rest else "")


def no_angles(reason: str) -> InputError:
    """Return the error for a file that has no usable angles."""
    return InputError(f"{reason}; pass ", Option("angles"), cause=NO_ANGLES)


def no_choice(reason: str) -> InputError:
    """Return the error for a file in which the scan must be pointed out."""
    return InputError(f"{reason}; choose with ", Option("array"), cause="which array")


def prefixed(prefix: str, error: Exception) -> InputError:
    """Return an error with some words before it, and its options and cause intact."""
    if isinstance(error, Explained):
        return InputError(prefix, *error.parts, cause=error.cause)
    return InputError(prefix, str(error), cause="unreadable")
