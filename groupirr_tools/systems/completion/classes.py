"""A step's elements in three classes, each with an index of divisors.

An element is a row of sizes >= 0, the *features*. The last feature is the size of its value in the
new column, and the sign of that value puts it in the class ZERO, POSITIVE or NEGATIVE. Members of
one norm are sorted by their supports, so that most blocks have features in *common*, by which the
whole block can be passed over.
"""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel
from ...jit.bitsets import load_block, occupied, store, trailing_zeros
from ...lattices.divisors import BLOCK, BLOCK_WORDS, outside, step_of
from ...runs.limits import LARGEST

ZERO, POSITIVE, NEGATIVE = range(3)
# Rows of an index: no member here; 64 for the bits of `shadow_of`; then `steps` for the gap, and as
# many for each feature.
ABSENT, SHADOW, GAP = 0, 1, 65
_PIECE = 128  # members that are not sorted further


@helper
def kind_of(value: int) -> int:
    return ZERO if value == 0 else POSITIVE if value > 0 else NEGATIVE


@helper
def row_start(pool: Any, kind: int, row: int) -> int:
    """Where a row starts in the flat index."""
    return (kind * pool.rows + row) * pool.words


@helper
def above(pool: Any, kind: int, feature: int, step: int) -> int:
    """The row of the members whose feature lies above this step."""
    return row_start(pool, kind, GAP + (feature + 1) * pool.steps + step)


@helper
def shadow_of(opposite: int, size: int) -> int:
    """The union of the intervals [a, a + size) over the bits a of `opposite`."""
    done = 1
    while done < min(size, 64):
        shift = min(done, size - done)
        opposite, done = opposite | opposite << shift, done + shift
    return opposite


@helper
def activate(pool: Any, element: int) -> None:
    kind, index = kind_of(pool.values[element]), pool.bits
    place = pool.sizes[kind]
    word, bit = place >> 6, 1 << (place & 63)
    pool.members[kind, place], pool.sizes[kind] = element, place + 1
    index[row_start(pool, kind, ABSENT) + word] &= ~bit
    support = 0
    for f in range(pool.features.shape[1]):
        if pool.features[element, f]:
            support |= (f < 63) << (f & 63)
            for step in range(step_of(pool.features[element, f], pool.steps)):
                index[uintp(above(pool, kind, f, step) + word)] |= bit
    pool.common[kind, place // BLOCK] = support & (
        pool.common[kind, place // BLOCK] if place % BLOCK else -1
    )
    if kind != ZERO:
        for step in range(step_of(pool.gaps[element], pool.steps) + 1, pool.steps):
            index[uintp(row_start(pool, kind, GAP + step) + word)] |= (
                bit  # the gap is below this step
            )
        shadow = shadow_of(pool.opposite[element], abs(pool.values[element]))
        while shadow:
            index[uintp(row_start(pool, kind, SHADOW + trailing_zeros(shadow)) + word)] |= bit
            shadow &= shadow - 1


@kernel
def reindex(pool: Any, members: Any) -> None:
    for element in members:
        activate(pool, element)


@helper
def sort_by_support(pool: Any, first: int, end: int, stack: Any) -> None:
    """Split this stretch of the heap's array by one feature after another, into short pieces."""
    heap, depth, f = pool.heap, 0, 0
    while True:
        if end - first > _PIECE and f < min(63, len(pool.mirror)):
            middle = first
            for i in range(first, end):
                element = heap[uintp(i)]
                heap[uintp(i)], heap[uintp(middle)] = heap[uintp(middle)], element
                middle += pool.features[uintp(element), f] > 0
            stack[depth, 0], stack[depth, 1] = end, f + 1
            depth, end, f = depth + 1, middle, f + 1
        elif depth:
            depth -= 1
            first, end, f = end, stack[depth, 0], stack[depth, 1]
        else:
            break


@helper
def _reducer_in(pool: Any, scratch: Any, kind: int, first: int, tests: int) -> int:
    """A member of one block that lies below `scratch.total`, or -1."""
    total, rows, index = scratch.total, scratch.below, pool.bits
    at = row_start(pool, kind, 0) + (first >> 6)
    scratch.effort[0] += 1
    passed = outside(index, at, ~load_block(index, at, BLOCK_WORDS), rows, tests)
    if not occupied(passed):
        return -1
    store(scratch.passed, 0, passed)
    for word in range(8):
        bits = scratch.passed[word]
        while bits:
            member = pool.members[kind, uintp(first + 64 * word + trailing_zeros(bits))]
            excess = 0
            for f in range(len(total)):
                excess |= total[f] - pool.features[uintp(member), f]
            if excess >= 0:
                return member
            bits &= bits - 1
    return -1


@helper
def _norm_at(pool: Any, kind: int, place: int) -> int:
    return pool.norms[uintp(pool.members[kind, place])] if place < pool.sizes[kind] else LARGEST


@helper
def find_reducer(pool: Any, scratch: Any, v: int, w: int) -> int:
    """A member below v + w, or -1. Half its norm is enough to look at.

    Short members come first, since they make the best killers. So do the tests that fail most.
    """
    total, value = scratch.total, pool.values[uintp(v)] + pool.values[uintp(w)]
    zeros, others, lacking = 0, len(total), 0
    for f in range(len(total)):
        row = above(pool, ZERO, f, step_of(total[f], pool.steps))
        scratch.below[uintp(zeros)] = scratch.below[uintp(others - 1)] = row
        zeros, others = zeros + (total[f] == 0), others - (total[f] != 0)
        lacking |= (f < 63 and total[f] == 0) << (f & 63)
    half, kind = (pool.norms[uintp(v)] + pool.norms[uintp(w)]) // 2, kind_of(value)
    in_zero, in_kind = 0, 0 if value else LARGEST
    while True:
        while in_zero < pool.sizes[ZERO] and pool.common[ZERO, uintp(in_zero >> 9)] & lacking:
            in_zero += BLOCK
        while in_kind < pool.sizes[kind] and pool.common[kind, uintp(in_kind >> 9)] & lacking:
            in_kind += BLOCK
        of_zero = _norm_at(pool, ZERO, in_zero)
        of_kind = _norm_at(pool, kind, in_kind)
        if min(of_zero, of_kind) > min(half, LARGEST - 1):
            return -1
        is_zero = of_zero <= of_kind
        u = _reducer_in(
            pool, scratch, ZERO if is_zero else kind, in_zero if is_zero else in_kind, len(total)
        )
        if u >= 0:
            return u
        in_zero, in_kind = in_zero + BLOCK * is_zero, in_kind + BLOCK * (not is_zero)
