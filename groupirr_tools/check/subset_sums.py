"""Decides whether a nonzero solution of the homogeneous system lies below a vector.

An entry c is cut into pieces 1, 2, 4, ... and a rest, whose subsets add up to each of 0, ..., c.
The pieces are dealt to two sides, and those of the second are negated. Some pieces cancel exactly
if a nonempty subset of one side has the sum 0, or a sum that the other side has too.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy import int64, uint64
from numpy.typing import NDArray

from ..jit import helper, kernel
from .distances import SAFE, largest
from .lattices import Condition

IRREDUCIBLE, REDUCIBLE, UNDECIDED = 0, 1, 2
WORK = 600_000_000  # For one stream. A sum costs 3, and 1 for each condition.
_WORK_PER_CALL = 10_000_000
_TABLE_WORDS = 1 << 22


class _Tables(NamedTuple):
    elements: Any  # For each column, its coefficient in each condition
    moduli: Any
    piece: Any
    sums: Any  # For each side, its sums; the first is the empty one
    counts: Any
    slots: Any  # A hash table of (the vector's stamp, twice the sum's index plus its side)
    work: Any


@helper
def _add(a: int, b: int, modulus: int) -> int:
    total = a - (modulus - b)
    return total + modulus if total < 0 else total


@helper
def _multiple(a: int, times: int, modulus: int) -> int:
    if not modulus:
        return a * times
    if times < 0:
        a, times = (modulus - a if a else 0), -times
    total = 0
    while times:
        if times & 1:
            total = _add(total, a, modulus)
        a, times = _add(a, a, modulus), times >> 1
    return total


@helper
def _include_piece(tables: Any, side: int, stamp: int, bits: int) -> int:
    """Add the piece to each sum of one side."""
    sums, slots, counts, height = tables.sums, tables.slots, tables.counts, len(tables.moduli)
    tables.work[0] += counts[side] * (3 + height)
    for old in range(counts[side]):
        new, code, zero = counts[side], uint64(0), True
        for k in range(height):
            entry = _add(sums[side, old, k], tables.piece[k], tables.moduli[k])
            sums[side, new, k], zero = entry, zero and entry == 0
            code = (code + uint64(entry)) * uint64(0x5851F42D4C957F2D)
            code ^= code >> uint64(29)
        if zero:
            return REDUCIBLE
        at, known = int64(code >> uint64(64 - bits)), False
        while not known and slots[at, 0] == stamp:
            index, owner, known = slots[at, 1] >> 1, slots[at, 1] & 1, True
            for k in range(height):
                known = known and sums[owner, index, k] == sums[side, new, k]
            if known and owner != side:
                return REDUCIBLE
            at = (at + 1) & ((1 << bits) - 1)
        if not known:
            slots[at, 0], slots[at, 1] = stamp, 2 * new + side
            counts[side] += 1
            if counts[0] + counts[1] >= 1 << (bits - 1):
                return UNDECIDED
    return IRREDUCIBLE


@helper
def _decide(x: Any, aside: int, tables: Any, stamp: int) -> int:
    pieces, bits = 0, 4
    for entry in x:
        left = abs(entry)
        while left:
            pieces, left = pieces + 1, left >> 1
    # A table no larger than the vector needs stays in the cache.
    while bits < pieces // 2 + 4 and 2 << bits <= len(tables.slots):
        bits += 1
    tables.counts[0], tables.counts[1] = 1, 1
    for j in range(len(x)):
        left, size = abs(x[j]), 1
        if left:
            left, aside = left - aside, 0
        while left:
            size = min(size, left)
            side = 1 if tables.counts[1] < tables.counts[0] else 0
            times = size if (x[j] > 0) == (side == 0) else -size
            for k in range(len(tables.moduli)):
                tables.piece[k] = _multiple(tables.elements[j, k], times, tables.moduli[k])
            status = _include_piece(tables, side, stamp, bits)
            if status != IRREDUCIBLE:
                return int(status)
            left, size = left - size, 2 * size
    return IRREDUCIBLE


@kernel
def _decide_some(rows: Any, aside: int, tables: Any, stamp: int, statuses: Any) -> int:
    """Returns how many rows it got through."""
    pause = tables.work[0] + _WORK_PER_CALL
    for i in range(len(rows)):
        statuses[i] = _decide(rows[i], aside, tables, stamp + i)
        if tables.work[0] > pause:
            return i + 1
    return len(rows)


class SubsetSums:
    """Tests the (t, distances) of one stream, until its work is used up."""

    def __init__(self, conditions: Sequence[Condition], width: int, homogeneous: bool) -> None:
        # A homogeneous solution that splits has a part without any one given unit.
        self._aside, self._stamp = int(homogeneous), 1
        self._growth = max((sum(map(abs, a[1:])) for a, d in conditions if not d), default=0) + 1
        self._tables = None
        if self._growth < SAFE and all(modulus < 2 * SAFE for _, modulus in conditions):
            height = len(conditions)
            slots = max(16, _TABLE_WORDS >> height.bit_length())
            elements = np.array([a[1:] for a, _ in conditions], np.int64).reshape(height, width - 1)
            self._tables = _Tables(
                elements=elements.T.copy(),
                moduli=np.array([modulus for _, modulus in conditions], np.int64),
                piece=np.zeros(height, np.int64),
                sums=np.zeros((2, slots // 2, height), np.int64),
                counts=np.zeros(2, np.int64),
                slots=np.zeros((slots, 2), np.int64),
                work=np.zeros(1, np.int64),
            )

    def statuses(self, points: NDArray[Any]) -> NDArray[np.int8]:
        statuses = np.full(len(points), UNDECIDED, np.int8)
        if self._tables and largest(points) * self._growth < 2 * SAFE:
            rows, done = np.ascontiguousarray(points[:, 1:], np.int64), 0
            while done < len(rows) and self._tables.work[0] < WORK:
                stamp = self._stamp + done
                done += _decide_some(rows[done:], self._aside, self._tables, stamp, statuses[done:])
            self._stamp += done
        return statuses
