"""Buchberger's algorithm on binomials, to prove that some moves join every fibre.

Moves that generate a lattice join its fibres exactly if the ideal of their binomials is saturated,
which means that no variable divides zero modulo it. So a common factor is never cancelled here.
"""

import heapq
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import helper, kernel
from .verdict import Wrong

WORK = 2_000_000_000  # A comparison of two supports costs 1.
MAX_RULES = 20_000
MAX_ENTRY = 1 << 31  # Entries stay below this, so that a product of two cannot overflow.
_CALL = 3000


class TooHard(Exception):
    """The work, the room or the size of the numbers has run out."""


class _Table(NamedTuple):
    leads: Any
    tails: Any
    supports: Any  # of the leads, folded into a word
    work: Any


@helper
def _support(x: Any) -> int:
    bits = 0
    for j in range(len(x)):
        bits |= (x[j] > 0) << j % 63
    return bits


@helper
def _divisor(rows: Any, supports: Any, start: int, stop: int, x: Any, work: Any) -> int:
    """The first row from `start` on that lies below x, or else `stop`."""
    absent, i = ~_support(x), start
    while i < stop:
        if not supports[i] & absent:
            j = 0
            while j < len(x) and rows[i, j] <= x[j]:
                j += 1
            work[0] += 8 + j
            if j == len(x):
                break
        i += 1
    work[0] += i - start + 2 * len(x)
    return i


