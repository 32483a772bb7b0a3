"""Proves that no solution of Z_n is missing, by counting one set in two ways.

Take one element from a solution of norm m, and what is left, T, is zero-sum-free; each such T
arises once. T stays zero-sum-free with one more element in n - |subset sums of T| ways, and each
longer T' is reached from as many T as it has distinct elements. The first total is found from
the solutions of norm m, the second from those of norm m + 1. If norm m is complete, and norm
m + 1 holds only true and distinct solutions, the totals agree exactly when it is complete too.
Induction from norm 2 then proves the whole stream complete, without a second search.
"""

from typing import Any

import numpy as np
from numpy import uint64

from ..jit import helper
from .verdict import Wrong


def sum_sets(order: int) -> Any:
    """Room for two sets of subset sums and two to spare, each as a periodic string of bits."""
    words = order // 64 + 3
    sets = np.zeros((5, words), np.uint64)
    zero = sum(1 << bit for bit in range(0, 64 * words, order))
    sets[4] = np.frombuffer(zero.to_bytes(8 * words, "little"), "<u8")
    return sets


@helper
def _include(sets: Any, source: int, target: int, g: int, order: int) -> None:
    at, step = order - g, 64 % order
    for w in range(sets.shape[1]):
        word, bit = uint64(at >> 6), uint64(at & 63)
        high = sets[source, word + uint64(1)] << uint64(1) << (uint64(63) - bit)
        sets[target, w] = sets[source, w] | sets[source, word] >> bit | high
        at = at + step - order if at + step >= order else at + step


@helper
def _members(bits: Any, order: int) -> int:
    count = 0
    for w in range((order + 63) >> 6):
        word = bits[w] << uint64(max(0, 64 * w + 64 - order))
        while word:
            word, count = word & (word - uint64(1)), count + 1
    return count


@helper
def count_both_ways(path: Any, x: Any, weight: int, sets: Any, totals: Any) -> None:
    """Add one solution, which stands for `weight`, to both totals. Clears `x`."""
    order, norm, support = len(x), len(path), 0
    before, singles = 4, 0
    for i in range(norm):
        g = path[i]
        if x[g]:
            support, singles, x[g] = support + 1, singles + (x[g] == 1), 0
            current = before
            for j in range(i + 1, norm):
                _include(sets, current, 2 + (j & 1), path[j], order)
                current = 2 + (j & 1)
            totals[0, norm] += weight * (order - _members(sets[current], order))
        _include(sets, before, i & 1, g, order)
        before = i & 1
    totals[1, norm] += weight * (support * support - singles)


def require_balance(totals: Any, order: int, max_norm: int) -> None:
    for norm in range(2, min(order, max_norm) + 1):
        if totals[1, norm] != (totals[0, norm - 1] if norm > 2 else order - 1):
            raise Wrong(f"solutions of norm {norm} are missing or repeated")
