"""Which columns of a lattice are bounded on its fibres, by an exact simplex method on tuples.

A *ray* is a vector of the lattice that is nowhere negative. A *grading* is a vector of weights,
none negative, in which each vector of the lattice weighs 0. Every column is positive in some ray or
in some grading, and never in both (Tucker, 1956). The latter columns are the bounded ones.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..lattices.plain import Vector
from ..lattices.steps import Steps


class Directions:
    """A basis of the lattice's span, in which each vector is alone nonzero in its pivot column."""

    def __init__(self, basis: Sequence[Vector], columns: Sequence[int], steps: Steps) -> None:
        """Only the `columns` must not be negative. Pivots are taken among them."""
        self.columns, self._steps = columns, steps
        self.by_pivot: dict[int, Vector] = {}
        self._waiting = list(basis)
        while self._waiting:
            vector = self._waiting.pop()
            if used := [j for j in columns if vector[j]]:
                self._pivot(vector, min(used, key=lambda j: abs(vector[j])))

    def _pivot(self, vector: Vector, column: int) -> None:
        if vector[column] < 0:
            vector = tuple([-a for a in vector])

        def cleared(other: Vector) -> Vector:
            if not other[column]:
                return other
            self._steps.spend(20 + 2 * len(other))
            mine, theirs = vector[column], other[column]
            row = [mine * a - theirs * b for a, b in zip(other, vector, strict=True)]
            common = math.gcd(*row)
            return tuple([a // common for a in row] if common > 1 else row)

        self._waiting = list(map(cleared, self._waiting))
        self.by_pivot = {j: cleared(other) for j, other in self.by_pivot.items()} | {column: vector}

    def ray_that_raises(self, aim: Sequence[int]) -> Vector | None:
        """A ray with a positive sum on these columns. Bland's rule keeps the search from cycling.

        If there is none, then no vector of `by_pivot` has a positive sum there.
        """
        while True:
            self._steps.spend(len(self.by_pivot) * (5 + len(aim)))
            rising = (j for j, v in self.by_pivot.items() if sum([v[k] for k in aim]) > 0)
            if (entering := min(rising, default=None)) is None:
                return None
            vector = self.by_pivot[entering]
            if (leaving := min((j for j in self.columns if vector[j] < 0), default=None)) is None:
                return vector
            self._pivot(self.by_pivot.pop(entering), leaving)

    def grading(self, aim: Sequence[int]) -> dict[int, int]:
        """One that is positive on these columns, once no ray raises them."""
        scale = math.lcm(*(vector[j] for j, vector in self.by_pivot.items()))
        weights = dict.fromkeys(aim, scale)
        for j, vector in self.by_pivot.items():
            weights[j] = weights.get(j, 0) - sum(vector[k] for k in aim) * (scale // vector[j])
        common = math.gcd(*weights.values())
        return {j: weight // common for j, weight in weights.items() if weight}


class Partition(NamedTuple):
    grading: dict[int, int]  # positive on every bounded column
    ray: Vector  # in the lattice's span, and positive on every other column


def partition(
    basis: Sequence[Vector], columns: Sequence[int], width: int, steps: Steps
) -> Partition:
    directions, undecided, total = Directions(basis, columns, steps), list(columns), (0,) * width
    while ray := directions.ray_that_raises(undecided):
        total = tuple([a + b for a, b in zip(total, ray, strict=True)])
        undecided = [j for j in undecided if not ray[j]]
    return Partition(directions.grading(undecided), total)
