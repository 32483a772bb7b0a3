"""One step of completion: from the minimal vectors on some columns to those on one more.

Call a vector's entry in the new column its value. A new minimal vector s is a sum v + w of smaller
minimal ones whose values have opposite signs (Pottier, 1996). The sums are formed in order of
their terms' norms on the old columns. A sum that is not minimal has a minimal vector of at most
half its norm below it, which is known by then, so every sum that is kept is final.

Few pairs need to be tried. A *part* of s is a nonzero vector of the lattice that lies below s on
the old columns, whatever its value, and is not s. If p is one, so is s - p, and their values add up
to that of s. Say that s is minimal, with a value of at least 0. No part then has a value from 0 to
that of s, for it would lie below s. So take as v a part with the least value above that of s. Then
w = s - v has the greatest negative value, and no part of s has a value between those of w and v.

Let -a be the value of a part of v, and b that of a part of w, with a, b > 0. The first part, v less
it, the second, w less it, and a sum of one from each side are all parts of s. That none falls
between w and v means that a >= |w's value|, that b >= v's value, and that the interval
[a, a + v's value) does not meet [b, b + |w's value|). A pair that fails a test can be skipped.

Each element keeps its least known a, the *gap*, and those up to 62 as the bits of `opposite`.
Invariant: each of these is the size of a real part. One that is missing only lets more pairs
through, but one that is made up would lose vectors.
"""

import itertools
import threading
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...array_types import Integers
from ...parallel import chain_in_order
from ...runs.run import Run
from ...runs.turns import Turn
from ..limits import LARGEST, past_machine_words, require_memory
from . import kernel as loops
from .kernel import BLOCK, COUNT, CURSOR, NEW

_PAIRS_FOR_THREADS = 1 << 20
_SLICE = 1 << 28  # pairs that the threads try between two reports


class _Pool(NamedTuple):
    # One entry for each element:
    features: Integers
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
    rows: int
    words: int
    steps: int
    # For each feature:
    mirror: Integers  # the other sign of the same column, or itself
    limits: Integers
    symmetric: bool
    state: Integers


class _Scratch(NamedTuple):
    total: Integers
    below: Integers
    unfit: Integers
    open: Integers
    passed: Integers
    killers: Integers
    pairs: Integers
    effort: Integers


def _zeros(*shape: int) -> Integers:
    return np.zeros(shape, np.int64)


