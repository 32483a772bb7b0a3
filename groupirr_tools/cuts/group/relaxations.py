"""What the families on all-integer rows share: from a relaxation of some rows to a proved cut."""

import contextlib
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from ... import durations
from ...array_types import Integers
from ...lp.tableau import RowCombination
from ...models.integer_form import exact_modulus
from ..cut import MIN_EFFICACY, Candidate, Cut
from ..family import Family
from ..optimum import Optimum
from ..problem import CutProblem
from .facets import separate
from .point_sets import GroupPoints, PointSet, TooHard
from .proof import prove
from .slack_form import SlackForm

Attempts = Iterator[Callable[[], Cut | None]]
Points = TypeVar("Points", bound=PointSet)
_LIFTING_WORK = 300_000  # a group's work, up to which it is separated and lifted in full


class RelaxationFamily(Family):
    share, turn = 0.02, 2

    def __init__(self, problem: CutProblem) -> None:
        super().__init__(problem)
        self.usable = problem.arrays.integer[problem.arrays.size :].copy()  # of the rows
        self._made: list[PointSet] = []
        self._entries = len(problem.arrays.rows.values) + problem.arrays.size
        self.duration = durations.SLACK_FORM.of(self._entries)

    @property
    def rows(self) -> SlackForm:
        return self.problem.shared(SlackForm)

    @abstractmethod
    def attempts(self, optimum: Optimum) -> Attempts:
        """Calls that may each give a cut. One that raises `TooHard` does not end the others."""

    def candidates(self, optimum: Optimum, limit: float) -> list[Candidate]:
        if not (optimum.open_rows & self.usable).any():
            return []
        found = []
        for attempt in self.attempts(optimum):
            with contextlib.suppress(TooHard):
                if (cut := attempt()) and cut.efficacy(optimum.x) > MIN_EFFICACY:
                    assert isinstance(cut.proof, dict)
                    cut.proof = cut.proof | self.problem.reading
                    found.append(Candidate.of(cut))
            in_oracles = sum(points.duration for points in self._made)
            self.duration += durations.ATTEMPT.of(self._entries) + in_oracles
            self._made.clear()
            if not self.may_go_on(limit):
                break
        return found

    def counted(self, points: Points) -> Points:
        self._made.append(points)
        return points

    def open_rows(self, optimum: Optimum) -> list[int]:
        """The usable rows that are open, in random order, since there may not be time for all."""
        chosen = np.flatnonzero((optimum.open_rows & self.usable)[self.rows.positions])
        return list(self.draw.permutation(chosen).tolist())

    def row_modulo(self, i: int, modulus: int) -> RowCombination:
        return RowCombination((np.arange(len(self.rows.rhs)) == i).astype(np.int64), modulus)

    def with_gains(self, points: PointSet, gains: Integers, optimum: Optimum) -> Cut:
        return prove(self.rows, points, gains, self.rows.extend(optimum.x))

    def from_points(self, points: PointSet, optimum: Optimum) -> Cut | None:
        prices = np.append(optimum.prices, np.zeros(len(self.rows.rhs)))
        gains = separate(self.counted(points), prices)
        return None if gains is None else self.with_gains(points, gains, optimum)

    def from_group(self, congruences: Sequence[RowCombination], optimum: Optimum) -> Cut | None:
        points = GroupPoints(self.rows, congruences, self.rows.extend(optimum.x), _LIFTING_WORK)
        return self.from_points(points, optimum)

    def from_exact_rows(self, chosen: Sequence[int], optimum: Optimum) -> Cut | None:
        """Take each row modulo a number that it cannot reach, so that nothing is relaxed."""
        congruences = []
        for i in chosen:
            if (modulus := exact_modulus(self.rows.form, self.rows.equations[i])) is None:
                raise TooHard
            congruences.append(self.row_modulo(i, modulus))
        return self.from_group(congruences, optimum)
