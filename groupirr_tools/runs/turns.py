"""How a search reports: in turns, each with its counted effort and the vectors that it found."""

from collections.abc import Generator, Iterable, Iterator
from typing import Any, NamedTuple

from ..array_types import Exact
from ..errors import TooLarge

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


class Lasting:
    """Work that finds all parts at once. One part's race goes on where another has left it."""

    def __init__(self, work: Generator[Turn, None, Exact]) -> None:
        self._work, self.effort = work, 0
        self._end: Exact | TooLarge | None = None

    def result(self) -> Generator[Turn, None, Exact]:
        if self._end is None:
            # Where a lost race has left it depends on the threads, so each race is charged all.
            yield Turn(self.effort)
        while self._end is None:
            try:
                turn = next(self._work)  # `yield from` would close it with a lost race
            except StopIteration as end:
                assert end.value is not None, "an earlier error has ended the work"
                self._end = end.value
            except TooLarge as refusal:
                self._end = refusal
            else:
                self.effort += turn.effort
                yield turn
        if isinstance(self._end, TooLarge):
            raise self._end
        return self._end


def batches(turns: Iterable[Turn]) -> Iterator[Exact]:
    return (turn.rows for turn in turns if turn.rows is not None and len(turn.rows))
