"""The method for few columns and a large modulus. Its work does not depend on a mask's width.

The last column's entry t is fixed by the others, up to its cycle. Let least(y) be the least t of
any solution whose other entries are at most y. Then (y, t) is irreducible exactly when t beats
least(y - e_i) for every i, and the walk ends where least reaches 0. That region is a staircase,
kept as a trie in lexicographic order, in which a node finds its lower neighbours by its parent's.
"""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ...array_types import Integers
from ...errors import TooLarge
from ...jit import helper, kernel
from ...lattices.smith import element_order
from ...runs.turns import Turn
from .reduction import walk_order

if TYPE_CHECKING:
    from ...runs.state import State

MAX_BYTES = 1 << 31
_RUNNING, _DONE, _FULL = range(3)
_DEPTH, _STATUS, _STEPS = range(3)
_STEP, _NEIGHBOUR, _TABLE_ENTRY = 8, 1, 5  # effort
_NONE = (1 << 31) - 1


@helper
def _add(moduli: Any, total: Any, element: Any) -> int:
    """Add in place, and return the index."""
    index = 0
    for i in range(len(moduli)):
        value = total[i] + element[i]
        total[i] = value - moduli[i] if value >= moduli[i] else value
        index = index * moduli[i] + total[i]
    return index


@kernel
def _fill_steps(moduli: Any, backward: Any, count: int, total: Any, steps: Any) -> None:
    """steps[g] is the least t with g + t * (the last column) = 0."""
    steps[0] = 0
    for t in range(1, count):
        steps[_add(moduli, total, backward)] = t


class _Columns(NamedTuple):
    """The columns in the order of the walk. The last one's entry is implied."""

    moduli: Integers
    elements: Integers
    upper: Integers
    steps: NDArray[np.int32]  # see `_fill_steps`
    cycle: int  # the order of the last column


class _Walk(NamedTuple):
    """Where the walk stands. All but `state` and `zero` have one entry for each depth."""

    state: Integers
    y: Integers
    limit: Integers  # the entry at which a lower neighbour's children end
    filled: Integers  # nodes written to this depth's ring
    neighbours: Integers  # how many lower neighbours the open node has
    below: Integers  # the first child of each of them
    totals: Integers  # the group element that y sums to, up to this depth
    zero: Integers


@kernel
def _walk(columns: _Columns, trie: Any, walk: _Walk, out: Any) -> int:
    """Go on until `out` is full or for a moment; return the solutions found.

    `trie[d]` is a ring. For an inner node it holds the place of its first child, and for a leaf
    its least.
    """
    moduli, upper = columns.moduli, columns.upper
    y, filled, neighbours, below = walk.y, walk.filled, walk.neighbours, walk.below
    depth, leaf, mask, count = walk.state[_DEPTH], len(y) - 1, trie.shape[1] - 1, 0
    for steps in range(1 << 19):
        walk.state[_STEPS] = steps
        if count == len(out):
            break
        alive = y[depth] < walk.limit[depth]
        if alive and y[0] == 0 and 2 * filled[depth] + 8 > mask:
            walk.state[_STATUS] = _FULL  # later slices of y[0] are smaller, so two always fit
            return count
        if alive and depth < leaf:
            here, child = filled[depth], depth + 1
            trie[depth, uintp(here & mask)] = filled[child] & mask
            room, known = upper[child] + 1, neighbours[depth]
            for i in range(known + (y[depth] > 0)):
                node = below[depth, i] + y[depth] if i < known else here - 1
                start = below[child, i] = trie[depth, uintp(node & mask)]
                room = min(room, (trie[depth, uintp((node + 1) & mask)] - start) & mask)
            neighbours[child], walk.limit[child], y[child] = known + (y[depth] > 0), room, 0
            for i in range(len(moduli)):
                walk.totals[child, i] = walk.totals[depth, i]
            depth = child
            continue
        if alive:
            least = trie[leaf, uintp((filled[leaf] - 1) & mask)] if y[leaf] else _NONE
            for i in range(neighbours[leaf]):
                least = min(least, trie[leaf, uintp((below[leaf, i] + y[leaf]) & mask)])
            t = columns.steps[uintp(_add(moduli, walk.totals[leaf], walk.zero))]
            if y[leaf] == 0 and neighbours[leaf] == 0:
                least, t = upper[leaf + 1] + 1, columns.cycle
            if t < least:
                for i in range(leaf + 1):
                    out[count, i] = y[i]
                out[count, leaf + 1], least = t, t
                count += 1
            trie[leaf, uintp(filled[leaf] & mask)], alive = least, least > 0
        while not alive:  # a node lives if it has a child
            if depth == 0:
                walk.state[_STATUS] = _DONE
                return count
            alive, depth = y[depth] > 0, depth - 1
        filled[depth] += 1
        y[depth] += 1
        _add(moduli, walk.totals[depth], columns.elements[depth])
    walk.state[_DEPTH] = depth
    return count


