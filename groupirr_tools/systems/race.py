"""Lets several methods take turns, so that none hangs or refuses while another would finish.

Each has a clock of counted effort, and the one that is furthest behind goes on. Vectors are passed
on as they are found, except for those that a rival has passed on before. The first method to end
has found them all. No real time is read, so the result is the same in every run.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ..array_types import Exact, Integers, Mask
from ..errors import TooLarge
from ..runs.turns import Turn

_MAX_HELD = 1 << 23  # entries that are kept for a rival, before it is given up
_SLOT_BITS = 23


def _slots(rows: Exact) -> Integers:
    """A hash of each row, by which most rows are seen to be new without being looked up."""
    words = (rows % (1 << 64) if rows.dtype == object else rows).astype(np.uint64)
    weights = np.cumprod(np.full(rows.shape[1], 0x9E3779B97F4A7C15, np.uint64))
    return (words @ weights >> np.uint64(64 - _SLOT_BITS)).astype(np.int64)


class Entrant:
    def __init__(self, turns: Iterator[Turn], handicap: int = 1, delay: int = 0) -> None:
        """Its clock starts at `delay`, and runs `handicap` times as fast as its effort."""
        self.turns, self.handicap, self.clock = turns, handicap, delay
        self.pending, self.found, self.held = Turn(0), 0, 0
        self._from_rivals: list[Exact] = []
        self._known: set[tuple[int, ...]] = set()

    @cached_property
    def _suspect(self) -> Mask:
        return np.zeros(1 << _SLOT_BITS, bool)

    def advance(self, credit: int) -> bool:
        """Work out the next turn. False at the end."""
        if (turn := next(self.turns, None)) is None:
            return False
        found = 0 if turn.rows is None else len(turn.rows)
        self.clock += max(turn.effort - credit * found, 0) * self.handicap
        self.pending, self.found = turn, self.found + found
        return True

    def learn(self, rows: Exact) -> None:
        self._from_rivals.append(rows)
        self.held += rows.size

    def unknown(self, rows: Exact) -> Exact:
        """Those of its own rows that no rival has passed on."""
        while self._from_rivals:
            self._known.update(map(tuple, (theirs := self._from_rivals.pop()).tolist()))
            self._suspect[_slots(theirs)] = True
        if not self._known:
            return rows
        places, new = np.flatnonzero(self._suspect[_slots(rows)]), np.ones(len(rows), bool)
        keys = list(map(tuple, rows[places].tolist()))
        new[places] = [key not in self._known for key in keys]
        self._known.difference_update(keys)
        self.held = len(self._known) * rows.shape[1]
        return rows[new]


def race(entrants: Sequence[Entrant], counting: bool = False, credit: int = 3000) -> Iterator[Turn]:
    """When `counting`, the only rows come at the end, and have no columns.

    Each vector earns so much effort back. Completion is never quicker than the default, so it does
    not hold up a search that keeps that pace.
    """
    running, now, refusal = list(entrants), 0, None
    if len(running) == 1:
        yield from running[0].turns
        return
    while running:
        entrant = min(running, key=lambda entrant: entrant.clock)
        rows = None if counting else entrant.pending.rows
        if rows is not None and len(rows) and len(running) > 1:
            rows = entrant.unknown(rows).copy()  # a view would keep its whole buffer alive
            for rival in running:
                if rival is not entrant:
                    rival.learn(rows)
            running = [other for other in running if other is entrant or other.held < _MAX_HELD]
        elif rows is not None:
            rows = entrant.unknown(rows)
        leads = entrant.handicap == min(other.handicap for other in running)
        effort, status = entrant.clock - now, entrant.pending.status * leads
        if credit and rows is not None:  # an outer race must not give the credit again
            yield Turn(effort)
            effort = 0
        yield Turn(effort, rows, status)
        now = entrant.clock
        try:
            if not entrant.advance(credit):
                if counting:
                    yield Turn(0, np.empty((entrant.found, 0), np.int8))
                return
        except TooLarge as error:
            running.remove(entrant)
            refusal = error if refusal is None or entrant is entrants[0] else refusal
    raise refusal or TooLarge("no method takes this system")
