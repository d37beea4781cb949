"""Errors and warnings that carry their cause, and the options that would help, as data.

Each is a subclass of the built-in class that suits it, so ``except ValueError`` catches them too.
"""

from collections.abc import Callable
from dataclasses import dataclass

__all__ = ["Caution", "Explained", "InputError", "Option", "TooLargeError"]


@dataclass(frozen=True)
class Option:
    """A keyword argument that a message names, with the value to give it if that is known."""

    name: str
    value: object = None

    def __str__(self) -> str:
        return f"{self.name}=" + ("" if self.value is None else repr(self.value))


class Explained(Exception):
    """A message made of text and `Option` objects.

    Attributes
    ----------
    cause : str
        A few words that stay the same from release to release, such as "no angles".
    option : str or None
        The name of the first option that the message suggests.

    Examples
    --------
    >>> from radonlib.errors import InputError, Option
    >>> error = InputError("it has no angles; pass ", Option("angles"), cause="no angles")
    >>> str(error), error.cause, error.option
    ('it has no angles; pass angles=', 'no angles', 'angles')
    """

    def __init__(self, *parts: str | Option, cause: str = "") -> None:
        # Programs read the whole message from args[0].
        super().__init__("".join(map(str, parts)))
        self.parts = parts
        self.cause = cause
        self.option = next((part.name for part in parts if isinstance(part, Option)), None)

    def spelt(self, spell: Callable[[Option], str]) -> str:
        """Return the message, with each option written by a function of the caller's.

        Returns
        -------
        str
            The other parts of the message are unchanged.
        """
        return "".join(spell(part) if isinstance(part, Option) else part for part in self.parts)


class InputError(Explained, ValueError):
    """A file or an argument cannot be used as it is."""


class TooLargeError(Explained, MemoryError):
    """The work would not fit in memory."""


class Caution(Explained, UserWarning):
    """A result may be wrong."""
