"""An exact simplex method for max {w.y : a.y + b <= 0 for every row (a, b)}, y free.

It works on the dual: a basis is k rows whose a's give w with multipliers >= 0, and y is where
they meet. Unit vectors stand in for missing rows, so no bound on y is ever made up. The inverse
is kept as integers over one determinant, which makes every division exact.
"""

import copy
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from ..array_types import Exact
from ..jit import kernel
from ..lattices.integers import SAFE, dot, integers, magnitude
from .status import INFEASIBLE, OPTIMAL, UNBOUNDED

# Given (y * t, t) with t >= 0: the number and coefficients of a violated row, if there is one.
Separator = Callable[[Exact], tuple[int, Exact] | None]


def among(rows: Exact) -> Separator:
    """The separator of rows that are all at hand. It picks the one that is violated most."""

    def violated(point: Exact) -> tuple[int, Exact] | None:
        excess = dot(rows, point)
        return (i, rows[i]) if len(rows) and excess[i := int(excess.argmax())] > 0 else None

    return violated


@dataclass
class Outcome:
    status: str
    vector: list[Fraction] = field(default_factory=list)  # a vertex, or a ray
    free: list[int] = field(default_factory=list)  # entries set to 0 on a line of optima
    witness: dict[int, int] = field(default_factory=dict)  # rows that sum to 0 <= -1


@kernel
def _adopt_while_small(inverse: Any, rows: Any, held: Any, column: Any) -> tuple[int, int]:
    """`Simplex._pivot` on each row in turn, for as long as no product can overflow.

    A row replaces a stand-in i with `held[i]` 0. Returns the rows done and the determinant.
    """
    size, determinant, largest = len(held), 1, 1
    for r in range(len(rows)):
        weight, leaving = 0.0, -1
        for j in range(size):
            weight += abs(rows[r, j])
        if weight * largest * largest > 2.0**61:
            return r, determinant
        for i in range(size):
            column[i] = 0
            for j in range(size):
                column[i] += inverse[i, j] * rows[r, j]
            if leaving < 0 and column[i] and not held[i]:
                leaving = i
        if leaving < 0:
            continue
        sign, largest = 1 if column[leaving] > 0 else -1, 1
        pivot, kept = sign * column[leaving], inverse[leaving]
        for j in range(size):
            kept[j] *= sign
        for i in range(size):
            for j in range(size):
                if i != leaving and (column[i] or pivot != determinant):
                    inverse[i, j] = (inverse[i, j] * pivot - column[i] * kept[j]) // determinant
                largest = max(largest, abs(inverse[i, j]))
        held[leaving], determinant = r + 1, pivot
    return len(rows), determinant


