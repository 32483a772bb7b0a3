"""Relaxations of a tableau that exclude one column, and the columns that take its place.

A relaxation is one congruence or inequality in the columns' multiples y. Each of its solutions is a
sum of irreducible ones. So a point that uses the column is also reached by the irreducible
solutions that use it, each as the sum of its columns, together with the other columns.

Columns with one coefficient form a *class*. The relaxation is solved in the column and the classes'
sums, and each solution is then spread over the members in every way that stays within reach.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....array_types import Integers, Mask
from ....errors import TooLarge
from ....inputs.system import System, Unknown
from ....models.propagation import INFINITE
from ....polyhedra.constraints import Constraint
from ....reform.solutions import group_solutions
from ....systems.congruence.reduction import CongruenceSystem
from ....systems.methods import aggregation
from ....systems.solver import Solver
from ..boxes import Box
from .tableau import LONGEST_STEP, Tableau

_MAX_MODULUS = 8
_MAX_EXACT_ROW = 12  # a row with a larger entry is rounded
_ROUNDINGS = 3, 1  # the column's coefficient in a rounded row
_MAX_SOLUTIONS = 2000


class RowRelaxation(NamedTuple):
    """coefficients . y + s = rhs (mod modulus), with a slack 0 <= s <= room. Without a modulus,
    coefficients . y <= rhs.
    """

    quantity: int
    coefficients: Integers
    rhs: int
    modulus: int = 0
    room: int = 0
    rounded: bool = False


class Reach:
    """What a better point that uses column j can be made of, given a box that holds it."""

    def __init__(self, tableau: Tableau, j: int, box: Box) -> None:
        self.j, self.steps, size = j, tableau.steps, tableau.size
        self._low = np.minimum(box.lower[:size] - tableau.x, 0)
        self._high = np.maximum(box.upper[:size] - tableau.x, 0)
        self.partners = self.holds(self.steps + self.steps[j])
        self.partners &= ((self.steps < 0) & (self.steps[j] > 0)).sum(axis=1) == 0
        self.partners &= ((self.steps > 0) & (self.steps[j] < 0)).sum(axis=1) == 0
        self.partners[j] = False
        moved = self.steps[j] != 0
        ends = np.where(self.steps[j] > 0, self._high, self._low)[moved]
        self.copies = int((ends // self.steps[j][moved]).min())  # of column j, at most

    def holds(self, sums: Integers) -> Mask:
        return np.asarray(((self._low <= sums) & (sums <= self._high)).all(axis=1))

    def _with_one_more(self, sums: Integers, last: Integers, members: Integers) -> Integers:
        """Pairs of a sum and a member that does not come before its last one."""
        signs, others = np.sign(sums).astype(float), np.sign(self.steps[members]).astype(float)
        agree = signs @ others.T == np.abs(signs) @ np.abs(others).T
        return np.array(np.nonzero(agree & (last[:, None] <= np.arange(len(members)))))

    def spread(self, solution: list[int], classes: list[Integers], most: float) -> Integers:
        sums = solution[0] * self.steps[[self.j]]
        for members, count in zip(classes, solution[1:], strict=True):
            last = np.zeros(len(sums), np.int64)
            for _ in range(count):
                if len(sums) * len(members) > 16 * most:
                    raise TooLarge("too many columns")
                earlier, last = self._with_one_more(sums, last, members)
                sums = sums[earlier] + self.steps[members[last]]
                sums, last = sums[within := self.holds(sums)], last[within]
        return sums


def _without_larger(rows: list[list[int]]) -> list[list[int]]:
    """Keep the solutions that use the column, and are minimal for their number of its copies."""
    kept: list[list[int]] = []
    for row in sorted((row for row in rows if row[0]), key=lambda row: (sum(row), row)):
        if not any(k[0] == row[0] and all(map(int.__le__, k, row)) for k in kept):
            kept.append(row)
    return kept


@functools.lru_cache(1 << 12)
def _solutions(
    values: tuple[int, ...], copies: int, rhs: int, modulus: int, room: int
) -> list[list[int]]:
    """The irreducible solutions. The first unknown is the column, and the others the classes."""
    if not modulus:
        unknowns = [Unknown("", 0, copies), *[Unknown("")] * (len(values) - 1)]
        solver = Solver(System(unknowns, [Constraint.of(values, "<=", rhs)]))
        found = [rows for part in solver.parts for rows in solver.rows(part)]
    else:
        upper = [copies, *[None] * (len(values) - 1), room]
        group = aggregation(CongruenceSystem([[*values, 1]], [rhs], [modulus], upper))
        found = [rows[:, :-1] for _, rows in group_solutions(group, False, _MAX_SOLUTIONS)]
    return _without_larger([row for rows in found for row in rows.tolist()])


def replacements(relaxation: RowRelaxation, reach: Reach, most: float = math.inf) -> Integers:
    """The new columns' steps. Raises `TooLarge` if they are more than `most`."""
    coefficients = relaxation.coefficients
    values = np.unique(coefficients[reach.partners & (coefficients != 0)]).tolist()
    classes = [np.flatnonzero(reach.partners & (coefficients == value)) for value in values]
    own, pieces = int(coefficients[reach.j]), [reach.steps[:0]]
    copies = min(reach.copies, relaxation.modulus or relaxation.rhs - min([0, *values]) + 1)
    for solution in _solutions((own, *values), copies, *relaxation[2:5]):
        pieces.append(reach.spread(solution, classes, most))
        if sum(map(len, pieces)) > most:
            raise TooLarge("too many columns")
    if np.abs(steps := np.concatenate(pieces)).max(initial=0) >= LONGEST_STEP:
        raise TooLarge("a column has an entry above 2^40, which is the limit")
    return steps


def group_relaxations(tableau: Tableau, j: int, row: int) -> Iterator[RowRelaxation]:
    """A row modulo m. It can exclude a column only if the row's slack has a narrow range."""
    box, quantity = tableau.boxed.box, int(tableau.quantities[row])
    room, rhs = int(box.upper[quantity]) - int(box.lower[quantity]), int(tableau.slacks[row])
    for modulus in range(room + 2, _MAX_MODULUS + 1):
        residues = (tableau.columns[:, quantity] * tableau.signs[row] % modulus).astype(np.int64)
        if min((rhs - residues[j]) % modulus, -residues[j] % modulus) > room:  # in neither C nor D
            yield RowRelaxation(quantity, residues, rhs % modulus, modulus, room)


def row_relaxations(tableau: Tableau, reach: Reach, row: int) -> Iterator[RowRelaxation]:
    """The row without the other columns that use up its slack; then ever coarser roundings.

    With the excess e = a_j - b, the row gives e y_j <= the sum of -a_k y_k over a_k < 0. That may
    be scaled, and its right side rounded up. No coefficient needs to pass what all y_j can take.
    """
    quantity, j, rhs = int(tableau.quantities[row]), reach.j, int(tableau.slacks[row])
    entries = (tableau.columns[:, quantity] * tableau.signs[row]).astype(object)
    gives, own = np.where(reach.partners, np.maximum(-entries, 0), 0), entries[j]
    if max(own, gives.max()) <= _MAX_EXACT_ROW:
        exact = -gives.astype(np.int64)
        exact[j] = own
        yield RowRelaxation(quantity, exact, rhs)
    for scale in _ROUNDINGS:
        rounded = np.maximum(gives * -scale // (own - rhs), -min(scale * reach.copies, INFINITE))
        rounded[j] = scale
        if rounded.min() >= -_MAX_SOLUTIONS:
            yield RowRelaxation(quantity, rounded.astype(np.int64), 0, rounded=True)
