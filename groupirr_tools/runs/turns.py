"""How a search reports: in turns, each with its counted effort and the vectors that it found."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from ..array_types import Exact

MILLISECOND = 10**6  # of effort


class Turn(NamedTuple):
    """A moment of a method's work, and the vectors that it found."""

    effort: int  # nanoseconds, estimated from counted steps, so the same in every run
    rows: Exact | None = None
    status: str = ""  # for a person who waits

    def compact(self) -> "Turn":
        """Fit for holding: a short view would keep its whole buffer alive."""
        rows = self.rows
        if rows is None or rows.base is None or 2 * rows.nbytes > rows.base.nbytes:
            return self
        return self._replace(rows=rows.copy())


class Method(Protocol):
    def turns(self, part: str, counting: bool) -> Iterator[Turn]:
        """Each vector of the part once, as a step from the origin. `counting` may omit columns.

        The effort up to each vector must not depend on the threads. A long setup is charged
        before it is done, so that a rival can finish first. Past a limit it raises `TooLarge`.
        """


def batches(turns: Iterable[Turn]) -> Iterator[Exact]:
    return (turn.rows for turn in turns if turn.rows is not None and len(turn.rows))