class Simplex:
    def __init__(self, weights: Exact, separate: Separator) -> None:
        self._weights, self._separate, self._size = weights, separate, len(weights)
        self._reset()

    def _reset(self) -> None:
        self._inverse, self._determinant = np.eye(self._size, dtype=np.int64), 1
        self._rows: list[int | None] = [None] * self._size  # None is a stand-in
        self._sides = [0] * self._size

    def restricted(self, separate: Separator) -> "Simplex":
        """A copy that goes on from this basis, with the same rows and further ones."""
        other = copy.copy(self)
        other._separate, other._inverse = separate, self._inverse.copy()
        other._rows, other._sides = list(self._rows), list(self._sides)
        return other

    def multipliers(self) -> dict[int, Fraction]:
        """The multiplier of each basic row, by its number. That sum gives the weights."""
        levels = zip(self._rows, dot(self._inverse, self._weights).tolist(), strict=True)
        return {row: Fraction(level, self._determinant) for row, level in levels if row is not None}

    def _stand_ins(self) -> list[int]:
        return [i for i, row in enumerate(self._rows) if row is None]

    def _pivot(self, leaving: int, number: int, row: Exact, column: Exact) -> None:
        inverse = self._inverse
        if column.dtype == object or magnitude(inverse) * magnitude(column) >= SAFE:
            inverse, column = inverse.astype(object), column.astype(object)
        pivot, kept = int(column[leaving]), inverse[leaving]
        inverse = (inverse * pivot - column[:, None] * kept) // self._determinant
        inverse[leaving] = kept
        self._inverse, self._determinant = inverse if pivot > 0 else -inverse, abs(pivot)
        self._rows[leaving], self._sides[leaving] = number, -int(row[-1])

    def adopt(self, hint: dict[int, Exact], open_entries: list[int]) -> None:
        """Start from a guide's basis, unless rounding made it useless."""
        numbers, rows = list(hint), np.array(list(hint.values()))
        held, done = np.zeros(self._size, np.int64), 0
        held[open_entries] = -1
        if len(rows) and rows.dtype != object:
            column = np.empty_like(held)
            done, self._determinant = _adopt_while_small(self._inverse, rows, held, column)
            for i, place in enumerate(held.tolist()):
                if place > 0:
                    self._rows[i], self._sides[i] = numbers[place - 1], -int(rows[place - 1, -1])
        for number in numbers[done:]:
            column = dot(self._inverse, hint[number][:-1])
            for leaving in np.flatnonzero((column != 0) & (held == 0))[:1].tolist():
                held[leaving] = 1
                self._pivot(leaving, number, hint[number], column)
        negative = dot(self._inverse, self._weights) < 0
        if (negative & (held > 0)).any():
            self._reset()

    def _vertex(self) -> Exact:
        return integers([*dot(integers(self._sides), self._inverse).tolist(), self._determinant])

    def _ray(self, places: list[int]) -> Exact:
        return integers([*self._inverse[places].astype(object).sum(axis=0).tolist(), 0])

    def _descend(
        self, levels: list[int], probe: Callable[[list[int]], Exact | None]
    ) -> Outcome | None:
        """Pivot, updating the multipliers `levels`, while `probe` gives a point that is cut off."""
        ties: list[int] = []
        while (point := probe(levels)) is not None and (found := self._separate(point)):
            number, row = found
            column = dot(self._inverse, row[:-1])
            entries = column.tolist()
            if max(entries, default=0) <= 0:
                basic = {r: -c for r, c in zip(self._rows, entries, strict=True) if r is not None}
                return Outcome(INFEASIBLE, witness=basic | {number: self._determinant})
            if not ties:  # a generic perturbation, which rules out cycling
                draw = random.Random(0).getrandbits
                ties = [(draw(64) + 1) * self._determinant for _ in entries]
            leaving = next(i for i, c in enumerate(entries) if c > 0)
            for i, c in enumerate(entries):
                pivot = entries[leaving]
                least = levels[leaving] * c, ties[leaving] * c
                if c > 0 and (levels[i] * pivot, ties[i] * pivot) < least:
                    leaving = i
            for values in (levels, ties):
                kept, pivot = values[leaving], entries[leaving]
                values[:] = [
                    (v * pivot - c * kept) // self._determinant
                    for v, c in zip(values, entries, strict=True)
                ]
                values[leaving] = kept
            self._pivot(leaving, number, row, column)
        return None

    def _expel_stand_ins(self, levels: list[int]) -> None:
        """A stand-in that no row can replace marks a line inside the polyhedron."""
        for i in self._stand_ins():
            levels[i], direction = 0, self._ray([i])
            if found := self._separate(direction) or self._separate(-direction):
                before = self._determinant
                self._pivot(i, *found, dot(self._inverse, found[1][:-1]))
                levels[:] = [level * self._determinant // before for level in levels]

    def solve(self) -> Outcome:
        self._inverse[dot(self._inverse, self._weights) < 0] *= -1  # stand-ins take either sign
        levels = dot(self._inverse, self._weights).tolist()

        def unmatched(levels: list[int]) -> Exact | None:
            places = self._stand_ins()
            return self._ray(places) if any(levels[i] for i in places) else None

        self._descend(levels, unmatched)
        ray = unmatched(levels)
        if ray is not None:  # only whether the polyhedron is empty remains open
            levels = [self._determinant * (row is not None) for row in self._rows]
        self._expel_stand_ins(levels)
        if empty := self._descend(levels, lambda levels: self._vertex()):
            return empty
        if ray is not None:
            return Outcome(UNBOUNDED, [Fraction(value) for value in ray[:-1].tolist()])
        vertex = [Fraction(value, self._determinant) for value in self._vertex()[:-1].tolist()]
        return Outcome(OPTIMAL, vertex, self._stand_ins())
