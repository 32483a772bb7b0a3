"""What the methods of girr-solve share: how they report, and the threads that they run on."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol, TypeVar

from ..array_types import Exact
from ..parallel import chain_in_order

Unit = TypeVar("Unit")
MILLISECOND = 10**6  # of effort


class Turn(NamedTuple):
    """A moment of a method's work, and the vectors that it found."""

    effort: int  # nanoseconds, estimated from counted steps, so the same in every run
    rows: Exact | None = None
    status: str = ""  # for a person who waits


class Method(Protocol):
    def turns(self, part: str, counting: bool) -> Iterator[Turn]:
        """Each vector of the part once, as a step from the origin. `counting` may omit columns.

        The effort up to each vector must not depend on the threads. A long setup is charged
        before it is done, so that a rival can finish first. Past a limit it raises `TooLarge`.
        """


class Run:
    def __init__(self, threads: int = 1) -> None:
        self.threads = threads

    def in_order(
        self, search: Callable[[Unit], Iterable[Turn]], units: Sequence[Unit]
    ) -> Iterator[Turn]:
        """The turns of each work unit of a tree, in the order of the units."""

        def numbered(number: int) -> Iterator[Turn]:
            status = f"part {number + 1} of {len(units)}"
            return (turn._replace(status=status) for turn in search(units[number]))

        return chain_in_order(numbered, range(len(units)), min(self.threads, len(units) or 1))


def batches(turns: Iterable[Turn]) -> Iterator[Exact]:
    return (turn.rows for turn in turns if turn.rows is not None and len(turn.rows))