def _start(columns: _Columns) -> _Walk:
    depths, factors = len(columns.elements) - 1, len(columns.moduli)
    walk = _Walk(
        state=np.zeros(3, np.int64),
        y=np.zeros(depths, np.int64),
        limit=np.zeros(depths, np.int64),
        filled=np.zeros(depths, np.int64),
        neighbours=np.zeros(depths, np.int64),
        below=np.zeros((depths, depths), np.int64),
        totals=np.zeros((depths, factors), np.int64),
        zero=np.zeros(factors, np.int64),
    )
    walk.limit[0] = columns.upper[0] + 1
    return walk


class _Search:
    """When the trie is full, the walk starts again with a larger one, and skips what is out."""

    def __init__(self, columns: _Columns, places: Integers) -> None:
        self._columns, self._places, self._walk = columns, places, _start(columns)
        self._trie = self._new_trie(1 << 16)
        self._seen = self._emitted = 0

    def _new_trie(self, capacity: int) -> NDArray[np.int32]:
        if len(self._walk.y) * capacity * 4 > MAX_BYTES:
            raise TooLarge(
                f"the system is too large: its search needs more than {MAX_BYTES >> 30} GB"
            )
        return np.zeros((len(self._walk.y), capacity), np.int32)

    def saved(self) -> dict[str, Any]:
        return {"walk": self._walk, "trie": self._trie, "counts": [self._seen, self._emitted]}

    def restore(self, saved: dict[str, Any]) -> None:
        self._walk, self._trie = _Walk(*saved["walk"]), saved["trie"]
        self._seen, self._emitted = saved["counts"]

    def turn(self) -> Turn | None:
        if self._walk.state[_STATUS] == _DONE:
            return None
        if self._walk.state[_STATUS] == _FULL:
            self._trie = self._new_trie(4 * self._trie.shape[1])
            self._walk, self._seen, self._emitted = _start(self._columns), 0, self._seen
        depths, factors = len(self._trie), len(self._columns.moduli)
        out = np.empty((max(1, (1 << 18) // depths), depths + 1), np.int64)
        count = _walk(self._columns, self._trie, self._walk, out)
        effort = int(self._walk.state[_STEPS]) * (_STEP + _NEIGHBOUR * (depths + factors))
        first, self._seen = max(0, self._emitted - self._seen), self._seen + count
        return Turn(effort, out[first:count, self._places], "on the staircase")


def staircase(
    moduli: Sequence[int],
    elements: Sequence[Sequence[int]],
    upper: Sequence[int],
    state: "State | None" = None,
) -> Iterator[Turn]:
    """The homogeneous irreducible solutions within the bounds, for two or more columns."""
    order = walk_order(upper)
    yield Turn(_TABLE_ENTRY * math.prod(moduli))
    columns = _Columns(
        moduli=np.array(moduli),
        elements=np.array([elements[j] for j in order]),
        upper=np.array([upper[j] for j in order]),
        steps=np.full(math.prod(moduli), _NONE, np.int32),
        cycle=element_order(elements[order[-1]], moduli),
    )
    backward = -columns.elements[-1] % columns.moduli
    _fill_steps(columns.moduli, backward, columns.cycle, np.zeros_like(backward), columns.steps)
    search = _Search(columns, np.argsort(order))
    if state is None:
        yield from iter(search.turn, None)
        return
    meaning = ["staircase", columns.moduli, columns.elements, columns.upper, order]
    journal, checkpoint = state.journal(meaning), state.checkpoint(meaning)
    # A checkpoint counts only with all the turns that came before it.
    saved = checkpoint.load()
    turns = saved["turns"] if saved and sum(1 for _ in journal.replay()) >= saved["turns"] else 0
    yield from (Turn(*record) for record in journal.replay(turns))
    if turns:
        search.restore(saved)
    for turn in iter(search.turn, None):
        journal.append(turn[:2])
        checkpoint.offer(lambda: search.saved() | {"turns": journal.count})
        yield turn
