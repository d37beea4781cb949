"""The file formats. Each reader finds the arrays in a file, and leaves their meaning to `read`."""

from contextlib import ExitStack
from pathlib import Path

from . import arrays, folder, hdf5, images, matlab, mrc, text
from .contents import Contents, Request

__all__ = ["Contents", "Request", "open_contents"]

_BY_SIGNATURE = {
    b"MATLAB": matlab.read,
    b"\x93NUMPY": arrays.read_npy,
    b"PK\x03\x04": arrays.read_npz,
    **dict.fromkeys(images.SIGNATURES, images.read_file),
}
_PACKED = {b"\x1f\x8b\x08": "gzip", b"BZh9": "bzip2"}


def open_contents(path: Path, request: Request, files: ExitStack) -> Contents:
    """Open a file by what it holds, whatever its name. `files` closes what stays open."""
    import h5py

    if path.is_dir():
        return folder.read(path, request, files)
    with path.open("rb") as file:
        start = file.read(mrc.HEADER_BYTES)
    if not start:
        raise ValueError("it is empty")
    for signature, program in _PACKED.items():
        if start.startswith(signature):
            raise ValueError(f"it is compressed; unpack it first, with {program} -dk")
    for signature, reader in _BY_SIGNATURE.items():
        if start.startswith(signature):
            return reader(path, request, files)
    if h5py.is_hdf5(path):
        return hdf5.read(path, request, files)
    if mrc.is_mrc(start, path.stat().st_size):
        return mrc.read(path, request, files)
    return text.read(path, request, files)
