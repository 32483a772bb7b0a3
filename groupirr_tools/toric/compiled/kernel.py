"""The main loop of a completion. It takes the pairs and the given vectors, the *seeds*, by degree.

A batch is first reduced by the members before it, which threads can share. What is left is then
inserted one by one. At the end of a degree the new members are paired, again by threads. Batches do
not depend on the threads, so neither does the result.
"""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel
from .index import (
    BATCH,
    BEFORE,
    COUNT,
    CURSOR,
    KEPT,
    LEVEL,
    PAIRED,
    PHASE,
    SEED,
    TOO_NARROW,
    VANISHED,
    WAITING,
    enter,
    find_reducer,
    reduce,
    reduce_half,
    retire_multiples,
)
from .lanes import orient, subtract
from .pairs import pair

TAKING, REDUCING, INSERTING, PAIRING = range(4)
DONE, PAUSED, WIDEN, GROW, WORTH_THREADS = range(5)
_LAST = (1 << 63) - 1
_PAUSE = 1 << 20  # blocks that are looked at


@helper
def _precedes(heap: Any, k: int, level: int, members: int) -> bool:
    return (heap[uintp(k), 0] < level) | (
        (heap[uintp(k), 0] == level) & (heap[uintp(k), 1] < members)
    )


@kernel
def push(pool: Any, pairs: Any) -> None:
    heap = pool.heap
    for k in range(len(pairs)):
        at, level, members = pool.state[WAITING], pairs[k, 0], pairs[k, 1]
        while at and not _precedes(heap, (at - 1) >> 1, level, members):
            parent = (at - 1) >> 1
            heap[uintp(at), 0], heap[uintp(at), 1] = heap[uintp(parent), 0], heap[uintp(parent), 1]
            at = parent
        heap[uintp(at), 0], heap[uintp(at), 1] = level, members
        pool.state[WAITING] += 1


@helper
def _pop(pool: Any) -> int:
    pool.state[WAITING] -= 1
    heap, size, at = pool.heap, pool.state[WAITING], 0
    first, level, members = heap[0, 1], heap[size, 0], heap[size, 1]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += (child + 1 < size) & _precedes(
            heap, child + 1, heap[uintp(child), 0], heap[uintp(child), 1]
        )
        if not _precedes(heap, child, level, members):
            break
        heap[uintp(at), 0], heap[uintp(at), 1] = heap[uintp(child), 0], heap[uintp(child), 1]
        at = child
    heap[uintp(at), 0], heap[uintp(at), 1] = level, members
    return first


@helper
def _take(pool: Any) -> bool:
    """Choose what comes next. In each degree the pairs go first, so a seed that stays is needed."""
    state, count = pool.state, 0
    of_pairs = pool.heap[0, 0] if state[WAITING] else _LAST
    level = min(of_pairs, pool.degrees[state[SEED]] if state[SEED] < len(pool.seeds) else _LAST)
    if state[PAIRED] < state[COUNT] and level != state[LEVEL]:
        state[PHASE], state[CURSOR] = PAIRING, state[PAIRED]
        return True
    while count < len(pool.batch) and state[WAITING] and pool.heap[0, 0] == level:
        pool.batch[count], count = _pop(pool), count + 1
    while (
        count < len(pool.batch)
        and state[SEED] < len(pool.seeds)
        and pool.degrees[state[SEED]] == level
    ):
        pool.batch[count], count, state[SEED] = ~state[SEED], count + 1, state[SEED] + 1
    state[PHASE], state[CURSOR], state[LEVEL] = REDUCING, 0, level
    state[BATCH], state[BEFORE] = count, state[COUNT]
    return count > 0


@kernel
def reduce_some(pool: Any, scratch: Any, first: int, end: int) -> None:
    """These entries of the batch: a pair, or the complement of a seed's number."""
    for k in range(first, end):
        source, vector, status = pool.batch[k], pool.work[k], VANISHED
        given = pool.seeds[~source] if source < 0 else pool.members[source >> 31]
        for w in range(2 * pool.words):
            vector[w] = given[w]
        if source >= 0 and not subtract(pool, vector, 0, source & (1 << 31) - 1, 1):
            status = TOO_NARROW
        elif orient(pool, vector):
            status = reduce(pool, scratch, vector, pool.state[BEFORE])
        pool.outcomes[k] = status
        scratch.effort[0] += 4


@helper
def _insert(pool: Any, scratch: Any, k: int) -> int:
    state, vector, status = pool.state, pool.work[k], pool.outcomes[k]
    if status == KEPT and state[COUNT] > state[BEFORE]:
        if find_reducer(pool, scratch, vector, 0, state[BEFORE], state[COUNT]) >= 0:
            status = reduce(pool, scratch, vector, state[COUNT])
    if status == KEPT:
        for w in range(2 * pool.words):
            pool.members[state[COUNT], w] = vector[w]
        enter(pool, state[COUNT])
        state[COUNT] += 1
        if pool.batch[k] < 0:
            pool.needed[~pool.batch[k]] = True
    return status


@kernel
def pair_some(pool: Any, scratch: Any, first: int, end: int) -> tuple[int, int]:
    """Until `scratch.pairs` might overflow. Returns the next member, and the pairs found."""
    found = 0
    while first < end and found + first <= len(scratch.pairs):
        first, found = first + 1, pair(pool, scratch, first, found)
    return first, found


@helper
def _end_pairing(pool: Any, scratch: Any) -> None:
    state = pool.state
    if not pool.is_graded:  # in a grading, no lead lies below an earlier one
        for member in range(state[PAIRED], state[COUNT]):
            retire_multiples(pool, scratch, member)
    state[PHASE], state[PAIRED] = TAKING, state[COUNT]


@kernel
def advance(pool: Any, scratch: Any, for_threads: int) -> int:
    """Go on for a moment. Work on more than `for_threads` blocks is left to the caller."""
    state, pause = pool.state, scratch.effort[0] + _PAUSE
    while scratch.effort[0] < pause:
        phase, cursor, blocks = state[PHASE], state[CURSOR], 4 + (state[COUNT] >> 9)
        if phase == TAKING:
            if not _take(pool):
                return DONE
        elif phase == REDUCING:
            if (state[BATCH] - cursor) * blocks > for_threads:
                return WORTH_THREADS
            reduce_some(pool, scratch, cursor, state[BATCH])
            state[PHASE] = INSERTING
        elif phase == INSERTING:
            if state[COUNT] + state[BATCH] - cursor > len(pool.members):
                return GROW
            for k in range(cursor, state[BATCH]):
                if _insert(pool, scratch, k) == TOO_NARROW:
                    state[PHASE], state[CURSOR], state[BEFORE] = REDUCING, k, state[COUNT]
                    return WIDEN
            state[PHASE] = TAKING
        elif cursor == state[COUNT]:
            _end_pairing(pool, scratch)
        elif 16 * (state[COUNT] - cursor) * blocks > for_threads:
            return WORTH_THREADS
        elif state[WAITING] + cursor > len(pool.heap):
            return GROW
        else:
            state[CURSOR], found = pair_some(pool, scratch, cursor, cursor + 1)
            push(pool, scratch.pairs[:found])
    return PAUSED


@kernel
def reduce_tails(pool: Any, scratch: Any, out: Any) -> bool:
    """Of a finished basis, into a copy of its members. False if the lanes are too narrow."""
    for k in range(len(out)):
        if reduce_half(pool, scratch, out[k], pool.words, pool.state[COUNT]) == TOO_NARROW:
            return False
    return True
