"""The arrays that hold one completion step's elements. `classes` says what they mean."""

import mmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...array_types import Integers
from ...lattices.divisors import BLOCK, TESTS
from ...parallel import require_memory
from ...runs.limits import LARGEST
from .classes import ABSENT, GAP, reindex
from .pairs import KILLER_SLOTS, LIVE_SLOTS, SIEVED
from .store import COUNT, PENDING, STATE_SLOTS, rehash

NARROW = 127  # up to this size, a feature or an entry takes one byte
_BY_ELEMENT = "features", "values", "norms", "hashes", "gaps", "opposite", "heap"


class Pool(NamedTuple):
    # One entry for each element:
    features: NDArray[Any]
    values: Integers
    norms: Integers
    hashes: Integers
    gaps: Integers
    opposite: Integers
    heap: Integers  # of the elements that are not yet members of a class
    table: Integers  # 1 + an element, by its hash
    # For each class:
    members: Integers
    sizes: Integers
    bits: Integers  # the index
    common: Integers  # for each block: those of the first 63 features that all members have
    rows: int
    words: int
    steps: int
    # For each feature:
    mirror: Integers  # the other sign of the same column, or itself
    limits: Integers
    widest: int  # the largest feature that the array can hold
    symmetric: bool
    state: Integers


class Scratch(NamedTuple):
    total: Integers
    below: Integers
    passed: Integers
    killer: Integers
    pairs: Integers
    effort: Integers
    stack: Integers
    # For each member that is sieved:
    unfit: Integers
    counts: Integers  # of the unfit rows
    partners: Integers
    classes: Integers  # of the partners
    clashes: Integers
    live: Integers
    ends: Integers  # of the live blocks


def _zeros(*shape: int) -> Integers:
    return np.zeros(shape, np.int64)


def _untouched_zeros(length: int) -> Integers:
    """A block is then one cache line, and a row takes memory only once it is written to."""
    try:
        return np.frombuffer(mmap.mmap(-1, 8 * length, mmap.MAP_PRIVATE), np.int64)
    except OSError:
        raise MemoryError from None


def scratch_for(pool: Pool) -> Scratch:
    width = pool.features.shape[1]
    return Scratch(
        total=_zeros(width),
        below=_zeros(width + TESTS),  # the padding names the row of absent members
        passed=_zeros(8),
        killer=_zeros(KILLER_SLOTS),
        pairs=np.empty((2 * len(pool.values), 2), np.int64),
        effort=_zeros(1),
        stack=_zeros(64, 2),
        unfit=_zeros(SIEVED, 2 * width + 68),
        counts=_zeros(SIEVED),
        partners=_zeros(SIEVED),
        classes=_zeros(SIEVED),
        clashes=_zeros(SIEVED),
        live=np.empty((SIEVED, LIVE_SLOTS * (pool.words // 8 + 1)), np.int64),
        ends=_zeros(SIEVED),
    )


def _with_empty_index(pool: Pool, count: int) -> Pool:
    capacity, used = max(4 * BLOCK, 1 << (3 * count // 2).bit_length()), int(pool.state[COUNT])
    words = (capacity + BLOCK) // 64  # an odd number of blocks spreads the rows over the cache
    each = pool.features.shape[1] * pool.features.itemsize + 88
    require_memory(capacity * each + 4 * pool.rows * words, count)
    grown: dict[str, Any] = {"words": words, "table": _zeros(2 * capacity)}
    grown["common"] = _zeros(3, words // 8)
    for name in _BY_ELEMENT:
        old = getattr(pool, name)
        grown[name] = np.empty((capacity, *old.shape[1:]), old.dtype)
        grown[name][:used] = old[:used]
    grown["members"], grown["bits"] = _zeros(3, capacity), _untouched_zeros(3 * pool.rows * words)
    grown["bits"].reshape(3, pool.rows, words)[:, ABSENT] = -1
    pool = pool._replace(**grown)
    rehash(pool)
    return pool


def with_room(pool: Pool, count: int) -> Pool:
    """A copy that can hold half as many again as this many elements."""
    larger = _with_empty_index(pool, count)
    old, new = (p.bits.reshape(3, p.rows, -1) for p in (pool, larger))
    for kind, size in enumerate(pool.sizes.tolist()):
        filled = -(-size // 64)
        rows = np.append(ABSENT, np.flatnonzero(old[kind, :, :filled].any(axis=1)))
        larger.members[kind, :size] = pool.members[kind, :size]
        larger.common[kind, : pool.words // 8] = pool.common[kind]
        new[kind, rows, :filled] = old[kind, rows, :filled]
    return larger


def widened(pool: Pool) -> Pool:
    require_memory(8 * pool.features.size, int(pool.state[COUNT]))
    return pool._replace(features=pool.features.astype(np.int64), widest=2 * LARGEST)


def new_pool(
    features: NDArray[Any], values: Integers, mirror: Integers, limits: Integers, symmetric: bool
) -> Pool:
    """The seeds are stored, and have yet to be entered."""
    width, sizes = features.shape[1] + 1, np.abs(values)
    largest, none = int(features.max()) * (int(sizes.max()) + 1), _zeros(0)
    steps = min(4 * largest.bit_length() + 2, 128 if width <= 8 else 32)
    is_narrow = max(features.max(), sizes.max()) <= NARROW
    empty = Pool(
        np.zeros((0, width), np.int8 if is_narrow else np.int64), none, none, none, none, none,
        none, none, _zeros(3, 0), _zeros(3), none, none,
        GAP + (width + 1) * steps, 1, steps,
        mirror, limits, NARROW if is_narrow else 2 * LARGEST, symmetric, _zeros(STATE_SLOTS),
    )  # fmt: skip
    pool, count = _with_empty_index(empty, len(values)), len(values)
    pool.features[:count, :-1], pool.features[:count, -1] = features, sizes
    pool.values[:count], pool.norms[:count] = values, features.sum(axis=1)
    return pool


def saved(pool: Pool) -> dict[str, Any]:
    """Without the table and the index, which follow from the rest."""
    fields = pool._asdict() | {
        name: getattr(pool, name)[: pool.state[COUNT]] for name in _BY_ELEMENT
    }
    fields["heap"] = np.pad(pool.heap[: pool.state[PENDING]], (0, pool.sizes.sum()))
    members = [pool.members[kind, :size] for kind, size in enumerate(pool.sizes)]
    return fields | {
        "members": np.concatenate(members),
        "table": None,
        "bits": None,
        "common": None,
    }


def restored(fields: dict[str, Any]) -> Pool:
    pool = _with_empty_index(Pool(**fields)._replace(sizes=_zeros(3)), len(fields["values"]))
    reindex(pool, fields["members"])
    return pool
