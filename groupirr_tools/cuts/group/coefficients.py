"""The family `coefficients`: an equality modulo one of its own coefficients.

The variables whose coefficient is a multiple of the modulus drop out of the congruence. The least
and the most that the others can add up to then bound the variables that dropped out.
"""

from functools import partial

import numpy as np

from ..cut import Cut
from ..optimum import Optimum
from ..problem import CutProblem
from .point_sets import GroupPoints
from .relaxations import Attempts, RelaxationFamily

# The moduli of a row are its least coefficients, and those of its fractional variables.
_LEAST = 8
_MODULI = 16  # at most, for one row


class Coefficients(RelaxationFamily):
    turn = 0

    def __init__(self, problem: CutProblem) -> None:
        super().__init__(problem)
        rows = problem.arrays.rows
        self.usable &= (rows.lower == rows.upper) & (rows.sums(abs(rows.values) > 1) > 0)

    def _bound(self, i: int, modulus: int, sign: int, optimum: Optimum) -> Cut:
        terms, point = self.rows.equations[i].terms, self.rows.extend(optimum.x)
        points = self.counted(GroupPoints(self.rows, [self.row_modulo(i, modulus)], point))
        gains = [sign * terms.get(j, 1) for j in points.columns.tolist()]
        return self.with_gains(points, np.array(gains, np.int64), optimum)

    def attempts(self, optimum: Optimum) -> Attempts:
        for i in self.open_rows(optimum):
            terms = self.rows.equations[i].terms
            sizes = sorted({abs(a) for a in terms.values()} - {1})
            basic = {abs(a) for j, a in terms.items() if optimum.fractional[j]}
            for modulus in [m for k, m in enumerate(sizes) if k < _LEAST or m in basic][:_MODULI]:
                yield partial(self._bound, i, modulus, -1, optimum)
                yield partial(self._bound, i, modulus, 1, optimum)
