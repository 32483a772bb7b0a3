"""The other half of the family `rows`: equations, and rows with general integers."""

import contextlib
from functools import partial

from ..cut import Cut
from ..optimum import Optimum
from ..problem import CutProblem
from ..row_kinds import RowKinds
from .point_sets import KnapsackPoints, TooHard
from .relaxations import Attempts, RelaxationFamily


class SingleRows(RelaxationFamily):
    turn = 1

    def __init__(self, problem: CutProblem) -> None:
        super().__init__(problem)
        arrays, kinds = problem.arrays, RowKinds.of(problem.arrays)
        self._on_binaries = kinds.on_binaries
        equations = arrays.rows.lower == arrays.rows.upper
        self.usable &= ~kinds.gub & ~kinds.unit
        self.usable &= equations | ~kinds.on_binaries

    def _knapsack(self, i: int, side: int, optimum: Optimum) -> Cut | None:
        points = KnapsackPoints(self.rows, i, side, self.rows.extend(optimum.x))
        return self.from_points(points, optimum)

    def _whole_row(self, i: int, optimum: Optimum) -> Cut | None:
        """Exactly where that is cheap, else modulo the coefficient of a fractional variable."""
        e = self.rows.equations[i]
        with contextlib.suppress(TooHard):
            if e.room == 0:
                return self.from_exact_rows([i], optimum)
            return self._knapsack(i, 1, optimum)
        sizes = [abs(a) for j, a in e.terms.items() if optimum.fractional[j] and abs(a) > 1]
        return self.from_group([self.row_modulo(i, min(sizes))], optimum) if sizes else None

    def attempts(self, optimum: Optimum) -> Attempts:
        for i in self.open_rows(optimum):
            room = self.rows.equations[i].room
            yield partial(self._whole_row, i, optimum)
            if room is not None and not self._on_binaries[self.rows.positions[i]]:
                yield partial(self._knapsack, i, -1, optimum)
                if room == 0:
                    yield partial(self._knapsack, i, 1, optimum)
