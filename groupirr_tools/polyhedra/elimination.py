"""Sparse Gaussian elimination in rationals, to make a floating-point vector exact."""

import heapq
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction

from ..lp.generation import TimeUp

Vector = dict[int, Fraction]
CONSTANT = -1  # the key of an equation's constant term


def snapped(guess: Mapping[int, Fraction], equations: Iterable[Vector], deadline: float) -> Vector:
    """The guess, with one entry changed for each independent equation so that they all hold.

    An equation says that its terms sum to 0. One that contradicts the others is passed over, so
    the caller must check the result.
    """
    rows = [{j: a for j, a in row.items() if j in guess or j == CONSTANT} for row in equations]
    holders: dict[int, set[int]] = defaultdict(set)
    for i, row in enumerate(rows):
        for j in row:
            holders[j].add(i)
    waiting = sorted((len(row), i) for i, row in enumerate(rows))
    pivots: dict[int, int] = {}
    while waiting:  # short rows and rare unknowns first, which keeps the rows sparse
        length, i = heapq.heappop(waiting)
        row = rows[i]
        unknowns = [j for j in row if j != CONSTANT]
        if i in pivots or length != len(row) or not unknowns:
            continue
        pivot = pivots[i] = min(unknowns, key=lambda j: (len(holders[j]), -abs(row[j] * guess[j])))
        for j in row:
            holders[j].discard(i)
        for k in list(holders[pivot]):
            if time.monotonic() > deadline:
                raise TimeUp
            other, factor = rows[k], rows[k][pivot] / row[pivot]
            for j, a in row.items():
                other[j] = other.get(j, 0) - factor * a
                holders[j].add(k)
                if not other[j]:
                    del other[j]
                    holders[j].discard(k)
            heapq.heappush(waiting, (len(other), k))
    values = {**guess, CONSTANT: Fraction(1)}
    for i, pivot in reversed(pivots.items()):
        others = sum(a * values[j] for j, a in rows[i].items() if j != pivot)
        values[pivot] = -others / rows[i][pivot]
    del values[CONSTANT]
    return values
