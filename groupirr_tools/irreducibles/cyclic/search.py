"""The search in Z_n: sets up the kernels' arrays and drives them.

The subset sums are a bit set, so adding an element is one rotation and one OR. One kernel serves
every width up to 1,024 bits. It takes up to 1,024 nodes down a level at a time (`levels`), and
finds a solution's last two elements by a test on a set, without building nodes for them.

Only the lexicographically greatest vector of each orbit is wanted. Its least element, the *lead*,
divides n. No element that a unit maps to the lead occurs more often than the lead, or that unit
would give a greater vector. `tables` has the sets that settle ties.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...array_types import Integers
from ...groups.sequences import Sequences
from ..job import Job
from ..output import Step, steps_of
from . import kernel, plan
from .nodes import SCALARS, SETS
from .tables import new_sets

_BATCH = 1 << 17


class _Rules(NamedTuple):
    order: int
    divisor: Integers  # gcd(g, n), which names the orbit of g
    allowed: NDArray[np.bool_]
    symmetric: bool
    max_norm: int
    automorphisms: int


class _Tables(NamedTuple):
    root: Integers  # the lead, second and copies that the ties and the pool belong to
    sets: Integers
    pool: Integers  # the elements that may follow the lead
    x: Integers  # a solution as a vector; zero between uses
    rivals: Integers


class _Work(NamedTuple):
    state: Integers
    nodes: Integers
    next: Integers  # for each level, the node to go on with
    end: Integers  # where each level's nodes end
    least: Integers  # the least element that the level's next node has not tried
    queue: Integers
    pairs: Integers
    growers: Integers
    closers: Integers
    path: Integers


def _zeros(length: int) -> Integers:
    return np.zeros(length, np.int64)


class CyclicSearch:
    """One thread's work space."""

    def __init__(self, job: Job) -> None:
        n = job.group.order
        width = 1 << ((n - 1) // 64).bit_length()
        self._job, self._words = job, (0,) * width
        divisor = np.gcd(np.arange(n), n)
        units = int((divisor == 1).sum()) if job.symmetric else 1
        rules = _Rules(n, divisor, job.allowed(), job.symmetric, job.longest, units)
        tables = _Tables(_zeros(3), new_sets(n, width), _zeros(width), _zeros(n), _zeros(n + 1))
        # The chunk decides the order of the output, which should not change between releases.
        levels = job.longest + 2
        chunk = max(2, min(1024, (1 << 21) // (levels * (4 * width + 5))))
        nodes = _zeros(levels * (chunk + 1) * (SETS * width + SCALARS))
        positions = _zeros(levels), _zeros(levels), _zeros(levels)
        pairs = _zeros(2 * (chunk + n)), _zeros(chunk), _zeros(chunk), _zeros(chunk)
        work = _Work(_zeros(2), nodes, *positions, *pairs, _zeros(n + 1))
        self._search = rules, tables, work

    def plan(self, size: int) -> Iterator[Sequences]:
        job, state = self._job, _zeros(4)
        tasks = Sequences(_zeros(size + 1), np.empty(size * job.longest, np.int32))
        count = size
        while count == size:
            count = plan.plan(self._search, state, job.task_width, tasks, self._words)
            if count:
                yield tasks.head(count)

    def run(self, tasks: Sequences, write: bool) -> Iterator[Step]:
        self._search[2].state[:] = -1, 0
        advance = partial(kernel.advance, self._search, tasks)
        return steps_of(lambda out: advance(out, self._words), self._job, _BATCH * write, 8)
