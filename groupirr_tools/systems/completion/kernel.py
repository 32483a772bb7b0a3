"""The main loop of a completion step: level by level, pair the new members and store the sums."""

from typing import Any

from ...jit import helper, kernel
from ...runs.limits import LARGEST
from .classes import NEGATIVE, POSITIVE, activate, kind_of, sort_by_support
from .pairs import NO_GAP, SIEVED, add, opposite_parts, pair_some
from .store import COUNT, CURSOR, NEW, OLD_NEGATIVE, OLD_POSITIVE, PENDING, keep, pop

DONE, PAUSED, FULL, WORTH_THREADS, OVERFLOW, TOO_NARROW = range(6)
_ENTERING = 100  # the effort of putting one member in the index


@kernel
def absorb(pool: Any, total: Any, pairs: Any) -> int:
    """Store the sums of these pairs; the pool must have room. Doing it twice does no harm."""
    for v, w in pairs:
        value, norm = pool.values[v] + pool.values[w], pool.norms[v] + pool.norms[w]
        if norm >= LARGEST:
            return OVERFLOW
        if kind_of(value) == kind_of(pool.values[w]):
            v, w = w, v
        gap = abs(pool.values[w])
        opposite = opposite_parts(pool.opposite[v], pool.opposite[w], gap, abs(value))
        add(pool, total, v, w)
        for f in range(len(total)):
            if total[f] > pool.widest:
                return TOO_NARROW
        keep(pool, total, value, norm, gap, opposite)
        if pool.symmetric:
            for f in range(len(total) - 1):
                if pool.mirror[f] > f:
                    total[f], total[pool.mirror[f]] = total[pool.mirror[f]], total[f]
            keep(pool, total, -value, norm, gap, opposite)
    return DONE


@helper
def _next_level(pool: Any, stack: Any) -> int:
    """Returns the number of new members."""
    waiting = pool.state[PENDING]
    state, sizes, norm = pool.state, pool.sizes, pool.norms[pool.heap[0]]
    state[OLD_POSITIVE], state[OLD_NEGATIVE], state[CURSOR] = sizes[POSITIVE], sizes[NEGATIVE], 0
    while state[PENDING] and pool.norms[pool.heap[0]] == norm:
        element = pop(pool)
        pool.heap[state[PENDING]] = element
    sort_by_support(pool, state[PENDING], waiting, stack)
    for i in range(state[PENDING], waiting):
        activate(pool, pool.heap[i])
    state[NEW] = sizes[POSITIVE] - state[OLD_POSITIVE]
    if not pool.symmetric:  # else the new negative members give the same sums, negated
        state[NEW] += sizes[NEGATIVE] - state[OLD_NEGATIVE]
    return int(waiting - state[PENDING])


@kernel
def advance(pool: Any, scratch: Any, seeds: int, pairs_for_threads: int) -> int:
    """Go on for a moment. The first `seeds` stored elements have yet to be entered."""
    state, start = pool.state, scratch.effort[0]
    for element in range(seeds):
        norm = pool.norms[element]
        keep(pool, pool.features[element], pool.values[element], norm, NO_GAP, 0)
    while scratch.effort[0] < start + (1 << 19):
        if state[CURSOR] == state[NEW]:
            if not state[PENDING]:
                return DONE
            scratch.effort[0] += _ENTERING * _next_level(pool, scratch.stack)
            continue
        partners = min(pool.sizes[POSITIVE], pool.sizes[NEGATIVE])
        if (state[NEW] - state[CURSOR]) * partners > pairs_for_threads:
            return WORTH_THREADS
        before, end = scratch.effort[0], min(state[CURSOR] + SIEVED, state[NEW])
        end, found = pair_some(pool, scratch, state[CURSOR], end)
        status = FULL
        if state[COUNT] + 2 * found <= len(pool.values):
            status = absorb(pool, scratch.total, scratch.pairs[:found])
        if status != DONE:
            scratch.effort[0] = before  # threads would not do this twice, and must count the same
            return status
        state[CURSOR] = end
    return PAUSED
