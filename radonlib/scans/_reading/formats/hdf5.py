"""HDF5: one of the layouts of synchrotron beamlines, or plain datasets."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from . import datasets, exchange, nexus
from .contents import Contents, Request
from .named import from_named_arrays
from .refusals import listed, no_choice


def read(path: Path, request: Request, files: ExitStack) -> Contents:
    """Return the scan. `request.array` names a dataset, or one of several NeXus scans."""
    file = datasets.open_file(path, files)
    scans, chosen = nexus.find_scans(file), request.array and request.array.strip("/")
    if chosen in scans or (chosen is None and len(scans) == 1):
        return nexus.read(scans[chosen or next(iter(scans))], request)
    if chosen is None and scans:
        raise no_choice(f"it holds several NXtomo entries: {listed(scans)}")
    if (
        chosen in (None, "exchange/data")
        and "exchange" in list(file)
        and request.wanted != "angles"
    ):
        return exchange.read(file, request)
    arrays = datasets.all_arrays(file)
    # A group that has two paths is listed under only one.
    if chosen and chosen not in arrays and (named := datasets.array(file, chosen)):
        arrays[chosen] = named
    return from_named_arrays("HDF5", arrays, replace(request, array=chosen))
