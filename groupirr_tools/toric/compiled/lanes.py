"""Vectors packed into machine words, so that one instruction works on several entries.

A vector is its positive part and then its negative part, each in `pool.words` words. An entry has a
*lane* of `pool.bits` bits, and the first column has the lowest lane. The top bit of a lane is a
guard that shows whether a subtraction borrows. The next bit leaves room for one addition, and a
result that reaches it asks for wider lanes.
"""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel
from ...jit.bitsets import trailing_zeros


@helper
def spread(pool: Any, guards: int) -> int:
    """All lower bits of the lanes whose guards are set."""
    return guards - (guards >> pool.bits - 1)


@helper
def nonzero(pool: Any, word: int) -> int:
    """The guards of the lanes that are not 0."""
    return word + spread(pool, pool.guards) & pool.guards


@helper
def excess(pool: Any, word: int, other: int) -> int:
    """In each lane, by how much the first word exceeds the other."""
    difference = (word | pool.guards) - other
    return difference & spread(pool, difference & pool.guards)


@helper
def entry(pool: Any, word: int, guard: int) -> int:
    """The lane whose guard is this bit."""
    return (word & (1 << guard) - 1) >> guard + 1 - pool.bits


@helper
def lies_below(pool: Any, vectors: Any, k: int, point: Any) -> bool:
    """Whether a vector's lead does. The point's passive lanes must be full, and its guards set."""
    guards = pool.guards
    for w in range(pool.words):
        guards &= point[uintp(w)] - vectors[uintp(k), uintp(w)]
    return guards == pool.guards


@helper
def subtract(pool: Any, vector: Any, side: int, member: int, times: int) -> bool:
    """From the vector, or if `side` is its second half from its negative. False on overflow."""
    other, used = pool.words - side, 0
    for w in range(pool.words):
        plus = vector[uintp(side + w)] + times * pool.members[uintp(member), uintp(pool.words + w)]
        minus = vector[uintp(other + w)] + times * pool.members[uintp(member), uintp(w)]
        positive = excess(pool, plus, minus)
        negative = minus + positive - plus
        vector[uintp(side + w)], vector[uintp(other + w)] = positive, negative
        used |= positive | negative
    return not used & pool.guards >> 1


@helper
def orient(pool: Any, vector: Any) -> bool:
    """Make the first nonzero entry negative. False if there is none."""
    words = pool.words
    for w in range(words):
        both = vector[uintp(w)] | vector[uintp(words + w)]
        if both:
            if vector[uintp(w)] & both & -both:
                for k in range(words):
                    plus, minus = uintp(k), uintp(words + k)
                    vector[plus], vector[minus] = vector[minus], vector[plus]
            return True
    return False


@helper
def degree(pool: Any, point: Any) -> int:
    """Of the first `pool.words` words; -1 if they pass a limit."""
    total = 0
    for k in range(len(pool.limits) - 1, -1, -1):
        total = 0
        for w in range(pool.words):
            guards = nonzero(pool, point[w]) & pool.active[w]
            while guards:
                guard, guards = trailing_zeros(guards), guards & guards - 1
                place = uintp(pool.places[uintp(64 * w + guard)])
                total += pool.weights[k, place] * entry(pool, point[w], guard)
        if total > pool.limits[k]:
            return -1
    return total


@kernel
def pack(pool: Any, rows: Any, packed: Any, degrees: Any) -> None:
    """Also orients each vector. A degree of -1 marks one that is 0 or passes a limit."""
    lanes = 63 // pool.bits
    for i in range(len(rows)):
        row = rows[i]
        for w in range(pool.words):
            plus = minus = 0
            for j in range(min(len(row), (w + 1) * lanes) - 1, w * lanes - 1, -1):
                plus = plus << pool.bits | max(row[uintp(j)], 0)
                minus = minus << pool.bits | max(-row[uintp(j)], 0)
            packed[i, w], packed[i, pool.words + w] = plus, minus
        degrees[i] = degree(pool, packed[i]) if orient(pool, packed[i]) else -1


@kernel
def unpack(pool: Any, packed: Any, rows: Any) -> None:
    lanes, lane = 63 // pool.bits, (1 << pool.bits - 1) - 1
    for i in range(len(rows)):
        row = rows[i]
        for w in range(pool.words):
            plus, minus = packed[i, w], packed[i, pool.words + w]
            for j in range(w * lanes, min(len(row), (w + 1) * lanes)):
                row[uintp(j)] = (plus & lane) - (minus & lane)
                plus, minus = plus >> pool.bits, minus >> pool.bits
