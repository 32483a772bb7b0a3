"""The mask search for one equation, with or without congruences, in constant memory.

A *move* is one step of a column, up or down. Its value is what it adds to the equation. After
the first move, a path takes a positive move while its sum is at most 0, and a negative one
otherwise, each side in a fixed order. That reaches every solution once (Lambert, 1987). The path
keeps its subset sums as bit masks, one for each element of the congruences' group, and goes on
only while no nonempty subset sums to zero. A move that brings the whole sum to zero then gives an
irreducible solution, so no solution is compared with another.
"""

import math
import threading
from collections.abc import Generator, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...array_types import Integers
from ...inputs.homogenised import Homogenised
from ...inputs.system import System
from ...runs.run import Run
from ...runs.turns import MILLISECOND, Turn
from ..question import Part
from .kernel import DEPTH, STATE_SLOTS, STEPS, TASK, WORDS, advance

MAX_MASK_BYTES = 1 << 28
_STEP_EFFORT = 8
_MOVE_EFFORT = 0.5  # for each move that a step lists
_WORD_EFFORT = 0.7
_MIN_TASKS = 4096
_MAX_TASKS = 1 << 18
_TASKS_IN_A_UNIT = 16
_SAMPLED_TASKS = 128
_MAX_MEAN_TASK_EFFORT = MILLISECOND // 2
_BATCH = 1 << 19  # entries
_NODE = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("move", "total", "element"),  # the last move, and the path's sum
            *("next_positive", "next_negative"),  # the first moves that the order still allows
            *("least", "most", "first_word", "last_word"),  # the range of the subset sums' bits
            "top",  # of the stack, which holds its untried children above those of its parent
        )
    ],
    align=True,
)


class _Moves(NamedTuple):
    """All moves, as arrays. Those with a value of at least 0 come first."""

    positives: int
    value: Integers
    column: Integers
    sign: Integers
    room: Integers
    shift: Integers  # shift[move, g] is g plus the move's group element
    inverse: Integers  # the negative of that element
    inverse_bit: Integers  # the subset sum that this move would cancel
    after: Integers  # the first positive and negative move of a path that starts with this one


class _Work(NamedTuple):
    state: Integers
    nodes: NDArray[Any]
    sums: NDArray[np.uint64]  # by depth, group element and word
    words: int
    stack: Integers
    x: NDArray[Any]
    steps: int


