"""The minimal vectors of a lattice, one column at a time: Hemmecke's project-and-lift method.

On the columns taken so far, the lattice's minimal vectors are known. A further column is either
fixed by those, or fixed modulo some d, and `step` then finds the minimal vectors with it.
Columns with d = 1 cost nothing, so they go first.
"""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from ...array_types import Integers
from ...groups.lattices import Matrix, echelon, reduced, split
from ...lp.exact import dot, integers
from ...runs.run import Run
from ...runs.turns import Turn
from ..homogenised import Homogenised
from ..limits import LARGEST, as_words, past_machine_words, require_memory
from .step import complete

_COLUMN, _ENTRY = 300_000, 25  # the effort in Python around each step
_SAMPLE = 20_000  # vectors from which the next column is chosen


def _continued_fraction(first: list[int], modulus: int, room: list[int]) -> Integers:
    """The minimal (x, y) with y >= 0 on the ray of one vector, whose y counts modulo `modulus`.

    Completion would list all minimal vectors with y < 0 as well, and those can be far more.
    """
    (x, y), (other_x, other_y), pieces = first, (0, -modulus), [np.array([first])]
    while y and abs(x) <= room[0]:
        times = -other_y // y
        other_x, other_y = other_x + times * x, other_y + times * y
        times = y // -other_y if other_y else 1
        if max(abs(x + times * other_x), abs(other_x)) >= LARGEST:
            raise past_machine_words()
        if not other_y:
            pieces.append(np.array([[other_x, 0]]))
            break
        shown = min(times, (room[0] - abs(x)) // abs(other_x))
        require_memory(64 * shown, shown)
        pieces.append(np.array([x, y]) + np.outer(np.arange(1, shown + 1), [other_x, other_y]))
        x, y = x + times * other_x, y + times * other_y
    vectors = np.concatenate(pieces)
    return vectors[(np.abs(vectors) <= room).all(axis=1)]


class _Projection:
    def __init__(self, generators: Matrix, form: Homogenised, run: Run) -> None:
        self.taken: list[int] = []
        self.vectors = np.zeros((0, 0), np.int64)  # the minimal ones, on the columns taken
        self.hidden = generators  # generates the vectors that are 0 on those columns
        # Up to a hidden one, a whole vector is its entries at `_pivots` times `_lift` / `_scale`.
        self._pivots: list[int] = []
        self._lift, self._scale = generators[:0], 1
        self._units: list[int] = []  # columns in which one hidden generator is 1, and the rest 0
        self._down, self._up, self._run = np.array(form.down), np.array(form.up), run

    def _next_column(self, left: list[int]) -> int:
        while self._units:
            if self.hidden[:, column := self._units.pop()].any():
                return column
        bounded = np.maximum(self._down[left], self._up[left])
        if self.hidden[:, left].any():
            moduli = np.gcd.reduce(np.abs(self.hidden[:, left]), axis=0).tolist()
            weights = np.abs(self.hidden[:, left]).sum(axis=0).tolist()
            keys = [
                (d > 1, b > 1, d, w, j)
                for d, b, w, j in zip(moduli, bounded, weights, left, strict=True)
                if d
            ]
            best, *others = sorted(keys)
            # These stay as good as the best, or become 0, so ranking again would be wasted.
            self._units = [key[-1] for key in reversed(others) if key[:-1] == (*best[:2], 1, 1)]
            return best[-1]
        sample = self.vectors[:: 1 + len(self.vectors) // _SAMPLE, self._pivots].astype(float)
        values = np.rint(sample @ (self._lift[:, left] / self._scale).astype(float))
        positive, negative = np.maximum(values, 0).sum(axis=0), np.maximum(-values, 0).sum(axis=0)
        return left[int(np.argmin(positive * negative))]

    def _values(self, column: int, modulus: int) -> Integers:
        factors = (
            self._lift[:, column] % (modulus * self._scale) if modulus else self._lift[:, column]
        )
        values = dot(self.vectors[:, self._pivots], integers(factors)) // integers(self._scale)
        return as_words(values % modulus if modulus else values)

    def _add_pivot(self, pivot: Matrix, column: int) -> None:
        modulus, rows = pivot[column], np.flatnonzero(self._lift[:, column])
        lift = self._lift * modulus if modulus > 1 else self._lift
        lift[rows] -= np.outer(self._lift[rows, column], pivot)
        self._lift, self._scale = np.vstack([lift, pivot * self._scale]), self._scale * modulus
        self._pivots.append(len(self.taken))

    def _modulo(self, column: int, modulus: int) -> Generator[Turn, None, Integers]:
        if modulus >= LARGEST:
            raise past_machine_words()
        seeds = np.column_stack([self.vectors, self._values(column, modulus)])
        down, up = (limits[[*self.taken, column]] for limits in (self._down, self._up))
        if seeds.shape == (1, 2) and not down[-1]:
            room = [int(up[0] if seeds[0, 0] > 0 else down[0]), int(up[1])]
            vectors = _continued_fraction(seeds[0].tolist(), modulus, room)
        else:
            negative = seeds[seeds[:, -1] != 0]
            negative[:, -1] -= modulus
            vectors = yield from complete(np.vstack([seeds, negative]), down, up, self._run)
        axis = np.zeros((2, len(up)), np.int64)
        axis[:, -1] = modulus, -modulus
        return np.vstack([vectors, axis[[modulus <= up[-1], modulus <= down[-1]]]])

    def take_one(self, left: list[int]) -> Iterator[Turn]:
        left.remove(column := self._next_column(left))
        pivot, self.hidden = split(self.hidden, column)
        if pivot is not None:
            self.vectors = yield from self._modulo(column, pivot[column])
            self._add_pivot(pivot, column)
        else:
            seeds = np.column_stack([self.vectors, self._values(column, 0)])
            columns = [*self.taken, column]
            self.vectors = yield from complete(
                seeds, self._down[columns], self._up[columns], self._run
            )
        self.taken.append(column)

    def whole_vectors(self, free_basis: Matrix) -> Integers:
        width = self._lift.shape[1]
        vectors = np.zeros((len(self.vectors), width), np.int64)
        vectors[:, self.taken] = self.vectors
        if free := sorted(set(range(width)) - set(self.taken)):
            lifted: Any = dot(self.vectors[:, self._pivots], integers(self._lift[:, free]))
            lifted = lifted // integers(self._scale)
            lifted = (
                reduced(lifted.astype(object), free_basis[:, free]) if len(free_basis) else lifted
            )
            vectors[:, free] = as_words(lifted)
        return vectors


def free_lattice(generators: Matrix, form: Homogenised) -> Matrix:
    """A basis of the vectors that are 0 outside the free columns."""
    for column in np.flatnonzero(np.logical_not(form.free)) if any(form.free) else ():
        generators = split(generators, int(column))[1]
    return echelon(generators) if any(form.free) else generators[:0]


def minimal_vectors(
    generators: Matrix, free_basis: Matrix, form: Homogenised, run: Run
) -> Generator[Turn, None, Integers]:
    """One for each class modulo the free lattice, in no particular order."""
    projection = _Projection(generators, form, run)
    left = [j for j, free in enumerate(form.free) if not free and (form.down[j] or form.up[j])]
    for number in range(1, (total := len(left)) + 1):
        yield Turn(_COLUMN + _ENTRY * (projection.vectors.size + generators.size))
        for effort, _, status in projection.take_one(left):
            yield Turn(effort, None, f"column {number} of {total}: {status}")
    return projection.whole_vectors(free_basis)
