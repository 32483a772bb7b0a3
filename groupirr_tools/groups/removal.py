"""Takes an element out of the lists that hold it, for many elements in one pass.

It works on the packed form, so a list costs only as much as is new in it.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..jit import helper, kernel
from ..jit.bitsets import load_block, store
from .sequences import Lists

_BLOCK_WORDS = (0,) * 4
_SLACK = 32  # bytes in a block, by which a copy may overshoot
_ROOM = 1 << 25  # output elements of one pass
Numbers = NDArray[np.int64]


class _Walk(NamedTuple):
    current: NDArray[Any]  # the list in hand
    written: Numbers  # for each of its places, the list that last changed it
    first: Numbers  # where each element first occurs in it, if it does
    picks: Numbers  # the places at which a wanted element first occurs
    picked: Numbers  # how many picks come before each place


class _Outputs(NamedTuple):
    """A row for each wanted element."""

    row_of: Numbers  # -1 for any other
    shared: NDArray[Any]
    norms: NDArray[Any]
    elements: NDArray[Any]  # the rows one after another
    sizes: Numbers
    end: Numbers  # of the row's elements so far
    last: Numbers  # the list that it last took


@helper
def _copy(source: Any, start: int, end: int, target: Any, to: int) -> None:
    while True:
        store(target, to, load_block(source, start, _BLOCK_WORDS))
        start, to = start + _SLACK // source.itemsize, to + _SLACK // source.itemsize
        if start >= end:
            break


@kernel
def _distribute(lists: Any, walk: Any, out: Any) -> None:
    (shared, norms, packed), current, read = lists, walk.current, 0
    for i in range(len(norms)):
        kept, norm = np.int64(shared[i]), np.int64(norms[i])
        picks = walk.picked[uintp(kept)]
        for place in range(kept, norm):
            g = current[uintp(place)] = packed[uintp(read)]
            first = walk.first[g]
            is_new = (first >= place) | (current[uintp(first)] != g)
            walk.first[g], walk.picks[uintp(picks)] = place if is_new else first, place
            picks, read = picks + (is_new & (out.row_of[g] >= 0)), read + 1
            walk.written[uintp(place)], walk.picked[uintp(place + 1)] = i, picks
        for pick in range(picks if norm > 1 else 0):
            gap = walk.picks[uintp(pick)]
            row, same = uintp(out.row_of[current[uintp(gap)]]), kept
            while same and walk.written[uintp(same - 1)] > out.last[row]:
                same -= 1
            number, to, common = uintp(out.sizes[row]), out.end[row], same - (same > gap)
            _copy(current, same, gap, out.elements, to)
            _copy(current, max(same, gap + 1), norm, out.elements, to + max(gap - same, 0))
            out.shared[row, number], out.norms[row, number] = common, norm - 1
            out.sizes[row] += 1
            out.end[row], out.last[row] = to + norm - 1 - common, i


def without_each(lists: Lists, wanted: list[int], order: int) -> Iterator[tuple[int, Lists]]:
    """For each wanted element that occurs: the lists that hold it and more, with one copy less."""
    kind, width = lists.elements.dtype, len(lists.elements) + _SLACK
    step = max(1, _ROOM // max(width, lists.size))
    for first in range(0, len(wanted), step):
        some = wanted[first : first + step]
        row_of, starts = np.full(order, -1), width * np.arange(len(some))
        row_of[some] = range(len(some))
        shared, norms = np.empty((2, len(some), lists.size), kind)
        elements, counts = np.empty(len(some) * width, kind), np.zeros(len(some), np.int64)
        ends, last = starts.copy(), np.full(len(some), -1)
        walk = _Walk(np.zeros(order + _SLACK, kind), *np.zeros((4, order + 1), np.int64))
        _distribute(lists, walk, _Outputs(row_of, shared, norms, elements, counts, ends, last))
        for row in np.flatnonzero(counts).tolist():
            count, held = counts[row], elements[starts[row] : ends[row]]
            yield some[row], Lists(shared[row, :count], norms[row, :count], held)
