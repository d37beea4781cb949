"""Sharing a compiled loop among threads.

numba's own threads spin while they wait, which starves a second process on the same cores, and
they survive neither a fork nor, in one of their forms, two callers at once. These threads sleep.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock, Thread

from numba.core import config
from numba.np.ufunc import get_num_threads, threading_layer

# A thread takes a tenth of a millisecond to start, and this many simple steps take ten times that.
_LEAST_WORK = 2_000_000
# With more parts than threads, a thread that has lost its core holds the others up less. The number
# was chosen by hand.
_PARTS_PER_THREAD = 4
_FIRST_PROCESS = os.getpid()

_blas_lock = Lock()
_blas_limit = ExitStack()
_blas_users = 0


def count() -> int:
    """Return the number of threads that numba's settings allow."""
    try:
        threading_layer()
    except ValueError:
        # numba has started no threads, so nobody has called its set_num_threads.
        return int(config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]
    return int(get_num_threads())


def for_work(work: float) -> int:
    """Return how many threads are worth starting for so many steps of a simple loop."""
    return max(min(count(), int(work / _LEAST_WORK)), 1)


def is_forked() -> bool:
    """Tell whether this process is a fork, in which the parent's OpenMP threads are gone."""
    return os.getpid() != _FIRST_PROCESS


def share(task: Callable[[slice], object], length: int, work: float) -> None:
    """Call `task`, which must release the GIL, on slices that make up ``range(length)``."""
    n_threads = min(for_work(work), length)
    if n_threads <= 1:
        task(slice(0, length))
        return
    n_parts = min(_PARTS_PER_THREAD * n_threads, length)
    parts = iter(
        [slice(length * k // n_parts, length * (k + 1) // n_parts) for k in range(n_parts)]
    )
    errors: list[BaseException] = []

    def run() -> None:
        try:
            for part in parts:
                task(part)
        except BaseException as error:
            errors.append(error)

    others = [Thread(target=run) for _ in range(n_threads - 1)]
    for thread in others:
        thread.start()
    run()
    for thread in others:
        thread.join()
    if errors:
        raise errors[0]


@contextmanager
def serial_blas(wanted: bool) -> Iterator[None]:
    """Keep BLAS, whose threads spin too, to one thread. The last caller to leave restores it."""
    global _blas_users
    if not wanted:
        yield
        return
    from threadpoolctl import threadpool_limits

    with _blas_lock:
        if _blas_users == 0:
            _blas_limit.enter_context(threadpool_limits(1, "blas"))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if _blas_users == 0:
                _blas_limit.close()
