"""Bounds that follow from several rows together, by exact linear programs."""

import math

from ...errors import TooLarge
from ...lattices.integers import integers
from ...lp.simplex import Simplex, among
from ...lp.status import INFEASIBLE, OPTIMAL
from ...polyhedra.constraints import Constraint
from ...polyhedra.polytope import Polytope


def boxed(polytope: Polytope) -> Polytope:
    """The same points, with two bounds on each unknown unless there is no point."""
    width, ranges = polytope.width, list(zip(polytope.least, polytope.most, strict=True))
    rows = [*(Constraint({j: 1}, *ends) for j, ends in enumerate(ranges)), *polytope.rows]
    halves = [
        [sign * a for a in [*row.coefficients(width), -side]]
        for row in rows
        for sign, side in ((1, row.high), (-1, row.low))
        if side is not None and not row.modulus
    ]
    separate = among(integers(halves).reshape(-1, width + 1))

    def furthest(j: int, sign: int) -> int:
        outcome = Simplex(integers([sign * (k == j) for k in range(width)]), separate).solve()
        if outcome.status == INFEASIBLE:
            return -sign  # the bounds cross
        if outcome.status != OPTIMAL:
            raise TooLarge("--method counting takes only a bounded system")
        return sign * math.floor(sign * outcome.vector[j])

    return Polytope([(furthest(j, -1), furthest(j, 1)) for j in range(width)], polytope.rows)
