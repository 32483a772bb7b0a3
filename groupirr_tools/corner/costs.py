"""Decides whether a solution x is a vertex, by looking for costs that make it the only optimum.

Only the columns of its support matter, since every other one can cost more than all of x. The costs
c must have c >= 1, and c . (y - x) >= 1 for each other solution y, a *rival*. The dual simplex
method brings these rows in as they are violated. It works in integers, so both of its endings are
proofs: costs that no rival matches, or rows that no costs satisfy.

Its state is the matrix A with B A = d I, for the basic rows B and their determinant d > 0. So the
sums of A's rows are the costs, times d. A further row on top holds the sums of A's columns, and
every column stays lexicographically positive, which rules out cycling.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import uintp

from ..array_types import Exact, Integers
from ..jit import helper, kernel
from .tables import Tables

NO_VERTEX, VERTEX, TOO_LARGE = range(3)
_MAX_ENTRY = 1 << 20  # With the entries of a row below 2^13, no product in the kernel passes 2^63.
_FAR = 1 << 60


@helper
def _bring_in(table: Any, size: int, determinant: int, row: Any, weights: Any) -> int:
    """Make `row . c >= 1` basic. Returns the new determinant, or 0 if no costs satisfy the rows."""
    leaving = -1
    for i in range(size):
        weights[i] = 0
        for j in range(size):
            weights[i] += row[j] * table[j + 1, i]
        if weights[i] > 0:
            j = 0
            while leaving >= 0 and table[j, i] * weights[leaving] == table[j, leaving] * weights[i]:
                j += 1
            if leaving < 0 or table[j, i] * weights[leaving] < table[j, leaving] * weights[i]:
                leaving = i
    if leaving < 0:
        return 0  # the row is a combination of basic ones with no positive weight
    for j in range(size + 1):
        for i in range(size):
            if i != leaving:
                entry = weights[leaving] * table[j, i] - weights[i] * table[j, leaving]
                table[j, i] = entry // determinant
    return weights[leaving]


class _Work(NamedTuple):
    table: Integers
    row: Integers
    weights: Integers
    distance: Integers


@helper
def _find_distances(
    add: Any, elements: Any, size: int, costs: Any, most: int, distance: Any
) -> None:
    """The least cost of each sum, where it is at most `most`. Columns come 1, 2, 4... times."""
    for s in range(len(distance)):
        distance[s] = _FAR if s else 0
    for j in range(size):
        g, cost, times = elements[j], costs[j], 1
        while g and cost <= most and times < len(distance):
            moved = add[uintp(g)]
            for s in range(len(distance)):
                t = uintp(moved[s])
                distance[t] = min(distance[t], distance[s] + cost)
            g, cost, times = moved[uintp(g)], 2 * cost, 2 * times


@helper
def _find_rival(group: Tables, elements: Any, x: Any, size: int, costs: Any, work: Any) -> bool:
    """Put y - x in `work.row`, for a rival y that costs no more than x. False if there is none.

    A rival either has more of some column than x, or lies below x and is cheaper.
    """
    add, negative, target = group.add, group.negative, group.target
    row, distance, own = work.row, work.distance, 0
    for j in range(size):
        own += costs[j] * x[j]
    _find_distances(add, elements, size, costs, own, distance)
    best, raised, rest = own + 1, -1, target
    if distance[target] < own:
        best = distance[target]
    for j in range(size):
        left = target
        for _ in range(x[j] + 1):
            left = add[uintp(negative[elements[j]]), uintp(left)]
        cost = (x[j] + 1) * costs[j] + distance[uintp(left)]
        if cost < best:
            best, raised, rest = cost, j, left
    if best > own:
        return False
    for j in range(size):
        row[j] = 1 if j == raised else -x[j]
        back = add[uintp(negative[elements[j]])]
        while distance[uintp(back[uintp(rest)])] + costs[j] == distance[uintp(rest)]:
            row[j], rest = row[j] + 1, back[uintp(rest)]
    return True


@helper
def _decide(group: Tables, elements: Any, x: Any, costs: Any, work: Any) -> int:
    table, size, determinant = work.table, 0, 1
    while size < len(x) and x[size]:
        size += 1
    for j in range(size + 1):
        for i in range(size):
            table[j, i] = j == 0 or j == i + 1
    while determinant:
        cheapest = 0
        for j in range(size):
            costs[j] = 0
            for i in range(size):
                if abs(table[j + 1, i]) > _MAX_ENTRY:
                    return TOO_LARGE
                costs[j] += table[j + 1, i]
            cheapest = j if costs[j] < costs[cheapest] else cheapest
        if costs[cheapest] <= 0:
            for j in range(size):
                work.row[j] = j == cheapest
        elif not _find_rival(group, elements, x, size, costs, work):
            return VERTEX
        determinant = _bring_in(table, size, determinant, work.row, work.weights)
    return NO_VERTEX


@kernel
def _decide_each(
    group: Tables, elements: Any, x: Any, costs: Any, verdicts: Any, work: Any
) -> None:
    for i in range(len(x)):
        verdicts[i] = _decide(group, elements[i], x[i], costs[i], work)


def in_small_group(group: Tables, elements: Integers, x: Integers) -> tuple[Integers, Integers]:
    """The verdict and the costs of each row of x, whose zeros come last."""
    size, costs, verdicts = x.shape[1], np.zeros_like(x), np.zeros(len(x), np.int64)
    shapes = (size + 1, size), size, size, len(group.add)
    work = _Work(*(np.zeros(shape, np.int64) for shape in shapes))
    _decide_each(group, elements, x, costs, verdicts, work)
    return verdicts, costs


def among(x: Exact, solutions: Exact) -> Exact | None:
    """The same for numbers of any size, from a list that holds each vertex on x's support."""
    steps = (solutions - x)[(solutions != x).any(axis=1)].astype(object)
    size, determinant = len(x), 1
    units = np.eye(size, dtype=np.int64).astype(object)
    rows, table = np.vstack([units, steps]), np.vstack([units.sum(axis=0), units])
    bring_in: Callable[..., int] = _bring_in.function
    while determinant:
        levels = rows @ (costs := table[1:].sum(axis=1))
        if levels.min() > 0:
            return np.asarray(costs)
        determinant = bring_in(table, size, determinant, rows[levels.argmin()], [0] * size)
    return None
