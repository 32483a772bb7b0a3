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
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...array_types import Integers
from ...parallel import chain_in_order
from ...runs.limits import LARGEST, past_machine_words
from ...runs.turns import Turn
from . import kernel as loops
from .pairs import pair_some
from .pool import Pool, new_pool, scratch_for, widened, with_room
from .store import COUNT, CURSOR, NEW, signed_entries

_PAIRS_FOR_THREADS = 1 << 21
_SLICE = 1 << 30  # pairs that the threads try between two reports


class Completer:
    """Its `pool` is the step in hand, and is consistent at every turn. A step goes on from it."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self.pool: Pool | None = None

    @staticmethod
    def _turn(effort: int, pool: Pool) -> Turn:
        nanoseconds = 8 + pool.features.shape[1] // 4  # for a unit of the kernel's effort
        norm = pool.norms[pool.members[[0, 1, 2], pool.sizes - 1][pool.sizes > 0]].max(initial=0)
        return Turn(nanoseconds * int(effort), None, f"norm {norm}, {pool.state[COUNT]:,} vectors")

    def _mended(self, pool: Pool, status: int, needed: int) -> Pool:
        if status == loops.OVERFLOW:
            raise past_machine_words()
        self.pool = widened(pool) if status == loops.TOO_NARROW else with_room(pool, needed)
        return self.pool

    def _on_threads(self, pool: Pool) -> Turn:
        """Pair a slice of the level's new members."""
        first, partners, threads = int(pool.state[CURSOR]), int(pool.sizes[1:].max()), self._threads
        end = min(int(pool.state[NEW]), first + 64 * threads + _SLICE // partners)
        cuts = np.linspace(first, end, 8 * threads + 1).astype(int).tolist()
        local, total = threading.local(), np.zeros(pool.features.shape[1], np.int64)

        def pairs_of(span: tuple[int, int]) -> Iterator[tuple[Integers, int]]:
            at, stop = span
            local.scratch = scratch = getattr(local, "scratch", None) or scratch_for(pool)
            while at < stop:
                scratch.effort[0] = 0
                at, found = pair_some(pool, scratch, at, stop)
                yield scratch.pairs[:found].copy(), int(scratch.effort[0])

        found = list(chain_in_order(pairs_of, itertools.pairwise(cuts), threads))
        for pairs, _ in found:
            if (needed := int(pool.state[COUNT]) + 2 * len(pairs)) > len(pool.values):
                pool = self._mended(pool, loops.FULL, needed)
            while (status := loops.absorb(pool, total, pairs)) != loops.DONE:
                pool = self._mended(pool, status, needed)
        pool.state[CURSOR] = end
        return self._turn(sum(effort for _, effort in found), pool)

    def _completed(self, pool: Pool, seeds: int) -> Generator[Turn, None, Pool]:
        threshold, scratch = _PAIRS_FOR_THREADS if self._threads > 1 else LARGEST, scratch_for(pool)
        while True:
            scratch.effort[0], capacity = 0, len(pool.values)
            status, seeds, self.pool = loops.advance(pool, scratch, seeds, threshold), 0, pool
            yield self._turn(scratch.effort[0], pool)
            if status == loops.DONE:
                return pool
            if status == loops.WORTH_THREADS:
                yield self._on_threads(pool)
            elif status != loops.PAUSED:
                self._mended(pool, status, capacity)
            pool = self.pool
            if len(pool.values) != capacity:
                scratch = scratch_for(pool)

    def complete(
        self, vectors: NDArray[Any], down: Integers, up: Integers
    ) -> Generator[Turn, None, NDArray[Any]]:
        """`vectors` are minimal without their last column, and generate. Returns all minimal ones.

        Only vectors with -down <= entry <= up in each column count, here and in the result.
        """
        old, values = vectors[:, :-1], vectors[:, -1]
        if not ((values > 0).any() and (values < 0).any()):
            return vectors[(-down[-1] <= values) & (values <= up[-1])]
        # A feature is a column's positive or its negative part, if any vector has one.
        columns, negative = np.nonzero(np.stack([old.max(axis=0) > 0, old.min(axis=0) < 0], axis=1))
        signs, mirror = (1 - 2 * negative).astype(np.int8), np.arange(len(columns))
        twins = np.flatnonzero(np.diff(columns) == 0)
        mirror[twins], mirror[twins + 1] = twins + 1, twins
        if self.pool:
            steps = self._completed(self.pool, 0)
        else:
            features = np.maximum(old.take(columns, axis=1) * signs, 0)
            if old.itemsize == 8 and features.sum(axis=1, dtype=float).max() >= LARGEST:
                raise past_machine_words()
            limits = np.where(negative, down[columns], up[columns])
            symmetric = bool((down[:-1] == up[:-1]).all())
            steps = self._completed(new_pool(features, values, mirror, limits, symmetric), len(old))
            del features
        pool = yield from steps
        vectors = np.zeros((pool.state[COUNT], vectors.shape[1]), pool.features.dtype)
        signed_entries(pool, columns.copy(), signs, vectors)
        values, self.pool = vectors[:, -1], None
        within = (-down[-1] <= values) & (values <= up[-1])
        return vectors if within.all() else vectors[within]
