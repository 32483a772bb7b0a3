"""One completion to a Gröbner basis, and what an engine that does it must offer.

A vector stands for a move from its positive part, the *lead*, to its negative part, the *tail*.
Its sign is chosen so that its first nonzero entry is negative. So the order of the columns is the
term order, and the move always goes to a better point.

Buchberger's algorithm forms the difference of two vectors whose leads overlap, reduces it, and
keeps what is left. It goes by the degree of the least point above both leads. Two rules spare most
of that work:

- A new vector g is paired with an earlier h only if the *quotient*, by which h's lead exceeds g's,
  is minimal among all such quotients (Gebauer and Möller, 1988).
- If two points share a *graded* column, they are a shifted copy of two points of lower degree,
  which the finished basis joins anyway. So a pair is dropped if its tails meet there, and so is a
  vector whose tail meets that of its reducer (Hemmecke and Malkin, 2009). This needs vectors that
  generate, and a grading of the lattice that is positive on those columns.
"""

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple, Protocol


class Limit(NamedTuple):
    """A truncation: only the vectors count whose lead weighs at most so much in this grading."""

    weights: Sequence[int]
    most: int


class Task(NamedTuple):
    """The lists leave out the passive columns."""

    passive: int  # the first so many columns only decide the order, and may be negative
    degrees: list[int]  # positive. Where all columns are graded, they are a grading
    graded: list[bool]
    limits: list[Limit]
    title: str  # for a person who waits
    minimal: bool = False  # return the given vectors that are needed to generate, and no others
    reduced: bool = False  # no tail may lie above a lead


class Engine(Protocol):
    """Its `vectors` are a list of tuples, or an array."""

    def joined(self, vectors: Any, others: Sequence[Sequence[int]], width: int) -> Any:
        """More rows. `vectors` may be None."""

    def mapped(
        self, vectors: Any, used: list[int], factors: list[list[int]], scale: int, kept: list[int]
    ) -> Any:
        """New columns, each the `used` ones times its `factors` / `scale`; then the `kept` ones."""

    def sparsest(self, vectors: Any, used: list[int], factors: list[list[int]]) -> int:
        """Which of these new columns would have the fewest nonzeros."""

    def completed(self, vectors: Any, task: Task) -> Generator[Any, None, Any]:
        """Yields turns, and returns a Gröbner basis."""

    def in_order(self, vectors: Any, positive: bool) -> Any:
        """Sorted. With `positive`, each is first given a positive first nonzero entry."""
