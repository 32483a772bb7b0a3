"""A generating set of a lattice's moves, by project-and-lift (Hemmecke and Malkin, 2009).

Invariant: `vectors` join every fibre of the lattice's projection to the `columns` taken so far, and
that projection has a positive grading. A further column is taken by completing to a Gröbner basis
for the order that makes it large. Any two points of a fibre are then joined by paths along which
that column only grows, so it stays nonnegative.

While the columns taken do not fix a vector, the next one comes with a *circuit*: the fewest other
columns that bound it. By themselves those are unbounded, so they are joined by the moves so far,
together with a Hermite basis that has no positive entry off its diagonal.
"""

import math
from collections.abc import Generator, Sequence
from typing import Any

from ..lattices.plain import Vector, minus
from ..lattices.steps import Steps
from .gradings import Directions
from .lattice import Lattice, shortened
from .task import Engine, Limit, Task

Work = Generator[Any, None, None]


def limits_on(limits: Sequence[Limit], columns: Sequence[int]) -> list[Limit]:
    """Those that weigh only these columns."""
    own = [Limit([limit.weights[j] for j in columns], limit.most) for limit in limits]
    return [a for a, b in zip(own, limits, strict=True) if sum(a.weights) == sum(b.weights)]


class Projection:
    def __init__(
        self, lattice: Lattice, engine: Engine, limits: Sequence[Limit], steps: Steps
    ) -> None:
        self._lattice, self._engine, self._limits, self._steps = lattice, engine, limits, steps
        self.columns: list[int] = []  # the latest first, which is their term order
        self.vectors = engine.joined(None, [], 0)
        self.hidden = lattice.basis  # generates the vectors that are 0 on those columns
        # Up to a hidden one, a whole vector is its entries at the pivots times their lifts / scale.
        self._lifts: dict[int, Vector] = {}
        self._scale = 1
        self._grading: dict[int, int] = {}  # of the circuits' columns

    def _factors(self, columns: Sequence[int]) -> tuple[list[int], list[list[int]]]:
        used = [self.columns.index(pivot) for pivot in self._lifts]
        return used, [[lift[j] for lift in self._lifts.values()] for j in columns]

    def with_columns(self, new: Sequence[int]) -> Any:
        kept = list(range(len(self.columns)))
        return self._engine.mapped(self.vectors, *self._factors(new), self._scale, kept)

    def whole(self, vectors: Any, columns: list[int]) -> Any:
        """From vectors on these columns, which hold the pivots, to vectors of the lattice."""
        used = [columns.index(pivot) for pivot in self._lifts]
        factors = [[lift[j] for lift in self._lifts.values()] for j in range(self._lattice.width)]
        return self._engine.mapped(vectors, used, factors, self._scale, [])

    def add_pivots(self, columns: Sequence[int]) -> list[Vector]:
        """Returns the hidden vectors' Hermite basis there. Only its diagonal is positive."""
        basis: list[Vector] = []
        for j in columns:
            pivots, self.hidden = self._lattice.split_on(self.hidden, [j])
            for pivot in pivots:
                basis = [*(minus(v, -(-v[j] // pivot[j]), pivot) for v in basis), pivot]
                for k, lift in self._lifts.items():
                    self._steps.spend(10 + len(lift))
                    scaled = tuple([a * pivot[j] for a in lift]) if pivot[j] > 1 else lift
                    self._lifts[k] = minus(scaled, lift[j], pivot)
                self._lifts[j] = tuple([a * self._scale for a in pivot])
                self._scale *= pivot[j]
        return basis

    def _grading_with(self, columns: Sequence[int], spare: int) -> dict[int, int]:
        """Each of these columns less its value from the pivots, plus enough of the old grading."""
        weights = dict.fromkeys(self._grading, 0) | dict.fromkeys(columns, self._scale)
        for pivot, lift in self._lifts.items():
            weights[pivot] = weights.get(pivot, 0) - sum(lift[j] for j in columns)
        needed = (-((weights[j] - self._scale) // old) for j, old in self._grading.items())
        times = spare * max(0, *needed) if self._grading else 0
        weights = {j: a + times * self._grading.get(j, 0) for j, a in weights.items()}
        common = math.gcd(*weights.values())
        return {j: a // common for j, a in weights.items()}

    def _complete(self, vectors: Any, new: list[int], grading: dict[int, int]) -> Work:
        old, self.columns = len(self.columns), [*new, *self.columns]
        active = self.columns[1:]
        graded = [False] * (len(new) - 1) + [True] * old
        title = f"column {len(self.columns)} of {len(self._lattice.bounded)}"
        task = Task(1, [grading[j] for j in active], graded, limits_on(self._limits, active), title)
        self.vectors = yield from self._engine.completed(vectors, task)

    def _take_circuit(self, circuit: dict[int, int]) -> Work:
        """The lightest column comes last, since the others' determinant goes with its weight."""
        new = sorted(circuit, key=circuit.__getitem__)
        vectors, basis = self.with_columns(new), self.add_pivots(new[1:])
        if any(vector[j] > 1 for vector, j in zip(basis, new[1:], strict=True)):
            basis += shortened(basis, new[1:], self._steps)  # these make the completion short
        columns = [*new, *self.columns]
        more = [[vector[j] for j in columns] for vector in basis]
        self._grading = self._grading_with(new[:1], 1)
        yield from self._complete(
            self._engine.joined(vectors, more, len(columns)), new, self._grading
        )

    def generate(self) -> Work:
        """Takes all bounded columns."""
        bounded = self._lattice.bounded
        directions = Directions(self.hidden, bounded, self._steps)
        while directions.by_pivot:
            open_columns = (j for j in bounded if j not in directions.by_pivot)
            column = next(
                j for j in open_columns if any(v[j] for v in directions.by_pivot.values())
            )
            directions.ray_that_raises([column])
            circuit = directions.grading([column])
            directions.by_pivot = {j: v for j, v in directions.by_pivot.items() if j not in circuit}
            yield from self._take_circuit(circuit)
        lifted: list[int] = []
        left = [
            j for j in bounded if j not in self.columns and any(v[j] for v in self._lifts.values())
        ]
        while left:
            column = left.pop(self._engine.sparsest(self.vectors, *self._factors(left)))
            grading = self._grading_with(lifted, 2) if lifted else self._grading
            yield from self._complete(self.with_columns([column]), [column], grading)
            lifted.append(column)
