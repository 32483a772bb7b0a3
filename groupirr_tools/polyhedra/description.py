"""The extreme rays of a cone that is given by inequalities, by the double description method.

The cone starts as a simplex, and is cut by one inequality after another. The rays that violate it
go, and each pair of adjacent rays on its two sides gives a new one (Motzkin and others, 1953). By
duality, the same method gives the facets of a cone from its generators.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..array_types import Exact, Integers
from ..lattices.divisors import BLOCK
from ..lattices.hermite import echelon, solution_lattice
from ..lattices.integers import SAFE, dot, integers, magnitude, primitive, sorted_rows
from ..parallel import chain_in_order, require_memory
from .adjacency import adjacent_pairs, transpose

_STEP, _ENTRY, _BLOCK = 200_000, 6, 25  # effort
_PIECE = 1 << 18  # rays times blocks that one call of the kernel takes
_LOOK_AHEAD = 1 << 18  # values of rays on the next inequalities that are worked out at a time
_SMALL = 1 << 23  # bytes of rays, for which looking up the memory takes longer than a cut


class _Search(NamedTuple):
    sets: Integers
    order: Integers
    rows: Integers
    stride: int
    needed: int
    # Each thread has its own:
    digits: Integers  # a block of zeros, and one of ones
    listed: Integers
    common: Integers
    near: Integers
    thirds: Integers
    effort: Integers


def _combined(first: Exact, times: Exact, second: Exact, other_times: Exact) -> Exact:
    """Row by row, in lowest terms."""
    if magnitude(first) * magnitude(times) + magnitude(second) * magnitude(other_times) >= SAFE:
        times, other_times = times.astype(object), other_times.astype(object)
    return primitive(first * times[:, None] + second * other_times[:, None])


def _cleared(vectors: Exact, row: Exact, line: Exact) -> Exact:
    """Moved along the line until they are 0 on the row, on which the line is positive."""
    value = integers([dot(line, row)])
    return _combined(vectors, value, line[None], -dot(vectors, row))


def reduced(vectors: Exact, lines: Exact) -> Exact:
    """Moved along a Hermite basis of lines until they are 0 at its pivots."""
    for line in lines:
        pivot = np.eye(1, len(line), np.flatnonzero(line)[0], np.int64)[0]
        vectors = _cleared(vectors, pivot, line)
    return vectors


def first_simplex(rows: Exact, lines: Exact) -> tuple[list[int], Exact, Exact]:
    """The first rows that are independent on the span of the lines.

    Also gives for each of them a ray that is positive on it alone, and the lines that are left.
    """
    chosen, rays, first = list[int](), lines[:0], 0
    while len(lines) and first < len(rows):
        values = dot(rows[first : first + 64], lines.T)
        if not len(used := np.flatnonzero((values != 0).any(axis=1))):
            first += 64
            continue
        values, first = values[used[0]], first + int(used[0])
        k = min(np.flatnonzero(values), key=lambda k: abs(values[k]))
        line = lines[k] if values[k] > 0 else -lines[k]
        others = _cleared(np.vstack([rays, np.delete(lines, k, axis=0)]), rows[first], line)
        rays, lines = np.vstack([others[: len(rays)], line]), others[len(rays) :]
        chosen.append(first)
    return chosen, rays, lines


def kernel_basis(rows: Exact) -> Exact:
    """Hermite's basis of the integer vectors that are 0 on all rows, which may be very many."""
    width = rows.shape[1]
    chosen, _, lines = first_simplex(rows, np.eye(width, dtype=np.int64))
    if not len(lines):
        return lines
    return integers(echelon(solution_lattice(rows[chosen].tolist(), [0] * len(chosen), width)))


def distinct(rows: Exact) -> Exact:
    """Each row once, in lexicographic order."""
    rows = sorted_rows(rows)
    return np.vstack([rows[:1], rows[1:][(rows[1:] != rows[:-1]).any(axis=1)]])


def in_a_good_order(rows: Exact) -> Exact:
    """Distinct, nonzero and in lowest terms.

    The lexicographic order keeps the cones on the way small. But among many rows in few dimensions
    most are redundant, and a random order lets those be seen at once.
    """
    rows = distinct(primitive(rows[(rows != 0).any(axis=1)]))
    is_crowded = rows.shape[1] <= 8 and len(rows) > 500
    return np.random.default_rng(0).permutation(rows) if is_crowded else rows


