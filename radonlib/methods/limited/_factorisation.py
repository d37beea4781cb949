"""The singular values and right singular vectors of a system matrix, block by block."""

import sys
from pathlib import Path

import numpy as np

from ... import _threads
from ..._checks import Array
from ..._progress import progress_bar
from ...geometry import FanBeam, ParallelBeam
from . import _cache, _cost, _interruptible
from ._basis import Basis
from ._symmetry import Blocks, find_blocks

# AᵀA holds σ², so singular values below this share of the largest are mostly rounding.
_FLOOR = 1e-7
# The rest were chosen by hand. AᵀA is summed from dense pieces of this many rows of A.
_RAYS_AT_ONCE = 2048
# Stored factors must give AᵀAx to this share, for a random x.
_STORED_TOLERANCE = 1e-9
# Blocks up to this order gain little from threads, and lose much on a machine that is shared.
_SMALL = 2000


class Factorisation:
    """A = U diag(`values`) Vᵀ. U is never formed, since U = A V / σ.

    V and σ² are the eigenvectors and eigenvalues of AᵀA. Mirror symmetries split that into blocks
    BᵀAᵀAB, with one sparse B in `_bases` for each, which are factorised one by one.

    *Modes* are the amounts of the singular vectors in something. Like `values`, they are in the
    order of the blocks, and are not sorted.
    """

    def __init__(
        self, geometry: ParallelBeam | FanBeam, basis: Basis, cache: Path | None, progress: bool
    ) -> None:
        n_points = len(basis.points)
        _cost.check_factorisation_memory(geometry, n_points, basis.reach)
        blocks = find_blocks(geometry, basis)
        _cost.check_factorisation_memory(geometry, n_points, basis.reach, len(blocks.bases))
        self.matrix = basis.matrix(geometry)
        self._bases = blocks.bases
        self.is_small = max(block.shape[1] for block in self._bases) <= _SMALL
        if not self.matrix.nnz:
            raise ValueError("no ray meets the basis; check center, and the units of the grid")
        path = cache and _cache.entry(cache, geometry, basis)
        if path is None or not self._adopt(_cache.load(path)):
            seconds = _cost.factorisation_seconds(geometry, n_points, len(blocks.bases))
            if seconds > _cost.LONG_SECONDS and progress:
                print(
                    f"Factorising {n_points} basis functions takes roughly {seconds / 60:.0f} min "
                    "on two cores; Ctrl-C stops it. The Krylov engine needs no factorisation.",
                    file=sys.stderr,
                )
            arrays = self._factorise(blocks, progress)
            self._set(arrays)
            if path:
                _cache.save(path, arrays)

    def to_modes(self, coefficients: Array) -> Array:
        """Return Vᵀx."""
        pairs = zip(self._bases, self._vectors, strict=True)
        return np.concatenate([(block.T @ coefficients) @ vectors for block, vectors in pairs])

    def from_modes(self, modes: Array) -> Array:
        """Return Vc."""
        parts = zip(self._bases, self._vectors, np.split(modes, self._ends[:-1]), strict=True)
        return np.asarray(sum(block @ (vectors @ part) for block, vectors, part in parts))

    def _set(self, arrays: list[Array]) -> None:
        """Take each block's σ², in rising order, and its V. Drop what lies below the floor."""
        squares = arrays[::2]
        vectors = arrays[1::2]
        least = _FLOOR**2 * max(block[-1] for block in squares)
        firsts = [np.searchsorted(block, least) for block in squares]
        self._vectors = [block[:, first:] for block, first in zip(vectors, firsts, strict=True)]
        self._ends = np.cumsum([block.shape[1] for block in self._vectors])
        self.values = np.sqrt(np.concatenate([s[k:] for s, k in zip(squares, firsts, strict=True)]))

    def _adopt(self, arrays: list[Array]) -> bool:
        """Take stored arrays, if they do factorise this matrix."""
        sizes = [block.shape[1] for block in self._bases]
        shapes = [shape for n in sizes for shape in ((n,), (n, n))]
        if [array.shape for array in arrays] != shapes:
            return False
        self._set(arrays)
        probe = np.random.default_rng(0).standard_normal(self.matrix.shape[1])
        direct = self.matrix.T @ (self.matrix @ probe)
        miss = np.linalg.norm(direct - self.from_modes(self.values**2 * self.to_modes(probe)))
        return bool(miss <= _STORED_TOLERANCE * np.linalg.norm(direct))

    def _factorise(self, blocks: Blocks, progress: bool) -> list[Array]:
        """Return the eigenvalues and eigenvectors of each block of AᵀA, in turn."""
        from scipy.linalg import blas, eigh

        rows = self.matrix[blocks.rays]
        arrays: list[Array] = []
        starts = range(0, len(blocks.rays), _RAYS_AT_ONCE)
        bar = progress_bar(2 * len(blocks.bases) * len(starts), "factorising", progress)
        with bar, _threads.serial_blas(self.is_small):
            for block in blocks.bases:
                gram = np.zeros((block.shape[1],) * 2, order="F")
                for start in starts:
                    part = slice(start, start + _RAYS_AT_ONCE)
                    # A ray stands for its mirror images too. dsyrk adds denseᵀ dense in place.
                    dense = (rows[part] @ block).toarray() * np.sqrt(blocks.counts[part, None])
                    blas.dsyrk(1.0, dense.T, 1.0, gram, lower=True, overwrite_c=True)
                    bar.update()
                if self.is_small:
                    arrays += eigh(gram, overwrite_a=True, check_finite=False, driver="evd")
                else:
                    arrays += _interruptible.eigh(gram)
                bar.update(len(starts))
        return arrays
