"""Chooses the candidates that cut deepest for their size, and no two that are nearly parallel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy import uintp

from ..array_types import Floats
from ..jit import kernel
from .cut import MIN_EFFICACY, Candidate, stacked

_PARALLEL = 0.95  # the cosine from which on a second cut adds too little


@kernel
def _choose(rows: Any, order: Any, max_entries: int, work: Any, products: Any) -> int:
    """Move the chosen rows, which have length 1, to the front of `order`. Returns how many.

    Each column keeps a linked list of the chosen entries, so sparse rows are compared cheaply.
    """
    (last, previous, owner, touched), chosen, entries = work, 0, 0
    for i in order:
        first, end, count = rows.starts[i], rows.starts[i + 1], 0
        if chosen and entries + end - first > max_entries:
            continue
        for e in range(first, end):
            other = last[uintp(rows.columns[uintp(e)])]
            while other >= 0:
                k = owner[uintp(other)]
                touched[uintp(count)] = k
                count = min(count + (products[uintp(k)] == 0), len(touched) - 1)
                products[uintp(k)] += rows.values[uintp(e)] * rows.values[uintp(other)] + 1e-300
                other = previous[uintp(other)]
        closest = 0.0
        for k in touched[:count]:
            closest, products[uintp(k)] = max(closest, products[uintp(k)]), 0.0
        if closest < _PARALLEL:
            for e in range(first, end):
                j = uintp(rows.columns[uintp(e)])
                previous[uintp(e)], last[j], owner[uintp(e)] = last[j], e, chosen
            order[chosen], chosen, entries = i, chosen + 1, entries + end - first
    return chosen


def select(candidates: Sequence[Candidate], x: Floats, max_entries: int) -> list[int]:
    rows = stacked(candidates)
    lengths, sizes = rows.lengths(), np.diff(rows.starts)
    efficacy = (rows.levels(x) - rows.upper) / lengths
    bonus = 1 + 0.05 * np.array([candidate.proved for candidate in candidates])
    order = np.argsort(-efficacy * bonus / (1 + sizes / 50) ** 0.25, kind="stable")
    order = order[efficacy[order] > MIN_EFFICACY / 100]
    order = order[np.cumsum(sizes[order]) - sizes[order] <= 6 * max_entries]
    rows = rows._replace(values=rows.values / np.repeat(lengths, sizes))
    links = np.empty((2, len(rows.values)), np.int64)
    work = np.full(len(x), -1), links[0], links[1], np.empty(2 * len(order) + 2, np.int64)
    return list(order[: _choose(rows, order, max_entries, work, np.zeros(len(order)))].tolist())
