"""The ``radonlib`` command."""

import argparse
import logging
import re
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from .. import __version__, scans
from . import _console, _info, _notebooks, _reconstruct

__all__ = ["main"]

# A cluster's time limit sends SIGTERM, and a terminal that closes SIGHUP, which Windows lacks.
_STOPS = [stop for stop in signal.Signals if stop.name in ("SIGTERM", "SIGHUP")]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser(prog="radonlib", description="Reconstruct tomographic scans.")
    parser.add_argument("--version", action="version", version=f"radonlib {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary, add_options, run in (
        ("reconstruct", "reconstruct a scan", _reconstruct.add_options, _reconstruct.run),
        ("info", "describe a scan", _info.add_options, _info.run),
        ("data", "download the book's measured scans", lambda command: None, _download),
        (
            "notebooks",
            "write the book's notebooks to a folder",
            _notebooks.add_options,
            _notebooks.run,
        ),
    ):
        command = commands.add_parser(
            name, help=summary, description=summary.capitalize() + ".", allow_abbrev=False
        )
        add_options(command)
        command.set_defaults(run=run)
    # argparse takes "-90:90" and "-1e-3" for options, but not after a space.
    words = sys.argv[1:] if arguments is None else arguments
    _console.tolerate_narrow_encodings()
    options = parser.parse_args([re.sub(r"^(?=-[\d.])", " ", word) for word in words])

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    with _interrupted_by_termination(), warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: _console.complain("warning", message)
        try:
            options.run(options)
        except (OSError, ValueError, TypeError, MemoryError) as error:
            _console.complain("error", error)
            return 1
        except KeyboardInterrupt:
            _console.complain("error", "interrupted")
            return 130
    return 0


@contextmanager
def _interrupted_by_termination() -> Iterator[None]:
    """Turn a signal to stop into an interrupt, which removes the partial output."""
    with ExitStack() as restore:
        is_main = threading.current_thread() is threading.main_thread()
        for stop in _STOPS:
            # Under nohup, SIGHUP is ignored, and must stay so.
            if is_main and signal.getsignal(stop) == signal.SIG_DFL:
                restore.callback(signal.signal, stop, signal.SIG_DFL)
                signal.signal(stop, _interrupt)
        yield


def _interrupt(*_: object) -> None:
    # A second signal must not break off the cleaning up after the first.
    if not isinstance(sys.exception(), KeyboardInterrupt):
        raise KeyboardInterrupt


def _download(options: argparse.Namespace) -> None:
    scans.download()
    _console.say("The measured scans are ready.")
