"""Printing, to any console or pipe."""

import codecs
import io
import os
import shlex
import sys
import unicodedata
from typing import TextIO

from ..errors import Explained, Option

_FLAGS = {"size": "--basis-size", "max_bytes": "--max-gb"}


def flag(name: str) -> str:
    """Return the command's option for one of the library's keywords."""
    return _FLAGS.get(name, "--" + name.replace("_", "-"))


def say(line: str, stream: TextIO | None = None) -> None:
    """Print a line. If the reader has gone, as after ``| head``, the work goes on in silence."""
    stream = stream or sys.stdout
    try:
        print(line, file=stream, flush=True)
    except OSError as error:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        if not isinstance(error, BrokenPipeError):
            raise OSError(f"cannot write {stream.name}: {error.strerror}") from error


def complain(kind: str, message: object) -> None:
    """Print an error or a warning, with the keywords that it names spelt as options."""
    text = message.spelt(_spell) if isinstance(message, Explained) else str(message)
    say(f"radonlib: {kind}: {text or 'out of memory'}", sys.stderr)


def tolerate_narrow_encodings() -> None:
    """Write a character that the console lacks by its name, as "theta"."""
    codecs.register_error("radonlib-names", _by_name)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="radonlib-names")


def _spell(option: Option) -> str:
    if option.value is False:
        return f"--no-{option.name}"
    if option.value is None:
        return flag(option.name)
    return f"{flag(option.name)} {shlex.quote(str(option.value))}"


def _by_name(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    names = (
        unicodedata.name(c, "?").removesuffix(" SIGN")
        for c in error.object[error.start : error.end]
    )
    return "".join(name.split()[-1].lower() for name in names), error.end
