"""From a feasible point to better ones, or to a proof: depth-first branch and bound over boxes.

Invariant: every better point lies in one of the waiting boxes. A box's *column* is the shortest
step from the present point into it. If that breaks no row, it is an augmenting vector. Otherwise
the box is split, by the irreducible solutions of a short row that the column violates. A box is
dropped when it is seen, in integers, to hold no better point. When none is left, the point is
optimal. There is no tableau: the primal scheme of the paper's Section 1 is in `primal`.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....array_types import Integers
from ....errors import TooLarge
from ....models.propagation import INFINITE
from ..boxes import Box, BoxedModel
from .replacements import replacement


class BoxSearch:
    ray: Integers | None = None  # the driver has ruled one out before the search starts

    def __init__(
        self,
        boxed: BoxedModel,
        x: Integers,
        deadline: float,
        max_columns: int,
        relaxations: Sequence[str],
        is_feasible: bool = True,
    ) -> None:
        """Unless x is feasible, it is only a place to start looking."""
        self._boxed, self.x = boxed, x
        self._deadline, self._max_columns, self._relaxations = deadline, max_columns, relaxations
        self._is_feasible = is_feasible
        self._gain = self._boxed.gain_at(x) if is_feasible else -INFINITE - 1
        # Columns wait as generators, so that each is built only when its turn comes.
        self._waiting: list[tuple[Iterator[Box], int]] = [(iter([boxed.box.copy()]), 1)]
        self.size, self.seen = 1, 0

    @property
    def status(self) -> str | None:
        if not self.size:
            return "optimal"
        return "column_limit" if self.size > self._max_columns else None

    def require_more_than(self, gain: Any) -> None:
        """Another search has found a point with this gain."""
        if gain >= INFINITE - 1:
            raise TooLarge("the objective passes 2^61 in whole steps, which is the limit")
        self._gain = max(self._gain, gain)

    def _next_box(self) -> Box:
        boxes, left = self._waiting.pop()
        if left > 1:
            self._waiting.append((boxes, left - 1))
        self.size, self.seen = self.size - 1, self.seen + 1
        return next(boxes)

    def _push(self, boxes: Iterator[Box], count: int) -> None:
        if count:
            self._waiting.append((boxes, count))
            self.size += count

    def _improves(self, x: Integers) -> bool:
        values, whole = self._boxed.quantities(x), self._boxed.box
        above = (values >= whole.lower) | (whole.lower == -INFINITE)
        below = (values <= whole.upper) | (whole.upper == INFINITE)
        return bool((above & below).all() and values[-1] > self._gain)

    def _take(self, vector: Integers) -> None:
        """Take the vector as many times as the ratio test allows."""
        boxed = self._boxed
        changes, levels = boxed.quantities(vector).tolist(), boxed.quantities(self.x).tolist()
        ends = np.where(np.array(changes) > 0, boxed.box.upper, boxed.box.lower).tolist()
        ratios = zip(ends, levels, changes, strict=True)
        limits = [(end - at) // step for end, at, step in ratios if step and abs(end) < INFINITE]
        without_overflow = INFINITE // 4 // int(np.abs(vector).max())
        times = max(1, min(*limits, without_overflow)) if limits and self._is_feasible else 1
        self.x, self._is_feasible = self.x + times * vector, True
        self._gain = self._boxed.gain_at(self.x)

    def advance(self) -> None:
        """Look at one box, and drop it, move the point into it, or split it."""
        boxed, box, size = self._boxed, self._next_box(), self._boxed.size
        box.lower[-1] = max(box.lower[-1], self._gain + 1)
        alive, optimum = boxed.narrow(box, self._deadline)
        if not alive:
            return
        reached = np.clip(self.x, box.lower[:size], box.upper[:size])
        guide, candidates = None, [reached]
        if optimum is not None and np.abs(optimum).max() < 2.0**53:
            guide = boxed.rough_quantities(optimum)
            candidates.insert(0, np.rint(optimum).astype(np.int64))
        for x in candidates:
            if self._improves(x):
                self._take(x - self.x)
                self._push(iter([box]), 1)
                return
        found = replacement(boxed, box, boxed.quantities(reached), guide, self._relaxations)
        assert found is not None  # a column that fits its box improves the point
        self._push(found.boxes(box, guide), found.size)
