"""The irreducible solutions of a bounded system, from all its points.

Mostly no step is possible, and then every point is irreducible. But where only an unknown's second
bound makes the system finite, there are steps. The minimal ones are found first and held. A point
is reducible exactly if one of them lies below it, since the difference of two solutions is a step.
"""

from collections.abc import Generator, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...array_types import Exact, Integers
from ...jit import kernel
from ...lp.exact import dot, integers
from ...runs.run import Run
from ...runs.turns import Turn
from ..homogenised import Homogenised
from ..limits import as_words, require_memory
from ..system import System
from .points import Enumeration
from .polytope import Polytope

_COMPARISON = 4  # effort


@kernel
def _mark_reducible(points: Any, steps: Any, same: bool, reducible: Any) -> int:
    """Returns the comparisons. If both are the `same`, only earlier steps that stay are tried."""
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
    def __init__(self, system: System, method: str, run: Run) -> None:
        self._system, self._method, self._run = system, method, run
        self._steps: Integers | None = None
        self._enumeration: Enumeration | None = None

    @cached_property
    def _form(self) -> Homogenised:
        return Homogenised.of(self._system)

    def _points(self, part: str) -> Iterator[Turn]:
        run = self._run if part == "inhom" else self._run.unsharded()  # each shard needs all steps
        self._enumeration = Enumeration(Polytope(self._system, part), run)
        return self._enumeration.turns(self._method)

    @property
    def expected_effort(self) -> float:
        """Of the enumeration in hand; 0 while that has no estimate."""
        return self._enumeration.expected_effort if self._enumeration else 0.0

    def _with_slacks(self, steps: Exact, part: str) -> Integers:
        width, columns = self._system.width, [as_words(steps)]
        for row, constraint in zip(self._form.rows, self._system.constraints, strict=True):
            if constraint.sense != "=":
                level = dot(steps, integers(row[:width])) + integers(row[-1] * (part == "inhom"))
                columns.append(as_words(level if constraint.sense == ">=" else -level)[:, None])
        return np.hstack(columns)

    def _irreducible(self, points: Integers, steps: Integers) -> Generator[Turn, None, Any]:
        """Which points have none of the steps below them. Free unknowns do not count."""
        counted, reducible = np.logical_not(self._form.free[:-1]), np.zeros(len(points), bool)
        distances = (np.ascontiguousarray(vectors[:, counted]) for vectors in (points, steps))
        yield Turn(_COMPARISON * _mark_reducible(*distances, points is steps, reducible))
        return ~reducible

    def _minimal_steps(self) -> Generator[Turn, None, Integers]:
        """With their slacks."""
        minimal = np.zeros((0, 0), np.int64)
        for effort, rows, status in self._points("hom") if self._steps is None else ():
            yield Turn(effort, None, status)
            if rows is not None and rows.any():
                new = self._with_slacks(rows[(rows != 0).any(axis=1)], "hom")
                minimal = minimal.reshape(-1, new.shape[1])
                new = new[(yield from self._irreducible(new, minimal))]
                norms = np.abs(new[:, np.logical_not(self._form.free[:-1])]).sum(
                    axis=1, dtype=object
                )
                new = new[np.argsort(norms, kind="stable")]
                new = new[(yield from self._irreducible(new, new))]
                minimal = np.vstack([minimal[(yield from self._irreducible(minimal, new))], new])
                require_memory(4 * minimal.nbytes, len(minimal))
        self._steps = minimal if self._steps is None else self._steps
        return self._steps

    def turns(self, part: str, counting: bool) -> Iterator[Turn]:
        system, steps = self._system, np.zeros((0, 0), np.int64)
        if part == "inhom" and system.homogeneous:
            return
        if part != "inhom" or any(
            u.lower is not None and u.upper is not None for u in system.unknowns
        ):
            steps = yield from self._minimal_steps()
        if part != "inhom":
            if len(steps) and self._run.is_first_shard:
                yield Turn(
                    0,
                    (self._form.one_of_each_pair(steps) if part == "graver" else steps)[
                        :, : system.width
                    ],
                )
            return
        origin = integers([unknown.origin for unknown in system.unknowns])
        for effort, rows, status in self._points(part):
            rows = None if rows is None else rows - origin
            if rows is not None and len(steps):
                rows = rows[(yield from self._irreducible(self._with_slacks(rows, part), steps))]
            yield Turn(effort, rows, status)
