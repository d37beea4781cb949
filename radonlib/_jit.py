"""Compiling a loop with numba. Its cache only saves time, so no fault in it may stop the work."""

# numba gives its cache no types.
# mypy: allow-untyped-calls

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import caching, serialize

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile a function that releases the GIL, and keep its code on disk if that is possible."""
    result: Any = njit(nogil=True, fastmath=True, error_model="numpy")(function)
    # numba raises this if neither the installation nor the home folder can be written.
    with suppress(RuntimeError):
        result._cache = _ForgivingCache(function)
    return cast(_Function, result)


class _CheckedCode(caching.CompileResultCacheImpl):
    """Machine code with a checksum. Damaged code would crash the process, or give wrong numbers."""

    def get_filename_base(self, fullname: str, abiflags: str) -> Any:
        # numba's own cache, which an older radonlib uses, cannot read these files.
        return super().get_filename_base(f"{fullname}.checked", abiflags)

    def reduce(self, result: Any) -> tuple[int, bytes]:
        code = serialize.dumps(super().reduce(result))
        return zlib.crc32(code), code

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, code = stored
        if zlib.crc32(code) != checksum:
            raise ValueError("the stored code is damaged")
        return super().rebuild(context, pickle.loads(code))


class _ForgivingCache(caching.FunctionCache):
    """numba's cache, which starts afresh after any error. A damaged pickle may raise anything."""

    _impl_class: Any = _CheckedCode

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            self._forget()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except Exception:
            # The index is written first, and may now point to the code of an older source.
            self._forget()

    def _forget(self) -> None:
        with suppress(OSError):
            Path(self._cache_file._index_path).unlink()
