"""Vertices with their costs: by a search, or from all irreducible solutions.

A batch has a row for each vertex: x, and then its costs.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from ..array_types import Exact, Integers
from ..errors import GirrError
from ..groups.group import MAX_ORDER, Group
from ..lattices.integers import integers
from ..runs.run import Run
from ..runs.turns import Turn, batches
from ..systems.congruence.reduction import CongruenceSystem
from ..systems.methods import aggregation
from ..systems.question import INHOM
from . import costs
from .candidates import Candidates
from .tables import Tables

MAX_SEARCH_ORDER = 256
_EFFORT_OF_STEP = 5
_EFFORT_OF_DECISION = 60  # for each element of the group
_SMALL_ORDER = 40  # up to this, work units would cost more than they save


def _with_all_costs(columns: Integers, x: Exact, own_costs: Exact, width: int) -> Exact:
    """Spreads sparse rows, padded with x = 0, into a batch. Other columns cost more than x."""
    own_costs = own_costs * (x > 0)
    own_costs //= np.gcd.reduce(own_costs, axis=1, keepdims=True)
    rows = np.zeros((len(x), 2 * width), own_costs.dtype)
    rows[:, width:] = (own_costs * x).sum(axis=1, keepdims=True) + 1
    numbers, places = np.nonzero(x)
    rows[numbers, columns[numbers, places]] = x[numbers, places]
    rows[numbers, width + columns[numbers, places]] = own_costs[numbers, places]
    return rows


class _SmallCorner:
    """In a group with an addition table."""

    def __init__(self, group: Group, target: int) -> None:
        self._group, self._target = group, target
        self.tables = Tables.of(group, target)

    def _in_long_integers(self, elements: Integers, x: Integers) -> Exact | None:
        coordinates = [self._group.coordinates(g) for g in elements.tolist()]
        rhs = self._group.coordinates(self._target)
        system = CongruenceSystem(list(zip(*coordinates, strict=True)), rhs, self._group.moduli)
        return costs.among(x, np.vstack(list(batches(aggregation(system).turns(INHOM)))))

    def vertices(self, elements: Integers, columns: Integers, x: Integers, width: int) -> Exact:
        """With the width 0 they are only counted."""
        verdicts, found = costs.in_small_group(self.tables, elements, x)
        for i in np.flatnonzero(verdicts == costs.TOO_LARGE).tolist():
            size = np.count_nonzero(x[i])
            if (long := self._in_long_integers(elements[i, :size], x[i, :size])) is not None:
                found = found.astype(object)
                verdicts[i], found[i, :size] = costs.VERTEX, long
        kept = verdicts == costs.VERTEX
        if not width:
            return np.empty((kept.sum(), 0), np.int8)
        return _with_all_costs(columns[kept], x[kept], found[kept], width)


def _require_target(is_zero: bool) -> None:
    if is_zero:
        raise GirrError("the right-hand side is 0, so the corner polyhedron's one vertex is 0")


def require_searchable(group: Group, target: int) -> None:
    _require_target(target == 0)
    if group.order > MAX_SEARCH_ORDER:
        raise GirrError(
            f"the vertices of order {group.order} are too many (the limit is {MAX_SEARCH_ORDER}); "
            "for some columns alone, pipe girr-solve into girr-vertex"
        )


def _below(corner: _SmallCorner, search: Candidates, width: int, tasks: Integers) -> Iterator[Turn]:
    for steps, elements, x in search.below(tasks):
        effort = _EFFORT_OF_STEP * steps + _EFFORT_OF_DECISION * len(x) * len(corner.tables.add)
        yield Turn(effort, corner.vertices(elements, elements - 1, x, width))


def searched(group: Group, target: int, run: Run, counting: bool = False) -> Iterator[Turn]:
    """On all nonzero elements of the group."""
    corner = _SmallCorner(group, target)
    width = 0 if counting else group.order - 1
    search = Candidates(corner.tables)
    tasks, meaning = search.tasks(), ["vertices", group.moduli, target, width]
    units = len(tasks) * run.shard[1] // max(1, (_SMALL_ORDER * 3 // group.order) ** 4)
    turns = run.over_tasks(partial(_below, corner, search, width), tasks, units, meaning)
    first = list(itertools.islice(turns, 1))  # a shard's plan must be known before its first vector
    if run.is_first_shard:
        elements, x = search.on_one_column()
        yield Turn(0, corner.vertices(elements, elements - 1, x, width))
    yield from itertools.chain(first, turns)


def _short(solutions: Iterable[Exact], order: int) -> Iterator[Exact]:
    """Drops the solutions whose product of all x + 1 is clearly too large for a vertex."""
    for rows in solutions:
        rows = rows[np.count_nonzero(rows, axis=1) < order.bit_length()]
        rows = rows[np.log1p(rows.astype(float)).sum(axis=1) < math.log(order) + 1e-6]
        if len(rows):
            yield rows.astype(np.int64)


def _from_the_list(x: Integers) -> Iterator[Exact]:
    """x holds every vertex, so it holds the rivals that matter."""
    present = x > 0
    for row, support in zip(x, present, strict=True):
        rivals = x[~present[:, ~support].any(axis=1)][:, support]
        if (found := costs.among(row[support], rivals)) is not None:
            columns, own = np.flatnonzero(support), row[support].astype(object)
            yield _with_all_costs(columns[None], own[None], found[None], x.shape[1])


def filtered(system: CongruenceSystem, solutions: Iterable[Exact]) -> Iterable[Exact]:
    """From all irreducible solutions. In a large group they are held, and a list is returned."""
    _require_target(system.homogeneous)
    moduli, aggregates, target = system.reduced()
    short = _short(solutions, order := math.prod(moduli))
    if target is None or order > MAX_ORDER:
        held = list(short)
        found = list(_from_the_list(np.vstack(held))) if held else []
        return [integers(np.vstack(found))] if found else []
    group, element_of = Group(moduli), np.zeros(system.width, np.int64)
    for aggregate in aggregates:
        element_of[aggregate.columns] = group.index(aggregate.element)
    corner = _SmallCorner(group, group.index(target))

    def among(rows: Integers) -> Exact:
        columns = np.argsort(rows == 0, axis=1, kind="stable")[:, : order.bit_length()]
        x = np.ascontiguousarray(np.take_along_axis(rows, columns, axis=1))
        return corner.vertices(np.ascontiguousarray(element_of[columns]), columns, x, system.width)

    return (rows for rows in map(among, short) if len(rows))
