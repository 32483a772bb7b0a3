"""The engine on arrays: it runs the kernels, shares them among threads, and saves its state."""

import itertools
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ...array_types import Exact
from ...lattices.integers import dot, integers
from ...runs.limits import as_words
from ...runs.run import Run
from ...runs.turns import Turn
from ..task import Task
from . import kernel as loops
from . import pool as pools
from .index import BATCH, COUNT, CURSOR, LEVEL, PHASE, WAITING
from .pool import Pool, Scratch

_BLOCKS_FOR_THREADS = 1 << 13
_SLICE = 1 << 20  # members times blocks that the threads pair between two reports
_SAMPLE = 4000  # vectors from which the next column is chosen
_ROWS = 1 << 15  # that are widened to machine words at a time


def _narrowed(values: Exact) -> Exact:
    """Most entries are small, and the vectors are many."""
    if values.dtype == object:
        values = as_words(values)
    return values.astype(np.int8) if np.abs(values).max(initial=0) < 128 else values


class CompiledEngine:
    def __init__(self, run: Run, meaning: Any) -> None:
        self._threads = run.threads
        self._helpers = ThreadPoolExecutor(run.threads - 1) if run.threads > 1 else None
        self._checkpoint = run.checkpoint("toric", meaning)
        # A resumed run passes the earlier completions without vectors, and repeats its choices.
        self._saved = self._checkpoint and self._checkpoint.load()
        self._choices: list[int] = []
        self._completions = 0
        self._scratches: list[Scratch] = []

    def joined(self, vectors: Any, others: Sequence[Sequence[int]], width: int) -> Exact:
        more = _narrowed(integers(others).reshape(len(others), width))
        return more if vectors is None else np.vstack([vectors, more])

    def mapped(
        self, vectors: Any, used: list[int], factors: list[list[int]], scale: int, kept: list[int]
    ) -> Exact:
        matrix = integers(factors).reshape(len(factors), len(used))
        matter = np.flatnonzero(matrix.any(axis=0))
        matrix, columns = matrix[:, matter].T, np.array(used, np.int64)[matter]
        pieces = [np.zeros((0, len(factors)), np.int8)]
        for first in range(0, len(vectors), _ROWS):
            values = dot(vectors[first : first + _ROWS, columns], matrix)
            pieces.append(_narrowed(values // integers(scale) if scale > 1 else values))
        return np.hstack([np.concatenate(pieces), vectors[:, kept]])

    def sparsest(self, vectors: Any, used: list[int], factors: list[list[int]]) -> int:
        if self._saved:
            self._choices.append(self._saved["choices"][len(self._choices)])
        else:
            sample = vectors[:: 1 + len(vectors) // _SAMPLE, used]
            values = dot(sample, integers(factors).T)
            self._choices.append(int(np.count_nonzero(values, axis=0).argmin()))
        return self._choices[-1]

    def in_order(self, vectors: Any, positive: bool) -> Exact:
        if positive and vectors.size:
            first = vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)]
            vectors = vectors * np.sign(first)[:, None]
        return vectors[np.lexsort(vectors.T[::-1])] if vectors.size else vectors

    def _shared(self, work: Callable[[Scratch, int, int], Any], first: int, end: int) -> None:
        """Each thread takes the next piece of the range, until none is left."""
        cuts = np.linspace(first, end, min(end - first, 8 * self._threads) + 1).astype(int).tolist()
        pieces = iter(list(itertools.pairwise(cuts)))

        def take_pieces(scratch: Scratch) -> None:
            for piece in pieces:
                work(scratch, *piece)

        assert self._helpers
        others = [self._helpers.submit(take_pieces, own) for own in self._scratches[1:]]
        take_pieces(self._scratches[0])
        for other in others:
            other.result()

    def _on_threads(self, pool: Pool) -> Pool:
        state, found = pool.state, []
        first, count = int(state[CURSOR]), int(state[COUNT])
        if state[PHASE] == loops.REDUCING:
            self._shared(lambda *piece: loops.reduce_some(pool, *piece), first, int(state[BATCH]))
            state[PHASE] = loops.INSERTING
            return pool

        def pair(scratch: Scratch, at: int, stop: int) -> None:
            while at < stop:
                at, pairs = loops.pair_some(pool, scratch, at, stop)
                found.append(scratch.pairs[:pairs].copy())

        end = min(count, first + 16 * self._threads + _SLICE // (4 + count // 512))
        self._shared(pair, first, end)
        pool = pools.with_longer_heap(pool, sum(map(len, found)))
        loops.push(pool, np.concatenate(found))
        state[CURSOR] = end
        return pool

    def _mended(self, pool: Pool, status: int, task: Task) -> Pool:
        if status == loops.WIDEN:
            pool = pools.widened(pool, task)
        elif pool.state[PHASE] == loops.PAIRING:
            return pools.with_longer_heap(pool, int(pool.state[COUNT]))
        else:
            pool = pools.with_room(pool, 2 * len(pool.members))
        self._scratches = [pools.scratch_for(pool) for _ in range(self._threads)]
        return pool

    def _turns(self, pool: Pool, task: Task) -> Generator[Turn, None, Pool]:
        self._scratches = [pools.scratch_for(pool) for _ in range(self._threads)]
        threshold = _BLOCKS_FOR_THREADS if self._helpers else 1 << 62
        while (status := loops.advance(pool, self._scratches[0], threshold)) != loops.DONE:
            if status == loops.WORTH_THREADS:
                pool = self._on_threads(pool)
            elif status != loops.PAUSED:
                pool = self._mended(pool, status, task)
            yield from self._report(pool, task)
        return pool

    def _report(self, pool: Pool, task: Task) -> Iterator[Turn]:
        if self._checkpoint:
            place = {"completions": self._completions, "choices": list(self._choices)}
            self._checkpoint.offer(lambda: place | {"pool": pools.saved(pool)})
        level, count, waiting = pool.state[[LEVEL, COUNT, WAITING]].tolist()
        reached = f"degree {level}, {count:,} vectors, {waiting:,} pairs"
        yield Turn(0, None, f"{task.title}, {reached if count else f'{len(pool.seeds):,} seeds'}")

    def completed(self, vectors: Any, task: Task) -> Generator[Turn, None, Exact]:
        self._completions += 1
        if self._saved and self._saved["completions"] > self._completions:
            return vectors[:0]
        if self._saved:
            pool, self._saved = pools.restored(self._saved["pool"]), None
        else:
            pool = pools.new_pool(vectors, task)
        yield from self._report(pool, task)
        pool = yield from self._turns(pool, task)
        if task.minimal:
            return pools.unpacked(pool, pool.seeds[pool.needed[: len(pool.seeds)]])
        while True:
            count = pool.state[COUNT]
            basis = pool.members[:count][~pool.retired[:count]]
            if not task.reduced or loops.reduce_tails(pool, self._scratches[0], basis):
                return pools.unpacked(pool, basis)
            pool = self._mended(pool, loops.WIDEN, task)
