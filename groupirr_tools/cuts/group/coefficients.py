"""The family `coefficients`: an equality modulo one of its own coefficients.

The variables whose coefficient is a multiple of the modulus drop out of the congruence. The least
and the most that the others can add up to then bound the variables that dropped out.
"""

from functools import partial

import numpy as np

from ..cut import Candidate, Cut
from ..optimum import Optimum
from ..problem import CutProblem
from .point_sets import GroupPoints
from .relaxations import Attempts, RelaxationFamily

_LEAST = 8  # of a row's coefficients are tried, besides those of fractional variables
_MODULI = 16


class Coefficients(RelaxationFamily):
    turn = 0

    def __init__(self, problem: CutProblem) -> None:
        super().__init__(problem)
        rows = problem.arrays.rows
        self._usable = (rows.lower == rows.upper) & (rows.sums(abs(rows.values) > 1) > 0)
        self._usable &= problem.arrays.integer[problem.arrays.size :]

    def _bound(self, i: int, modulus: int, sign: int, optimum: Optimum) -> Cut:
        terms, point = self.rows.equations[i].terms, self.rows.extend(optimum.x)
        points = self.counted(GroupPoints(self.rows, [self.row_modulo(i, modulus)], point))
        gains = [sign * terms.get(j, 1) for j in points.columns.tolist()]
        return self.with_gains(points, np.array(gains, np.int64), optimum)

    def candidates(self, optimum: Optimum, limit: float) -> list[Candidate]:
        return super().candidates(optimum, limit) if self._usable.any() else []

    def attempts(self, optimum: Optimum) -> Attempts:
        for i in self.open_rows(optimum, self._usable):
            terms = self.rows.equations[i].terms
            sizes = sorted({abs(a) for a in terms.values()} - {1})
            basic = {abs(a) for j, a in terms.items() if optimum.fractional[j]}
            for modulus in [m for k, m in enumerate(sizes) if k < _LEAST or m in basic][:_MODULI]:
                yield partial(self._bound, i, modulus, -1, optimum)
                yield partial(self._bound, i, modulus, 1, optimum)
