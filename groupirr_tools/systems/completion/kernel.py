"""The loops of one completion step. `step` explains the method.

An element is a row of sizes >= 0, the *features*. The last feature is the size of its value in the
new column; the sign of that value puts it in the class ZERO, POSITIVE or NEGATIVE.

Each class has an index with one bit for each member in each row. A row holds the members that
fail some test, such as "feature 3 is at most 5". So the union of a few rows tests 512 members at a
time, and only the members outside it are looked at one by one.
Members of one norm are sorted by their supports, so that most blocks have features in *common*, by
which the whole block can be passed over.
"""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel
from ...jit.bitsets import leading_zeros, load_block, occupied, store, trailing_zeros
from ...runs.limits import LARGEST

ZERO, POSITIVE, NEGATIVE = range(3)
BLOCK = 512
_BLOCK_WORDS = (0,) * (BLOCK // 64)
NO_GAP = 1 << 62
# Slots of the state. The level in hand pairs its `CURSOR`th new member next.
COUNT, PENDING, CURSOR, NEW, OLD_POSITIVE, OLD_NEGATIVE, STATE_SLOTS = range(7)
DONE, PAUSED, FULL, WORTH_THREADS, OVERFLOW, TOO_NARROW = range(6)
# Rows of an index: no member here; 64 for the bits of `shadow`; then `steps` for the gap, and as
# many for each feature.
ABSENT, SHADOW, GAP = 0, 1, 65
EXACT = 16  # sizes below this have a step of their own
_ENTERING, _STORING = 100, 50  # effort: of putting one member in the index; of storing a sum
_PIECE = 128  # members that are not sorted further
KILLER_SLOTS = 12
SIEVED = 16  # members that go through the blocks together
LIVE_SLOTS = 9  # of a live block: its bits, and its first word in a row
TESTS = 8  # rows between two looks at whether any member is left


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
    support = 0
    for f in range(pool.features.shape[1]):
        if pool.features[element, f]:
            support |= (f < 63) << (f & 63)
            for step in range(step_of(pool.features[element, f], pool.steps)):
                index[uintp(_above(pool, kind, f, step) + word)] |= bit
    pool.common[kind, place // BLOCK] = support & (
        pool.common[kind, place // BLOCK] if place % BLOCK else -1
    )
    if kind != ZERO:
        for step in range(step_of(pool.gaps[element], pool.steps) + 1, pool.steps):
            index[uintp(_row(pool, kind, GAP + step) + word)] |= bit  # the gap is below this step
        shadow = _shadow(pool.opposite[element], abs(pool.values[element]))
        while shadow:
            index[uintp(_row(pool, kind, SHADOW + trailing_zeros(shadow)) + word)] |= bit
            shadow &= shadow - 1


@helper
def _reducer_in(pool: Any, scratch: Any, kind: int, first: int, tests: int) -> int:
    """A member of one block that lies below `scratch.total`, or -1."""
    total, rows, index = scratch.total, scratch.below, pool.bits
    at = _row(pool, kind, 0) + (first >> 6)
    scratch.effort[0] += 1
    passed = ~load_block(index, at, _BLOCK_WORDS)
    for k in range(0, tests, TESTS):
        for i in range(TESTS):
            passed = passed & ~load_block(index, at + rows[uintp(k + i)], _BLOCK_WORDS)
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
    rows[1], rows[2] = _row(pool, other, GAP + step_of(size, steps)), _row(pool, other, ABSENT)
    count = 3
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
    killer[1] = _row(pool, other, ABSENT)
    if _kind(pool.values[u]) == other:
        killer[2], count = _above(pool, other, last, step_of(size_v + size_u - 1, steps)), 1
    elif size_u:
        killer[1] = _above(pool, other, last, step_of(size_v - size_u + 1, steps) - 1)
    for f in range(last):
        lack = pool.features[u, f] - pool.features[v, f]
        if lack > 0 and count + 2 == KILLER_SLOTS:
            return False
        if lack > 0:
            killer[2 + count], count = _above(pool, other, f, step_of(lack - 1, steps)), count + 1
    killer[0] = count
    return True


@helper
def _kill(index: Any, killer: Any, live: Any, start: int, end: int) -> int:
    """Take the killer's partners out of these live blocks. Returns the new end of the list."""
    kept = start
    for at in range(start, end, LIVE_SLOTS):
        word = live[uintp(at + 8)]
        killed = ~load_block(index, killer[1] + word, _BLOCK_WORDS)
        for k in range(killer[0]):
            killed = killed & load_block(index, killer[uintp(2 + k)] + word, _BLOCK_WORDS)
        fit = load_block(live, at, _BLOCK_WORDS) & ~killed
        store(live, kept, fit)
        live[uintp(kept + 8)] = word
        kept += LIVE_SLOTS * occupied(fit)
    return kept


@helper
def _norm_at(pool: Any, kind: int, place: int) -> int:
    return pool.norms[uintp(pool.members[kind, place])] if place < pool.sizes[kind] else LARGEST


@helper
def _find_reducer(pool: Any, scratch: Any, v: int, w: int) -> int:
    """A member below v + w, or -1. Half its norm is enough to look at.

    Short members come first, since they make the best killers. So do the tests that fail most.
    """
    total, value = scratch.total, pool.values[uintp(v)] + pool.values[uintp(w)]
    zeros, others, lacking = 0, len(total), 0
    for f in range(len(total)):
        row = _above(pool, ZERO, f, step_of(total[f], pool.steps))
        scratch.below[uintp(zeros)] = scratch.below[uintp(others - 1)] = row
        zeros, others = zeros + (total[f] == 0), others - (total[f] != 0)
        lacking |= (f < 63 and total[f] == 0) << (f & 63)
    half, kind = (pool.norms[uintp(v)] + pool.norms[uintp(w)]) // 2, _kind(value)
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
                unfit = load_block(index, rows[0] + word, _BLOCK_WORDS)
                for k in range(1, counts[i], 2):  # the list ends with a repeat
                    unfit = unfit | load_block(index, rows[uintp(k)] + word, _BLOCK_WORDS)
                    unfit = unfit | load_block(index, rows[uintp(k + 1)] + word, _BLOCK_WORDS)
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
        if not (_is_canonical(pool, v, w) and _add(pool, scratch.total, v, w)):
            continue
        u = _find_reducer(pool, scratch, v, w)
        if u < 0:
            scratch.pairs[found, 0], scratch.pairs[found, 1] = v, w
            found += 1
            scratch.effort[0] += _STORING
        elif _make_killer(pool, v, u, other, scratch.killer):
            scratch.effort[0] += (end - at) // (8 * LIVE_SLOTS)
            end = _kill(pool.bits, scratch.killer, live, at, end)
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
def absorb(pool: Any, total: Any, pairs: Any) -> int:
    """Store the sums of these pairs; the pool must have room. Doing it twice does no harm."""
    for v, w in pairs:
        value, norm = pool.values[v] + pool.values[w], pool.norms[v] + pool.norms[w]
        if norm >= LARGEST:
            return OVERFLOW
        if _kind(value) == _kind(pool.values[w]):
            v, w = w, v
        gap = abs(pool.values[w])
        opposite = _opposite_parts(pool.opposite[v], pool.opposite[w], gap, abs(value))
        _add(pool, total, v, w)
        for f in range(len(total)):
            if total[f] > pool.widest:
                return TOO_NARROW
        _keep(pool, total, value, norm, gap, opposite)
        if pool.symmetric:
            for f in range(len(total) - 1):
                if pool.mirror[f] > f:
                    total[f], total[pool.mirror[f]] = total[pool.mirror[f]], total[f]
            _keep(pool, total, -value, norm, gap, opposite)
    return DONE


@kernel
def pair_some(pool: Any, scratch: Any, first: int, end: int) -> tuple[int, int]:
    """Pair members until `scratch.pairs` might overflow. Threads can share the pool meanwhile."""
    found, most, start = 0, max(pool.sizes[POSITIVE], pool.sizes[NEGATIVE]), first
    while first < end and found + most <= len(scratch.pairs):
        if (first - start) % SIEVED == 0:
            _sieve(pool, scratch, first, min(first + SIEVED, end))
        first, found = first + 1, _pair(pool, scratch, first, (first - start) % SIEVED, found)
    return first, found


@kernel
def reindex(pool: Any, members: Any) -> None:
    for element in members:
        _activate(pool, element)


@helper
def _sort_by_support(pool: Any, first: int, end: int, stack: Any) -> None:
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
def _next_level(pool: Any, stack: Any) -> int:
    """Returns the number of new members."""
    waiting = pool.state[PENDING]
    state, sizes, norm = pool.state, pool.sizes, pool.norms[pool.heap[0]]
    state[OLD_POSITIVE], state[OLD_NEGATIVE], state[CURSOR] = sizes[POSITIVE], sizes[NEGATIVE], 0
    while state[PENDING] and pool.norms[pool.heap[0]] == norm:
        element = _pop(pool)
        pool.heap[state[PENDING]] = element
    _sort_by_support(pool, state[PENDING], waiting, stack)
    for i in range(state[PENDING], waiting):
        _activate(pool, pool.heap[i])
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


@kernel
def signed_entries(pool: Any, columns: Any, signs: Any, vectors: Any) -> None:
    """The elements as vectors, given each feature's column and sign."""
    for element in range(len(vectors)):
        for f in range(len(columns)):
            vectors[element, uintp(columns[f])] += signs[f] * pool.features[element, f]
        vectors[element, vectors.shape[1] - 1] = pool.values[element]
