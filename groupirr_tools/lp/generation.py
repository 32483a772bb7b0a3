"""Row generation. A guide finds a basis in floating point; the exact simplex proves it."""

import math
import time
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..array_types import Exact
from .dual_simplex import TOLERANCE
from .exact import dot, floats, integers, magnitude
from .guides import DenseGuide, Guide, GuideFailed, HighsGuide
from .simplex import Outcome, Simplex
from .status import INFEASIBLE

_DENSE = 400  # unknowns, above which sparse factors beat a dense inverse


class TimeUp(Exception):
    """The deadline passed before the optimum was proved."""


class Vectors(Protocol):
    """A set of integer vectors z, each of which gives one row."""

    def promising(self, gains: NDArray[np.float64]) -> Exact:
        """Some members, one of which maximises gains . z up to rounding."""

    def best(self, gains: Exact) -> Exact:
        """A member that maximises gains . z exactly, or 0 if that is better."""


class RowGeneration:
    """max w.y subject to y . z[lifted] + fixed . z <= 0 for all z. Rows serve every later w."""

    def __init__(
        self, vectors: Vectors, lifted: list[int], fixed: Exact, guide: Guide | None = None
    ) -> None:
        self.deadline = math.inf
        self.pool: list[Exact] = []
        self._vectors, self._lifted, self._fixed = vectors, np.array(lifted, np.int64), fixed
        self._size = len(lifted)
        self._unit = float(magnitude(fixed) or 1)  # the guide sees y in this unit
        self._float_fixed = floats(fixed) / self._unit
        self._numbers: dict[Any, int] = {}
        self._exact_rows: dict[int, Exact] = {}
        self._matrix = np.zeros((64, self._size + 1))
        self._empty: Outcome | None = None
        self._guide = guide or (DenseGuide if self._size <= _DENSE else HighsGuide)(self._size)

    def _remember(self, z: Exact) -> int:
        key = tuple(z.tolist()) if z.dtype == object else z.astype(np.int64).tobytes()
        number = self._numbers.setdefault(key, len(self.pool))
        if number == len(self.pool):
            if number == len(self._matrix):
                self._matrix = np.concatenate([self._matrix, self._matrix])
            self.pool.append(z)
            row = self._matrix[number]
            row[:-1], row[-1] = z[self._lifted], self._float_fixed @ z
            row /= math.sqrt(row[:-1] @ row[:-1]) or 1.0
        return number

    def _row(self, number: int) -> Exact:
        if number not in self._exact_rows:
            z = self.pool[number]
            self._exact_rows[number] = integers(
                [*z[self._lifted].tolist(), int(dot(self._fixed, z))]
            )
        return self._exact_rows[number]

    def _check_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise TimeUp

    def _separate(self, point: Exact) -> tuple[int, Exact] | None:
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

    def _generate(self, costs: NDArray[np.float64]) -> NDArray[np.float64] | None:
        self._guide.aim(costs)
        gains = self._float_fixed.copy()
        while (y := self._guide.solve(self._matrix[: len(self.pool)])) is not None:
            self._check_time()
            gains[self._lifted], known = y, len(self.pool)
            least = TOLERANCE * max(1.0, np.abs(y).max())
            for z in self._vectors.promising(gains):
                if gains @ z > least:
                    self._remember(z)
            if len(self.pool) == known:
                break
        return y

    def estimate(self, weights: Exact) -> NDArray[np.float64] | None:
        """An optimum in floating point, within a box; None if there seems to be none."""
        costs = floats(weights)
        costs /= np.abs(costs).max() or 1.0
        try:
            y = self._generate(costs)
        except GuideFailed:
            self._guide = HighsGuide(self._size)
            y = self._generate(costs)
        return None if y is None else y * self._unit

    def maximise(self, weights: Exact) -> Outcome:
        if self._empty:
            return self._empty
        simplex = Simplex(weights, self._separate)
        if self._size:
            self.estimate(weights)
            numbers, open_entries = self._guide.basis()
            simplex.adopt({number: self._row(number) for number in numbers}, open_entries)
        outcome = simplex.solve()
        if outcome.status == INFEASIBLE:
            self._empty = outcome
        return outcome
