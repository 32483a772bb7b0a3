"""Lists the points that gain at least so much, by girr-solve's trees, from the top level down.

That suits a few dense equations in bounded integers, such as a market split (Cornuéjols and
Dawande, 1999), where branching on the variables gets nowhere.
"""

import math
from collections.abc import Generator, Iterator

from ...errors import TooLarge
from ...lattices.integers import dot, integers
from ...polyhedra.constraints import Constraint
from ...polyhedra.polytope import Polytope
from ...runs.run import Run
from ...runs.turns import Turn
from ...systems.bounded.points import Enumeration
from ...systems.methods import TREES
from .incumbent import Incumbent

_MANY = 1000  # points, after which a narrower band of levels is the quicker way on
_ENTRY = 10_000  # effort


def _search(best: Incumbent, polytope: Polytope, run: Run) -> Generator[Turn, None, bool]:
    """Says whether it has seen every point."""
    gains, found, enumeration = integers(best.gains), 0, Enumeration(polytope, run)
    for effort, rows, status in enumeration.turns(TREES["trees"]):
        best.expected_effort = enumeration.expected_effort
        if rows is not None and len(rows):
            best.offer(rows[dot(rows, gains).argmax()].tolist())
            found += len(rows)
        yield Turn(effort, None, status)
        if found > _MANY:
            return False
    return True


def levels(best: Incumbent, run: Run, first_bands: tuple[int, ...] = ()) -> Iterator[Turn]:
    """A *band* says how many levels below the bound are searched together with it."""
    if not all(best.is_integer):
        raise TooLarge("an enumeration takes only integer variables")
    ranges, given = [bound[1:3] for bound in best.bounds], iter(first_bands)
    band = next(given, 0)
    terms = {j: a for j, a in enumerate(best.gains) if a}
    yield Turn(_ENTRY * best.entries)
    if (whole := Polytope(ranges, best.rows)).is_empty:
        return
    least, most = whole.activity(terms)
    best.bound = best.bound if most is None else min(best.bound, most)
    if best.bound == math.inf:
        raise TooLarge("no row bounds the objective")
    while least is None or best.bound >= least:
        yield Turn(_ENTRY * best.entries)
        level = max(best.bound - band, best.gain + 1)
        polytope = Polytope(ranges, [*best.rows, Constraint(terms, level, None)])
        if (yield from _search(best, polytope, run)):
            best.bound = min(best.bound, max(best.gain, level - 1))
            band = next(given, 4 * band + 1)
        else:
            band = (best.bound - best.gain) // 2