def _aligned_zeros(length: int) -> Integers:
    """So that a block is one cache line."""
    words = _zeros(length + 8)
    return words[-words.ctypes.data % 64 // 8 :][:length]


def _scratch(pool: _Pool) -> _Scratch:
    width, killers = pool.features.shape[1], _zeros(loops.KILLERS + 1, loops.KILLER_SLOTS)
    rows, pairs = _zeros(2 * width + 66), np.empty((2 * len(pool.values), 2), np.int64)
    return _Scratch(
        _zeros(width), _zeros(width), rows, _zeros(8), _zeros(8), killers, pairs, _zeros(1)
    )


def _with_room(pool: _Pool, count: int) -> _Pool:
    """A copy that can hold at least twice this many elements."""
    capacity, used = max(4 * BLOCK, 2 << count.bit_length()), int(pool.state[COUNT])
    words = (capacity + BLOCK) // 64  # an odd number of blocks spreads the rows over the cache
    require_memory(8 * (capacity * (pool.features.shape[1] + 15) + pool.rows * words), count)
    grown: dict[str, Any] = {"words": words, "table": _zeros(2 * capacity)}
    for name in ("features", "values", "norms", "hashes", "gaps", "opposite", "heap"):
        old = getattr(pool, name)
        grown[name] = np.empty((capacity, *old.shape[1:]), np.int64)
        grown[name][:used] = old[:used]
    grown["members"], grown["bits"] = _zeros(3, capacity), _aligned_zeros(3 * pool.rows * words)
    index = grown["bits"].reshape(3, pool.rows, words)
    index[:, loops.ABSENT] = -1
    for kind, size in enumerate(pool.sizes.tolist()):
        filled = -(-size // 64)
        grown["members"][kind, :size] = pool.members[kind, :size]
        index[kind, :, :filled] = pool.bits.reshape(3, pool.rows, -1)[kind, :, :filled]
    pool = pool._replace(**grown)
    loops.rehash(pool)
    return pool


def _new_pool(
    features: Integers, values: Integers, mirror: Integers, limits: Integers, symmetric: bool
) -> _Pool:
    width = features.shape[1] + 1
    largest = int(features.max()) * (int(np.abs(values).max()) + 1)
    steps = min(4 * largest.bit_length() + 2, 128 if width <= 8 else 32)
    rows, none = loops.GAP + (width + 1) * steps, _zeros(0)
    empty = _Pool(
        _zeros(0, width), none, none, none, none, none, none, none,
        _zeros(3, 0), _zeros(3), _zeros(3 * rows), rows, 1, steps,
        mirror, limits, symmetric, _zeros(loops.STATE_SLOTS),
    )  # fmt: skip
    pool, count = _with_room(empty, len(values)), len(values)
    pool.features[:count, :-1], pool.features[:count, -1] = features, np.abs(values)
    pool.values[:count], pool.norms[:count] = values, features.sum(axis=1)
    return pool


def _turn(effort: int, pool: _Pool) -> Turn:
    nanoseconds = 8 + pool.features.shape[1] // 2  # for a unit of the kernel's effort
    return Turn(nanoseconds * int(effort), None, f"{pool.state[COUNT]:,} vectors")


def _on_threads(pool: _Pool, run: Run) -> Generator[Turn, None, _Pool]:
    """Pair a slice of the level's new members."""
    first, partners = int(pool.state[CURSOR]), int(pool.sizes[1:].max())
    end = min(int(pool.state[NEW]), first + 8 * run.threads + _SLICE // partners)
    cuts, local = (
        np.linspace(first, end, 4 * run.threads + 1).astype(int).tolist(),
        threading.local(),
    )

    def pairs_of(span: tuple[int, int]) -> Iterator[tuple[Integers, int]]:
        at, stop = span
        local.scratch = scratch = getattr(local, "scratch", None) or _scratch(pool)
        while at < stop:
            scratch.effort[0] = 0
            at, found = loops.pair_some(pool, scratch, at, stop)
            yield scratch.pairs[:found].copy(), int(scratch.effort[0])

    for pairs, effort in list(chain_in_order(pairs_of, itertools.pairwise(cuts), run.threads)):
        if (needed := int(pool.state[COUNT]) + 2 * len(pairs)) > len(pool.values):
            pool = _with_room(pool, needed - 1)
        if not loops.absorb(pool, _zeros(pool.features.shape[1]), pairs):
            raise past_machine_words()
        yield _turn(effort, pool)
    pool.state[CURSOR] = end
    return pool


def _completed(pool: _Pool, seeds: int, run: Run) -> Generator[Turn, None, _Pool]:
    scratch, threshold = _scratch(pool), _PAIRS_FOR_THREADS if run.threads > 1 else LARGEST
    while True:
        scratch.effort[0], capacity = 0, len(pool.values)
        status, seeds = loops.advance(pool, scratch, seeds, threshold), 0
        yield _turn(scratch.effort[0], pool)
        if status == loops.DONE:
            return pool
        if status == loops.OVERFLOW:
            raise past_machine_words()
        if status == loops.FULL:
            pool = _with_room(pool, capacity - 1)
        elif status == loops.WORTH_THREADS:
            pool = yield from _on_threads(pool, run)
        if len(pool.values) != capacity:
            scratch = _scratch(pool)


def complete(
    vectors: Integers, down: Integers, up: Integers, run: Run
) -> Generator[Turn, None, Integers]:
    """`vectors` are minimal without their last column, and generate. Returns all minimal ones.

    Only vectors with -down <= entry <= up in each column count, here and in the result.
    """
    old, values = vectors[:, :-1], vectors[:, -1]
    if (values > 0).any() and (values < 0).any():
        # A feature is a column's positive or its negative part, if any vector has one.
        columns, negative = np.nonzero(np.stack([old.max(axis=0) > 0, old.min(axis=0) < 0], axis=1))
        signs, mirror = 1 - 2 * negative, np.arange(len(columns))
        twins = np.flatnonzero(np.diff(columns) == 0)
        mirror[twins], mirror[twins + 1] = twins + 1, twins
        features = np.maximum(old[:, columns] * signs, 0)
        if features.sum(axis=1, dtype=float).max() >= LARGEST:
            raise past_machine_words()
        limits = np.where(negative, down[columns], up[columns])
        symmetric = bool((down[:-1] == up[:-1]).all())
        pool = _new_pool(features, values, mirror, limits, symmetric)
        pool = yield from _completed(pool, len(vectors), run)
        values = pool.values[: pool.state[COUNT]]
        kept = np.flatnonzero((-down[-1] <= values) & (values <= up[-1]))
        signed, vectors = pool.features[kept, :-1] * signs, _zeros(len(kept), vectors.shape[1])
        signed[:, twins + 1] += signed[:, twins]
        vectors[:, np.delete(columns, twins)] = np.delete(signed, twins, axis=1)
        vectors[:, -1] = values[kept]
        return vectors
    return vectors[(-down[-1] <= values) & (values <= up[-1])]
