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
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...array_types import Integers
from ...parallel import chain_in_order
from ..homogenised import Homogenised
from .kernel import DEPTH, STATE_SLOTS, TASK, advance

MAX_MASK_BYTES = 1 << 28
_TASKS, _UNITS = 4096, 256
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
    """Those with a value of at least 0 come first."""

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
    def __init__(self, form: Homogenised, size: Size, width: int, threads: int) -> None:
        """Its results have the first `width` columns."""
        self._size, self._width, self._threads = size, width, threads
        self._columns, self._local = len(form.up), threading.local()
        self._kind = np.int8 if size.depth < 128 else np.int16 if size.depth < 1 << 15 else np.int32
        self._moves = self._list_moves(form)

    def _list_moves(self, form: Homogenised) -> _Moves:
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
        """One for each thread. A finished search leaves it ready for the next."""
        work = self._local.__dict__.pop("work", None)
        if work is None:
            order, depth, words = self._size
            nodes, sums = (
                np.zeros(depth + 2, _NODE),
                np.zeros((depth + 1) * order * words, np.uint64),
            )
            nodes["least"] = nodes["most"] = 32 * words
            nodes["first_word"] = nodes["last_word"] = words // 2
            sums[words // 2] = 1  # the empty sum
            stack = np.empty((depth + 1) * (len(self._moves.value) + 1), np.int64)
            x, steps = (
                np.zeros(self._columns, self._kind),
                (1 << 24) // (order + len(stack) // depth // 8),
            )
            work = _Work(np.zeros(STATE_SLOTS, np.int64), nodes, sums, words, stack, x, steps // 4)
        work.state[:] = 0
        return work

    def _run(self, tasks: Integers, width: int, plan: bool = False) -> Iterator[NDArray[Any]]:
        work, rows = self._work(), max(1, _BATCH // width) if width else 1 << 30
        while work.state[DEPTH] or work.state[TASK] < len(tasks):
            out = np.empty((rows, width), np.int64 if plan else self._kind)
            yield out[: advance(self._moves, work, tasks, out, plan)]
        self._local.work = work

    def _units(self, inhomogeneous: bool, halved: bool) -> list[Integers]:
        moves = self._moves
        starts = ((moves.column == self._columns - 1) == inhomogeneous) & (
            (moves.sign > 0) | (not halved)
        )
        tasks = np.flatnonzero(starts).astype(np.int64)[:, None]
        for length in range(2, 12):
            if not 0 < len(tasks) < _TASKS:
                break
            tasks = np.concatenate(list(self._run(tasks, length, plan=True)))
        return np.array_split(tasks, _UNITS) if len(tasks) >= _TASKS else [tasks]

    def batches(
        self,
        inhomogeneous: bool,
        halved: bool,
        counting: bool,
        report: Callable[[str], None] | None,
    ) -> Iterator[NDArray[Any]]:
        """`halved` gives one of each pair x and -x. When `counting`, the rows have no columns."""
        units, found = self._units(inhomogeneous, halved), 0

        def search(number: int) -> Iterator[tuple[int, NDArray[Any]]]:
            return (
                (number, rows) for rows in self._run(units[number], self._width * (not counting))
            )

        for number, rows in chain_in_order(search, range(len(units)), self._threads):
            found += len(rows)
            if report:
                report(f"part {number + 1} of {len(units)}: {found:,} vectors")
            yield rows
