"""A symmetric eigendecomposition that Ctrl-C can interrupt.

SciPy's `eigh` holds Python's lock until LAPACK returns, and NumPy's needs two more copies of the
matrix. So this calls SciPy's own LAPACK through ctypes, which releases the lock, in a thread.
"""

import ctypes
from threading import Thread

import numpy as np

from ..._checks import Array

# A wait without a limit cannot be interrupted on Windows. This one was chosen by hand.
_SECONDS_BETWEEN_LOOKS = 0.1


def eigh(lower: Array) -> tuple[Array, Array]:
    """Return the eigenvalues and eigenvectors. `lower`, in Fortran's order, is overwritten.

    After an interrupt the thread finishes this one matrix, unless Python exits first.
    """
    from numba.extending import get_cython_function_address
    from scipy.linalg import lapack

    n = len(lower)
    n_work, n_integers, _ = lapack.dsyevd_lwork(n, lower=1)
    if n_work > np.iinfo(np.intc).max:
        raise MemoryError(f"a block of order {n} is too large for LAPACK")
    values = np.empty(n)
    work = np.empty(int(n_work))
    integers = np.empty(n_integers, np.intc)
    # Fortran takes every argument by its address, so even the numbers are arrays.
    order, lwork, liwork, info = (np.array(k, np.intc) for k in (n, len(work), n_integers, 0))
    job = np.array(b"V")  # with the vectors
    triangle = np.array(b"L")
    arguments = job, triangle, order, lower, order, values, work, lwork, integers, liwork, info
    address = get_cython_function_address("scipy.linalg.cython_lapack", "dsyevd")
    dsyevd = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arguments))(address)

    # The thread refers to the arrays, which keeps them alive after an interrupt.
    thread = Thread(target=lambda: dsyevd(*(a.ctypes.data for a in arguments)), daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(_SECONDS_BETWEEN_LOOKS)
    if info:
        raise np.linalg.LinAlgError(f"LAPACK's dsyevd failed with the code {info}")
    return values, lower
