"""The loops of one completion step. `step` explains the method.

An element is a row of sizes >= 0, the *features*. The last feature is the size of its value in the
new column; the sign of that value puts it in the class ZERO, POSITIVE or NEGATIVE.

Each class has an index with one bit for each member in each row. A row holds the members that
fail some test, such as "feature 3 is at most 5". So the union of a few rows tests 512 members at a
time, and only the members outside it are looked at one by one.
"""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel
from ...jit.bitsets import leading_zeros, load_block, occupied, store, trailing_zeros
from ..limits import LARGEST

ZERO, POSITIVE, NEGATIVE = range(3)
BLOCK = 512
_BLOCK_WORDS = (0,) * (BLOCK // 64)
NO_GAP = 1 << 62
# Slots of the state. The level in hand pairs its `CURSOR`th new member next.
COUNT, PENDING, CURSOR, NEW, OLD_POSITIVE, OLD_NEGATIVE, STATE_SLOTS = range(7)
DONE, PAUSED, FULL, WORTH_THREADS, OVERFLOW = range(5)
# Rows of an index: no member here; 64 for the bits of `shadow`; then `steps` for the gap, and as
# many for each feature.
ABSENT, SHADOW, GAP = 0, 1, 65
EXACT = 16  # sizes below this have a step of their own
_ENTERING = 100  # effort of putting one member in the index
KILLERS, KILLER_SLOTS = 64, 8


@helper
def step_of(size: int, steps: int) -> int:
    """A coarse scale that keeps the order: four steps for each doubling."""
    if size < EXACT:
        return min(size, steps - 1)
    shift = 61 - leading_zeros(size)
    return min(4 + 4 * shift + (size >> shift), steps - 1)


@helper
def _kind(value: int) -> int:
    return ZERO if value == 0 else POSITIVE if value > 0 else NEGATIVE


@helper
def _row(pool: Any, kind: int, row: int) -> int:
    """Where a row starts in the flat index."""
    return (kind * pool.rows + row) * pool.words


@helper
def _above(pool: Any, kind: int, feature: int, step: int) -> int:
    """The row of the members whose feature lies above this step."""
    return _row(pool, kind, GAP + (feature + 1) * pool.steps + step)


@helper
def _shadow(opposite: int, size: int) -> int:
    """The union of the intervals [a, a + size) over the bits a of `opposite`."""
    done = 1
    while done < min(size, 64):
        shift = min(done, size - done)
        opposite, done = opposite | opposite << shift, done + shift
    return opposite


@kernel
def rehash(pool: Any) -> None:
    for element in range(pool.state[COUNT]):
        slot = _slot(pool, pool.hashes[element])
        while pool.table[slot]:
            slot = (slot + 1) & (len(pool.table) - 1)
        pool.table[slot] = element + 1


@helper
def _push(pool: Any, element: int) -> None:
    at, heap = pool.state[PENDING], pool.heap
    while at and pool.norms[heap[(at - 1) >> 1]] > pool.norms[element]:
        heap[at], at = heap[(at - 1) >> 1], (at - 1) >> 1
    heap[at] = element
    pool.state[PENDING] += 1


@helper
def _slot(pool: Any, key: int) -> int:
    return ((key ^ key >> 32) * 0x2545F4914F6CDD1D >> 24) & (len(pool.table) - 1)


@helper
def _pop(pool: Any) -> int:
    heap, norms, at = pool.heap, pool.norms, 0
    pool.state[PENDING] -= 1
    first, last, size = heap[0], heap[pool.state[PENDING]], pool.state[PENDING]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and norms[heap[child + 1]] < norms[heap[child]]
        if norms[heap[child]] >= norms[last]:
            break
        heap[at], at = heap[child], child
    heap[at] = last
    return first


@helper
def _activate(pool: Any, element: int) -> None:
    kind, index = _kind(pool.values[element]), pool.bits
    place = pool.sizes[kind]
    word, bit = place >> 6, 1 << (place & 63)
    pool.members[kind, place], pool.sizes[kind] = element, place + 1
    index[_row(pool, kind, ABSENT) + word] &= ~bit
    for f in range(pool.features.shape[1]):
        for step in range(step_of(pool.features[element, f], pool.steps)):
            index[uintp(_above(pool, kind, f, step) + word)] |= bit
    if kind != ZERO:
        for step in range(step_of(pool.gaps[element], pool.steps) + 1, pool.steps):
            index[uintp(_row(pool, kind, GAP + step) + word)] |= bit  # the gap is below this step
        shadow = _shadow(pool.opposite[element], abs(pool.values[element]))
        while shadow:
            index[uintp(_row(pool, kind, SHADOW + trailing_zeros(shadow)) + word)] |= bit
            shadow &= shadow - 1


@helper
def _reducer(pool: Any, scratch: Any, kind: int, norm: int) -> int:
    """A member of this class below `scratch.total`, or -1. Half its norm is enough to look at."""
    total, rows, index, base = scratch.total, scratch.below, pool.bits, _row(pool, kind, 0)
    for first in range(0, pool.sizes[kind], BLOCK):
        if 2 * pool.norms[uintp(pool.members[kind, first])] > norm:
            break
        at = base + (first >> 6)
        scratch.effort[0] += 1
        failed = load_block(index, at, _BLOCK_WORDS)
        for f in range(len(total)):
            failed = failed | load_block(index, at + rows[f], _BLOCK_WORDS)
        if not occupied(~failed):
            continue
        store(scratch.passed, 0, ~failed)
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
def _add(pool: Any, total: Any, v: int, w: int) -> bool:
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
    rows[0] = _above(pool, other, last, step_of(pool.gaps[v], steps))
    rows[1], count = _row(pool, other, GAP + step_of(size, steps)), 2
    for f in range(last):
        if pool.features[v, f] and pool.mirror[f] != f:
            rows[count], count = _above(pool, other, pool.mirror[f], 0), count + 1
        if pool.features[v, f] and pool.limits[f] < LARGEST:
            spare = step_of(pool.limits[f] - pool.features[v, f], steps)
            rows[count], count = _above(pool, other, f, spare), count + 1
    shadow = _shadow(pool.opposite[v], size)
    while shadow:
        rows[count], count = _row(pool, other, SHADOW + trailing_zeros(shadow)), count + 1
        shadow &= shadow - 1
    return count


@helper
def _make_killer(pool: Any, v: int, u: int, other: int, killer: Any) -> bool:
    """Describe the partners w with u below v + w, if a few rows say that exactly.

    They are in none of `killer[1]`, and in all of the next `killer[0]` rows.

    Invariant: for every such w, the member u lies below v + w, which is therefore not minimal. On
    the old columns w must make up what v lacks of u. In the new one, the sum's value must reach
    u's: |w| >= |v| + |u| if u has w's sign, and |w| <= |v| - |u| if it has v's. A row of the index
    says "above k" exactly only for small k, so a larger threshold makes no killer. The sum can
    equal u only if u is a member already, and then nothing is lost.
    """
    last, count, exact = pool.features.shape[1] - 1, 0, min(EXACT, pool.steps - 1)
    size_v, size_u = abs(pool.values[v]), abs(pool.values[u])
    killer[1] = _row(pool, other, ABSENT)
    if _kind(pool.values[u]) == other:
        if size_v + size_u > exact:
            return False
        killer[2], count = _above(pool, other, last, size_v + size_u - 1), 1
    elif size_u:
        if size_v - size_u >= exact:
            return False
        killer[1] = _above(pool, other, last, size_v - size_u)
    for f in range(last):
        lack = pool.features[u, f] - pool.features[v, f]
        if lack > exact or (lack > 0 and count + 2 == KILLER_SLOTS):
            return False
        if lack > 0:
            killer[2 + count], count = _above(pool, other, f, lack - 1), count + 1
    killer[0] = count
    return True


@helper
def _killed(index: Any, killer: Any, word: int) -> Any:
    members = ~load_block(index, killer[1] + word, _BLOCK_WORDS)
    for k in range(killer[0]):
        members = members & load_block(index, killer[2 + k] + word, _BLOCK_WORDS)
    return members


@helper
def _find_reducer(pool: Any, scratch: Any, v: int, w: int) -> int:
    total, value = scratch.total, pool.values[uintp(v)] + pool.values[uintp(w)]
    for f in range(len(total)):
        scratch.below[f] = _above(pool, ZERO, f, step_of(total[f], pool.steps))
    norm = pool.norms[uintp(v)] + pool.norms[uintp(w)]
    u = _reducer(pool, scratch, ZERO, norm)
    return _reducer(pool, scratch, _kind(value), norm) if u < 0 and value else u


@helper
def _pair(pool: Any, scratch: Any, cursor: int, found: int) -> int:
    """Append to `scratch.pairs` the irreducible sums of the level's `cursor`th member."""
    state, index, rows, open_ = pool.state, pool.bits, scratch.unfit, scratch.open
    positives = pool.sizes[POSITIVE] - state[OLD_POSITIVE]
    if cursor < positives:
        v = pool.members[POSITIVE, state[OLD_POSITIVE] + cursor]
        other, partners = NEGATIVE, pool.sizes[NEGATIVE]
    else:
        v = pool.members[NEGATIVE, state[OLD_NEGATIVE] + cursor - positives]
        other, partners = POSITIVE, state[OLD_POSITIVE]
    count, killers = _unfit_rows(pool, v, other, rows), 0
    for first in range(0, partners, BLOCK):
        at = first >> 6
        fit = ~load_block(index, _row(pool, other, ABSENT) + at, _BLOCK_WORDS)
        for k in range(count):
            fit = fit & ~load_block(index, rows[k] + at, _BLOCK_WORDS)
            if k & 3 == 3 and not occupied(fit):
                break
        for k in range(killers):
            if not occupied(fit):
                break
            fit = fit & ~_killed(index, scratch.killers[k], at)
        scratch.effort[0] += 1
        if not occupied(fit):
            continue
        store(open_, 0, fit)
        for word in range(8):
            while open_[word]:
                place = first + 64 * word + trailing_zeros(open_[word])
                open_[word] &= open_[word] - 1
                w = pool.members[other, uintp(min(place, partners - 1))]
                scratch.effort[0] += 4
                if place >= partners or not _is_canonical(pool, v, w):
                    continue
                if not _add(pool, scratch.total, v, w):
                    continue
                u = _find_reducer(pool, scratch, v, w)
                if u < 0:
                    scratch.pairs[found, 0], scratch.pairs[found, 1] = v, w
                    found += 1
                elif _make_killer(pool, v, u, other, scratch.killers[killers]):
                    killed = _killed(index, scratch.killers[killers], at)
                    store(open_, 0, load_block(open_, 0, _BLOCK_WORDS) & ~killed)
                    killers += killers < KILLERS
    return found


@helper
def _opposite_parts(mine: int, theirs: int, their_size: int, size: int) -> int:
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


@helper
def _keep(pool: Any, total: Any, value: int, norm: int, gap: int, opposite: int) -> None:
    """Store an element, or add what is now known about its parts to the stored one."""
    key = value
    for f in range(len(total) - 1):
        key = (key ^ key >> 29) * 0x5851F42D4C957F2D + total[f]
    slot = _slot(pool, key)
    while pool.table[slot]:
        element, slot = pool.table[slot] - 1, (slot + 1) & (len(pool.table) - 1)
        same = pool.hashes[element] == key and pool.values[element] == value
        for f in range(len(total) if same else 0):
            same &= pool.features[element, f] == total[f]
        if same:
            pool.gaps[element] = min(pool.gaps[element], gap)
            pool.opposite[element] |= opposite
            return
    element = pool.state[COUNT]
    for f in range(len(total)):
        pool.features[element, f] = total[f]
    pool.values[element], pool.norms[element], pool.hashes[element] = value, norm, key
    pool.gaps[element], pool.opposite[element] = gap, opposite
    pool.state[COUNT] = pool.table[slot] = element + 1
    _push(pool, element)


@kernel
def absorb(pool: Any, total: Any, pairs: Any) -> bool:
    """Store the sums of these pairs; the pool must have room. False if one is too large."""
    for v, w in pairs:
        value, norm = pool.values[v] + pool.values[w], pool.norms[v] + pool.norms[w]
        if norm >= LARGEST:
            return False
        if _kind(value) == _kind(pool.values[w]):
            v, w = w, v
        gap = abs(pool.values[w])
        opposite = _opposite_parts(pool.opposite[v], pool.opposite[w], gap, abs(value))
        _add(pool, total, v, w)
        _keep(pool, total, value, norm, gap, opposite)
        if pool.symmetric:
            for f in range(len(total) - 1):
                if pool.mirror[f] > f:
                    total[f], total[pool.mirror[f]] = total[pool.mirror[f]], total[f]
            _keep(pool, total, -value, norm, gap, opposite)
    return True


@kernel
def pair_some(pool: Any, scratch: Any, first: int, end: int) -> tuple[int, int]:
    """Pair members until `scratch.pairs` might overflow. Threads can share the pool meanwhile."""
    found, most = 0, max(pool.sizes[POSITIVE], pool.sizes[NEGATIVE])
    while first < end and found + most <= len(scratch.pairs):
        first, found = first + 1, _pair(pool, scratch, first, found)
    return first, found


@helper
def _next_level(pool: Any) -> int:
    """Returns the number of new members."""
    waiting = pool.state[PENDING]
    state, sizes, norm = pool.state, pool.sizes, pool.norms[pool.heap[0]]
    state[OLD_POSITIVE], state[OLD_NEGATIVE], state[CURSOR] = sizes[POSITIVE], sizes[NEGATIVE], 0
    while state[PENDING] and pool.norms[pool.heap[0]] == norm:
        _activate(pool, _pop(pool))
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
        _keep(pool, pool.features[element], pool.values[element], norm, NO_GAP, 0)
    while scratch.effort[0] < start + (1 << 19):
        if state[CURSOR] == state[NEW]:
            if not state[PENDING]:
                return DONE
            scratch.effort[0] += _ENTERING * _next_level(pool)
            continue
        partners = min(pool.sizes[POSITIVE], pool.sizes[NEGATIVE])
        if (state[NEW] - state[CURSOR]) * partners > pairs_for_threads:
            return WORTH_THREADS
        before = scratch.effort[0]
        found = _pair(pool, scratch, state[CURSOR], 0)
        if state[COUNT] + 2 * found > len(pool.values):
            scratch.effort[0] = before  # threads would not do this twice, and must count the same
            return FULL
        if not absorb(pool, scratch.total, scratch.pairs[:found]):
            return OVERFLOW
        state[CURSOR] += 1
    return PAUSED
