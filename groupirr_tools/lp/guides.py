"""Floating-point LP solvers for max {w.y : rows . (y, 1) <= 0} inside a box, as rows arrive.

They only suggest a basis. No result depends on them, or on the box.
"""

from typing import Protocol

import numpy as np

from ..array_types import Floats
from .dual_simplex import BOX, PAUSED, SOLVED, TOLERANCE, dual_simplex
from .highs import Status, add_rows, new_solver


class GuideFailed(Exception):
    """Rounding got the better of a guide."""


class Guide(Protocol):
    def aim(self, weights: Floats) -> None: ...

    def solve(self, rows: Floats) -> Floats | None:
        """An optimum over these rows, which extend those of the last call; None if empty."""

    def basis(self) -> tuple[list[int], list[int]]:
        """The rows of the last basis, and the entries of y that rest on the box."""


class DenseGuide:
    """A compiled dual simplex. On small dense LPs it is done before HiGHS has set up."""

    def __init__(self, size: int) -> None:
        self._size, self._work = size, np.zeros((4, size))
        self._nudge = np.random.default_rng(0).uniform(1e-9, 2e-9, size)  # against cycling

    def aim(self, weights: Floats) -> None:
        self._weights = weights + self._nudge
        self._signs = np.where(self._weights < 0, -1.0, 1.0)
        self._inverse, self._basis = np.diag(self._signs), -1 - np.arange(self._size)
        self._work[0], self._work[1], self._calls = np.abs(self._weights), BOX, 0

    def _refactor(self, rows: Floats) -> None:
        matrix, real = np.diag(self._signs), self._basis >= 0
        matrix[real] = rows[self._basis[real], :-1]
        try:
            self._inverse = np.linalg.inv(matrix.T)
        except np.linalg.LinAlgError:
            raise GuideFailed from None
        self._work[0] = np.maximum(self._inverse @ self._weights, 0)

    def solve(self, rows: Floats) -> Floats | None:
        for _ in range(20 + self._size):
            status = dual_simplex(rows, self._inverse, self._basis, self._work, 200)
            self._calls += 1
            if status == PAUSED or self._calls % 32 == 0:
                self._refactor(rows)
            if status != PAUSED:
                return self._work[2].copy() if status == SOLVED else None
        raise GuideFailed

    def basis(self) -> tuple[list[int], list[int]]:
        return self._basis[self._basis >= 0].tolist(), np.flatnonzero(self._basis < 0).tolist()


class HighsGuide:
    """HiGHS holds only the rows that were violated, and re-solves from its basis."""

    def __init__(self, size: int) -> None:
        self._size, self._active = size, list[int]()
        self._solver = new_solver(presolve="off", simplex_scale_strategy=0)
        self._solver.addVars(size, np.full(size, -BOX), np.full(size, BOX))

    def aim(self, weights: Floats) -> None:
        self._solver.changeColsCost(self._size, np.arange(self._size, dtype=np.int32), -weights)
        self._weights, self._dropped_at, self._basic = weights, np.inf, np.arange(0)

    def _drop_slack_rows(self) -> None:
        slack = np.sort(-1 - self._basic[self._basic < 0]).astype(np.int32)
        self._solver.deleteRows(len(slack), slack)
        self._active = np.delete(self._active, slack).tolist()

    def solve(self, rows: Floats) -> Floats | None:
        while True:
            self._solver.run()
            if self._solver.getModelStatus() != Status.kOptimal:
                self._basic = np.arange(0)
                return None
            y = np.array(self._solver.getSolution().col_value)
            self._basic = self._solver.getBasicVariables()[1] if self._active else np.arange(0)
            excess = rows @ np.append(y, 1.0)
            excess[self._active] = 0
            new = np.flatnonzero(excess > 100 * TOLERANCE)
            if not new.size:
                return y
            value = float(self._weights @ y)
            if len(self._active) > 3 * self._size + 50 and value < self._dropped_at - 1e-7:
                self._drop_slack_rows()  # only after progress, so this cannot cycle
                self._dropped_at = value
            new = new[np.argsort(-excess[new])[: self._size]]
            add_rows(self._solver, rows[new, :-1], -rows[new, -1])
            self._active += new.tolist()

    def basis(self) -> tuple[list[int], list[int]]:
        if not self._basic.size:
            return [], []
        slack = {self._active[-1 - i] for i in self._basic.tolist() if i < 0}
        on_the_box = np.setdiff1d(range(self._size), self._basic).tolist()
        return sorted(set(self._active) - slack), on_the_box