@kernel
def _normalise(table: Any, count: int, ends: Any) -> int:
    """Rewrite both ends while a lead divides them. Returns 1 if they differ, or -1 to give up."""
    leads, tails, supports, work = table
    for side in range(2):
        x = ends[side]
        while True:
            i = _divisor(leads, supports, 0, count, x, work)
            if i == count:
                break
            times = MAX_ENTRY
            for j in range(len(x)):
                if leads[i, j] > tails[i, j]:
                    times = min(times, (x[j] - tails[i, j]) // (leads[i, j] - tails[i, j]))
            for j in range(len(x)):
                x[j] += times * (tails[i, j] - leads[i, j])
                if x[j] >= MAX_ENTRY or work[0] > WORK:
                    return -1
    for j in range(ends.shape[1]):
        if ends[0, j] != ends[1, j]:
            return 1
    return 0


@kernel
def _enter(table: Any, i: int) -> int:
    table.supports[i] = _support(table.leads[i])
    return i + 1


@kernel
def _mark_minimal(rows: Any, supports: Any, minimal: Any, work: Any) -> None:
    """Mark each row that has no earlier one below it. The marked ones move to the front."""
    count = 0
    for i in range(len(rows)):
        if _divisor(rows, supports, 0, count, rows[i], work) == count:
            for j in range(rows.shape[1]):
                rows[count, j] = rows[i, j]
            supports[count], minimal[i] = _support(rows[i]), True
            count += 1


@kernel
def _first_unreduced(table: Any, count: int) -> int:
    """The first rule that another one rewrites, or `count`, or -1 to give up."""
    leads, tails, supports, work = table
    for i in range(count):
        if (
            _divisor(leads, supports, 0, i, leads[i], work) < i
            or _divisor(leads, supports, i + 1, count, leads[i], work) < count
            or _divisor(leads, supports, 0, count, tails[i], work) < count
        ):
            return i
        if work[0] > WORK:
            return -1
    return count


def ends_of(moves: NDArray[Any]) -> NDArray[np.int64]:
    """Each move's positive and negative part."""
    return np.maximum(np.stack([moves, -moves], axis=1), 0).astype(np.int64)


def _missing(ends: NDArray[Any], fault: str) -> Wrong:
    move = " ".join(map(str, ends[0] - ends[1]))
    return Wrong(f"a vector is missing: the two ends of ({move}) {fault}")


class Rules:
    """Each rule replaces its lead by its tail. `work` is a counter that several may share."""

    def __init__(self, width: int, work: NDArray[np.int64]) -> None:
        leads, tails = np.zeros((2, MAX_RULES, width), np.int64)
        self._table = _Table(leads, tails, np.zeros(MAX_RULES, np.int64), work)
        self.count = 0

    def ends(self) -> NDArray[np.int64]:
        return np.stack([self._table.leads[: self.count], self._table.tails[: self.count]], axis=1)

    def add(self, lead: NDArray[Any], tail: NDArray[Any]) -> None:
        if self.count == MAX_RULES:
            raise TooHard
        self._table.leads[self.count], self._table.tails[self.count] = lead, tail
        self.count = _enter(self._table, self.count)

    def _spend(self, work: int) -> None:
        self._table.work[0] += work
        if self._table.work[0] > WORK:
            raise TooHard

    def stay_apart(self, ends: NDArray[np.int64]) -> bool:
        """Whether the two normal forms differ. They take the place of the ends."""
        self._spend(_CALL)
        if ends.max() >= MAX_ENTRY or (differ := _normalise(self._table, self.count, ends)) < 0:
            raise TooHard
        return bool(differ)

    def overlaps(self, i: int) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
        """The least common multiples of lead i and earlier ones, each with its two rewritings.

        By Buchberger's criteria, only minimal multiples matter, and none of two coprime leads.
        """
        leads, tails, _, work = self._table
        self._spend(20 * _CALL + 4 * leads[:i].size)
        quotients = np.maximum(leads[:i] - leads[i], 0)
        order, minimal = quotients.sum(axis=1).argsort(), np.zeros(i, np.bool_)
        _mark_minimal(quotients[order], np.zeros(i, np.int64), minimal, work)
        others = order[minimal]
        others = others[(quotients[others] != leads[others]).any(axis=1)]
        tops = quotients[others] + leads[i]
        ends = np.stack([tops - leads[i] + tails[i], tops - leads[others] + tails[others]], axis=1)
        return zip(tops, ends, strict=True)

    def require_reduced(self) -> None:
        if (first := _first_unreduced(self._table, self.count)) < 0:
            raise TooHard
        if first < self.count:
            raise Wrong(f"vector {first + 1} is not reduced: another's lead lies below an end")

    def require_confluent(self) -> None:
        for i in range(self.count):
            for _, ends in self.overlaps(i):
                if self.stay_apart(ends):
                    raise _missing(ends, "are both normal forms")


def units(moves: NDArray[Any], known: NDArray[np.bool_] | None = None) -> NDArray[np.bool_]:
    """The known columns, and those of each move that has an end within them, again and again.

    From no column, a Markov basis leads to exactly the columns that are unbounded on the fibres.
    """
    known = np.zeros(moves.shape[1], np.bool_) if known is None else known
    while True:
        rest = moves[:, ~known]
        usable = (rest >= 0).all(axis=1) | (rest <= 0).all(axis=1)
        if not (more := (moves[usable] != 0).any(axis=0) & ~known).any():
            return known
        known = known | more


def _completed(
    given: NDArray[np.int64], weights: NDArray[np.int64], last: int, work: Any, width: int
) -> tuple[Rules, list[int]]:
    """A Gröbner basis by degree and then against column `last`, and the needless generators.

    A homogeneous ideal is complete below the degree at hand. So a new rule with a common factor
    shows two points that are not joined, and without one, variable `last` is in no lead.
    """
    rules, needless = Rules(len(weights), work), []
    degrees = given @ weights
    homogeneous = (degrees[:, 0] == degrees[:, 1]).all()
    # Within a degree, the pairs have negative numbers and come before the generators.
    waiting = [(int(degrees[k].max()), k, ends) for k, ends in enumerate(given.copy())]
    heapq.heapify(waiting)
    pairs = 0
    while waiting:
        _, k, ends = heapq.heappop(waiting)
        if not rules.stay_apart(ends):
            needless += [k] * (k >= 0)
            continue
        if homogeneous and ends.all(axis=0).any():
            raise _missing(ends[:, :width], "are not joined")
        rules.add(*sorted(ends, key=lambda x: (-(x @ weights), x[last], x[::-1].tolist())))
        for top, ends in rules.overlaps(rules.count - 1):
            pairs += 1
            work[0] += _CALL
            heapq.heappush(waiting, (int(top @ weights), -pairs, ends))
    return rules, needless


def require_saturated(moves: NDArray[Any], grading: NDArray[Any] | None, minimal: bool) -> None:
    """With a positive grading, this can also require that no move is needless."""
    given, width, work = ends_of(moves), moves.shape[1], np.zeros(1, np.int64)
    # If the variables at one end of a move do not divide zero, then neither do the other end's.
    known = units(moves, ~(moves != 0).any(axis=0))
    if grading is None:
        # A Gröbner basis by degree, made homogeneous, generates the homogeneous ideal.
        grading, minimal = np.ones(width + 1, np.int64), False
        if not known.all():
            given = _completed(given, grading[1:], 0, work, width)[0].ends()
            degrees = given.sum(axis=2, keepdims=True)
            given = np.concatenate([given, degrees[:, :1] - degrees], axis=2)
    while not known.all():
        last = int(known.argmin())
        _, needless = _completed(given, grading, last, work, width)
        if minimal and needless:
            raise Wrong(f"vector {needless[0] + 1} is needless: the others join its two ends")
        known[last] = True
        known = units(moves, known)
