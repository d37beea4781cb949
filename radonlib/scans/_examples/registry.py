"""Where the measured files are: on this machine, or at their public addresses."""

import hashlib
import os
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path, PurePosixPath

from ... import _checks


@dataclass(frozen=True)
class Entry:
    """One measured file."""

    sha256: str
    url: str
    credit: str


@cache
def entries() -> dict[str, Entry]:
    """Return the entry of each file, by its path in a data folder."""
    sources = tomllib.loads(files(__package__).joinpath("registry.toml").read_text("utf-8"))
    return {
        f"{folder}/{PurePosixPath(remote).name}": Entry(
            sha256, source["address"] + remote, source["credit"]
        )
        for folder, source in sources.items()
        for remote, sha256 in source["sha256"].items()
    }


def cache_folder() -> Path:
    """Return the folder that downloads go to."""
    import pooch

    return Path(pooch.os_cache("radonlib"))


def locate(name: str) -> Path | None:
    """Return the path of a measured file, or None if this machine does not have it.

    The folder named by ``RADONLIB_DATA`` is searched first, then the user's cache. A file with the
    wrong checksum is an error. Nothing is downloaded.

    Parameters
    ----------
    name : str
        Such as ``"tooth/tooth.h5"`` or ``"htc2022/htc2022_ta_full.mat"``.

    Returns
    -------
    Path or None
    """
    entry = entries()[_checks.one_of("name", name, entries())]
    own = os.environ.get("RADONLIB_DATA")
    for folder in [Path(own).expanduser(), cache_folder()] if own else [cache_folder()]:
        path = folder / name
        if path.is_file():
            if hashlib.sha256(path.read_bytes()).hexdigest() != entry.sha256:
                raise ValueError(
                    f"{path} has the wrong checksum. Move it away, and get it again with "
                    "`make data` or radonlib.scans.download()"
                )
            return path
    return None


def download(*names: str) -> Path:
    """Download the measured files that this machine lacks.

    This is the only function in radonlib that uses the network. All the files come to 12 MB.

    Parameters
    ----------
    *names : str
        Files as `locate` names them. By default, all.

    Returns
    -------
    Path
        The user's cache folder, to which they go.
    """
    import pooch

    for name in names or entries():
        if locate(name) is None:
            entry, target = entries()[name], cache_folder() / name
            try:
                pooch.retrieve(entry.url, f"sha256:{entry.sha256}", target.name, target.parent)
            except (OSError, ValueError) as error:
                route = f"from {entry.url} to {target}"
                raise OSError(f"could not download {name} {route}: {error}") from error
            # pooch leaves a file that only its owner can read, and a class must share these.
            target.chmod(0o644)
    return cache_folder()
