"""Row generation. HiGHS finds the optimal basis in floating point; the exact simplex proves it."""

import math
import time
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..models.highs import Status, add_rows, new_solver
from .exact import Integers, dot, floats, integers, magnitude
from .simplex import EMPTY, Outcome, Simplex

_TOLERANCE = 1e-7
_BOX = 1e5  # keeps HiGHS's LP bounded; no result depends on it


class TimeUp(Exception):
    """The deadline passed before the optimum was proved."""


class Vectors(Protocol):
    """A set of integer vectors z, each of which gives one row."""

    def promising(self, gains: NDArray[np.float64]) -> Integers:
        """Some members, one of which maximises gains . z up to rounding."""

    def best(self, gains: Integers) -> Integers:
        """A member that maximises gains . z exactly, or 0 if that is better."""


class RowGeneration:
    """max w.y subject to y . z[lifted] + fixed . z <= 0 for all z. Rows serve every later w."""

    def __init__(self, vectors: Vectors, lifted: list[int], fixed: Integers) -> None:
        self.deadline = math.inf
        self.pool: list[Integers] = []
        self._vectors, self._lifted, self._fixed = vectors, lifted, fixed
        self._size = len(lifted)
        self._unit = float(magnitude(fixed) or 1)  # HiGHS sees y in this unit
        self._float_fixed = floats(fixed) / self._unit
        self._numbers: dict[Any, int] = {}
        self._matrix = np.zeros((64, self._size + 1))
        self._active: list[int] = []  # the rows that HiGHS holds
        self._empty: Outcome | None = None
        self._solver = new_solver(presolve="off", simplex_scale_strategy=0)
        self._solver.addVars(self._size, np.full(self._size, -_BOX), np.full(self._size, _BOX))

    def _remember(self, z: Integers) -> int:
        key = tuple(z.tolist()) if z.dtype == object else z.astype(np.int64).tobytes()
        number = self._numbers.setdefault(key, len(self.pool))
        if number == len(self.pool):
            if number == len(self._matrix):
                self._matrix = np.concatenate([self._matrix, self._matrix])
            self.pool.append(z)
            self._matrix[number, :-1] = z[self._lifted]
            self._matrix[number, -1] = self._float_fixed @ z
            self._matrix[number] /= max(1.0, np.abs(self._matrix[number, :-1]).max(initial=0))
        return number

    def _row(self, number: int) -> Integers:
        z = self.pool[number]
        return integers([*z[self._lifted].tolist(), int(dot(self._fixed, z))])

    def _check_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise TimeUp

    def _separate(self, point: Integers) -> tuple[int, Integers] | None:
        """Exactly; floating point only picks the first row to try."""
        self._check_time()
        gains = self._fixed.astype(object) * int(point[-1])
        gains[self._lifted] = point[:-1]
        gains, rough = integers(gains), floats(point)
        rough[-1] *= self._unit
        excess = self._matrix[: len(self.pool)] @ rough
        if excess.size and dot(gains, self.pool[number := int(excess.argmax())]) > 0:
            return number, self._row(number)
        z = self._vectors.best(gains)
        return (number := self._remember(z), self._row(number)) if dot(gains, z) > 0 else None

    def _violated(self, y: NDArray[np.float64]) -> list[int]:
        point = np.append(y, 1.0)
        for search in (False, True):
            if search:
                gains = self._float_fixed.copy()
                gains[self._lifted] = y
                for z in self._vectors.promising(gains):
                    self._remember(z)
            excess = self._matrix[: len(self.pool)] @ point
            excess[self._active] = 0
            if (numbers := np.flatnonzero(excess > _TOLERANCE)).size:
                return numbers[np.argsort(-excess[numbers])[: self._size + 1]].tolist()
        return []

    def _drop_slack_rows(self) -> None:
        basic = self._solver.getBasicVariables()[1]
        slack = np.sort(-1 - basic[basic < 0]).astype(np.int32)
        self._solver.deleteRows(len(slack), slack)
        self._active = np.delete(self._active, slack).tolist()

    def estimate(self, weights: Integers) -> float | None:
        """The optimum in floating point, as a share of the box's; None if HiGHS finds none."""
        solver, size, costs = self._solver, self._size, floats(weights)
        costs /= np.abs(costs).max(initial=0) or 1.0
        solver.changeColsCost(size, np.arange(size, dtype=np.int32), -costs)
        dropped_at = math.inf
        while size:
            self._check_time()
            solver.run()
            if solver.getModelStatus() != Status.kOptimal:
                break
            y = np.array(solver.getSolution().col_value)
            value, new = float(costs @ y), self._violated(y)
            if not new:
                return value / _BOX
            if len(self._active) > 3 * size + 50 and value < dropped_at - _TOLERANCE:
                self._drop_slack_rows()  # only after progress, so this cannot cycle
                dropped_at = value
            add_rows(solver, self._matrix[new, :-1], -self._matrix[new, -1])
            self._active += new
        return None

    def maximise(self, weights: Integers) -> Outcome:
        if self._empty:
            return self._empty
        hint, keep = set[int](), set[int]()
        if self.estimate(weights) is not None and self._active:
            basic = self._solver.getBasicVariables()[1].tolist()
            hint = set(self._active) - {self._active[-1 - i] for i in basic if i < 0}
            keep = set(range(self._size)) - set(basic)
        rows = ((number, self._row(number)) for number in sorted(hint))
        outcome = Simplex(weights, self._separate).solve(rows, keep)
        if outcome.status == EMPTY:
            self._empty = outcome
        return outcome
