"""Checks that each vertex is the only optimum for its costs, by counting the cheapest solutions."""

import math
from typing import Any

import numpy as np

from ..errors import StreamError
from ..jit import helper, kernel
from ..stream.header import Section
from .ledger import Ledger
from .verdict import Verdict

MAX_ORDER = 1 << 26  # the product of the moduli
_FAR = 1 << 62


@helper
def _plus(moduli: Any, a: int, b: int) -> int:
    if len(moduli) == 1:
        return a + b - moduli[0] if a + b >= moduli[0] else a + b
    total, place = 0, 1
    for i in range(len(moduli) - 1, -1, -1):
        total += (a + b) % moduli[i] * place
        a, b, place = a // moduli[i], b // moduli[i], place * moduli[i]
    return total


@helper
def _add_column(moduli: Any, g: int, cost: int, work: Any) -> None:
    """Go once round each cycle of g, from its cheapest element, which g cannot improve."""
    least, ways, seen = work
    for s in range(len(seen)):
        seen[s] = 0
    for first in range(len(least)):
        start = s = first
        while not seen[s]:
            seen[s], start = 1, s if least[s] < least[start] else start
            s = _plus(moduli, s, g)
        if seen[start] == 1:
            s, t = start, _plus(moduli, start, g)
            while seen[s] == 1:
                if least[s] + cost < least[t]:
                    least[t], ways[t] = least[s] + cost, ways[s]
                elif least[s] + cost == least[t]:
                    ways[t] = 2
                seen[s], s, t = 2, t, _plus(moduli, t, g)


@kernel
def _first_not_alone(system: Any, costs: Any, values: Any, work: Any) -> int:
    """`values` are the vertices' own costs. A column that costs more is in no optimum."""
    (moduli, elements, target), (least, ways, _) = system, work
    for i in range(len(costs)):
        for s in range(len(least)):
            least[s] = values[i] + 1
        least[0], ways[0] = 0, 1
        for j in range(len(elements)):
            if costs[i, j] <= values[i]:
                _add_column(moduli, elements[j], costs[i, j], work)
        if least[target] != values[i] or ways[target] != 1:
            return i
    return -1


def _system(section: Section) -> tuple[Any, Any, Any]:
    details = section.header.details
    try:
        matrix, rhs, moduli = (np.array(details[k], np.int64) for k in ("matrix", "rhs", "moduli"))
        if matrix.shape == (len(moduli), section.header.width) and rhs.shape == moduli.shape:
            if moduli.min() > 0:
                return matrix, rhs, moduli
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    raise StreamError("damaged stream: the header does not state its system")


def check_vertices(section: Section, duplicates: bool) -> Verdict:
    matrix, rhs, moduli = _system(section)
    ledger, order = Ledger(section.header.width, duplicates, "vertex"), math.prod(moduli.tolist())
    if optimal := order <= MAX_ORDER:
        elements = np.ravel_multi_index(tuple(matrix), tuple(moduli), "wrap")
        system = moduli, elements, int(np.ravel_multi_index(tuple(rhs), tuple(moduli), "wrap"))
        work = np.zeros(order, np.int64), np.zeros(order, np.int8), np.zeros(order, np.int8)
    for rows in section.batches:
        is_small = rows.itemsize <= 2 and order <= MAX_ORDER
        x, costs = np.hsplit(rows.astype(np.int64 if is_small else object), 2)
        values = (x * costs).sum(axis=1)
        faults = {
            "has a negative entry": (x < 0).any(axis=1),
            "breaks the congruences": ((x @ matrix.T - rhs) % moduli != 0).any(axis=1),
            "has a cost that is not positive": (costs < 1).any(axis=1),
        }
        ledger.refute(faults)
        if optimal := optimal and values.max() < _FAR - 1:
            costs = np.ascontiguousarray(np.minimum(costs, values[:, None] + 1), np.int64)
            if (first := _first_not_alone(system, costs, values.astype(np.int64), work)) >= 0:
                raise ledger.wrong(first, "is not the only optimum for its costs")
        ledger.add(x)
    ledger.require_distinct()
    return Verdict.of(
        ledger.count, ["congruences"], costs=optimal, duplicates=duplicates, completeness=False
    )
