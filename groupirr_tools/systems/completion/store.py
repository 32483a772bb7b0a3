"""Stores each element once, by a hash table, and keeps those that wait in a heap by norm."""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel

# Slots of the state. The level in hand pairs its `CURSOR`th new member next.
COUNT, PENDING, CURSOR, NEW, OLD_POSITIVE, OLD_NEGATIVE, STATE_SLOTS = range(7)


@helper
def _slot(pool: Any, key: int) -> int:
    return ((key ^ key >> 32) * 0x2545F4914F6CDD1D >> 24) & (len(pool.table) - 1)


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
def pop(pool: Any) -> int:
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
def keep(pool: Any, total: Any, value: int, norm: int, gap: int, opposite: int) -> None:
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
def signed_entries(pool: Any, columns: Any, signs: Any, vectors: Any) -> None:
    """The elements as vectors, given each feature's column and sign."""
    for element in range(len(vectors)):
        for f in range(len(columns)):
            vectors[element, uintp(columns[f])] += signs[f] * pool.features[element, f]
        vectors[element, vectors.shape[1] - 1] = pool.values[element]
