"""The family `coefficients`: an equality modulo one of its own coefficients.

The variables whose coefficient is a multiple of the modulus drop out of the congruence. The least
and the most that the others can add up to then bound the variables that dropped out.
"""

from functools import partial

import numpy as np

from ..optimum import Optimum
from ..point_sets import GroupPoints
from ..proof import Cut, prove
from .base import Attempts, Family

_LEAST = 8  # of a row's coefficients are tried, besides those of fractional variables
_MODULI = 16


class Coefficients(Family):
    def _bound(self, i: int, modulus: int, sign: int, optimum: Optimum) -> Cut:
        terms = self.rows.equations[i].terms
        points = GroupPoints(self.rows, [self.row_modulo(i, modulus)], optimum.point)
        gains = [sign * terms.get(j, 1) for j in points.columns.tolist()]
        return prove(self.rows, points, np.array(gains, np.int64), optimum.point)

    def attempts(self, optimum: Optimum) -> Attempts:
        for i in optimum.fractional_rows:
            e = self.rows.equations[i]
            if e.room == 0:
                sizes = sorted({abs(a) for a in e.terms.values()} - {1})
                basic = {abs(a) for j, a in e.terms.items() if optimum.fractional[j]}
                for modulus in [m for k, m in enumerate(sizes) if k < _LEAST or m in basic][
                    :_MODULI
                ]:
                    yield partial(self._bound, i, modulus, -1, optimum)
                    yield partial(self._bound, i, modulus, 1, optimum)