class Size(NamedTuple):
    """Bounds on a path, which visits no sum twice."""

    order: int
    depth: int
    words: int

    @classmethod
    def of(cls, form: Homogenised) -> "Size | None":
        """None unless the system is one equation at most, and has no free unknown."""
        equations = [row for row, d in zip(form.rows, form.moduli, strict=True) if not d]
        if len(equations) > 1 or any(form.free):
            return None
        row = equations[0] if equations else [0] * len(form.up)
        values = [0] + [a for a, up in zip(row, form.up, strict=True) if up]
        values += [-a for a, down in zip(row, form.down, strict=True) if down]
        order, high, low = math.prod(filter(None, form.moduli)), max(values), -min(values)
        reach = (high + 1) * (low + 1) * order + 3 * (high + low)
        return cls(order, (high + low + 1) * order + 1, 2 * (reach // 64 + 3))

    @property
    def mask_bytes(self) -> int:
        return 8 * self.order * self.depth * self.words


class EquationSearch:
    def __init__(self, system: System, size: Size, run: Run) -> None:
        form = Homogenised.of(system)
        self._system, self._form, self._size, self._run = system, form, size, run
        self._columns, self._local = len(form.up), threading.local()
        self._kind = np.int8 if size.depth < 128 else np.int16 if size.depth < 1 << 15 else np.int32

    def __getstate__(self) -> dict[str, Any]:
        """What a worker of a cluster needs."""
        return {"_moves": self._moves} | {k: vars(self)[k] for k in ("_size", "_columns", "_kind")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _local=threading.local())

    @cached_property
    def _moves(self) -> _Moves:
        form = self._form
        pairs = list(zip(form.rows, form.moduli, strict=True))
        equation = next((row for row, d in pairs if not d), [0] * self._columns)
        congruences = [(row, d) for row, d in pairs if d] or [(equation, 1)]
        moduli = tuple(d for _, d in congruences)
        listed = [
            (sign * equation[j], j, sign, min(room, self._size.depth))
            for j in range(self._columns)
            for sign, room in ((1, form.up[j]), (-1, form.down[j]))
            if room
        ]
        # Large moves first, but before them the right-hand side, which starts every path it is on.
        rank = sorted(
            range(self._columns), key=lambda j: (j < self._columns - 1, -abs(equation[j]))
        )
        place = np.argsort(rank)
        listed.sort(key=lambda move: (move[0] < 0, place[move[1]]))
        value, column, sign, room = np.array(listed, np.int64).reshape(-1, 4).T.copy()
        elements = np.array([[a % d for a in row] for row, d in congruences])[:, column] * sign
        every = np.array(np.unravel_index(np.arange(self._size.order), moduli))
        shift = np.ravel_multi_index(tuple(elements[:, :, None] + every[:, None]), moduli, "wrap")
        inverse = np.ravel_multi_index(tuple(-elements), moduli, "wrap")
        positives, places = int((value >= 0).sum()), place[column]
        after = np.column_stack(
            [
                np.searchsorted(places[:positives], places),
                positives + np.searchsorted(places[positives:], places),
            ]
        )
        bit = 64 * self._size.words * inverse + 32 * self._size.words - value
        return _Moves(positives, value, column, sign, room, shift, inverse, bit, after)

    def _work(self) -> _Work:
        """This thread's work space. A finished search leaves it ready for the next."""
        work = self._local.__dict__.pop("work", None)
        if work is None:
            order, depth, words = self._size
            nodes = np.zeros(depth + 2, _NODE)
            sums = np.zeros((depth + 1) * order * words, np.uint64)
            nodes["least"] = nodes["most"] = 32 * words
            nodes["first_word"] = nodes["last_word"] = words // 2
            sums[words // 2] = 1  # the empty sum
            stack = np.empty((depth + 1) * (len(self._moves.value) + 1), np.int64)
            x = np.zeros(self._columns, self._kind)
            step_cost = order * (1 + words // 64) + len(stack) // depth // 8
            steps = (1 << 20) // step_cost  # after which the kernel returns
            work = _Work(np.zeros(STATE_SLOTS, np.int64), nodes, sums, words, stack, x, steps)
        work.state[:] = 0
        return work

    def _search(self, tasks: Integers, width: int, plan: bool = False) -> Iterator[Turn]:
        work, rows = self._work(), max(1, _BATCH // width) if width else 1 << 30
        each_step = _STEP_EFFORT + _MOVE_EFFORT * len(self._moves.value)
        while work.state[DEPTH] or work.state[TASK] < len(tasks):
            out, work.state[WORDS] = np.empty((rows, width), np.int64 if plan else self._kind), 0
            found = advance(self._moves, work, tasks, out, plan)
            effort = each_step * work.state[STEPS] + _WORD_EFFORT * work.state[WORDS]
            yield Turn(int(effort), out[:found])
        self._local.work = work

    def _are_too_few(self, tasks: Integers) -> Generator[Turn, None, bool]:
        """A long search needs short tasks, for even shards and so that a kill loses little."""
        if not _MIN_TASKS <= len(tasks) < _MAX_TASKS:
            return 0 < len(tasks) < _MIN_TASKS
        allowed = _SAMPLED_TASKS * _MAX_MEAN_TASK_EFFORT // self._run.shard[1]
        for turn in self._search(tasks[:: len(tasks) // _SAMPLED_TASKS].copy(), 0):
            yield Turn(turn.effort)
            if (allowed := allowed - turn.effort) < 0:
                return True
        return False

    def _tasks(self, inhomogeneous: bool, halved: bool) -> Generator[Turn, None, Integers]:
        moves = self._moves
        uses_rhs = moves.column == self._columns - 1
        starts = uses_rhs if inhomogeneous else ~uses_rhs
        if halved:
            starts &= moves.sign > 0
        tasks = np.flatnonzero(starts).astype(np.int64)[:, None]
        for length in range(2, 24):
            if not (yield from self._are_too_few(tasks)):
                break
            longer = (turn.rows for turn in self._search(tasks, length, plan=True))
            tasks = np.concatenate([rows for rows in longer if rows is not None])
        return tasks

    def turns(self, part: Part, counting: bool) -> Iterator[Turn]:
        form, width = self._form, self._system.width
        halved = part.up_to_sign and form.down == form.up  # then -x need not be searched for
        filtered = part.up_to_sign and not halved  # which of x and -x stay depends on the slack
        columns = self._columns - 1 if filtered else 0 if counting else width
        tasks = yield from self._tasks(part.holds_solutions, halved)
        units = len(tasks) // _TASKS_IN_A_UNIT if len(tasks) >= _MIN_TASKS else 1
        search, meaning = partial(self._search, width=columns), [self._moves, columns]
        for effort, steps, status in self._run.over_tasks(search, tasks, units, meaning):
            assert steps is not None
            if filtered:
                steps = form.one_of_each_pair(steps)[:, :width]
            elif halved and columns:
                leading = steps[np.arange(len(steps)), (steps != 0).argmax(axis=1)]
                steps = steps * np.sign(leading)[:, None]
            yield Turn(effort, steps, status)
