"""How a search reports: in turns, each with its counted effort and the vectors that it found."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ..array_types import Exact

MILLISECOND = 10**6  # of effort


class Tally(NamedTuple):
    """Stands for so many vectors, which may be more than an array can hold."""

    number: int


class Turn(NamedTuple):
    """A moment of a method's work, and the vectors that it found."""

    effort: int  # nanoseconds, estimated from counted steps, so the same in every run
    rows: Any = None  # an array, or a `Tally` where the vectors are only counted
    status: str = ""  # for a person who waits

    @property
    def count(self) -> int:  # type: ignore[override]
        if isinstance(self.rows, Tally):
            return self.rows.number
        return 0 if self.rows is None else len(self.rows)

    def compact(self) -> "Turn":
        """Fit for holding: a short view would keep its whole buffer alive."""
        rows = self.rows
        if rows is None or rows.base is None or 2 * rows.nbytes > rows.base.nbytes:
            return self
        return self._replace(rows=rows.copy())


def batches(turns: Iterable[Turn]) -> Iterator[Exact]:
    return (turn.rows for turn in turns if turn.rows is not None and len(turn.rows))
