"""The three operations on short vectors that the kernels need.

numba would turn these loops into scalar code, so they are written in LLVM's own terms. Each says
in its docstring what it computes. None checks its bounds, and all indices count in an array's flat
storage.
"""

from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 8  # the symmetries of a square
GROUP = 4  # edges taken at once: the float64 numbers in a register of AVX2
BLOCK = 8  # lines taken at once: their running sums stay in the cache while all edges pass

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


@dataclass(frozen=True)
class _Vector:
    """A vector in the code that is being written. Arithmetic on it writes the instructions."""

    builder: Any
    value: Any

    # "contract" lets a product and a sum become one instruction.
    def __add__(self, other: "_Vector") -> "_Vector":
        return _Vector(self.builder, self.builder.fadd(self.value, other.value, flags=["contract"]))

    def __sub__(self, other: "_Vector") -> "_Vector":
        return _Vector(self.builder, self.builder.fsub(self.value, other.value, flags=["contract"]))

    def __mul__(self, other: "_Vector") -> "_Vector":
        return _Vector(self.builder, self.builder.fmul(self.value, other.value, flags=["contract"]))

    def pick(self, comparison: str, other: "_Vector") -> "_Vector":
        """Return the lesser of two in each place for "<", and the greater for ">"."""
        is_mine = self.builder.fcmp_ordered(comparison, self.value, other.value)
        return _Vector(self.builder, self.builder.select(is_mine, self.value, other.value))

    def shuffle(self, other: "_Vector", places: list[int]) -> "_Vector":
        """Return some places of the two vectors, laid end to end."""
        mask = ir.VectorType(_INT32, len(places))(places)
        return _Vector(self.builder, self.builder.shuffle_vector(self.value, other.value, mask))

    def filled(self, number: Any) -> "_Vector":
        """Return a vector like this one, with the same number in every place."""
        vector = self.value.type(None)
        for place in range(self.value.type.count):
            vector = self.builder.insert_element(vector, number, _INT32(place))
        return _Vector(self.builder, vector)


@dataclass(frozen=True)
class _Pointer:
    """A place in an array. Adding an index moves it."""

    builder: Any
    address: Any

    def __add__(self, index: Any) -> "_Pointer":
        index = _INT64(index) if isinstance(index, int) else index
        return _Pointer(self.builder, self.builder.gep(self.address, [index]))

    def load(self, length: int) -> _Vector:
        return _Vector(self.builder, self.builder.load(self._to_vector(length), align=1))

    def store(self, vector: _Vector) -> None:
        self.builder.store(vector.value, self._to_vector(vector.value.type.count), align=1)

    def add(self, vector: _Vector) -> None:
        self.store(self.load(vector.value.type.count) + vector)

    def _to_vector(self, length: int) -> Any:
        return self.builder.bitcast(
            self.address, ir.VectorType(self.address.type.pointee, length).as_pointer()
        )


def _arguments(context: Any, builder: Any, signature: Any, given: Any) -> list[Any]:
    """Return an operation's arguments, with a pointer to the start of each array."""
    return [
        _Pointer(builder, context.make_array(kind)(context, builder, value).data)
        if isinstance(kind, types.Array)
        else value
        for kind, value in zip(signature.args, given, strict=True)
    ]


def _blend(typing: Any, out: Any, i: Any, table: Any, k: Any, share: Any) -> Any:
    """out[i : i + 8] += (1 − share) · table[k : k + 8] + share · table[k + 8 : k + 16]"""

    def generate(*call: Any) -> None:
        out, i, table, k, share = _arguments(*call)
        low, high = (table + k).load(LANES), (table + k + LANES).load(LANES)
        (out + i).add(low + low.filled(share) * (high - low))

    return types.void(out, types.intp, table, types.intp, out.dtype), generate


def _crossings(t: _Vector, terms: _Pointer, n_cells: Any) -> list[tuple[Any, _Vector, _Vector]]:
    """Return for each line of a block the cells that 4 edges cross, how far in, and its weight.

    `terms[line]` is the line's offset, scale and weight. A cell is given as its index in a table
    with ``n_cells + 2`` entries for each line. All are found before the table is touched, so that
    no load waits for a store to it.
    """
    builder, found = t.builder, []
    zero, end = t.filled(ir.DoubleType()(0)), t.filled(builder.sitofp(n_cells, ir.DoubleType()))
    for line in range(BLOCK):
        offset, scale, weight = (
            t.filled(builder.load((terms + 3 * line + k).address)) for k in range(3)
        )
        place = (offset + scale * t).pick(">", zero).pick("<", end)
        whole = builder.fptosi(place.value, ir.VectorType(_INT32, GROUP))
        share = place - _Vector(builder, builder.sitofp(whole, t.value.type))
        start = builder.mul(_INT64(line), builder.add(n_cells, _INT64(2)))
        cells = [builder.extract_element(whole, _INT32(k)) for k in range(GROUP)]
        found.append(([builder.add(start, builder.zext(k, _INT64)) for k in cells], share, weight))
    return found


def _read(typing: Any, found: Any, j: Any, t: Any, terms: Any, sums: Any, n: Any) -> Any:
    """found[j : j + 4] = Σ weight · sums[line], interpolated where the edges t[j : j + 4] cross"""

    def generate(*call: Any) -> None:
        found, j, t, terms, sums, n_cells = _arguments(*call)
        edges = (t + j).load(GROUP)
        total = edges.filled(ir.DoubleType()(0))
        for cells, share, weight in _crossings(edges, terms, n_cells):
            # The sums at both ends of a cell come in one load, and are then sorted.
            a, b, c, d = ((sums + cell).load(2) for cell in cells)
            ac, bd = a.shuffle(c, [0, 1, 2, 3]), b.shuffle(d, [0, 1, 2, 3])
            low, high = ac.shuffle(bd, [0, 4, 2, 6]), ac.shuffle(bd, [1, 5, 3, 7])
            total += weight * (low + share * (high - low))
        (found + j).store(total)

    return types.void(found, types.intp, t, terms, sums, types.intp), generate


def _drop(typing: Any, steps: Any, j: Any, t: Any, terms: Any, tally: Any, n: Any) -> Any:
    """tally[line, cell] += weight · steps[j : j + 4] · (1, share), where t[j : j + 4] cross"""

    def generate(*call: Any) -> None:
        steps, j, t, terms, tally, n_cells = _arguments(*call)
        step = (steps + j).load(GROUP)
        for cells, share, weight in _crossings((t + j).load(GROUP), terms, n_cells):
            whole = weight * step
            part = whole * share
            for edge, cell in enumerate(cells):
                # A cell holds two numbers, so its index counts twice.
                (tally + cell + cell).add(whole.shuffle(part, [edge, GROUP + edge]))

    return types.void(steps, types.intp, t, terms, tally, types.intp), generate


add_blend: Any = intrinsic(_blend)
read_sums: Any = intrinsic(_read)
drop_steps: Any = intrinsic(_drop)
