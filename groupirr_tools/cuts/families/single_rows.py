"""The family `rows`: one row, with its variables' bounds and GUBs."""

import contextlib
from functools import partial

from ..optimum import Optimum
from ..point_sets import KnapsackPoints, TooHard
from ..proof import Cut
from .base import Attempts, Family


class SingleRows(Family):
    def _knapsack(self, i: int, side: int, optimum: Optimum) -> Cut | None:
        return self.from_points(KnapsackPoints(self.rows, i, side, optimum.point), optimum)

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
        for i in optimum.fractional_rows:
            if not self.rows.is_gub[i]:
                room = self.rows.equations[i].room
                yield partial(self._whole_row, i, optimum)
                if room is not None:
                    yield partial(self._knapsack, i, -1, optimum)
                if room == 0:
                    yield partial(self._knapsack, i, 1, optimum)
