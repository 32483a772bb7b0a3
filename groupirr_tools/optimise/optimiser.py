"""The exact optimiser: three searches and a source of hints race, and share their best point.

A search ends only when it has shown that no better point is left.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from fractions import Fraction

from ..errors import GirrError, TooLarge
from ..models.model import Model
from ..runs.race import Entrant, race
from ..runs.run import Run
from ..runs.turns import MILLISECOND, Turn
from .exact.hints import hints
from .exact.incumbent import Incumbent
from .exact.levels import levels
from .exact.thin import thin_branching

_LARGEST_FOR_BOXES = 1 << 40
_BOX_EFFORT, _BOX_ENTRY = MILLISECOND // 2, 300


def _boxes(best: Incumbent, run: Run) -> Iterator[Turn]:
    """The branch and bound of girr-augment. It suits many variables with small numbers."""
    if not all(best.is_integer) or best.largest_number > _LARGEST_FOR_BOXES:
        raise TooLarge("the search over boxes takes integer variables and numbers up to 2^40")
    largest = best.largest_number
    ends = (max(abs(largest if end is None else end) for end in b[1:3]) for b in best.bounds)
    if sum(abs(a) * end for a, end in zip(best.gains, ends, strict=True)) >> 60:
        raise TooLarge("the search over boxes takes objectives up to 2^60")
    import numpy as np

    from .augment.boxes import BoxedModel
    from .augment.branching.search import BoxSearch
    from .augment.improvement import MAX_COLUMNS, USUAL_RELAXATIONS

    try:
        start = np.zeros(best.size, np.int64)
        best.offer(start.tolist())  # the search can only move away from it
        search = BoxSearch(
            BoxedModel(best.model), start, run.deadline, MAX_COLUMNS, USUAL_RELAXATIONS, False
        )
        while not search.status:
            search.require_more_than(best.gain)
            search.advance()
            if search.x is not start:
                best.offer((start := search.x).tolist())
            yield Turn(_BOX_EFFORT + _BOX_ENTRY * best.entries, None, f"{search.seen:,} boxes")
    except GirrError as limit:
        raise TooLarge(str(limit)) from None
    if search.status != "optimal":
        raise TooLarge(f"the search may have {MAX_COLUMNS:,} boxes waiting")


def _turns(best: Incumbent, run: Run) -> Iterator[Turn]:
    # On a few large numbers, the first search mostly ends sooner than the others could load.
    wait = 500 * MILLISECOND if best.size <= 30 and best.largest_number >= 10**6 else 0
    entrants = [
        Entrant(thin_branching(best), 2),
        Entrant(levels(best, run), 1, wait + 20 * MILLISECOND),
        Entrant(hints(best, run), 1, wait + 60 * MILLISECOND),
        Entrant(_boxes(best, run), 1, wait + 80 * MILLISECOND),
    ]
    for effort, _, status in race(entrants, credit=0):
        if best.is_settled:
            return
        gap = (
            f"; within {best.bound - best.gain} steps"
            if best.bound < math.inf and best.point
            else ""
        )
        yield Turn(effort, None, status and status + gap)


def optimum(best: Incumbent, run: Run) -> Generator[Turn, None, Incumbent]:
    """In the result, no `point` means that there is none. A `ray` means that none is best."""
    yield from _turns(best, run)
    if best.ray and best.point is None:
        model = best.model
        variables = [replace(variable, cost=Fraction(0)) for variable in model.variables]
        yield from _turns(other := Incumbent(Model(variables, model.rows)), run)
        best.point, best.ray = other.point, other.point and best.ray
    return best
