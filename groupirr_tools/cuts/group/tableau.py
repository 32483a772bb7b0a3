"""The family `tableau`: integer combinations of the original rows, from optimal tableaux.

A tableau of the LP with cuts would draw on those cuts. Instead the cuts are priced into the
objective, which keeps the point optimal over the original rows, and a little noise picks bases
around it, as in relax-and-cut methods.
"""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ... import durations
from ...array_types import Floats, Integers
from ...lp.scaled import ScaledLP
from ...lp.tableau import RowCombination, row_combination
from ..cut import MIN_EFFICACY, Cut
from ..gomory_function import gomory_function_exactly
from ..optimum import Optimum
from .point_sets import GroupPoints
from .relaxations import Attempts, RelaxationFamily
from .slack_form import SlackForm

_MAX_MODULUS = 1 << 17
_ROWS_OF_A_BASIS = 100
# The most in one round:
_BASES = 10
_SECONDS = 0.1
_GOMORY = 30  # rows that give Gomory's cut, tightened by bounds and GUBs
_SEPARATED = 10  # those that are separated and lifted too


class GomoryRow(NamedTuple):
    """A congruence, and Gomory's gains on the columns, which promise this efficacy."""

    efficacy: float
    combination: RowCombination
    gains: Integers


def _gomory(
    rows: SlackForm, combination: RowCombination, vertex: Floats, point: Floats
) -> GomoryRow | None:
    """Gomory's mixed-integer cut for a congruence, and how far it cuts off `point`.

    Let t_j >= 0 be the distance of column j from the bound that is nearest to `vertex`. The
    congruence then reads sum(r_j t_j) = f (mod d), which is what `gomory_function` takes.
    """
    d = combination.modulus
    residues, side = rows.residues(*combination)
    used = np.flatnonzero(residues)
    lower, upper = rows.lower[used], rows.upper[used]
    sign = np.where(vertex[used] - lower <= upper - vertex[used], 1, -1)
    origin = np.where(sign > 0, lower, upper)
    if np.isinf(origin).any():
        return None
    f = int(side - (residues[used] * (origin.astype(np.int64) % d) % d).sum()) % d
    if not f:
        return None
    on_distances = gomory_function_exactly(sign * residues[used], f, d) * (lower < upper)
    gains = np.zeros(len(residues), np.int64)
    gains[used] = -sign * on_distances
    violation = f * (d - f) + gains[used] @ (point[used] - origin)
    length = np.linalg.norm(rows.on_variables(gains.astype(float)))
    return GomoryRow(float(violation / (length or 1.0)), combination, gains)


class TableauCongruences(RelaxationFamily):
    @cached_property
    def _lp(self) -> ScaledLP:
        return ScaledLP(self.rows.form.model)

    def _combination(self, inverse_row: Floats) -> RowCombination | None:
        used = np.abs(inverse_row) > 1e-9
        if not used.any() or used.sum() > used[self.rows.positions].sum():
            return None  # it draws on a row that is left out
        return row_combination(inverse_row[self.rows.positions] / self.rows.scales, _MAX_MODULUS)

    def _combinations(self, objective: Floats) -> Iterator[tuple[RowCombination, Floats]]:
        """Congruences, each with its vertex, from bases in which the point is nearly optimal."""
        rows, lp, size = self.rows, self._lp, self.rows.size
        bounded = np.isfinite(rows.upper[:size] - rows.lower[:size])
        limit = self.duration + _SECONDS
        for _ in range(_BASES):
            if not self.may_go_on(limit):
                return
            noise = self.draw.normal(size=size) * 10 ** self.draw.uniform(-5, -2)
            costs = objective + noise * (np.abs(objective).mean() or 1.0) * bounded
            lp.set_costs(costs)
            solved = lp.finds_optimum(self.problem.deadline)
            self.duration += lp.take_duration()
            if not solved:
                continue
            vertex = rows.extend(lp.point())
            basic = lp.basic_columns()
            is_variable = basic >= 0
            columns = np.maximum(basic, 0)
            fractional = np.abs(vertex[columns] - np.rint(vertex[columns])) > 1e-3
            places = np.flatnonzero(is_variable & fractional & rows.integer[columns])
            for place in self.draw.permutation(places)[:_ROWS_OF_A_BASIS].tolist():
                self.duration += durations.CONGRUENCE.of(len(rows.value))
                if combination := self._combination(lp.inverse_row(place)):
                    yield combination, vertex

    def _gomory_rows(self, objective: Floats, point: Floats) -> list[GomoryRow]:
        """The most promising first."""
        found = {}
        for combination, vertex in self._combinations(objective):
            if row := _gomory(self.rows, combination, vertex, point):
                found[row.gains.tobytes()] = row
        return sorted(found.values(), key=lambda row: -row.efficacy)

    def _tightened(self, row: GomoryRow, optimum: Optimum) -> Cut:
        point = self.rows.extend(optimum.x)
        points = self.counted(GroupPoints(self.rows, [row.combination], point))
        return self.with_gains(points, row.gains[points.columns], optimum)

    def attempts(self, optimum: Optimum) -> Attempts:
        best = self._gomory_rows(optimum.objective, self.rows.extend(optimum.x))
        for row in best[:_GOMORY]:
            if row.efficacy > MIN_EFFICACY:
                yield partial(self._tightened, row, optimum)
        for row in best[:_SEPARATED]:
            yield partial(self.from_group, [row.combination], optimum)
