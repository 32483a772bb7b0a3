"""Finds out early that a group relaxation has too many irreducible solutions.

It counts the short ones, which takes milliseconds and no memory. The count is a lower bound, so a
relaxation that would have fitted is never turned away.
"""

import math
from typing import Any

import numpy as np
from numpy import uintp

from ..jit import kernel
from .congruences import Congruences

_MAX_TABLE = 1 << 22
_MAX_STEPS = 150_000_000  # after which the real search decides


@kernel
def _count(
    group: Any, room: Any, longest: int, enough: int, steps: int, work: Any
) -> tuple[int, int]:
    """Walk the zero-sum-free sequences up to this length. Returns the count and the steps left.

    One is a solution if it sums to the target, and gives one if a further column closes it.
    """
    moved, negative, closer, target = group
    path, totals, sizes, sums, is_sum = work[0], work[1], work[2], work[3], work[4]
    depth, count, j = 0, 0, 0
    sizes[0], is_sum[0] = 1, 1
    while count <= enough and steps > 0:
        steps -= 1
        if j == len(room):
            if depth == 0:
                break
            depth, j = depth - 1, path[depth - 1] + 1
            room[j - 1] += 1
            for k in range(sizes[depth], sizes[depth + 1]):
                is_sum[uintp(sums[k])] = 0
            continue
        if room[j] and not is_sum[uintp(negative[j])]:
            total = moved[j, uintp(totals[depth])]
            last = closer[uintp(total)]
            count += (total == target) + (last >= j and room[last] > (last == j))
            if depth + 1 < longest:
                size = sizes[depth]
                for k in range(sizes[depth]):
                    g = uintp(moved[j, uintp(sums[k])])
                    sums[uintp(size)] = g
                    size, is_sum[g] = size + 1 - is_sum[g], 1
                steps -= size
                path[depth], totals[depth + 1], sizes[depth + 1] = j, total, size
                depth, room[j] = depth + 1, room[j] - 1
                continue
        j += 1
    return count, steps


def has_more_solutions(relaxation: Congruences, enough: int) -> bool:
    """Whether they are sure to be more than `enough`, even with equal columns merged."""
    moduli = tuple(relaxation.moduli)
    if (order := math.prod(moduli)) > _MAX_TABLE // 4:
        return False
    residues = np.array(relaxation.matrix, object) % np.array(moduli)[:, None]
    elements = np.ravel_multi_index(tuple(residues.astype(np.int64)), moduli)
    bounds = [
        order if q.upper is None else min(max(q.upper, 0), order) for q in relaxation.quantities
    ]
    room = np.bincount(elements, bounds, order).astype(np.int64)
    used = (1 + np.flatnonzero(room[1:]))[: _MAX_TABLE // order]
    every, columns = (np.array(np.unravel_index(g, moduli)) for g in (np.arange(order), used))
    moved = np.ravel_multi_index(tuple(columns[:, :, None] + every[:, None]), moduli, "wrap")
    negative, closer = np.ravel_multi_index(tuple(-columns), moduli, "wrap"), np.full(order, -1)
    closer[negative] = np.arange(len(used))
    sides = [b % d for b, d in zip(relaxation.rhs, moduli, strict=True)]
    target = int(np.ravel_multi_index(sides, moduli))
    group, steps, before = (moved.astype(np.int32), negative, closer, target), _MAX_STEPS, -1
    for longest in range(1, order):
        work = np.zeros((5, order + 2), np.int64)
        count, left = _count(group, room[used], longest, enough, steps, work)
        if count > enough or left <= 0 or steps - left == before:  # the last: no longer sequence
            return bool(count > enough)
        steps, before = left, steps - left
    return False
