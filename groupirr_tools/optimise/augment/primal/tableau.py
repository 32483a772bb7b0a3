"""An integral tableau s + A y = b >= 0, in which y = 0 is the present point.

A column is a step in the model's variables, with what it adds to each other quantity: the rows'
left sides, and last the gain. Each finite bound of a quantity is a row of the tableau, and its
slack s is the distance to that bound.

Invariant: every better feasible point is the present one plus a nonnegative integer combination of
the columns. While the tableau is `conformal`, there is such a combination in which nothing cancels:
no variable is raised by one column and lowered by another.
"""

import numpy as np

from ....array_types import Exact, Integers, Mask
from ....errors import GirrError
from ....lattices.integers import dot, integers, magnitude
from ....models.propagation import INFINITE
from ..boxes import Box, BoxedModel

MAX_ENTRIES = 1 << 26
LONGEST_STEP = 1 << 40


class Tableau:
    def __init__(self, boxed: BoxedModel, x: Integers) -> None:
        self.boxed, self.size, height = boxed, boxed.size, len(boxed.names)
        if 2 * self.size * height > MAX_ENTRIES:
            raise GirrError(f"a tableau has at most {MAX_ENTRIES:,} entries: use --method branch")
        self._effects = np.zeros((self.size, height), np.int64)  # of a unit step in each variable
        np.fill_diagonal(self._effects, 1)
        own = boxed.columns < self.size
        self._effects[boxed.columns[own], self.size + boxed.row_of[own]] = boxed.values[own]
        self._move_to(x)
        self.start_afresh()

    def _move_to(self, x: Integers) -> None:
        box = self.boxed.box
        self.x, self.gain, self.levels = x, self.boxed.gain_at(x), self.boxed.quantities(x)
        # A row is a quantity, and the sign with which that uses up its slack.
        finite = np.array([box.upper[:-1] < INFINITE, box.lower[:-1] > -INFINITE])
        sides, self.quantities = np.nonzero(finite)
        self.signs = 1 - 2 * sides
        bounds = np.where(sides, box.lower[self.quantities], box.upper[self.quantities])
        self.slacks = self.signs * (bounds - self.levels[self.quantities])

    def start_afresh(self) -> None:
        """A unit step in each direction that a variable's bounds leave open."""
        box, size = self.boxed.box, self.size
        up, down = self.x < box.upper[:size], self.x > box.lower[:size]
        self.columns: Exact = np.vstack([self._effects[up], -self._effects[down]])
        self.conformal = True

    @property
    def steps(self) -> Integers:
        return self.columns[:, : self.size].astype(np.int64, copy=False)

    def entries(self, columns: Exact) -> Exact:
        """These columns of A, each as a row."""
        return columns[..., self.quantities] * self.signs

    def fit(self, columns: Exact) -> Mask:
        return np.asarray((self.entries(columns) <= self.slacks).all(axis=1))

    def replace(self, j: int, steps: Integers) -> None:
        """The new columns go last."""
        new = dot(steps, self._effects)
        self.columns = np.concatenate([self.columns[:j], self.columns[j + 1 :], new])

    def keep(self, steps: Integers) -> None:
        self.columns = dot(steps, self._effects)

    def beyond(self, step: Integers) -> Box:
        """A box that holds every better point that uses this step, with nothing to cancel it."""
        box, reached = self.boxed.box.copy(), self.x + step
        lower, upper = box.lower[: self.size], box.upper[: self.size]
        lower[step > 0] = np.maximum(lower, reached)[step > 0]
        upper[step < 0] = np.minimum(upper, reached)[step < 0]
        box.lower[-1] = self.gain + 1
        return box

    def ratio_test(self, j: int) -> tuple[int, int] | None:
        """How often column j fits, and the row that says so. None if it does without end."""
        entries = self.entries(self.columns[j])
        if not len(rows := np.flatnonzero(entries > 0)):
            return None
        ratios = (self.slacks[rows] // entries[rows]).tolist()
        # Of equal ratios the least entry wins, since an entry of 1 needs no rounding.
        times, _, row = min(zip(ratios, entries[rows], rows, strict=True))
        return times, int(row)

    def pivot(self, j: int, times: int, row: int) -> None:
        """Take column j so many times, and keep the tableau integral.

        The row, divided by column j's entry and rounded down, is a Gomory cut t + f . y = times
        with f_j = 1. So y_j = times - t - (the rest of f . y), and t takes column j's place.
        """
        entries = self.columns[:, self.quantities[row]] * self.signs[row]
        step = self.steps[j].astype(object)
        factors = (entries // entries[j]).astype(object)
        factors[j] = 2  # t's column is the negative of column j
        if magnitude(x := integers(self.x + times * step)) >= INFINITE:
            raise GirrError("a point has an entry above 2^61, which is the limit")
        self._move_to(x)
        if magnitude(factors) * magnitude(step) + magnitude(self.steps) >= LONGEST_STEP:
            self.start_afresh()
            return
        steps = self.steps - np.outer(factors.astype(np.int64), self.steps[j])
        self.columns, self.conformal = dot(steps[steps.any(axis=1)], self._effects), False
