"""The method for few columns and a large modulus. Its work does not depend on a mask's width.

The last column's entry t is fixed by the others, up to its cycle. Let least(y) be the least t of
any solution whose other entries are at most y. Then (y, t) is irreducible exactly when t beats
least(y - e_i) for every i, and the walk ends where least reaches 0. That region is a staircase,
kept as a trie in lexicographic order, in which a node finds its lower neighbours by its parent's.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numba import uintp
from numpy.typing import NDArray

from ..errors import GirrError
from ..groups.smith import element_order
from ..jit import helper, kernel

MAX_BYTES = 1 << 31
_RUNNING, _DONE, _FULL = range(3)
_DEPTH, _STATUS = range(2)
_NONE = (1 << 31) - 1


class TooLarge(GirrError):
    """The staircase does not fit in memory."""


@helper
def _add(moduli: Any, total: Any, element: Any) -> int:
    """Add in place, and return the index."""
    index = 0
    for i in range(len(moduli)):
        value = total[i] + element[i]
        total[i] = value - moduli[i] if value >= moduli[i] else value
        index = index * moduli[i] + total[i]
    return index


@kernel
def _fill_steps(moduli: Any, backward: Any, count: int, total: Any, steps: Any) -> None:
    """steps[g] is the least t with g + t * (the last column) = 0."""
    steps[0] = 0
    for t in range(1, count):
        steps[_add(moduli, total, backward)] = t


@kernel
def _walk(group: Any, trie: Any, walk: Any, out: Any) -> int:
    """Go on until `out` is full or for a moment; return the solutions found.

    `trie[d]` is a ring. For an inner node it holds the place of its first child, and for a leaf
    its least. `below[d]` holds the first children of the lower neighbours of the open node.
    """
    moduli, elements, upper, steps, first_least = group
    state, y, limit, filled, places, below, totals, zero = walk
    depth, leaf, mask, count = state[_DEPTH], len(y) - 1, trie.shape[1] - 1, 0
    for _ in range(1 << 21):
        if count == len(out):
            break
        alive = y[depth] < limit[depth]
        if alive and y[0] == 0 and 2 * filled[depth] + 8 > mask:
            state[_STATUS] = _FULL  # later slices of y[0] are smaller, so two always fit
            return count
        if alive and depth < leaf:
            here, child = filled[depth], depth + 1
            trie[depth, uintp(here & mask)] = filled[child] & mask
            room, known = upper[child] + 1, places[depth]
            for i in range(known + (y[depth] > 0)):
                node = below[depth, i] + y[depth] if i < known else here - 1
                start = below[child, i] = trie[depth, uintp(node & mask)]
                room = min(room, (trie[depth, uintp((node + 1) & mask)] - start) & mask)
            places[child], limit[child], y[child] = known + (y[depth] > 0), room, 0
            for i in range(len(moduli)):
                totals[child, i] = totals[depth, i]
            depth = child
            continue
        if alive:
            least = trie[leaf, uintp((filled[leaf] - 1) & mask)] if y[leaf] else _NONE
            for i in range(places[leaf]):
                least = min(least, trie[leaf, uintp((below[leaf, i] + y[leaf]) & mask)])
            t = steps[uintp(_add(moduli, totals[leaf], zero))]
            if y[leaf] == 0 and places[leaf] == 0:
                least, t = upper[leaf + 1] + 1, first_least
            if t < least:
                for i in range(leaf + 1):
                    out[count, i] = y[i]
                out[count, leaf + 1], least = t, t
                count += 1
            trie[leaf, uintp(filled[leaf] & mask)], alive = least, least > 0
        while not alive:  # a node lives if it has a child
            if depth == 0:
                state[_STATUS] = _DONE
                return count
            alive, depth = y[depth] > 0, depth - 1
        filled[depth] += 1
        y[depth] += 1
        _add(moduli, totals[depth], elements[depth])
    state[_DEPTH] = depth
    return count


def staircase(
    moduli: Sequence[int], elements: Sequence[Sequence[int]], upper: Sequence[int]
) -> Iterator[NDArray[np.int64]]:
    """The homogeneous irreducible solutions within the bounds, for two or more columns."""
    order = sorted(range(len(elements)), key=lambda j: -upper[j])
    # The longest column is implied. The next one goes first, which keeps the slices small.
    order = [order[1], *reversed(order[2:]), order[0]]
    sizes, columns = np.array(moduli), np.array([elements[j] for j in order])
    cycle, size = element_order(elements[order[-1]], moduli), len(order) - 1
    steps = np.full(math.prod(moduli), _NONE, np.int32)
    _fill_steps(sizes, -columns[-1] % sizes, cycle, np.zeros_like(sizes), steps)
    group = sizes, columns, np.array([upper[j] for j in order]), steps, cycle
    capacity, emitted = 1 << 16, 0
    while size * capacity * 4 <= MAX_BYTES:
        trie, (state, y, limit, filled, places) = (
            np.zeros((size, capacity), np.int32),
            np.zeros((5, size + 1), np.int64),
        )
        limit[0] = upper[order[0]] + 1
        tables = np.zeros((size, size), np.int64), np.zeros((size, len(moduli)), np.int64)
        walk, seen = (state, y[:size], limit, filled, places, *tables, np.zeros_like(sizes)), 0
        while state[_STATUS] == _RUNNING:
            out = np.empty((max(1, (1 << 18) // size), size + 1), np.int64)
            count = _walk(group, trie, walk, out)
            yield out[max(0, emitted - seen) : count, np.argsort(order)]
            seen += count
        if state[_STATUS] == _DONE:
            return
        capacity, emitted = 4 * capacity, seen  # start again, and skip what is already out
    raise TooLarge(f"the system is too large: its search needs more than {MAX_BYTES >> 30} GB")
