"""The members' leads in an index of divisors, and reduction by them.

Each block has its rows side by side. The first holds the members that are absent. Then each active
column has a row of the members whose tail is there, and for each step a row of those whose lead is
above that step. A column's *place* counts from the last one, which most leads have.
"""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel
from ...jit.bitsets import load_block, occupied, store, trailing_zeros
from ...lattices.divisors import BLOCK, BLOCK_WORDS, outside, step_of
from .lanes import entry, lies_below, nonzero, orient, spread, subtract

# Slots of the state.
COUNT, PAIRED, WAITING, SEED, LEVEL, PHASE, CURSOR, BATCH, BEFORE, STATE_SLOTS = range(10)
VANISHED, KEPT, TOO_NARROW = range(3)


@helper
def tail_row(place: int) -> int:
    return 8 * (1 + place)


@helper
def lead_row(pool: Any, place: int, size: int) -> int:
    """Each member in it has a lead above this size. For a small size, it holds all of those."""
    return 8 * (1 + (1 + step_of(size, pool.steps)) * pool.width + place)


@helper
def enter(pool: Any, member: int) -> None:
    at, bit = (member >> 9) * pool.stride + (member >> 6 & 7), 1 << (member & 63)
    pool.sets[at] &= ~bit
    for w in range(pool.words):
        lead = pool.members[member, w]
        guards = nonzero(pool, lead) & pool.active[w]
        while guards:
            guard, guards = trailing_zeros(guards), guards & guards - 1
            row = at + lead_row(pool, pool.places[64 * w + guard], 0)
            for step in range(step_of(entry(pool, lead, guard), pool.steps)):
                pool.sets[uintp(row + 8 * step * pool.width)] |= bit
        guards = nonzero(pool, pool.members[member, pool.words + w]) & pool.graded[w]
        while guards:
            guard, guards = trailing_zeros(guards), guards & guards - 1
            pool.sets[uintp(at + tail_row(pool.places[64 * w + guard]))] |= bit


@kernel
def enter_all(pool: Any) -> None:
    for member in range(pool.state[COUNT]):
        if not pool.retired[member]:
            enter(pool, member)


@helper
def aim_at(pool: Any, scratch: Any, vector: Any, side: int) -> None:
    """Make one half of the vector the point below which leads are sought."""
    rows = scratch.rows
    for place in range(pool.width):
        rows[uintp(place)] = 8 * (1 + pool.width + place)
    for w in range(pool.words):
        word, active = vector[uintp(side + w)], pool.active[uintp(w)]
        scratch.point[uintp(w)] = word | pool.guards | spread(pool, pool.guards & ~active)
        guards = nonzero(pool, word) & active
        while guards:
            guard, guards = trailing_zeros(guards), guards & guards - 1
            place = pool.places[uintp(64 * w + guard)]
            rows[uintp(place)] = lead_row(pool, place, entry(pool, word, guard))


@helper
def sieve(pool: Any, scratch: Any, block: int) -> bool:
    """Put in `scratch.passed` the members of the block whose leads may lie below the point."""
    at = block * pool.stride
    scratch.effort[0] += 1
    present = ~load_block(pool.sets, at, BLOCK_WORDS)
    passed = outside(pool.sets, at, present, scratch.rows, pool.width)
    store(scratch.passed, 0, passed)
    return occupied(passed)


@helper
def tails_meet(pool: Any, vector: Any, tail: int, member: int) -> bool:
    shared = 0
    for w in range(pool.words):
        theirs = nonzero(pool, pool.members[uintp(member), uintp(pool.words + w)])
        shared |= nonzero(pool, vector[uintp(tail + w)]) & theirs & pool.graded[uintp(w)]
    return shared != 0


@helper
def find_reducer(pool: Any, scratch: Any, vector: Any, side: int, first: int, end: int) -> int:
    """A member whose lead lies below one half of the vector, or -1. Best is one that ends it."""
    aim_at(pool, scratch, vector, side)
    for block in range(first >> 9, (end + BLOCK - 1) >> 9):
        if sieve(pool, scratch, block):
            found = -1
            for word in range(8):
                bits = scratch.passed[word]
                while bits:
                    member, bits = BLOCK * block + 64 * word + trailing_zeros(bits), bits & bits - 1
                    if lies_below(pool, pool.members, member, scratch.point):
                        if tails_meet(pool, vector, pool.words - side, member):
                            return member
                        found = member if found < 0 else found
            if found >= 0:
                return found
    return -1


@helper
def _times(pool: Any, vector: Any, side: int, member: int) -> int:
    """How often the member's lead fits, as far as the lanes have room for the product."""
    times = room = (1 << pool.bits - 2) - 1
    for w in range(pool.words):
        lead = pool.members[member, w]
        both = lead | pool.members[member, pool.words + w]
        guards = nonzero(pool, both)
        while guards:
            guard, guards = trailing_zeros(guards), guards & guards - 1
            size, most = entry(pool, both, guard), room
            if (pool.active[w] & nonzero(pool, lead)) >> guard & 1:
                most = entry(pool, vector[side + w], guard)
            times = min(times, most // size)
    return times


@helper
def reduce_half(pool: Any, scratch: Any, vector: Any, side: int, end: int) -> int:
    """Until no lead lies below that half. The first half stays the lead."""
    last = -1
    while True:
        member = find_reducer(pool, scratch, vector, side, 0, end)
        if member < 0:
            return KEPT
        if tails_meet(pool, vector, pool.words - side, member):
            return VANISHED
        times = _times(pool, vector, side, member) if member == last else 1
        if not subtract(pool, vector, side, member, times):
            return TOO_NARROW
        if not orient(pool, vector):
            return VANISHED
        last = member


@helper
def reduce(pool: Any, scratch: Any, vector: Any, end: int) -> int:
    status = reduce_half(pool, scratch, vector, 0, end)
    return reduce_half(pool, scratch, vector, pool.words, end) if status == KEPT else status


@helper
def retire_multiples(pool: Any, scratch: Any, member: int) -> None:
    """Earlier members with a lead above this one's. Their pairs have been formed, and stay."""
    for block in range((member + BLOCK - 1) >> 9):
        at = block * pool.stride
        above = ~load_block(pool.sets, at, BLOCK_WORDS)
        for w in range(pool.words):
            lead = pool.members[member, w]
            guards = nonzero(pool, lead) & pool.active[w]
            while guards:
                guard, guards = trailing_zeros(guards), guards & guards - 1
                step = step_of(entry(pool, lead, guard), pool.steps) - 1
                row = lead_row(pool, pool.places[64 * w + guard], 0) + 8 * step * pool.width
                above = above & load_block(pool.sets, at + row, BLOCK_WORDS)
        store(scratch.passed, 0, above)
        for word in range(8):
            bits = scratch.passed[word]
            while bits:
                bit, bits = bits & -bits, bits & bits - 1
                other = BLOCK * block + 64 * word + trailing_zeros(bit)
                for w in range(pool.words):
                    full = pool.guards | spread(pool, pool.guards & ~pool.active[w])
                    scratch.point[w] = pool.members[other, w] | full
                if other < member and lies_below(pool, pool.members, member, scratch.point):
                    pool.retired[other] = True
                    pool.sets[at + word] |= bit
