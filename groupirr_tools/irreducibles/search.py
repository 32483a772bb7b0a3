"""Runs a search as work units, on threads, with results in an order that never varies.

Read a solution as a list of group elements, in which g occurs x_g times. A list is *zero-sum-free*
if no nonempty part of it adds up to 0. An irreducible homogeneous solution less one element is
zero-sum-free, and a zero-sum-free list with the negative of its sum is such a solution (in effect
the paper's Theorem 5). So a search grows zero-sum-free lists in increasing order, and closes each
with the missing element. It keeps the negatives of the subset sums, which are the elements that
would make a zero sum. No solution is compared with another, so memory does not grow with them.

The top of the tree is cut into subtrees, the *tasks*, and 256 tasks make a work *unit*, which is
what `Run` hands to a thread or a Dask worker. For shards the tree is cut more finely, and each of
K shards takes every K-th task.
"""

import itertools
import threading
from collections.abc import Iterable, Iterator
from functools import partial, reduce
from typing import Protocol

import numpy as np

from ..groups.sequences import Lists, Sequences
from ..runs.run import Run
from ..runs.shards import own_tasks
from .job import Counts, Job
from .output import Step

_UNIT = 256  # tasks
_WIDEST_BIT_SET = 1024  # wider integers take LLVM too long to compile
_SAMPLE = 32  # one task in so many goes into an estimate
_local = threading.local()


class MasterSearch(Protocol):
    def plan(self, size: int) -> Iterator[Sequences]:
        """The tasks in a fixed order, at most `size` at a time."""

    def run(self, tasks: Sequences, write: bool) -> Iterator[Step]:
        """The solutions that start with one of the tasks. Each step takes a moment at most."""


def _new_search(job: Job) -> MasterSearch:
    if job.group.plain_cyclic and job.group.order <= _WIDEST_BIT_SET:
        from .cyclic.search import CyclicSearch

        return CyclicSearch(job)
    from .product.search import ProductSearch

    return ProductSearch(job)


def units(job: Job) -> Iterator[Sequences]:
    """The work units of the job's shard."""
    shards, seen = job.shard[1], 0
    for tasks in _new_search(job).plan(_UNIT * min(shards, max(1, 8192 // job.longest))):
        mine = own_tasks(job.shard, tasks.size, seen)
        seen += tasks.size
        if mine.any():
            yield tasks if shards == 1 else tasks.where(mine)


def run_unit(job: Job, tasks: Sequences, write: bool) -> Iterator[Step]:
    # A thread keeps its last work space. That is taken out while in use, since two generators on
    # one thread must not share it.
    search = _local.__dict__.pop(repr(job), None) or _new_search(job)
    yield from search.run(tasks, write)
    _local.__dict__.clear()
    _local.__dict__[repr(job)] = search


def steps(job: Job, run: Run, write: bool, skipped: int = 0) -> Iterator[Step | None]:
    """The steps of all work units but the first `skipped`, with None at the end of each unit."""
    left = itertools.islice(units(job), skipped, None)
    return run.results(partial(run_unit, job, write=write), left)


def total(found: Iterable[Step | None]) -> Counts:
    return reduce(Counts.plus, (step.counts for step in found if step), Counts())


def batches(found: Iterable[Step | None]) -> Iterator[Lists]:
    return (step.lists for step in found if step and step.lists is not None)


def estimate(job: Job) -> int:
    """Roughly how many representatives there are, from a sample of the tasks."""
    search, found = _new_search(job), 0
    for number, tasks in enumerate(units(job)):
        sample = tasks.where((np.arange(tasks.size) + 13 * number) % _SAMPLE == 0)
        found += total(search.run(sample, write=False)).orbits
    return found * _SAMPLE
