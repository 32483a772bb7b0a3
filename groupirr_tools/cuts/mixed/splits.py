"""The family `splits`: for one variable at a time, the best tableau of the model's own rows.

Let f be the fractional part of x_k. The point x lies in the convex hull of the LP's two parts with
x_k rounded down and up exactly when x = y + z, with y in f times the upper part and z in 1 - f
times the lower one. Maximising y_k over such y is an LP with the model's matrix and other bounds.
If it falls short, the tableau row of y_k gives a violated cut (Bonami, 2012).
"""

from functools import cached_property

import numpy as np

from ... import durations
from ...array_types import Floats
from ...lp.scaled import ScaledLP
from ..cut import Candidate
from ..family import Family
from ..optimum import Optimum
from ..problem import CutProblem
from .candidates import MixedCuts

_MIN_FRACTION = 1e-3


class Splits(Family):
    share, turn = 0.3, 1

    def __init__(self, problem: CutProblem) -> None:
        super().__init__(problem)
        self._tried = np.zeros(problem.arrays.size)  # when each variable last had its turn
        self._calls = 0

    @cached_property
    def _lp(self) -> ScaledLP:
        return ScaledLP.of_rows(self.problem.arrays.size, self.problem.arrays.rows)

    def _tableau_row(self, k: int, f: float, point: Floats) -> Floats | None:
        arrays, lp = self.problem.arrays, self._lp
        lower = np.maximum(f * arrays.lower, point - (1 - f) * arrays.upper)
        upper = np.minimum(f * arrays.upper, point - (1 - f) * arrays.lower)
        lp.set_bounds(np.minimum(lower, f * point), np.maximum(upper, f * point))
        lp.set_costs(-(np.arange(arrays.size) == k).astype(float))
        solved = lp.run_once(self.problem.deadline)
        self.duration += lp.take_duration()
        if not solved or -lp.bound() > f * np.ceil(point[k]) - 1e-4 * f * (1 - f):
            return None
        places = np.flatnonzero(lp.basic_columns() == k)
        return lp.inverse_row(int(places[0])) if len(places) else None

    def candidates(self, optimum: Optimum, limit: float) -> list[Candidate]:
        arrays, x = self.problem.arrays, optimum.x
        cuts, distance = MixedCuts(self.problem, arrays, x), np.abs(x - np.rint(x))
        variables = np.flatnonzero(optimum.fractional & (distance > _MIN_FRACTION))
        self._calls += 1
        for k in variables[np.argsort(self._tried[variables] - distance[variables])].tolist():
            self._tried[k] = self._calls
            if (weights := self._tableau_row(k, x[k] % 1, cuts.data.point)) is not None:
                cuts.offer(weights, x[k] % 1)
            if not self.may_go_on(limit - cuts.duration):
                break
        self.duration += cuts.duration + durations.MIXED_CALL
        return cuts.candidates()
