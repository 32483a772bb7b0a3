"""Row generation. A guide finds a basis in floating point; the exact simplex proves it."""

import math
import time
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..array_types import Exact
from ..lattices.integers import dot, floats, integers, magnitude
from .dual_simplex import BOX, TOLERANCE
from .guides import DenseGuide, Guide, GuideFailed, HighsGuide
from .simplex import Outcome, Simplex
from .status import INFEASIBLE

_SHARES = 0.1, 0.2, 1.0  # of the way to the optimum, at which rows are sought in turn
_FEW = 20  # unknowns, up to which the optimum itself is separated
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
        """A row that the point violates, found exactly. Doubles only pick the first to try."""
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

    def _cuts_off(self, at: NDArray[np.float64], y: NDArray[np.float64]) -> bool:
        """Look for rows that `at` violates. Says whether a new one excludes y too."""
        gains, at_y = self._float_fixed.copy(), self._float_fixed.copy()
        gains[self._lifted], at_y[self._lifted] = at, y
        least, is_new = TOLERANCE * max(1.0, np.abs(y).max()), False
        for z in self._vectors.promising(gains):
            if gains @ z > least:
                known = len(self.pool)
                is_new |= self._remember(z) == known and at_y @ z > least
        return is_new

    def _generate(self, costs: NDArray[np.float64]) -> NDArray[np.float64] | None:
        """Rows are sought between the optimum y and a point that seems to be inside.

        Such rows cut deeper than those found at y, which jumps about (Ben-Ameur and Neto, 2007).
        """
        self._guide.aim(costs)
        inside = np.full(self._size, -BOX / 10)  # low coefficients are mostly valid
        while (y := self._guide.solve(self._matrix[: len(self.pool)])) is not None:
            self._check_time()
            for share in _SHARES if self._size > _FEW else (1.0,):
                between = inside + share * (y - inside) if share < 1 else y
                if self._cuts_off(between, y):
                    break
                inside = between
            else:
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
