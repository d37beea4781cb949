"""Reaching HDF5 datasets through links, virtual layouts and compression filters."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache
from operator import ge
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ....errors import InputError
from .contents import Lazy, in_metres
from .refusals import listed

# HDF5's own limit on a chain of soft links.
_MOST_LINKS = 16
# How many members of a numbered series are sought beyond its first gap; chosen by hand.
_LOOK_AHEAD = 19


def open_file(path: Path, files: ExitStack) -> Any:
    """Open a file, with the compression filters that detectors use."""
    import h5py
    import hdf5plugin  # noqa: F401 (importing it registers the filters)

    return files.enter_context(h5py.File(path, "r"))


def member(group: Any, name: str) -> Any:
    """Return what a path leads to, or None if that is nothing."""
    try:
        return None if group is None else group[name]
    except (KeyError, OSError, RuntimeError, ValueError):
        return None


def subgroups(group: Any) -> dict[str, Any]:
    """Return the groups directly inside a group."""
    import h5py

    names = group if isinstance(group, h5py.Group) else ()
    return {name: item for name in names if isinstance(item := member(group, name), h5py.Group)}


def groups(file: Any) -> Iterator[tuple[str, Any]]:
    """Yield each group once, after the shortest prefix that names its members."""
    queue, seen = [("", file)], {file["/"].id}
    for prefix, group in queue:
        yield prefix, group
        for name, item in subgroups(group).items():
            if item.id not in seen:
                seen.add(item.id)
                queue.append((f"{prefix}{name}/", item))


def all_arrays(file: Any) -> dict[str, Lazy]:
    """Return every dataset and broken link by its path. Two paths to one share an object."""
    arrays: dict[str, Lazy] = {}
    known: dict[object, Lazy] = {}
    for prefix, group in groups(file):
        for name in group:
            if found := array(group, name):
                key = prefix + name if found.fault else group[name].id
                arrays[prefix + name] = known.setdefault(key, found)
    return arrays


def array(group: Any, name: str) -> Lazy | None:
    """Return a dataset, or None if it is absent or empty. A broken one fails only when read."""
    import h5py

    item = member(group, name)
    if item is None:
        return _broken(fault) if (fault := _broken_link(group, name)) else None
    if not isinstance(item, h5py.Dataset):
        return None
    # HDF5 silently fills in the part of a virtual dataset whose source is missing.
    filters = cache(lambda: _missing_filters(item, ()))
    layout = item.id.get_create_plist()
    # The shape of a numbered series of sources is itself wrong if one is missing.
    if item.is_virtual and any(
        "%b" in layout.get_virtual_filename(k) + layout.get_virtual_dsetname(k)
        for k in range(layout.get_virtual_count())
    ):
        try:
            filters()
        except InputError as error:
            return _broken(str(error))
    if not item.size or "MATLAB_empty" in item.attrs:
        return None

    def take(part: tuple[Any, ...]) -> Any:
        missing = filters()
        try:
            return item[part]
        except OSError as error:
            # A filter may be optional, so its absence is a fault only now.
            if not missing:
                raise
            raise InputError(
                f"{item.name} is compressed by the HDF5 filter {listed(sorted(missing))}, which is "
                "not installed; put its plugin in HDF5_PLUGIN_PATH",
                cause="missing filter",
            ) from error

    return Lazy(item.shape, take, attribute(item, "units") or attribute(item, "unit") or None)


def number(group: Any, name: str) -> float | None:
    """Return a dataset that holds one finite number or truth value."""
    found = array(group, name)
    if not found or found.fault or found.size != 1:
        return None
    value = np.ravel(found.whole())[0]
    if isinstance(value, bytes):
        return {b"true": 1.0, b"false": 0.0}.get(value.lower())
    return float(value) if np.isfinite(value) else None


def length(group: Any, name: str) -> float | None:
    """Return a dataset that holds one length and names its unit, in metres."""
    found = array(group, name)
    return in_metres(number(group, name), found.units) if found and found.units else None


def attribute(item: Any, name: str) -> str:
    """Return an attribute as text, with colons between the members of a list."""
    import h5py

    def text(value: Any) -> str:
        raw = value if isinstance(value, bytes) else str(value).encode(errors="surrogateescape")
        try:
            return raw.decode().strip()
        except UnicodeDecodeError:
            return raw.decode("latin-1").strip()

    values = item.attrs.get(name, ())
    return "" if isinstance(values, h5py.Empty) else ":".join(map(text, np.ravel(values)))


def _broken(fault: str) -> Lazy:
    def take(part: object) -> NoReturn:
        raise InputError(fault, cause="broken link")

    return Lazy((), take, fault=fault)


def _broken_link(group: Any, path: str, depth: int = 0) -> str | None:
    """Say which link on a path leads nowhere, if one does."""
    import h5py

    group = group.file if path.startswith("/") else group
    for name in filter(None, path.split("/")):
        if not isinstance(group, h5py.Group):
            break
        if (item := member(group, name)) is not None:
            group = item
            continue
        link, where = group.get(name, getlink=True), f"{group.name.rstrip('/')}/{name}"
        if isinstance(link, h5py.ExternalLink):
            if _locate(link.filename, group, "HDF5_EXT_PREFIX") is None:
                return f"{where} is kept in {link.filename}, which is missing"
            return f"{where} links to {link.path} in {link.filename}, which cannot be opened"
        if isinstance(link, h5py.SoftLink):
            further = depth < _MOST_LINKS and _broken_link(group, link.path, depth + 1)
            return further or f"{where} links to {link.path}, which is missing"
        return None if link is None else f"{where} is damaged"
    return None


def _locate(name: str, holder: Any, variable: str) -> Path | None:
    """Find a linked file in the places that HDF5 tries, in its order."""
    path, parent = Path(name), Path(holder.file.filename)
    if path.is_absolute() and path.is_file():
        return path
    prefixes = os.environ.get(variable, "").replace("${ORIGIN}", str(parent.parent))
    folders: list[str | Path] = [
        *filter(None, prefixes.split(os.pathsep)),
        parent.parent,
        ".",
        parent.resolve().parent,
    ]
    tried = (Path(folder, path.name if path.is_absolute() else path) for folder in folders)
    return next((place for place in tried if place.is_file()), None)


def _missing_filters(dataset: Any, within: tuple[Any, ...]) -> set[str]:
    """Name the filters that a dataset or its sources lack. A missing source is an error."""
    import h5py

    layout = dataset.id.get_create_plist()
    missing = {
        f"{code} {label.decode(errors='replace')[:40]}".strip()
        for code, _, _, label in map(layout.get_filter, range(layout.get_nfilters()))
        if not h5py.h5z.filter_avail(code)
    }
    if dataset.id in within:
        raise InputError(f"{dataset.name} is among its own sources", cause="broken link")
    for file_name, name, last in dict.fromkeys(_sources(dataset)) if dataset.is_virtual else ():
        with ExitStack() as files:
            source = _source(dataset, file_name, name, files)
            if not isinstance(source, str) and any(map(ge, last, source.shape or ())):
                source = f"{name} of {Path(source.file.filename).name}, which is cut short"
            if isinstance(source, str):
                raise InputError(f"part of {dataset.name} is kept in {source}", cause="broken link")
            missing |= _missing_filters(source, (*within, dataset.id))
    return missing


def _source(dataset: Any, file_name: str, name: str, files: ExitStack) -> Any:
    """Return a source of a virtual dataset, or words that say what is missing."""
    import h5py

    file = dataset.file
    if file_name != ".":
        if (path := _locate(file_name, dataset, "HDF5_VDS_PREFIX")) is None:
            return f"{file_name}, which is missing"
        if not h5py.is_hdf5(path):
            return f"{file_name}, which is no HDF5 file"
        file = open_file(path, files)
    if isinstance(source := member(file, name), h5py.Dataset):
        return source
    return f"{name} of {Path(file.filename).name}, which is missing"


def _sources(dataset: Any) -> Iterator[tuple[str, str, tuple[int, ...]]]:
    """Yield each source's file, path and last index. In the names, %b counts a series."""
    import h5py

    layout = dataset.id.get_create_plist()
    for k in range(layout.get_virtual_count()):
        patterns = layout.get_virtual_filename(k), layout.get_virtual_dsetname(k)

        def block(n: int, patterns: tuple[str, str] = patterns) -> tuple[str, str]:
            file, name = (
                "%".join(s.replace("%b", str(n)) for s in p.split("%%")) for p in patterns
            )
            return file, name

        count = 1
        if block(0) != block(1):
            starts, strides, counts, _ = layout.get_virtual_vspace(k).get_regular_hyperslab()
            axis = counts.index(h5py.h5s.UNLIMITED)
            count = max(len(range(starts[axis], dataset.shape[axis], strides[axis])), 1)
            # HDF5 ends the dataset at the first gap in the series, so look beyond its end.
            with ExitStack() as files:
                later = (
                    _source(dataset, *block(count + n), files) for n in range(1, _LOOK_AHEAD + 1)
                )
                count += any(not isinstance(source, str) for source in later)
        yield from ((*block(n), _last_index(layout, k)) for n in range(count))


def _last_index(layout: Any, k: int) -> tuple[int, ...]:
    """Return the last index that is taken from a source, or () if that is however much it has."""
    import h5py

    try:
        space = layout.get_virtual_srcspace(k)
        if space.get_select_type() != h5py.h5s.SEL_HYPERSLABS:
            return ()
        # HDF5 cannot count the points of an unlimited selection.
        return tuple(space.get_select_bounds()[1]) if 0 < space.get_select_npoints() < 2**62 else ()
    except (RuntimeError, ValueError):
        return ()
