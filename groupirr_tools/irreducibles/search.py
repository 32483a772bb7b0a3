"""Runs a search as work units, on threads, with results in an order that never varies."""

import threading
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ..groups.sequences import Lists, Sequences
from ..parallel import chain_in_order
from ..stream.header import HOMOGENEOUS, Header
from .cyclic import CyclicSearch
from .job import Counts, Job

# Raise this with any change to tasks, units or their order: shards and checkpoints depend on it.
PLAN = 1
_UNIT = 256  # tasks
_local = threading.local()


class Search(Protocol):
    def plan(self, size: int) -> Iterator[Sequences]:
        """The tasks in a fixed order, `size` at a time."""

    def run(self, tasks: Sequences, write: bool) -> Iterator[tuple[Counts, Lists]]:
        """The solutions that start with one of the tasks. Each step takes a moment at most."""


class Step(NamedTuple):
    counts: Counts
    lists: Lists | None
    ends_unit: bool


Runner = Callable[[Job, Iterable[Sequences], bool], Iterator[Step]]


def _new_search(job: Job) -> Search:
    return CyclicSearch(job)


def header(job: Job) -> Header:
    sharded = job.shard[1] > 1
    return Header(HOMOGENEOUS, job.group, job.symmetric).within(
        max_norm=job.longest if job.longest < job.group.order else None,
        support=None if job.support is None else list(job.support),
        shard=list(job.shard) if sharded else None,
        plan=PLAN if sharded else None,
    )


def units(job: Job) -> Iterator[Sequences]:
    """The job's work units. A shard takes every K-th task, so neighbours go to different ones."""
    (shard, shards), seen = job.shard, 0
    for tasks in _new_search(job).plan(_UNIT * min(shards, max(1, 8192 // job.longest))):
        mine = np.arange(seen, seen + tasks.size) % shards == shard
        seen += tasks.size
        if mine.any():
            yield tasks if shards == 1 else tasks.where(mine)


def run_unit(job: Job, tasks: Sequences, write: bool) -> Iterator[Step]:
    # Taken out while in use: two generators on one thread must not share a work space.
    search = _local.__dict__.pop(repr(job), None) or _new_search(job)
    for counts, lists in search.run(tasks, write):
        yield Step(counts, lists if lists.size else None, False)
    _local.__dict__.clear()
    _local.__dict__[repr(job)] = search
    yield Step(Counts(), None, True)


def on_threads(threads: int) -> Runner:
    return lambda job, work, write: chain_in_order(
        lambda tasks: run_unit(job, tasks, write), work, threads
    )


def total(steps: Iterable[Step]) -> Counts:
    counts = Counts()
    for step in steps:
        counts = counts.plus(step.counts)
    return counts


def batches(steps: Iterable[Step]) -> Iterator[Lists]:
    return (step.lists for step in steps if step.lists is not None)
