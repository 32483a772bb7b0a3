"""What the enumerations share: a tree with one integer on each level, its size, and its work units.

A *task* is a row of integers: the values on the first levels, and then the least and the greatest
value to try on the next.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from ...array_types import Exact, Integers
from ...runs.run import Run
from ...runs.turns import MILLISECOND, Turn

# Slots of a kernel's state. LEVEL is -1 between two tasks.
TASK, LEVEL, EFFORT, STATE_SLOTS = range(4)
SLICE = 4 * MILLISECOND  # of effort, after which a kernel returns
_SAMPLES = 64, 512, 4096  # nodes of each level
_MAX_PREPARATION = 200 * MILLISECOND  # for one sample, or for the work units
_HOPELESS_EFFORT = 1e15
_CALL_EFFORT = 50_000  # of the Python around a kernel
_TASK_EFFORT = MILLISECOND // 5
_UNIT_EFFORT = 20 * MILLISECOND
_MAX_TASKS = 1 << 16
_MAX_TASK_ENTRIES = 1 << 22
_PROBES = 512
_BATCH = 1 << 17  # entries


def _spans(tasks: Integers) -> Integers:
    return np.maximum(tasks[:, -1] - tasks[:, -2] + 1, 0)


def _pieces(tasks: Integers, length: int) -> Integers:
    """The same tasks, with at most so many values in each range."""
    counts = -(-_spans(tasks) // length)
    pieces = np.repeat(tasks, counts, axis=0)
    first_of_task = np.repeat(np.cumsum(counts) - counts, counts)
    pieces[:, -2] += length * (np.arange(len(pieces)) - first_of_task)
    pieces[:, -1] = np.minimum(pieces[:, -1], pieces[:, -2] + length - 1)
    return pieces


class Tree(ABC):
    depth: int  # at least 1
    meaning: Any  # the integers that say which points lie below a task
    leaf_effort = 0  # that `points` takes for each leaf
    step_effort = 30  # for each given value of a task

    @abstractmethod
    def work_space(self) -> Any:
        """New arrays for a kernel, with a `state`. Used ones might count another effort."""

    @abstractmethod
    def advance(self, work: Any, tasks: Integers, out: Integers, probe: bool) -> int:
        """Search below the tasks for a moment, and put the leaves in `out`. Returns how many.

        With `probe`, only fill in the range of each task; the effort is that of its last value.
        """

    @abstractmethod
    def points(self, leaves: Integers) -> Exact:
        """The solutions among these leaves, checked exactly."""

    def _probed(self, work: Any, paths: Integers) -> tuple[Integers, int]:
        tasks = np.hstack([paths, np.zeros((len(paths), 2), np.int64)])
        work.state[:] = 0, -1, 0
        self.advance(work, tasks, tasks, True)
        return tasks, int(work.state[EFFORT])

    def _ranges(
        self, work: Any, paths: Integers
    ) -> Generator[Turn, None, tuple[Integers, int, int]]:
        """The paths as tasks; the effort of their nodes in a search; and the effort spent here."""
        pieces, in_a_search, spent = [], 0, 0
        for first in range(0, len(paths), _PROBES):
            piece = paths[first : first + _PROBES]
            tasks, effort = self._probed(work, piece)
            cost = effort + self.step_effort * piece.size + _CALL_EFFORT
            yield Turn(cost)
            pieces.append(tasks)
            in_a_search, spent = in_a_search + effort, spent + cost
        return np.concatenate(pieces), in_a_search, spent

    def is_empty(self) -> bool:
        """Whether the first level has no value."""
        [(least, most)] = self._probed(self.work_space(), np.zeros((1, 0), np.int64))[0]
        return bool(least > most)

    def estimate(self) -> Generator[Turn, None, float]:
        """The effort of the whole tree. Larger samples follow while they are cheap beside it."""
        for size in _SAMPLES:
            total, spent = yield from self._sampled(size)
            if total < 100 * spent or total > _HOPELESS_EFFORT or 8 * spent > _MAX_PREPARATION:
                break
        return total

    def _sampled(self, size: int) -> Generator[Turn, None, tuple[float, int]]:
        """The tree's effort, from `size` nodes of each level (after Knuth), and the sample's."""
        work, draw, spent = self.work_space(), np.random.default_rng(0), 0
        paths, nodes, total = np.zeros((1, 0), np.int64), 1.0, 0.0
        for _ in range(self.depth):
            tasks, effort, cost = yield from self._ranges(work, paths)
            spent += cost
            spans = _spans(tasks).astype(float)
            total += nodes * effort / len(tasks)
            nodes = min(nodes * spans.mean(), 1e100)
            if not nodes:
                break
            ends, count = np.cumsum(spans), int(min(spans.sum(), size))
            places = np.floor((np.arange(count) + draw.random(count)) * (ends[-1] / count))
            parents = np.minimum(np.searchsorted(ends, places, "right"), len(ends) - 1)
            paths = tasks[parents, :-1]
            paths[:, -1] += (places - (ends - spans)[parents]).astype(np.int64)
        return total + nodes * (self.leaf_effort + self.depth), spent

    def _tasks(self, effort: float) -> Generator[Turn, None, Integers]:
        wanted, work = int(min(effort / _TASK_EFFORT + 1, _MAX_TASKS)), self.work_space()
        tasks, _, cost = yield from self._ranges(work, np.zeros((1, 0), np.int64))
        for level in range(1, self.depth):
            count = _spans(tasks).sum(dtype=float)
            if not 0 < count < min(wanted, _MAX_TASK_ENTRIES // level):
                break
            if count * (cost / len(tasks)) > _MAX_PREPARATION and len(tasks) > 1:
                break
            tasks, _, cost = yield from self._ranges(work, _pieces(tasks, 1)[:, :-1])
        return _pieces(tasks, int(_spans(tasks).sum(dtype=float) / wanted) + 1)

    def _search(self, tasks: Integers) -> Iterator[Turn]:
        work, out = self.work_space(), np.empty((_BATCH // self.depth + 1, self.depth), np.int64)
        work.state[:] = 0, -1, 0
        while work.state[LEVEL] >= 0 or work.state[TASK] < len(tasks):
            work.state[EFFORT] = 0
            found = self.advance(work, tasks, out, False)
            effort = int(work.state[EFFORT]) + found * self.leaf_effort + _CALL_EFFORT
            yield Turn(effort, self.points(out[:found]) if found else None)

    def turns(self, effort: float, run: Run) -> Iterator[Turn]:
        """Search the whole tree, in work units whose size follows from the estimated effort."""
        tasks = yield from self._tasks(effort)
        units = int(min(effort / _UNIT_EFFORT, len(tasks) * run.shard[1]))
        yield from run.over_tasks(self._search, tasks, units, [type(self).__name__, self.meaning])
