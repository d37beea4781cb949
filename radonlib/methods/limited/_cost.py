"""The time and the memory that each engine will need, known before anything large is allocated."""

from pathlib import Path

import numpy as np

from ...errors import Option, TooLargeError
from ...geometry import FanBeam, ParallelBeam
from ._symmetry import MOST_BLOCKS

# A basis this many functions across is factorised in seconds. Chosen by hand.
DEFAULT_SIZE = 64
# A factorisation that is estimated to take longer than this is announced, or avoided.
# A minute was chosen by hand.
LONG_SECONDS = 60
# Both were fitted to factorisations of 96² to 201² pixels on two cores. They are constants, so
# that a call takes the same engine on a fast machine as on a slow one.
_OPERATIONS_PER_SECOND = 6e10
_EIGH_OPERATIONS = 6  # times the cube of a block's order
# For each basis function: the mollifier's entries while they are assembled, and 100 Krylov vectors.
_KRYLOV_BYTES = 2000
# An entry of the sparse matrix is a float64 and an int32, and there are two copies during assembly.
_BYTES_PER_ENTRY = 2 * (8 + 4)
# A basis of one size has most functions when it fills a square. That is as many as in a disc which
# is √(4/π) times as wide.
_SQUARE_AS_DISC = 1.13


def factorisation_seconds(
    geometry: ParallelBeam | FanBeam, n_points: float, n_blocks: int
) -> float:
    """Return roughly how long two cores take to form the blocks of AᵀA and to diagonalise them."""
    n_rays = geometry.n_views * geometry.n_bins
    operations = (n_rays + _EIGH_OPERATIONS * n_points) * (n_points / n_blocks) ** 2
    return operations / _OPERATIONS_PER_SECOND


def check_factorisation_memory(
    geometry: ParallelBeam | FanBeam,
    n_points: float,
    reach: float,
    n_blocks: int = MOST_BLOCKS,
) -> None:
    """Refuse a basis whose factorisation cannot fit."""

    def needed(shrink: float, n_blocks: int) -> float:
        """Return the bytes for a basis with `shrink` times as many functions across."""
        n = n_points * shrink**2
        block_bytes = 8 * (n / n_blocks) ** 2
        # The eigenvectors of every block, LAPACK's work space of two more, and the matrix.
        return (n_blocks + 2) * block_bytes + _matrix_bytes(geometry, n, reach / shrink)

    available = _available_memory()
    if needed(1, n_blocks) > available:
        across = np.sqrt(4 * n_points / np.pi)
        sizes = range(int(across), 1, -1)
        size = next((s for s in sizes if needed(s / across * _SQUARE_AS_DISC, 1) < available), 1)
        raise TooLargeError(
            f"factorising {n_points:.0f} basis functions needs at least "
            f"{needed(1, n_blocks) / 1e9:.1f} GB, but {available / 1e9:.1f} GB are available. "
            "A basis of ",
            Option("size", size),
            " would fit, and ",
            Option("size", DEFAULT_SIZE),
            " takes seconds. The grid can stay as it is. Or use ",
            Option("engine", "krylov"),
            ", which needs no factorisation",
            cause="too large",
        )


def check_krylov_memory(
    geometry: ParallelBeam | FanBeam, n_points: float, reach: float, stores_matrix: bool
) -> None:
    """Refuse a basis for which even the Krylov engine cannot fit."""
    needed = _KRYLOV_BYTES * n_points + stores_matrix * _matrix_bytes(geometry, n_points, reach)
    available = _available_memory()
    if needed > available:
        advice = (", or use ", Option("basis", "pixel"), ", which needs no matrix") * stores_matrix
        raise TooLargeError(
            f"{n_points:.0f} basis functions need at least {needed / 1e9:.1f} GB, but "
            f"{available / 1e9:.1f} GB are available. Lower ",
            Option("size"),
            *advice,
            cause="too large",
        )


def steps_that_fit(n_points: int) -> int:
    """Return how many Krylov vectors, in float32, half of the free memory holds."""
    return max(int(_available_memory() / 2 / (4 * n_points)), 1)


def _matrix_bytes(geometry: ParallelBeam | FanBeam, n_points: float, reach: float) -> float:
    """Return the memory that the sparse matrix takes while it is assembled."""
    bins = min(2 * reach / geometry.axis_bin_width + 1, geometry.n_bins)
    return _BYTES_PER_ENTRY * n_points * geometry.n_views * bins


def _available_memory() -> float:
    """Return the bytes that this process may still take, under every limit that is known."""
    import psutil

    limits = [float(psutil.virtual_memory().available)]
    # In a container, such as Binder's, the limit is far below what the machine has free.
    container = Path("/sys/fs/cgroup/memory.max")
    if container.is_file() and (text := container.read_text().strip()).isdigit():
        limits.append(float(text))
    # A cluster may set `ulimit -v` or `ulimit -d`. psutil reads them on Linux and FreeBSD.
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        used = process.memory_info()
        for resource, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            limit, _ = process.rlimit(resource)
            if limit != psutil.RLIM_INFINITY:
                limits.append(max(limit - taken, 0))
    return min(limits)
