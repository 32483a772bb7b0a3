"""From a feasible point to better ones, or to a proof: depth-first branch and bound over boxes.

Invariant: every better point lies in one of the waiting boxes. A box's *column* is the shortest
step from the present point into it. If that breaks no row, it is an augmenting vector. Otherwise
the box is split, by the irreducible solutions of a short row that the column violates. A box is
dropped when it is seen, in integers, to hold no better point. When none is left, the point is
optimal. There is no tableau: the primal scheme of the paper's Section 1 is `reform.primal`.
"""

import math
import time
from collections.abc import Iterator, Sequence

import numpy as np

from ...array_types import Integers
from ...lp.boxes import Box, BoxedModel, starting_point
from ...models.arguments import Point
from ...models.improvement import MAX_COLUMNS, Improvement
from ...models.model import Model
from ...models.points import objective_at
from ...models.propagation import INFINITE
from ...polyhedra.rays import improving_ray
from .replacements import replacement

USUAL_RELAXATIONS = ("row", "modulo")


class _Tree:
    def __init__(self, boxed: BoxedModel, x: Integers, relaxations: Sequence[str]) -> None:
        self._boxed, self._relaxations, self.x = boxed, relaxations, x
        self._gain = self._boxed.gain_at(x)
        # Columns wait as generators, so that each is built only when its turn comes.
        self._waiting: list[tuple[Iterator[Box], int]] = [(iter([boxed.box.copy()]), 1)]
        self.size, self.seen = 1, 0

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
        above, below = (
            (values >= whole.lower) | (whole.lower == -INFINITE),
            (values <= whole.upper) | (whole.upper == INFINITE),
        )
        return bool((above & below).all() and values[-1] > self._gain)

    def _take(self, vector: Integers) -> None:
        """Take the vector as many times as the ratio test allows."""
        boxed = self._boxed
        changes, levels = boxed.quantities(vector).tolist(), boxed.quantities(self.x).tolist()
        ends = np.where(np.array(changes) > 0, boxed.box.upper, boxed.box.lower).tolist()
        ratios = zip(ends, levels, changes, strict=True)
        limits = [(end - at) // step for end, at, step in ratios if step and abs(end) < INFINITE]
        times = max(1, min([*limits, INFINITE // 4 // int(np.abs(vector).max())]) if limits else 1)
        self.x = self.x + times * vector
        self._gain = self._boxed.gain_at(self.x)

    def advance(self, deadline: float) -> bool:
        """Look at one column. Says whether the point has moved."""
        boxed, box, size = self._boxed, self._next_box(), self._boxed.size
        box.lower[-1] = max(box.lower[-1], self._gain + 1)
        if not boxed.tighten(box):
            return False
        alive, optimum = boxed.relax(box, deadline)
        if not (alive and boxed.tighten(box)):
            return False
        reached = np.clip(self.x, box.lower[:size], box.upper[:size])
        guide, candidates = None, [reached]
        if optimum is not None and np.abs(optimum).max() < 2.0**53:
            guide = boxed.rough_quantities(optimum)
            candidates.insert(0, np.rint(optimum).astype(np.int64))
        for x in candidates:
            if self._improves(x):
                self._take(x - self.x)
                self._push(iter([box]), 1)
                return True
        found = replacement(boxed, box, boxed.quantities(reached), guide, self._relaxations)
        assert found is not None  # a column that fits its box improves the point
        self._push(found.boxes(box, guide), found.size)
        return False


def augment(
    model: Model,
    point: Point,
    deadline: float = math.inf,
    max_columns: int = MAX_COLUMNS,
    relaxations: Sequence[str] = USUAL_RELAXATIONS,
    max_boxes: float = math.inf,
) -> Iterator[Improvement]:
    """Bad input is refused at once, before the first step. `max_boxes` is a counted deadline."""
    boxed = BoxedModel(model)
    tree = _Tree(boxed, starting_point(model, point), relaxations)

    def step(vector: dict[int, int], status: str | None = None) -> Improvement:
        x = tree.x.tolist()
        return Improvement(x, objective_at(model, x), vector, status, tree.seen)

    def steps() -> Iterator[Improvement]:
        if ray := improving_ray(model):
            yield step(ray, "unbounded")
            return
        while 0 < tree.size <= max_columns:
            if tree.seen >= max_boxes or time.monotonic() >= deadline:
                break
            before = tree.x
            if tree.advance(deadline):
                yield step({j: a for j, a in enumerate((tree.x - before).tolist()) if a})
        too_many = tree.size > max_columns
        yield step({}, "optimal" if not tree.size else "column_limit" if too_many else "time_limit")

    return steps()
