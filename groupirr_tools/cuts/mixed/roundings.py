"""Cuts that only round a right-hand side: those of bounds and rows, and that of the objective."""

import math
from collections.abc import Iterator

import numpy as np

from ...lp.scaled import ScaledLP
from ...models.arrays import ModelArrays
from ...rationals import scaled
from ..cut import MAX_CUT_COEFFICIENT, MIN_EFFICACY, Candidate, Cut
from ..family import Family
from ..optimum import Optimum
from ..problem import CutProblem
from .proof import MixedProver


class Roundings(Family):
    """The arrays hold whole bounds for whole quantities, which the model as written may not."""

    share = 1.0

    def _cuts(self, optimum: Optimum) -> Iterator[Cut | None]:
        arrays, prover = self.problem.arrays, self.problem.shared(MixedProver)
        size = arrays.size
        values, lengths = arrays.quantities(optimum.x), np.append(np.ones(size), arrays.lengths)
        for sign, bounds in ((1, arrays.upper), (-1, arrays.lower)):
            broken = sign * (values - bounds) > MIN_EFFICACY * lengths
            for k in np.flatnonzero(broken & (lengths < MAX_CUT_COEFFICIENT)).tolist():
                rows, columns, entries = np.zeros(0, np.int64), np.array([k]), np.array([sign])
                if k >= size:
                    span = slice(*arrays.rows.starts[k - size : k - size + 2])
                    rows, columns = np.array([k - size]), arrays.rows.columns[span]
                    entries = sign * arrays.rows.values[span].astype(np.int64)
                weights = np.full(len(rows), float(sign))
                yield prover.rounded_sum(arrays, rows, weights, columns, entries)

    def candidates(self, optimum: Optimum, limit: float) -> list[Candidate]:
        return [Candidate.of(cut) for cut in self._cuts(optimum) if cut]


class ObjectiveRounding:
    """If the objective takes only multiples of some step, so does its bound.

    This cut is only reported, and never enters the LP, whose every point it would make optimal.
    """

    def __init__(self, problem: CutProblem) -> None:
        model, arrays = problem.model, problem.arrays
        self._prover, self._sign = problem.shared(MixedProver), 1 if model.maximise else -1
        costs = {j: v.cost for j, v in enumerate(model.variables) if v.cost}
        numbers, scale = scaled(costs.values())
        common = math.gcd(*numbers) or 1
        self._columns, self._offset = np.array(list(costs), np.int64), float(model.offset)
        self._values = [self._sign * a // common for a in numbers]
        small = 0 < max(map(abs, self._values), default=0) <= MAX_CUT_COEFFICIENT
        applies = small and arrays.integer[self._columns].all()
        # The cut's left side is this times the objective.
        self._factor = self._sign * scale / common if applies else 0
        self._best: Cut | None = None

    def _bound(self, rhs: int) -> float:
        return rhs / self._factor + self._offset

    def improve(
        self, lp: ScaledLP, arrays: ModelArrays, first_bound: float
    ) -> tuple[Cut, float] | None:
        """The cut and its bound, if that adds a fiftieth to what the other cuts have gained."""
        bound = lp.bound()
        level = (bound - self._offset) * self._factor
        rhs = math.floor(level + 1e-6 + 1e-9 * abs(level))
        if level - rhs < 1e-4 + 1e-6 * abs(level):
            return None
        worthwhile = abs(self._bound(rhs) - bound) >= 0.02 * abs(bound - first_bound)
        if worthwhile and (self._best is None or self._best.rhs > rhs):
            weights = arrays.multipliers(lp.duals()[0] * self._factor)
            rows, values = np.flatnonzero(weights), np.array(self._values)
            self._best = self._prover.rounded_sum(
                arrays, rows, weights[rows], self._columns, values
            )
        return (self._best, self._bound(rhs)) if self._best and self._best.rhs == rhs else None
