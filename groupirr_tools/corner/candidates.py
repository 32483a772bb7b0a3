"""Lists the solutions that may be vertices, in any finite abelian group.

In a vertex x, the vectors 0 <= y <= x have different sums (Gomory, 1969): if y and z had the same,
x would lie between x + y - z and x - y + z. So the product of all x_g + 1 is at most the group's
order. The search adds whole columns in increasing order, and keeps the *differences* of those sums.
m copies of g may be added while none of g, 2g, ..., mg is a difference. The last column is not
searched for: it is one of the few (h, k) for which kh is what the sum still lacks.

A task is the first two elements of the support.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy import uintp

from ..array_types import Integers
from ..jit import helper, kernel
from .tables import Tables

_TASK, _DEPTH, _STEPS = range(3)
_SLICE = 1 << 18  # steps
_BATCH = 1 << 12


class _Closers(NamedTuple):
    """For each element r, the pairs (h, k) with kh = r, by increasing k."""

    starts: Integers
    elements: Integers
    copies: Integers


class _Path(NamedTuple):
    """One entry for each depth: its column, and then facts about the columns before it."""

    state: Integers
    element: Integers
    copies: Integers
    multiple: Integers  # copies times element
    lacking: Integers  # the right-hand side less their sum
    sums: Integers  # how many they have
    differences: Any


@helper
def _closes(group: Tables, known: Any, g: int, m: int, h: int, k: int) -> bool:
    """Whether k copies of h may follow m copies of g, on top of the `known` differences."""
    add, negative, multiple = group.add, group.negative, 0
    for _ in range(k):
        up = down = multiple = add[uintp(h), uintp(multiple)]
        if known[uintp(multiple)]:
            return False
        for _ in range(m):
            up, down = add[uintp(g), uintp(up)], add[uintp(negative[g]), uintp(down)]
            if known[uintp(up)] | known[uintp(down)]:
                return False
    return True


@helper
def _widen(group: Tables, known: Any, g: int, m: int, wider: Any) -> None:
    add, negative, multiple = group.add, group.negative, 0
    for s in range(len(known)):
        wider[s] = known[s]
    for _ in range(m):
        multiple = add[uintp(g), uintp(multiple)]
        up, down = add[uintp(multiple)], add[uintp(negative[uintp(multiple)])]
        for s in range(len(known)):
            wider[s] |= known[uintp(up[s])] | known[uintp(down[s])]


@kernel
def _advance(group: Tables, closers: Any, path: Any, tasks: Any, elements: Any, x: Any) -> int:
    """Go on for a moment, or until the rows might run out. Returns the rows written."""
    add, negative, order = group.add, group.negative, len(group.add)
    task, depth, count, steps = path.state[_TASK], path.state[_DEPTH], 0, 0
    while steps < _SLICE and count + order <= len(x):
        steps += 1
        if depth < 0:
            if task == len(tasks):
                break
            depth, path.element[0], path.copies[0], path.multiple[0] = 0, tasks[task, 0], 0, 0
            task += 1
        d = uintp(depth)
        g, m, known = path.element[d], path.copies[d] + 1, path.differences[d]
        multiple, sums = add[uintp(g), uintp(path.multiple[d])], path.sums[d] * (m + 1)
        if known[uintp(multiple)] or 2 * sums > order:
            path.element[d], path.copies[d], path.multiple[d] = g + 1, 0, 0
            depth -= depth < 2 or g + 1 == order
            continue
        path.copies[d], path.multiple[d] = m, multiple
        lacking = add[uintp(negative[uintp(multiple)]), uintp(path.lacking[d])]
        for place in range(closers.starts[uintp(lacking)], closers.starts[uintp(lacking + 1)]):
            h, k = closers.elements[uintp(place)], closers.copies[uintp(place)]
            if sums * (k + 1) > order:
                break
            if (h > g if depth else h == tasks[task - 1, 1]) and _closes(group, known, g, m, h, k):
                for j in range(depth + 1):
                    elements[count, j], x[count, j] = path.element[j], path.copies[j]
                elements[count, depth + 1], x[count, depth + 1] = h, k
                count += 1
        if 4 * sums <= order and g + 2 < order:
            _widen(group, known, g, m, path.differences[depth + 1])
            steps, depth = steps + order // 8, depth + 1
            path.element[depth] = g + 1 if depth > 1 else tasks[task - 1, 1]
            path.copies[depth] = path.multiple[depth] = 0
            path.lacking[depth], path.sums[depth] = lacking, sums
    path.state[_TASK], path.state[_DEPTH], path.state[_STEPS] = task, depth, steps
    return count


class Candidates:
    """Each is a row of elements and a row of their copies, both padded with zeros."""

    def __init__(self, group: Tables) -> None:
        add, pieces = group.add, list[Any]()
        self._group, self._order = group, len(add)
        self._width = self._order.bit_length()
        elements = multiples = np.arange(1, self._order)
        while len(elements):
            pieces.append([multiples, elements, np.full(len(elements), len(pieces) + 1)])
            multiples = add[elements, multiples].astype(np.int64)
            elements, multiples = elements[multiples > 0], multiples[multiples > 0]
        listed = np.concatenate(pieces, axis=1)
        sums, *pairs = np.ascontiguousarray(listed[:, np.argsort(listed[0], kind="stable")])
        self._closers = _Closers(np.searchsorted(sums, np.arange(self._order + 1)), *pairs)

    def tasks(self) -> Integers:
        return np.column_stack(np.triu_indices(self._order - 1, 1)).astype(np.int64) + 1

    def on_one_column(self) -> tuple[Integers, Integers]:
        starts, elements, copies = self._closers
        own = slice(starts[self._group.target], starts[self._group.target + 1])
        return elements[own, None].copy(), copies[own, None].copy()

    def below(self, tasks: Integers) -> Iterator[tuple[int, Integers, Integers]]:
        """The steps that each batch took, its elements and its copies."""
        differences = np.zeros((self._width, self._order), np.uint8)
        path = _Path(np.array([0, -1, 0]), *np.zeros((5, self._width), np.int64), differences)  # type: ignore[call-arg]
        path.lacking[0], path.sums[0], differences[0, 0] = self._group.target, 1, 1
        while path.state[_DEPTH] >= 0 or path.state[_TASK] < len(tasks):
            elements, x = np.zeros((2, _BATCH, self._width), np.int64)
            count = _advance(self._group, self._closers, path, tasks, elements, x)
            yield int(path.state[_STEPS]), elements[:count], x[:count]
