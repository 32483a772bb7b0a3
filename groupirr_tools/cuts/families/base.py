"""What the families share: from a relaxation of some rows to a proved cut."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...lp.tableau import RowCombination
from ...models.integer_form import exact_modulus
from ..optimum import Optimum
from ..point_sets import GroupPoints, PointSet, TooHard
from ..proof import Cut, prove
from ..rows import IntegerRows
from ..separation import separate

Attempts = Iterator[Callable[[], Cut | None]]
_LIFTING_WORK = 300_000  # a group's work, up to which it is separated and lifted in full


class Family(ABC):
    def __init__(self, rows: IntegerRows) -> None:
        self.rows = rows

    @abstractmethod
    def attempts(self, optimum: Optimum) -> Attempts:
        """Each may give a cut. One that raises `TooHard` does not end the others."""

    def row_modulo(self, i: int, modulus: int) -> RowCombination:
        return RowCombination((np.arange(len(self.rows.rhs)) == i).astype(np.int64), modulus)

    def from_points(self, points: PointSet, optimum: Optimum) -> Cut | None:
        gains = separate(points, optimum.prices)
        return None if gains is None else prove(self.rows, points, gains, optimum.point)

    def from_group(self, congruences: Sequence[RowCombination], optimum: Optimum) -> Cut | None:
        points = GroupPoints(self.rows, congruences, optimum.point, _LIFTING_WORK)
        return self.from_points(points, optimum)

    def from_exact_rows(self, chosen: Sequence[int], optimum: Optimum) -> Cut | None:
        """Each row modulo a number that it cannot reach, so that nothing is relaxed."""
        congruences = []
        for i in chosen:
            if (modulus := exact_modulus(self.rows.form, self.rows.equations[i])) is None:
                raise TooHard
            congruences.append(self.row_modulo(i, modulus))
        return self.from_group(congruences, optimum)
