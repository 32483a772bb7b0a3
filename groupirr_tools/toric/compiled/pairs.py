"""The pairs of a new member g that must be reduced. `task` states the rules.

A *candidate* is an earlier member whose lead overlaps g's, and whose tail does not meet g's. The
first candidate that is left is followed down to a least point above both g's lead and another. That
point's quotient becomes a *killer*: a few rows of the index, whose common members need no pair.
"""

from typing import Any

from numpy import uintp

from ...jit import helper
from ...jit.bitsets import load_block, occupied, store, trailing_zeros
from ...lattices.divisors import BLOCK, BLOCK_WORDS, TESTS, outside
from .index import aim_at, lead_row, sieve, tail_row, tails_meet
from .lanes import degree, entry, excess, lies_below, nonzero, spread

# Slots of `scratch.counts`.
SINGLES, KILLER_SLOTS, QUOTIENTS, OVERLAPS, COUNT_SLOTS = range(5)


@helper
def _add_single(scratch: Any, row: int) -> None:
    """A killer of one row. The list is padded with the row of absent members."""
    count = scratch.counts[SINGLES]
    if count + TESTS < len(scratch.singles):
        for k in range(1, TESTS):
            scratch.singles[uintp(count + k)] = 0
        scratch.singles[uintp(count)], scratch.counts[SINGLES] = row, count + 1


@helper
def _start(pool: Any, scratch: Any, g: int) -> None:
    for slot in range(COUNT_SLOTS):
        scratch.counts[slot] = 0
    for w in range(pool.words):
        guards = nonzero(pool, pool.members[g, pool.words + w]) & pool.graded[w]
        while guards:
            guard, guards = trailing_zeros(guards), guards & guards - 1
            _add_single(scratch, tail_row(pool.places[64 * w + guard]))
        guards = nonzero(pool, pool.members[g, w]) & pool.active[w]
        while guards:
            guard, guards = trailing_zeros(guards), guards & guards - 1
            scratch.overlaps[scratch.counts[OVERLAPS]] = lead_row(
                pool, pool.places[64 * w + guard], 0
            )
            scratch.counts[OVERLAPS] += 1


@helper
def _lower_to(pool: Any, scratch: Any, g: int, h: int) -> bool:
    """Make `scratch.top` the least point above both leads. Says whether that changes it."""
    changed = 0
    for w in range(pool.words):
        mine, theirs = pool.members[uintp(g), uintp(w)], pool.members[uintp(h), uintp(w)]
        lanes = spread(pool, pool.active[uintp(w)])
        top = mine + excess(pool, theirs, mine) & lanes
        changed |= top ^ scratch.top[uintp(w)]
        scratch.top[uintp(w)] = top
        scratch.point[uintp(w)] = top | pool.guards | spread(pool, pool.guards) & ~lanes
    return changed != 0


@helper
def _is_needless(pool: Any, g: int, h: int) -> bool:
    overlap = 0
    for w in range(pool.words):
        mine, theirs = pool.members[uintp(g), uintp(w)], pool.members[uintp(h), uintp(w)]
        overlap |= nonzero(pool, mine) & nonzero(pool, theirs) & pool.active[uintp(w)]
    return not overlap or tails_meet(pool, pool.members[uintp(g)], pool.words, h)


@helper
def _descend(pool: Any, scratch: Any, g: int, h: int) -> int:
    """From h to a member with a minimal quotient; or -1 on meeting one whose pair is needless."""
    _lower_to(pool, scratch, g, h)
    has_moved, is_needless = True, False
    for block in range((g + BLOCK - 1) >> 9):
        if has_moved:
            aim_at(pool, scratch, scratch.top, 0)
            has_moved = False
        if not sieve(pool, scratch, block):
            continue
        for word in range(8):
            bits = scratch.passed[word]
            while bits:
                other, bits = BLOCK * block + 64 * word + trailing_zeros(bits), bits & bits - 1
                if other < g and lies_below(pool, pool.members, other, scratch.point):
                    if _lower_to(pool, scratch, g, other):
                        h, has_moved, is_needless = other, True, False
                    is_needless = is_needless or _is_needless(pool, g, other)
        if is_needless:
            return -1
    return h


