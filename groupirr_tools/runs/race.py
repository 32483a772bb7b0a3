"""Lets several methods take turns on one job. The first to end has found all vectors.

Each has a clock of counted effort, and the one that is furthest behind goes on. Vectors are passed
on as they are found, except for those that a rival has passed on before. No real time is read, so
the result is the same in every run.

A method leaves the race when it meets one of its limits. The vectors that were passed on must be
remembered while there are rivals, so once they are many, only the method that has found most stays.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..array_types import Exact
from ..errors import TooLarge
from .seen import Seen
from .turns import Tally, Turn

MAX_HELD = 1 << 23  # entries of the vectors that are remembered
_ROW_EFFORT, _ENTRY_EFFORT = 60, 8  # of remembering a vector, or of looking it up


class Share(NamedTuple):
    """A method, and the `handicap` and `delay` of its `Entrant`."""

    method: str
    handicap: int = 1
    delay: int = 0


class Entrant:
    def __init__(self, turns: Iterator[Turn], handicap: int = 1, delay: int = 0) -> None:
        """Its clock starts at `delay`, and runs `handicap` times as fast as its effort."""
        self.turns, self.handicap, self.clock = turns, handicap, delay
        self.pending, self.found, self.passed_on = Turn(0), 0, 0

    def advance(self, credit: int) -> bool:
        """Work out the next turn. False at the end."""
        if (turn := next(self.turns, None)) is None:
            return False
        found, entries = turn.count, getattr(turn.rows, "size", 0)
        effort = turn.effort + _ROW_EFFORT * found * bool(entries) + _ENTRY_EFFORT * entries
        self.clock += max(effort - credit * found, 0) * self.handicap
        self.pending, self.found = turn, self.found + found
        return True

    def news(self, rows: Exact, seen: Seen, has_rivals: bool) -> Exact:
        """Those of its rows that no rival has passed on."""
        if seen.count > self.passed_on:
            rows = seen.without(rows)
        if has_rivals:
            seen.add(rows)
            self.passed_on += len(rows)
        return rows


def race(entrants: Sequence[Entrant], counting: bool = False, credit: int = 3000) -> Iterator[Turn]:
    """When `counting`, the only result is a tally at the end.

    Each vector earns so much effort back. Completion is never quicker than the default, so it does
    not hold up a search that keeps that pace.
    """
    running, now, refusal, seen = list(entrants), 0, None, Seen()
    if len(running) == 1:
        yield from running[0].turns
        return
    while running:
        entrant = min(running, key=lambda entrant: entrant.clock)
        rows = None if counting else entrant.pending.rows
        if rows is not None and len(rows):
            rows = entrant.news(rows, seen, len(running) > 1)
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
                    yield Turn(0, Tally(entrant.found))
                return
        except TooLarge as error:
            running.remove(entrant)
            refusal = error if refusal is None or entrant is entrants[0] else refusal
        if seen.entries > MAX_HELD and len(running) > 1:
            running = [max(running, key=lambda entrant: entrant.found)]
    raise refusal or TooLarge("no method takes this system")
