"""Enumeration one unknown at a time, for sparse rows with small coefficients.

Each value tightens the bounds of the other unknowns, in exact integers. It is the rule of
`models.propagation`, but from row sums that are kept up to date, and with a trail to undo it.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from ...array_types import Exact, Integers, Mask
from ...errors import TooLarge
from ...polyhedra.constraints import Constraint
from ...polyhedra.polytope import Polytope
from ...runs.limits import LARGEST
from . import propagation_kernel
from .tree import STATE_SLOTS, Tree

_TRAIL = 64  # changes for each unknown


class _Rows(NamedTuple):
    starts: Integers
    columns: Integers
    values: Integers
    low: Integers
    high: Integers
    widest: Integers  # the most that one term can move
    column_starts: Integers
    column_rows: Integers
    column_values: Integers
    trail_room: int


class _Work(NamedTuple):
    state: Integers
    path: Integers
    last: Integers  # the last value to try on each level
    marks: Integers  # the length of the trail on reaching it
    lower: Integers
    upper: Integers
    least: Integers
    most: Integers
    trail: Integers
    queue: Integers
    queued: Mask
    tops: Integers


def _as_rows(polytope: Polytope) -> tuple[list[Constraint], list[int]]:
    """The rows in terms of steps from the least values, and the longest step of each unknown.

    A congruence gets a further unknown, for its multiple of the modulus.
    """
    least = [b for b in polytope.least if b is not None]
    most = [b for b in polytope.most if b is not None]
    if min(len(least), len(most)) < polytope.width or polytope.lattice is not None:
        raise TooLarge("--method propagation needs bounds that follow from single rows")
    rows, spans = [], [high - low for low, high in zip(least, most, strict=True)]
    for row in polytope.rows:
        shift = sum(a * least[j] for j, a in row.terms.items())
        terms = {j: a for j, a in row.terms.items() if spans[j]}
        if row.modulus:
            side = ((row.low or 0) - shift) % row.modulus
            spans.append(max(sum(a * spans[j] for j, a in terms.items()) - side, 0) // row.modulus)
            rows.append(Constraint(terms | {len(spans) - 1: -row.modulus}, side, side))
        else:
            low, high = polytope.reach(row)
            rows.append(Constraint(terms, (low or 0) - shift, (high or 0) - shift))
    sizes = (sum(abs(a) * (spans[j] + 1) for j, a in row.terms.items()) for row in rows)
    sides = [side for row in rows for side in (row.low, row.high)]
    if max(*sizes, *map(abs, least + most + sides)) >= LARGEST:
        raise TooLarge("--method propagation takes sums up to 2^60")
    return rows, spans


def _order(rows: list[Constraint], size: int) -> list[int]:
    """Finish the row that has the fewest unknowns left, its large coefficients first."""
    holders: list[list[int]] = [[] for _ in range(size)]
    for i, row in enumerate(rows):
        for j in row.terms:
            holders[j].append(i)
    left, order = [len(row.terms) for row in rows], dict[int, None]()

    def key(i: int) -> tuple[bool, int, int]:
        return rows[i].low < rows[i].high, left[i], i  # an equation says more than an inequality

    waiting = sorted(map(key, range(len(rows))))
    while waiting:
        _, count, i = heapq.heappop(waiting)
        terms = rows[i].terms if count == left[i] else {}
        for j in sorted(terms.keys() - order.keys(), key=lambda j: (-abs(terms[j]), j)):
            order[j] = None
            for other in holders[j]:
                left[other] -= 1
                heapq.heappush(waiting, key(other))
    return list(order | dict.fromkeys(range(size)))


class PropagationTree(Tree):
    def __init__(self, polytope: Polytope) -> None:
        rows, spans = _as_rows(polytope)
        order = _order(rows, len(spans))
        level = {j: k for k, j in enumerate(order)}
        rows = [row._replace(terms={level[j]: a for j, a in row.terms.items()}) for row in rows]
        self.depth, self.leaf_effort = len(order), 3 * len(order)
        self._spans, self._origin = np.array(spans)[order], np.array(polytope.least)
        self._levels = np.array([level[j] for j in range(polytope.width)])
        entries = [(i, j, a) for i, row in enumerate(rows) for j, a in row.terms.items()]
        row_of, columns, values = np.array(entries, np.int64).reshape(-1, 3).T.copy()
        by_column, moves = np.argsort(columns, kind="stable"), values * self._spans[columns]
        self._least, self._most, widest = np.zeros((3, len(rows)), np.int64)
        np.add.at(self._least, row_of, np.minimum(moves, 0))
        np.add.at(self._most, row_of, np.maximum(moves, 0))
        np.maximum.at(widest, row_of, np.abs(moves))
        self._rows = _Rows(
            np.searchsorted(row_of, np.arange(len(rows) + 1)),
            columns,
            values,
            np.array([row.low for row in rows], np.int64),
            np.array([row.high for row in rows], np.int64),
            widest,
            np.searchsorted(columns[by_column], np.arange(self.depth + 1)),
            row_of[by_column],
            values[by_column],
            _TRAIL * self.depth,
        )
        self.meaning = self._rows, self._spans, self._origin, self._levels
        broken = (self._least > self._rows.high) | (self._most < self._rows.low)
        self._upper = np.full_like(self._spans, -1) if broken.any() else self._spans

    def work_space(self) -> Any:
        def zeros(*shape: int) -> Integers:
            return np.zeros(shape, np.int64)

        depth, height = self.depth, len(self._least)
        return _Work(
            state=zeros(STATE_SLOTS),
            path=zeros(depth),
            last=zeros(depth),
            marks=zeros(depth + 1),
            lower=zeros(depth),
            upper=self._upper.copy(),
            least=self._least.copy(),
            most=self._most.copy(),
            trail=np.empty(((_TRAIL + 1) * depth, 3), np.int64),
            queue=zeros(height + 1),
            queued=np.zeros(height, bool),
            tops=zeros(2),
        )

    def advance(self, work: Any, tasks: Integers, out: Integers, probe: bool) -> int:
        return int(propagation_kernel.advance(self._rows, work, tasks, out, probe))

    def points(self, leaves: Integers) -> Exact:
        return leaves[:, self._levels] + self._origin
