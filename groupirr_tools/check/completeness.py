"""Proves that no solution is missing, by counting one set in two ways.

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


def sum_sets(order: int, is_cyclic: bool) -> Any:
    """Room for two sets of subset sums and two to spare, and then the set {0}.

    In Z_n each is a periodic string of bits, so that adding an element is a shift.
    """
    words = order // 64 + 3
    sets = np.zeros((5, words), np.uint64)
    zero = sum(1 << bit for bit in range(0, 64 * words, order)) if is_cyclic else 1
    sets[4] = np.frombuffer(zero.to_bytes(8 * words, "little"), "<u8")
    return sets


@helper
def _include(group: Any, sets: Any, source: int, target: int, g: int) -> None:
    """The sums with and without g."""
    order = len(group.add)
    if not group.is_cyclic:
        for w in range(sets.shape[1]):
            sets[target, w] = sets[source, w]
        for s in range(order):
            t = group.add[g, s]
            is_sum = sets[source, s >> 6] >> uint64(s & 63) & uint64(1)
            sets[target, t >> 6] |= is_sum << uint64(t & 63)
        return
    at, step = order - g, 64 % order
    for w in range(sets.shape[1]):
        word, bit = uint64(at >> 6), uint64(at & 63)
        high = sets[source, word + uint64(1)] << uint64(1) << (uint64(63) - bit)
        sets[target, w] = sets[source, w] | sets[source, word] >> bit | high
        at = at + step - order if at + step >= order else at + step


@helper
def _members(word: Any) -> int:
    count = 0
    while word:
        word, count = word & (word - uint64(1)), count + 1
    return count


@helper
def _ways_in_one_word(path: Any, x: Any, order: int) -> int:
    """The same as below for Z_n up to 64, where adding an element rotates a word."""
    ways, before, n = 0, uint64(1), uint64(order)
    whole = ~uint64(0) >> (uint64(64) - n)
    for i in range(len(path)):
        if x[uint64(path[i])]:
            sums, x[uint64(path[i])] = before, 0
            for j in range(i + 1, len(path)):
                g = uint64(path[uint64(j)])
                sums = (sums | sums << g | sums >> (n - g)) & whole
            ways += order - _members(sums)
        g = uint64(path[i])
        before = (before | before << g | before >> (n - g)) & whole
    return ways


@helper
def ways_on(group: Any, path: Any, x: Any, sets: Any) -> int:
    """One solution's share of the first total. Clears `x`."""
    order, ways, before = len(group.add), 0, 4
    if group.is_cyclic and order <= 64:
        return int(_ways_in_one_word(path, x, order))
    for i in range(len(path)):
        if x[path[i]]:
            current, x[path[i]] = before, 0
            for j in range(i + 1, len(path)):
                _include(group, sets, current, 2 + (j & 1), path[j])
                current = 2 + (j & 1)
            ways += order
            for w in range((order + 63) >> 6):
                ways -= _members(sets[current, w] << uint64(max(0, 64 * w + 64 - order)))
        _include(group, sets, before, i & 1, path[i])
        before = i & 1
    return ways


def require_balance(totals: Any, order: int, max_norm: int) -> None:
    for norm in range(2, min(order, max_norm) + 1):
        if totals[1, norm] != (totals[0, norm - 1] if norm > 2 else order - 1):
            raise Wrong(f"solutions of norm {norm} are missing or repeated")
