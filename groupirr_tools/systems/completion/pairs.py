"""Finds the pairs whose sums are minimal. `step` explains the tests that rule most pairs out."""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel
from ...jit.bitsets import load_block, occupied, store, trailing_zeros
from ...lattices.divisors import BLOCK, BLOCK_WORDS, step_of
from ...runs.limits import LARGEST
from .classes import (
    ABSENT,
    GAP,
    NEGATIVE,
    POSITIVE,
    SHADOW,
    above,
    find_reducer,
    kind_of,
    row_start,
    shadow_of,
)
from .store import OLD_NEGATIVE, OLD_POSITIVE

NO_GAP = 1 << 62
KILLER_SLOTS = 12
SIEVED = 16  # members that go through the blocks together
LIVE_SLOTS = 9  # of a live block: its bits, and its first word in a row
_STORING = 50  # the effort of storing a sum


@helper
def add(pool: Any, total: Any, v: int, w: int) -> bool:
    """Put the features of v + w in `total`, and say whether they keep their limits."""
    spare, last = 0, len(total) - 1
    for f in range(last):
        total[f] = pool.features[uintp(v), f] + pool.features[uintp(w), f]
        spare |= pool.limits[f] - total[f]
    total[last] = abs(pool.values[uintp(v)] + pool.values[uintp(w)])
    return spare >= 0


@helper
def _is_canonical(pool: Any, v: int, w: int) -> bool:
    """The exact form of the tests on gaps, which the index makes only coarsely."""
    size_v, size_w = abs(pool.values[uintp(v)]), abs(pool.values[uintp(w)])
    gap_v, gap_w = pool.gaps[uintp(v)], pool.gaps[uintp(w)]
    overlap = gap_v < gap_w + size_w and gap_w < gap_v + size_v and max(gap_v, gap_w) < NO_GAP
    return gap_v >= size_w and gap_w >= size_v and not overlap


@helper
def _unfit_rows(pool: Any, v: int, other: int, rows: Any) -> int:
    """List the rows of the members that cannot be v's partner."""
    size, last, steps = abs(pool.values[v]), pool.features.shape[1] - 1, pool.steps
    rows[0] = above(pool, other, last, step_of(pool.gaps[v], steps))
    rows[1] = row_start(pool, other, GAP + step_of(size, steps))
    rows[2] = row_start(pool, other, ABSENT)
    count = 3
    for f in range(last):
        if pool.features[v, f] and pool.mirror[f] != f:
            rows[count], count = above(pool, other, pool.mirror[f], 0), count + 1
        if pool.features[v, f] and pool.limits[f] < LARGEST:
            spare = step_of(pool.limits[f] - pool.features[v, f], steps)
            rows[count], count = above(pool, other, f, spare), count + 1
    shadow = shadow_of(pool.opposite[v], size)
    while shadow:
        rows[count], count = row_start(pool, other, SHADOW + trailing_zeros(shadow)), count + 1
        shadow &= shadow - 1
    rows[count] = rows[0]
    return count


@helper
def _clashes(pool: Any, v: int) -> int:
    """As bits, the features that would cancel one of v's."""
    bits = 0
    for f in range(min(63, len(pool.mirror))):
        bits |= (pool.mirror[f] != f and pool.features[v, uintp(pool.mirror[f])] > 0) << f
    return bits


@helper
def _make_killer(pool: Any, v: int, u: int, other: int, killer: Any) -> bool:
    """Describe partners w with u below v + w, if a few rows can say that.

    They are in none of `killer[1]`, and in all of the next `killer[0]` rows.

    Invariant: for every such w, the member u lies below v + w, which is therefore not minimal. On
    the old columns w must make up what v lacks of u. In the new one, the sum's value must reach
    u's: |w| >= |v| + |u| if u has w's sign, and |w| <= |v| - |u| if it has v's. The index knows a
    large size only by its step, so each threshold is rounded to the side that kills fewer. The sum
    can equal u only if u is a member already, and then nothing is lost.
    """
    last, count, steps = pool.features.shape[1] - 1, 0, pool.steps
    size_v, size_u = abs(pool.values[v]), abs(pool.values[u])
    killer[1] = row_start(pool, other, ABSENT)
    if kind_of(pool.values[u]) == other:
        killer[2], count = above(pool, other, last, step_of(size_v + size_u - 1, steps)), 1
    elif size_u:
        killer[1] = above(pool, other, last, step_of(size_v - size_u + 1, steps) - 1)
    for f in range(last):
        lack = pool.features[u, f] - pool.features[v, f]
        if lack > 0 and count + 2 == KILLER_SLOTS:
            return False
        if lack > 0:
            killer[2 + count], count = above(pool, other, f, step_of(lack - 1, steps)), count + 1
    killer[0] = count
    return True


@helper
def _kill(index: Any, killer: Any, live: Any, start: int, end: int) -> int:
    """Take the killer's partners out of these live blocks. Returns the new end of the list."""
    kept = start
    for at in range(start, end, LIVE_SLOTS):
        word = live[uintp(at + 8)]
        killed = ~load_block(index, killer[1] + word, BLOCK_WORDS)
        for k in range(killer[0]):
            killed = killed & load_block(index, killer[uintp(2 + k)] + word, BLOCK_WORDS)
        fit = load_block(live, at, BLOCK_WORDS) & ~killed
        store(live, kept, fit)
        live[uintp(kept + 8)] = word
        kept += LIVE_SLOTS * occupied(fit)
    return kept