@helper
def _add_killer(pool: Any, scratch: Any, g: int) -> int:
    """From `scratch.top`. A killer is its length and then its rows. Returns where it starts."""
    start, length, is_coarse = scratch.counts[KILLER_SLOTS], 0, False
    quotient = scratch.quotients[scratch.counts[QUOTIENTS]]
    for w in range(pool.words):
        top = scratch.top[w]
        guards = nonzero(pool, excess(pool, top, pool.members[g, w]))
        quotient[w] = top & spread(pool, guards)
        while guards:
            guard, guards = trailing_zeros(guards), guards & guards - 1
            place, size, length = pool.places[64 * w + guard], entry(pool, top, guard), length + 1
            scratch.killers[start + length] = row = lead_row(pool, place, size - 1)
            is_coarse |= row == lead_row(pool, place, size)
    scratch.killers[start] = length
    # A full list only lets more pairs through.
    if length == 1:
        _add_single(scratch, scratch.killers[start + 1])
    elif start + length + pool.width + 2 < len(scratch.killers):
        scratch.counts[KILLER_SLOTS] += length + 1
    if is_coarse and scratch.counts[QUOTIENTS] + 1 < len(scratch.quotients):
        scratch.counts[QUOTIENTS] += 1
    return start


@helper
def _survivors(pool: Any, killers: Any, start: int, at: int, members: Any) -> Any:
    killed = members
    for k in range(start + 1, start + 1 + killers[uintp(start)]):
        killed = killed & load_block(pool.sets, at + killers[uintp(k)], BLOCK_WORDS)
    return members & ~killed


@helper
def _is_above_a_quotient(pool: Any, scratch: Any, h: int) -> bool:
    """The exact test, for the killers whose rows miss some members with large entries."""
    for k in range(scratch.counts[QUOTIENTS] - 1, -1, -1):
        guards = pool.guards
        for w in range(pool.words):
            lead = pool.members[uintp(h), uintp(w)]
            guards &= (lead | pool.guards) - scratch.quotients[uintp(k), uintp(w)]
        if guards == pool.guards:
            return True
    return False


@helper
def _candidates(pool: Any, scratch: Any, block: int) -> bool:
    """Put in `scratch.candidates` those of the block that no killer has."""
    at, counts = block * pool.stride, scratch.counts
    scratch.effort[0] += 1
    present = ~load_block(pool.sets, at, BLOCK_WORDS)
    left = outside(pool.sets, at, present, scratch.singles, counts[SINGLES])
    start = 0
    while start < counts[KILLER_SLOTS] and occupied(left):
        left = _survivors(pool, scratch.killers, start, at, left)
        start += scratch.killers[uintp(start)] + 1
    if not occupied(left):
        return False
    apart = left
    for k in range(counts[OVERLAPS]):
        apart = apart & ~load_block(pool.sets, at + scratch.overlaps[uintp(k)], BLOCK_WORDS)
    store(scratch.candidates, 0, left & ~apart)
    return True


@helper
def pair(pool: Any, scratch: Any, g: int, found: int) -> int:
    """Append g's pairs to `scratch.pairs`, each as its degree and its two members in one word."""
    _start(pool, scratch, g)
    candidates = scratch.candidates
    for block in range((g + BLOCK - 1) >> 9):
        for word in range(8 if _candidates(pool, scratch, block) else 0):
            while candidates[word]:
                bits = candidates[word]
                h, candidates[word] = (
                    BLOCK * block + 64 * word + trailing_zeros(bits),
                    bits & bits - 1,
                )
                if h >= g:
                    return found
                if _is_above_a_quotient(pool, scratch, h):
                    continue
                h = _descend(pool, scratch, g, h)
                level = degree(pool, scratch.top) if h >= 0 else -1
                if level >= 0:
                    scratch.pairs[found, 0], scratch.pairs[found, 1] = level, g << 31 | h
                    found += 1
                killer, left = _add_killer(pool, scratch, g), load_block(candidates, 0, BLOCK_WORDS)
                store(
                    candidates,
                    0,
                    _survivors(pool, scratch.killers, killer, block * pool.stride, left),
                )
    return found