class DoubleDescription:
    """The cone in which row . x >= 0 for the `rows`, taken in their order, and = 0 for `equations`.

    Once `efforts` has ended, it is the sum of the `rays` and the span of the `lines`. Each ray has
    a set of bits, one for each row in `used` that it lies on.
    """

    def __init__(self, rows: Exact, equations: Exact | None = None, threads: int = 1) -> None:
        self.rows, self._threads, self.next_row = rows, threads, 0
        equations = rows[:0] if equations is None else equations
        space = first_simplex(equations, np.eye(rows.shape[1], dtype=np.int64))[2]
        self.used, self.rays, lines = first_simplex(rows, space)
        self.dimension = size = len(self.used)  # modulo the lines
        self.lines = kernel_basis(np.vstack([equations, rows[self.used]])) if len(lines) else lines
        bits = np.pad(~np.eye(size, dtype=bool), ((0, 0), (0, 64 - size % 64)))
        self.sets = np.packbits(bits, axis=1, bitorder="little").view(np.int64)

    @property
    def status(self) -> str:
        return f"row {self.next_row:,} of {len(self.rows):,}, {len(self.rays):,} rays"

    def saved(self) -> dict[str, Any]:
        """All that is needed to go on, for `vars(description).update`."""
        return {name: getattr(self, name) for name in ("next_row", "used", "rays", "sets")}

    def _pairs(
        self, few: Integers, many: Integers, rest: Integers
    ) -> Iterator[tuple[Integers, int]]:
        order = np.concatenate([many, few, rest, np.full(-len(self.rays) % BLOCK, -1)])
        stride = 8 * len(self.used)
        rows = np.zeros((len(order) // BLOCK, stride), np.int64)
        transpose(self.sets, order, rows)
        shared = self.sets, order, rows.ravel(), stride, self.dimension - 2

        def search_from(first: int) -> Iterator[tuple[Integers, int]]:
            rays = few[first : first + piece]
            out = np.empty((2 * len(many) + 4 * piece, 2), np.int64)
            listed, common, near, effort = np.zeros((4, max(len(self.used), 16)), np.int64)
            search = _Search(
                *shared, np.repeat([0, -1], 8), listed, common, near, np.zeros(16, np.int64), effort
            )
            while len(rays):
                done, found = adjacent_pairs(search, rays, len(many), out)
                yield out[:found].copy(), _BLOCK * int(effort[0])
                rays, effort[0] = rays[done:], 0

        piece = min(len(few), 1 + _PIECE // (8 + len(rows)))
        threads = self._threads if piece < len(few) else 1
        return chain_in_order(search_from, range(0, len(few), piece), threads)

    def _cut(self, values: Exact) -> Iterator[int]:
        few, many = sorted((np.flatnonzero(values < 0), np.flatnonzero(values > 0)), key=len)
        is_kept, found = values >= 0, [np.zeros((0, 2), np.int64)]
        count, each = len(self.rays), 8 * (self.rays.shape[1] + self.sets.shape[1])
        for pairs, effort in (
            self._pairs(few, many, np.flatnonzero(values == 0)) if len(few) else ()
        ):
            found.append(pairs)
            count += len(pairs)
            if each * count > _SMALL:
                require_memory(3 * each * count, count)
            yield effort
        first, second = np.concatenate(found).T
        sizes = np.abs(values)
        new = _combined(self.rays[first], sizes[second], self.rays[second], sizes[first])
        sets = np.vstack([self.sets[is_kept], self.sets[first] & self.sets[second]])
        word, bit = divmod(len(self.used), 64)
        sets = np.pad(sets, ((0, 0), (0, 1))) if word == sets.shape[1] else sets
        is_on_it = np.append(values[is_kept] == 0, np.ones(len(new), bool))
        sets[:, word] |= is_on_it.astype(np.int64) << bit
        self.rays, self.sets = np.vstack([self.rays[is_kept], new]), sets
        self.used = [*self.used, self.next_row]

    def efforts(
        self, before_a_cut: Callable[[Exact], Iterator[int]] | None = None
    ) -> Iterator[int]:
        """Does the work. `before_a_cut` is given the rays' values on the next row that cuts."""
        ahead = 1
        while self.next_row < len(self.rows):
            values = dot(self.rays, self.rows[self.next_row : self.next_row + ahead].T)
            yield _STEP + _ENTRY * (
                self.rays.size * (10 if self.rays.dtype == object else 1) + values.size
            )
            if not len(cutting := np.flatnonzero((values < 0).any(axis=0))):
                self.next_row = min(self.next_row + ahead, len(self.rows))
                ahead = min(4 * ahead, 1 + _LOOK_AHEAD // (len(self.rays) + 1))
                continue
            self.next_row, ahead = self.next_row + int(cutting[0]), 1 + int(cutting[0])
            values = values[:, cutting[0]]
            yield from before_a_cut(values) if before_a_cut else ()
            yield from self._cut(values)
            self.next_row += 1

    def sorted_rays(self) -> Exact:
        """In a form that does not depend on the way."""
        return sorted_rows(reduced(self.rays, self.lines))
