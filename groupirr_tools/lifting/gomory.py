"""Remark 13's baseline: Gomory's subadditive LP, whose group equation knows no upper bounds.

Count each column x from a finite bound. A subadditive function f on the group gives the valid
inequality sum(f(g_j) x_j) >= f(b). The lifted inequality must follow from one that is tight at
x*, and from the bounds that are tight there. It is then valid for Theorem 12's relaxation too,
so its optimum is never the better one.
"""

import math

import numpy as np

from ..array_types import Exact
from ..errors import GirrError
from ..lattices.integers import integers
from ..lp.generation import RowGeneration
from ..lp.simplex import Outcome
from ..lp.stored import StoredVectors
from .lifter import Lifter, Result
from .problem import LiftingProblem
from .relaxation import LocalRelaxation

MAX_GOMORY_ORDER = 200


class GomoryLifter(Lifter):
    """The LP's columns are those of the relaxation, then f(g) for each g."""

    def __init__(self, problem: LiftingProblem, relaxation: LocalRelaxation) -> None:
        self._moduli = relaxation.moduli or (1,)
        self._order = math.prod(self._moduli)
        if self._order > MAX_GOMORY_ORDER:
            raise GirrError(f"--method gomory takes groups up to order {MAX_GOMORY_ORDER}")
        super().__init__(problem, relaxation)
        size = len(relaxation.columns)
        vectors = StoredVectors([self._subadditivity(size), self._ties(size)], size + self._order)
        unknowns = [*self.lifted, *range(size + 1, size + self._order)]  # f(0) is 0
        fixed = np.concatenate([self.fixed, np.zeros(self._order, np.int64)])
        self.rows, self._listed = RowGeneration(vectors, unknowns, fixed), True

    def _index(self, coordinates: Exact) -> Exact:
        return np.asarray(np.ravel_multi_index(tuple(coordinates), self._moduli, mode="wrap"))

    def _subadditivity(self, size: int) -> Exact:
        g, h = np.triu_indices(self._order)
        first, second = np.unravel_index(g, self._moduli), np.unravel_index(h, self._moduli)
        total = self._index(np.add(first, second))
        rows, each = np.zeros((len(g), size + self._order), np.int8), np.arange(len(g))
        rows[each, size + total] += 1
        rows[each, size + g] -= 1
        rows[each, size + h] -= 1
        return rows

    def _ties(self, size: int) -> Exact:
        """A coefficient is -f(g_j), or beyond it toward a bound at which x* lies."""
        rows: list[dict[int, int]] = []
        tight, total = np.zeros(size + self._order, object), np.zeros(len(self._moduli), object)
        for i, column in enumerate(self.relaxation.columns):
            sign, back, ahead = 1, column.down, column.up
            if back is None:
                sign, back, ahead = -1, ahead, back
            element = sign * np.array(column.element or (0,))
            f = size + int(self._index(element))
            if back is None:  # a free column may not move f at all
                rows += [{f: 1}, {size + int(self._index(-element)): 1}]
            if ahead != 0:
                rows.append({i: sign, f: 1})
            if back != 0:
                rows.append({i: -sign, f: -1})
            tight[f] += back or 0
            total += element.astype(object) * (back or 0)
        tight[size + int(self._index((total % self._moduli).astype(int)))] -= 1
        return integers([tight, *([row.get(i, 0) for i in range(len(tight))] for row in rows)])

    def _solve(self, weights: Exact) -> Outcome:
        count = len(weights)
        outcome = self.rows.maximise(np.concatenate([weights, np.zeros(self._order - 1, np.int64)]))
        free = [i for i in outcome.free if i < count]
        return Outcome(outcome.status, outcome.vector[:count], free)

    def _empty(self, outcome: Outcome) -> Result:
        return {"method": "gomory"}  # the cause is not a vector z