@helper
def _new_member(pool: Any, cursor: int) -> tuple[int, int, int]:
    """The level's `cursor`th member, the class of its partners, and how many they are."""
    state = pool.state
    positives = pool.sizes[POSITIVE] - state[OLD_POSITIVE]
    if cursor < positives:
        return pool.members[POSITIVE, state[OLD_POSITIVE] + cursor], NEGATIVE, pool.sizes[NEGATIVE]
    v = pool.members[NEGATIVE, state[OLD_NEGATIVE] + cursor - positives]
    return v, POSITIVE, state[OLD_POSITIVE]


@helper
def _sieve(pool: Any, scratch: Any, first: int, end: int) -> None:
    """For each of these new members, list the *live* blocks: those with a partner that may fit.

    Several members take each block in turn, while its rows are in the processor's cache.
    """
    index, counts, ends, partners = pool.bits, scratch.counts, scratch.ends, scratch.partners
    for i in range(end - first):
        v, other, partners[i] = _new_member(pool, first + i)
        scratch.classes[i], scratch.clashes[i] = other, _clashes(pool, v)
        counts[i], ends[i] = _unfit_rows(pool, v, other, scratch.unfit[i]), 0
    for word in range(0, (max(partners[0], partners[end - first - 1]) + 63) >> 6, 8):
        for i in range(end - first):
            common = pool.common[uintp(scratch.classes[i]), uintp(word >> 3)]
            if 64 * word < partners[i] and not common & scratch.clashes[i]:
                rows, live = scratch.unfit[i], scratch.live[i]
                unfit = load_block(index, rows[0] + word, BLOCK_WORDS)
                for k in range(1, counts[i], 2):  # the list ends with a repeat
                    unfit = unfit | load_block(index, rows[uintp(k)] + word, BLOCK_WORDS)
                    unfit = unfit | load_block(index, rows[uintp(k + 1)] + word, BLOCK_WORDS)
                store(live, ends[i], ~unfit)
                live[uintp(ends[i] + 8)] = word
                ends[i] += LIVE_SLOTS * occupied(~unfit)


@helper
def _pair(pool: Any, scratch: Any, cursor: int, i: int, found: int) -> int:
    """Append to `scratch.pairs` the irreducible sums of the `i`th member that was sieved."""
    (v, other, partners), live = _new_member(pool, cursor), scratch.live[i]
    at, end = 0, scratch.ends[i]
    scratch.effort[0] += 1 + partners // BLOCK // 2
    while at < end:
        word = 0
        while word < 8 and not live[uintp(at + word)]:
            word += 1
        if word == 8:
            at += LIVE_SLOTS
            continue
        bits = live[uintp(at + word)]
        place = 64 * (live[uintp(at + 8)] + word) + trailing_zeros(bits)
        live[uintp(at + word)] = bits & bits - 1
        if place >= partners:
            break
        w = pool.members[other, uintp(place)]
        scratch.effort[0] += 4
        if not (_is_canonical(pool, v, w) and add(pool, scratch.total, v, w)):
            continue
        u = find_reducer(pool, scratch, v, w)
        if u < 0:
            scratch.pairs[found, 0], scratch.pairs[found, 1] = v, w
            found += 1
            scratch.effort[0] += _STORING
        elif _make_killer(pool, v, u, other, scratch.killer):
            scratch.effort[0] += (end - at) // (8 * LIVE_SLOTS)
            end = _kill(pool.bits, scratch.killer, live, at, end)
    return found


@kernel
def pair_some(pool: Any, scratch: Any, first: int, end: int) -> tuple[int, int]:
    """Pair members until `scratch.pairs` might overflow. Threads can share the pool meanwhile."""
    found, most, start = 0, max(pool.sizes[POSITIVE], pool.sizes[NEGATIVE]), first
    while first < end and found + most <= len(scratch.pairs):
        if (first - start) % SIEVED == 0:
            _sieve(pool, scratch, first, min(first + SIEVED, end))
        first, found = first + 1, _pair(pool, scratch, first, (first - start) % SIEVED, found)
    return first, found


@helper
def opposite_parts(mine: int, theirs: int, their_size: int, size: int) -> int:
    """`opposite` for s = v + w, from `mine` of v, whose value has the sign of s, and `theirs` of w.

    Every bit must stand for a real part of s. Say that s has the value `size` > 0, and w has
    -`their_size`. Let p be a part of v with value -a, and q one of w with value b; either may also
    be nothing, which is bit 0. No two of these cancel on the old columns, so these are parts:

        p + (w - q)   has the value -(a + their_size + b),
        p + q         has -(a - b), which counts where a > b,
        (v - p) + (w - q) = s - p - q   has -(b - a - size), which counts where b > a + size.

    They are the three shifts below. Sizes of 0 and above 62 are dropped.
    """
    parts, bits = 0, theirs | 1
    while bits:
        b, bits = trailing_zeros(bits), bits & bits - 1
        parts |= ((mine | 1) << (their_size + b) if their_size + b < 63 else 0) | mine >> b
    bits = mine | 1
    while bits:
        a, bits = trailing_zeros(bits), bits & bits - 1
        parts |= theirs >> (a + size) if a + size < 63 else 0
    return parts & 0x7FFFFFFFFFFFFFFE
