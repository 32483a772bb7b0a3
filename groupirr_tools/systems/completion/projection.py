"""The minimal vectors of a lattice, one column at a time: Hemmecke's project-and-lift method.

On the columns taken so far, the lattice's minimal vectors are known. A further column is either
fixed by those, or fixed modulo some d, and `step` then finds the minimal vectors with it.
Columns with d = 1 cost nothing, so they go first.
"""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from ...array_types import Integers
from ...inputs.homogenised import Homogenised
from ...lattices.hermite import Matrix, echelon, reduced, split
from ...lattices.integers import dot, integers
from ...parallel import require_memory
from ...runs.limits import LARGEST, as_words, past_machine_words
from ...runs.turns import Turn
from . import pool as pools
from .step import Completer

_COLUMN, _ENTRY = 300_000, 25  # the effort in Python around each step
_SAVED = "taken vectors hidden _pivots _lift _scale _units _left _column _pivot".split()
_ROWS = 1 << 16  # that are widened to machine words at a time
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


def _narrowed(values: Any) -> Any:
    """Most entries are small, and the vectors are many."""
    is_small = max(values.max(initial=0), -values.min(initial=0)) <= pools.NARROW
    return values.astype(np.int8 if is_small else np.int64, copy=False)


class Projection:
    """At every turn, the fields in `_SAVED` and the completer's pool say how to go on."""

    def __init__(self, generators: Matrix, form: Homogenised, threads: int) -> None:
        self.taken: list[int] = []
        self.vectors: Any = np.zeros((0, 0), np.int8)  # the minimal ones, on the columns taken
        self.hidden = generators  # generates the vectors that are 0 on those columns
        # Up to a hidden one, a whole vector is its entries at `_pivots` times `_lift` / `_scale`.
        self._pivots: list[int] = []
        self._lift, self._scale = generators[:0], 1
        self._units: list[int] = []  # columns in which one hidden generator is 1, and the rest 0
        self._left = [
            j for j, free in enumerate(form.free) if not free and (form.down[j] or form.up[j])
        ]
        self._column: int | None = None  # that is being taken, and its pivot if it has one
        self._pivot: Matrix | None = None
        self._down, self._up = np.array(form.down), np.array(form.up)
        self._entries = generators.size
        self._completer = Completer(threads)

    def saved(self) -> dict[str, Any]:
        pool = self._completer.pool
        return {name: getattr(self, name) for name in _SAVED} | {"pool": pool and pools.saved(pool)}

    def restore(self, saved: dict[str, Any]) -> None:
        vars(self).update({name: saved[name] for name in _SAVED})
        self._completer.pool = saved["pool"] and pools.restored(saved["pool"])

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
        pieces, factors = [np.zeros(0, np.int64)], integers(factors)
        for first in range(0, len(self.vectors), _ROWS):
            known = self.vectors[first : first + _ROWS, self._pivots]
            values = dot(known, factors) // integers(self._scale)
            pieces.append(as_words(values % modulus if modulus else values))
        return np.concatenate(pieces)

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
            vectors = yield from self._completer.complete(np.vstack([seeds, negative]), down, up)
        axis = np.zeros((2, len(up)), np.int64)
        axis[:, -1] = modulus, -modulus
        return np.vstack([vectors, _narrowed(axis[[modulus <= up[-1], modulus <= down[-1]]])])

    def _take(self, column: int, pivot: Matrix | None) -> Iterator[Turn]:
        if pivot is not None:
            self.vectors = _narrowed((yield from self._modulo(column, pivot[column])))
            self._add_pivot(pivot, column)
        else:
            seeds = np.column_stack([self.vectors, _narrowed(self._values(column, 0))])
            down, up = (limits[[*self.taken, column]] for limits in (self._down, self._up))
            self.vectors = yield from self._completer.complete(seeds, down, up)
        self.taken.append(column)
        self._column = None

    def turns(self) -> Iterator[Turn]:
        while self._left or self._column is not None:
            if self._column is None:
                self._column = self._next_column(self._left)
                self._left.remove(self._column)
                self._pivot, self.hidden = split(self.hidden, self._column)
                yield Turn(_COLUMN + _ENTRY * (self.vectors.size // 4 + self._entries))
            number = len(self.taken) + 1
            place = f"column {number} of {number + len(self._left)}"
            for effort, _, status in self._take(self._column, self._pivot):
                yield Turn(effort, None, f"{place}, {status}")

    def whole_vectors(self, free_basis: Matrix) -> Integers:
        """One for each class modulo the free lattice, in no particular order."""
        width = self._lift.shape[1]
        free, kind = sorted(set(range(width)) - set(self.taken)), self.vectors.dtype
        is_zero = not (free and self._lift[:, free].any())
        vectors = np.zeros((len(self.vectors), width), kind if is_zero else np.int64)
        vectors[:, self.taken] = self.vectors
        if not is_zero:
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
