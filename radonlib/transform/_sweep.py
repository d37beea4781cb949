"""The general projector's kernel: means of lines of cells between edges, from running sums.

An edge crosses a line at the place

    p = offset + scale · t,

counted in cells from the line's start. If S(p) is the line's running sum up to p, its mean between
two edges is (S(p₁) − S(p₀)) / (scale · (t₁ − t₀)). So the work for an edge and a line is one
interpolation, with no division and no root. `_crossings.py` says what the lines and edges are.

As a rule a *line* is a row or a column of the image, and a *cell* a pixel. A *row* is then a view,
and an *interval* a bin. For parallel bins narrower than the pixels, image and views change roles.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from .. import _threads
from .._checks import Array
from .._jit import compiled
from ._vectors import BLOCK, GROUP, drop_steps, read_sums

# A running sum of n terms is off by about 1e-16 · √n of its size. Anything less than this share is
# taken for zero, so that a pixel which no ray meets reads exactly 0.
_ROUNDING = 1e-13


class Sweep(NamedTuple):
    """The linear map from lines of cells to rows of intervals, and its transpose.

    Interval j of a row gets (S(pⱼ₊₁) − S(pⱼ)) / scale from each line. The offset of a row on a
    line is ``offsets[row] @ places[line]``, and the scale likewise. Four products are enough for
    a volume; those that are not needed are zero.
    """

    n_cells: int
    places: Array  # [line, 4]: where each line lies; as a rule 1, and then its v
    offsets: Array  # [row, 4]
    scales: Array  # [row, 4]
    edges: Array  # [row, edge], or [1, edge] for all rows: t, rising, and then GROUP − 1 spares
    runs: Array  # [row, 2]: the first edge that counts, and the last

    def read(self, lines: Array) -> Array:
        """Return ``[row, interval]`` from ``[line, cell]``."""
        # Each line's sums run from 0. They end with the total twice, so that an edge at the very
        # end has two sums to interpolate between. Zeros fill the last block of lines.
        sums = np.zeros((len(lines) + BLOCK, self.n_cells + 2))
        _accumulate(np.ascontiguousarray(lines, float), sums)
        rows = np.zeros((len(self.runs), self.edges.shape[1] - GROUP))
        work = len(lines) * rows.size
        _threads.share(lambda part: _read(self, part, sums, rows), len(rows), work)
        return rows

    def spread(self, rows: Array) -> Array:
        """Return ``[line, cell]`` from ``[row, interval]``, by the transpose of `read`."""
        rows = np.ascontiguousarray(rows, float)
        # Lines a power of two apart would be slow to read as columns, so these have two to spare.
        lines = np.empty((len(self.places), self.n_cells + 2))
        rounding = _ROUNDING * max(rows.max(), -rows.min())
        # Threads take whole blocks, so their number changes no digit.
        n_blocks, work = ceil(len(lines) / BLOCK), len(lines) * rows.size
        _threads.share(lambda part: _spread(self, part, rows, rounding, lines), n_blocks, work)
        return lines[:, : self.n_cells]


@compiled
def _accumulate(lines: Array, sums: Array) -> None:
    for line in range(len(lines)):
        total = 0.0
        for cell in range(lines.shape[1]):
            total += lines[line, cell]
            sums[line, cell + 1] = total
        sums[line, -1] = total


@compiled
def _read(sweep: Sweep, part: slice, sums: Array, rows: Array) -> None:
    """Fill some of the rows with differences of the running sums."""
    n_cells, places, offsets, scales, edges, runs = sweep
    # terms[i] is what `_meet` writes for line i, and found[j] is Σ S(pⱼ) / scale over the block.
    terms, found = np.zeros((BLOCK, 3)), np.empty(edges.shape[1])
    for line in range(0, len(places), BLOCK):
        block, block_sums = places[line : line + BLOCK], sums[line : line + BLOCK]
        for row in range(part.start, part.stop):
            t, out = edges[row % len(edges)], rows[row]
            first, last = _meet(block, offsets[row], scales[row], t, runs[row], n_cells, terms)
            for j in range(first, last + 1, GROUP):
                read_sums(found, j, t, terms, block_sums, n_cells)
            # An unsigned index spares the test for Python's negative indices.
            for j in range(np.uint64(first), np.uint64(last)):
                out[j] += found[j + np.uint64(1)] - found[j]


@compiled
def _spread(sweep: Sweep, part: slice, rows: Array, rounding: float, lines: Array) -> None:
    """Fill some blocks of lines.

    With gⱼ the row's values, summing by parts gives Σ gⱼ (S(pⱼ₊₁) − S(pⱼ)) = Σ (gⱼ₋₁ − gⱼ) S(pⱼ).
    So edge j has the step gⱼ₋₁ − gⱼ. S(pⱼ) holds each cell before pⱼ, and a share of the one that
    pⱼ is in. So a cell gets every step beyond it, and that share of those inside it.
    """
    n_cells, places, offsets, scales, edges, runs = sweep
    terms, steps = np.zeros((BLOCK, 3)), np.empty(edges.shape[1])
    for line in range(BLOCK * part.start, BLOCK * part.stop, BLOCK):
        block = places[line : line + BLOCK]
        # tally[i, cell] is Σ step / scale over the edges in that cell, and the same with each term
        # times how far in its edge lies. weights[i] is Σ 1 / scale, for the size of the rounding.
        tally, weights = np.zeros((BLOCK, n_cells + 2, 2)), np.zeros(BLOCK)
        for row in range(len(rows)):
            t, values = edges[row % len(edges)], rows[row]
            first, last = _meet(block, offsets[row], scales[row], t, runs[row], n_cells, terms)
            steps[first], steps[last] = -values[first], values[last - 1]
            for j in range(np.uint64(first + 1), np.uint64(last)):
                steps[j] = values[j - np.uint64(1)] - values[j]
            steps[last + 1 : last + GROUP] = 0
            for j in range(first, last + 1, GROUP):
                drop_steps(steps, j, t, terms, tally, n_cells)
            for i in range(BLOCK):
                weights[i] += terms[i, 2]
        for i in range(len(block)):
            beyond = 0.0
            for cell in range(n_cells - 1, -1, -1):
                beyond += tally[i, cell + 1, 0]
                value = beyond + tally[i, cell, 1]
                lines[line + i, cell] = 0.0 if abs(value) <= rounding * weights[i] else value


@compiled
def _meet(
    places: Array, offsets: Array, scales: Array, t: Array, run: Array, n_cells: int, terms: Array
) -> tuple[int, int]:
    """Write to `terms` the offset, scale and weight 1 / scale of a row on each line of a block.

    Returns the first and the last edge of the intervals that may meet those lines.
    """
    t_first, t_last = t[run[0]], t[run[1]]
    lowest, highest = t_last, t_first
    for i in range(BLOCK):
        offset = scale = 0.0
        if i < len(places):
            for k in range(4):
                offset += offsets[k] * places[i, k]
                scale += scales[k] * places[i, k]
        # A line that the row misses has no weight. Level with a fan's source, 1 / scale is huge.
        is_met = scale > 0 and offset + scale * t_first < n_cells and offset + scale * t_last > 0
        weight = 1 / scale if is_met else 0.0
        terms[i, 0], terms[i, 1], terms[i, 2] = offset, scale, weight
        if is_met:
            lowest = min(lowest, -offset * weight)
            highest = max(highest, (n_cells - offset) * weight)
    first = _interval_of(lowest, t, run[0], run[1])
    return first, _interval_of(highest, t, first, run[1]) + 1


@compiled
def _interval_of(value: float, t: Array, first: int, last: int) -> int:
    """Return the interval between those edges that holds the value, or is nearest, by bisection."""
    count = last - first
    while count > 1:
        half = count // 2
        # A product in place of a branch, which the processor could not predict
        first += half * (t[np.uint64(first + half)] <= value)
        count -= half
    return first
