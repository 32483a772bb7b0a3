"""The irreducible solutions of a bounded system, from all its points.

Mostly no step is possible, and then every point is irreducible. But where a bound away from an
unknown's origin makes the system finite, there are steps. The minimal ones are found first and
held. A point is reducible exactly if one of them lies below it, since the difference of two
solutions is a step.
"""

from collections.abc import Generator, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...array_types import Exact, Integers
from ...inputs.homogenised import Homogenised
from ...inputs.system import System
from ...jit import kernel
from ...lattices.integers import dot, integers
from ...parallel import require_memory
from ...runs.race import Share
from ...runs.run import Run
from ...runs.turns import Turn
from ..question import HOM, Part
from .points import Enumeration

_COMPARISON_EFFORT = 4
_ENTRY_EFFORT = 20
_WIDE_ENTRY_EFFORT = 500  # for Python's integers


def _comparable(points: Exact, steps: Exact) -> list[Integers]:
    """Both in machine words. Larger entries become ranks, which keep their signs and order."""
    if object not in (points.dtype, steps.dtype):
        return [np.ascontiguousarray(vectors, np.int64) for vectors in (points, steps)]
    both = np.vstack([points, steps, np.zeros(points.shape[1], object)])
    ranks = np.empty(both.shape, np.int64)
    for j, column in enumerate(both.T):
        ranks[:, j] = np.unique(column, return_inverse=True)[1]
    return np.split(ranks[:-1] - ranks[-1], [len(points)])


@kernel
def _mark_reducible(points: Any, steps: Any, same: bool, reducible: Any) -> int:
    """Mark the points that have a step below them, and return the number of comparisons.

    If the points are the `same` as the steps, each meets only the earlier ones that are not marked.
    """
    count = 0
    for i in range(len(points)):
        for k in range(i if same else len(steps)):
            if same and reducible[k]:
                continue
            j, count = 0, count + 1
            while j < points.shape[1] and min(points[i, j], 0) <= steps[k, j] <= max(
                points[i, j], 0
            ):
                j += 1
            if j == points.shape[1]:
                reducible[i] = True
                break
    return count


class BoundedSearch:
    def __init__(self, system: System, trees: list[Share], run: Run) -> None:
        self._system, self._trees, self._run = system, trees, run
        self._steps: Exact | None = None
        self._enumeration: Enumeration | None = None

    @cached_property
    def _form(self) -> Homogenised:
        return Homogenised.of(self._system)

    def _points(self, part: Part, is_last: bool) -> Iterator[Turn]:
        run = self._run if part.holds_solutions else self._run.unsharded()  # each needs all steps
        enumeration = Enumeration(self._system.polytope(of_steps=not part.holds_solutions), run)
        self._enumeration = enumeration if is_last else None
        return enumeration.turns(self._trees)

    @property
    def expected_effort(self) -> float:
        """The estimate for the last enumeration of the current part, or 0 while there is none."""
        return self._enumeration.expected_effort if self._enumeration else 0.0

    def _with_slacks(self, steps: Exact, part: Part) -> Exact:
        width, columns = self._system.width, [steps]
        for row, constraint in zip(self._form.rows, self._system.constraints, strict=True):
            if constraint.sense != "=":
                level = dot(steps, integers(row[:width])) + integers(row[-1] * part.holds_solutions)
                columns.append((level if constraint.sense == ">=" else -level)[:, None])
        return np.hstack(columns)

    def _distances(self, vectors: Exact) -> Exact:
        return vectors[:, np.logical_not(self._form.free[:-1])]

    def _irreducible(self, points: Exact, steps: Exact) -> Generator[Turn, None, Any]:
        """Which points have none of the steps below them. Free unknowns do not count."""
        reducible = np.zeros(len(points), bool)
        distances = _comparable(self._distances(points), self._distances(steps))
        comparisons = _mark_reducible(*distances, points is steps, reducible)
        entry = _WIDE_ENTRY_EFFORT if object in (points.dtype, steps.dtype) else _ENTRY_EFFORT
        yield Turn(_COMPARISON_EFFORT * comparisons + entry * (points.size + steps.size))
        return ~reducible

    def _minimal_steps(self, is_last: bool) -> Generator[Turn, None, Exact]:
        """The steps that have no other below them, with their slacks."""
        if self._steps is not None:
            return self._steps
        minimal: Exact = np.zeros((0, 0), np.int64)
        for effort, rows, status in self._points(HOM, is_last):
            yield Turn(effort, None, status)
            if rows is not None and rows.any():
                new = self._with_slacks(rows[(rows != 0).any(axis=1)], HOM)
                minimal = minimal.reshape(-1, new.shape[1])
                new = new[(yield from self._irreducible(new, minimal))]
                norms = np.abs(self._distances(new)).sum(axis=1, dtype=object)
                new = new[np.argsort(norms, kind="stable")]
                new = new[(yield from self._irreducible(new, new))]
                minimal = np.vstack([minimal[(yield from self._irreducible(minimal, new))], new])
                require_memory(4 * minimal.nbytes, len(minimal))
        self._steps = minimal
        return minimal

    def turns(self, part: Part, counting: bool) -> Iterator[Turn]:
        system, steps = self._system, np.zeros((0, 0), np.int64)
        # Without a finite reach the steps form a cone, and in a bounded system that holds only 0.
        if not part.holds_solutions or any(any(unknown.reach) for unknown in system.unknowns):
            steps = yield from self._minimal_steps(is_last=not part.holds_solutions)
        if not part.holds_solutions:
            if len(steps) and self._run.is_first_shard:
                steps = self._form.one_of_each_pair(steps) if part.up_to_sign else steps
                yield Turn(0, steps[:, : system.width])
            return
        origin = integers(system.origin)
        for effort, rows, status in self._points(part, is_last=True):
            rows = None if rows is None else rows - origin
            if rows is not None and len(steps):
                rows = rows[(yield from self._irreducible(self._with_slacks(rows, part), steps))]
            yield Turn(effort, rows, status)
