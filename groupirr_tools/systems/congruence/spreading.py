"""Spreads each aggregate's value over its own columns, in all ways that the bounds allow."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ...jit import helper, kernel
from ...runs.turns import Turn
from .reduction import Aggregate, CongruenceSystem


@helper
def _fill(x: Any, upper: Any, first: int, end: int, amount: int) -> None:
    for j in range(first, end):
        x[j] = min(amount, upper[j])
        amount -= x[j]


@helper
def _next_split(x: Any, upper: Any, first: int, end: int) -> bool:
    """Move to the next split in falling lexicographic order, or back to the first."""
    tail = spare = 0
    for j in range(end - 1, first - 1, -1):
        if x[j] and spare:
            x[j] -= 1
            _fill(x, upper, j + 1, end, tail + 1)
            return True
        tail, spare = tail + x[j], spare | (upper[j] > x[j])
    _fill(x, upper, first, end, tail)
    return False


@kernel
def _spread(rows: Any, layout: Any, state: Any, x: Any, out: Any) -> int:
    """`state` is the row in hand and whether `x` holds its next split."""
    (starts, columns, upper), count = layout, 0
    while count < len(out) and state[0] < len(rows):
        for k in range(0 if state[1] else rows.shape[1]):
            _fill(x, upper, starts[k], starts[k + 1], rows[state[0], k])
        for j in range(len(x)):
            out[count, columns[j]] = x[j]
        count, k = count + 1, rows.shape[1] - 1
        while k >= 0 and not (
            rows[state[0], k] and _next_split(x, upper, starts[k], starts[k + 1])
        ):
            k -= 1
        state[0], state[1] = state[0] + (k < 0), k >= 0
    return count


def spread(
    turns: Iterable[Turn], aggregates: list[Aggregate], system: CongruenceSystem
) -> Iterator[Turn]:
    columns = [j for aggregate in aggregates for j in aggregate.columns]
    starts = np.cumsum([0, *(len(aggregate.columns) for aggregate in aggregates)])
    layout = (
        starts,
        np.array(columns, np.int64),
        np.array([system.bound(j) for j in columns], np.int64),
    )
    x, most = np.zeros(len(columns), np.int64), max(1, (1 << 18) // system.width)
    for effort, rows, status in turns:
        yield Turn(effort, None, status)
        state = np.zeros(2, np.int64)
        while rows is not None and state[0] < len(rows):
            out = np.zeros((most, system.width), np.int64)
            yield Turn(0, out[: _spread(np.ascontiguousarray(rows), layout, state, x, out)], status)
