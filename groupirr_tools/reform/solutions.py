"""The irreducible solutions with which both schemes reformulate, from the code of girr-solve."""

from collections.abc import Iterator

from ..array_types import Exact
from ..errors import TooLarge
from ..runs.turns import batches
from ..systems.congruence.aggregation import Aggregation
from ..systems.question import HOM, INHOM


def group_solutions(solver: Aggregation, aggregate: bool, room: int) -> Iterator[tuple[str, Exact]]:
    """The columns of D and then of C, as rows. With `aggregate`, equal elements share an entry."""
    for part in (HOM, INHOM):  # D is the quicker to show that there are too many
        for rows in batches(solver.aggregated(part) if aggregate else solver.spread(part)):
            if (room := room - len(rows)) < 0:
                raise TooLarge("the relaxation has too many irreducible solutions")
            yield part.name, rows
