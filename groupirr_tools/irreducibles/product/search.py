"""The search in any abelian group, with tables.

It is an orderly search: a representative without its greatest element is again the greatest
vector of its orbit, so a path that is not can be dropped with all that lies below it. The test
backtracks over the images of the group's generators for an automorphism that gives a greater
vector, and never lists them all. It also counts those that fix the vector, which gives the size of
the orbit. Cyclic groups above order 1,024 are searched here too. `bit_sets` is faster, and takes
over for products of order up to 128 with at most 4,096 automorphisms.
"""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ...groups.automorphisms import automorphisms
from ...groups.chain import greater_image, work_space
from ...groups.packing import pack
from ...groups.sequences import Sequences
from ...jit import helper, kernel
from ..job import Counts, Job
from ..output import Step
from .bit_sets import MAX_AUTOMORPHISMS, MAX_BIT_SET_ORDER, BitSetSearch

_DEPTH, _FLOOR, _TASK = range(3)
_BATCH = 1 << 14


class _Walk(NamedTuple):
    state: NDArray[np.int64]
    path: NDArray[np.int64]  # also the element that each depth tried last
    need: NDArray[np.int64]
    x: NDArray[np.int64]
    barred: NDArray[np.uint8]
    scratch: NDArray[np.int64]


@helper
def _push(rules: Any, chain: Any, walk: Any, depth: int, g: int) -> int:
    """Put g at this depth, and return how many elements may follow it."""
    allowed, negative, max_norm, _ = rules
    moved, old, new = chain.add[g], walk.barred[depth], walk.barred[depth + 1]
    need = walk.need[depth + 1] = chain.add[negative[g], walk.need[depth]]
    walk.path[depth], walk.path[depth + 1] = g, g - 1
    walk.x[g] += 1
    count = int(need >= g and allowed[need] and depth + 2 <= max_norm)
    if need and depth + 3 <= max_norm:
        for h in range(len(old)):
            new[h] = old[h] | old[uintp(moved[h])]
        for h in range(g, len(old)):
            count += allowed[uintp(h)] > new[uintp(h)]
    return count


@kernel
def _advance(rules: Any, chain: Any, walk: Any, tasks: Any, small: int, out: Any) -> int:
    """List the solutions below the tasks, and the paths with at most `small` ways on.

    Stops when `out` is full or after a moment. All is done when the state's depth is -2.
    """
    (allowed, _, max_norm, symmetric), (starts, elements, draws) = rules, out
    order, path, x, count = len(allowed), walk.path, walk.x, 0
    depth, floor = walk.state[_DEPTH], walk.state[_FLOOR]
    for _ in range((1 << 23) // order):
        if count == len(draws):
            break
        if depth < floor:
            task = walk.state[_TASK]
            if task == len(tasks.starts) - 1:
                depth = -2
                break
            walk.state[_TASK] += 1
            for g in range(order):
                x[g] = 0
            depth = floor = tasks.starts[task + 1] - tasks.starts[task]
            path[0] = ways = 0
            for i in range(floor):
                ways = _push(rules, chain, walk, i, tasks.elements[tasks.starts[task] + i])
            if floor == 0 or walk.need[floor]:
                continue
        else:
            g, need, growing = path[depth] + 1, walk.need[depth], depth + 2 <= max_norm
            while g < order and not (
                allowed[g] and (g == need or (growing and not walk.barred[depth, g]))
            ):
                g += 1
            if g == order:
                depth -= 1
                x[path[max(depth, 0)] % order] -= 1
                continue
            ways = _push(rules, chain, walk, depth, g)
            depth += 1
        closed, g = walk.need[depth] == 0, path[depth - 1]
        wanted = closed or ways > 0
        if wanted and symmetric:
            orbits = draws[count, : draws.shape[1] * closed]
            wanted = greater_image(chain, x, g, orbits, walk.scratch) < 0
        if wanted and not closed and ways > small:
            continue
        if wanted:
            for i in range(depth):
                elements[starts[count] + i] = path[i]
            starts[count + 1] = starts[count] + depth
            count += 1
        x[g] -= 1
        depth -= 1
    walk.state[_DEPTH], walk.state[_FLOOR] = depth, floor
    return count


class ProductSearch:
    """One thread's work space."""

    def __init__(self, job: Job) -> None:
        order, self._job, self._symmetry = job.group.order, job, automorphisms(job.group)
        chain = self._symmetry.chain
        negative = chain.add.argmin(axis=1)
        self._rules = job.allowed().astype(np.uint8), negative, job.longest, job.symmetric
        state, path, need, x = np.zeros((4, order + 2), np.int64)
        barred = np.zeros((job.longest + 1, order), np.uint8)
        barred[0, 0] = 1
        self._walk = _Walk(state, path, need, x, barred, work_space(chain))

    @functools.cached_property
    def _on_bit_sets(self) -> BitSetSearch | None:
        job = self._job
        listable = not job.symmetric or self._symmetry.size <= MAX_AUTOMORPHISMS
        return BitSetSearch(job) if listable and job.group.order <= MAX_BIT_SET_ORDER else None

    def _lists(
        self, tasks: Sequences, small: int, size: int
    ) -> Iterator[tuple[Sequences, NDArray[np.int64]]]:
        found = Sequences(
            np.zeros(size + 1, np.int64), np.empty(size * self._job.longest, np.int32)
        )
        draws = np.ones((size, len(self._job.group.moduli)), np.int64)
        self._walk.state[:3] = -1, 0, 0
        while self._walk.state[_DEPTH] != -2:
            count = _advance(
                self._rules, self._symmetry.chain, self._walk, tasks, small, (*found, draws)
            )
            yield found.head(count), draws[:count]

    def plan(self, size: int) -> Iterator[Sequences]:
        root = Sequences.of_norms(np.zeros(1, int), np.zeros(0, int))
        return (tasks for tasks, _ in self._lists(root, self._job.task_width, size) if tasks.size)

    def run(self, tasks: Sequences, write: bool) -> Iterator[Step]:
        if self._on_bit_sets:
            yield from self._on_bit_sets.run(tasks, write)
            return
        order, symmetric = self._job.group.order, self._job.symmetric
        for found, draws in self._lists(tasks, -1, min(_BATCH, (1 << 21) // self._job.longest)):
            if not found.size:
                yield Step(Counts())
                continue
            sizes = self._symmetry.orbit_sizes(draws) if symmetric else np.ones(found.size, int)
            is_new = np.diff(found.elements, prepend=0) != 0
            is_new[found.starts[:-1]] = True
            supports = np.add.reduceat(is_new.astype(np.int64), found.starts[:-1])
            norms = found.norms()
            by_norm = [int(sizes[norms == norm].sum()) for norm in range(norms.max() + 1)]
            counts = Counts.of(found.size, by_norm, int(sizes @ supports))
            yield Step(counts, pack(found, order) if write else None)
