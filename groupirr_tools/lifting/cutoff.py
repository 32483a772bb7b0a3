"""Whether an inequality that is tight at a feasible point cuts off a point of the LP relaxation."""

from fractions import Fraction

import numpy as np

from ..lattices.integers import floats, integers, magnitude
from ..lp.dual_simplex import BOX
from ..lp.status import UNBOUNDED
from ..models.arguments import Point
from ..models.model import Model
from ..polyhedra.half_spaces import exact_lp, half_spaces, integer_table
from ..rationals import scaled


class TangentCone:
    """The feasible directions at the point. A cut's left side rises along one of them."""

    def __init__(self, model: Model, point: Point) -> None:
        tight = (
            half._replace(high=0) for half in half_spaces(model) if half.level(point) == half.high
        )
        table = integer_table(tight, len(point))
        self._well_scaled = magnitude(table) <= 10_000  # else a tolerance can hide a row
        self._cone = exact_lp(table)
        self._known: dict[tuple[int, ...], bool] = {}

    def is_left_by(self, coefficients: list[Fraction]) -> bool:
        key = tuple(scaled(coefficients)[0])
        if key not in self._known:
            weights = integers(key)
            y, costs = self._cone.estimate(weights), floats(weights)
            clearly = y is not None and bool(costs @ y > 1e-4 * BOX * np.abs(costs).max())
            is_sure = clearly and self._well_scaled
            self._known[key] = is_sure or self._cone.maximise(weights).status == UNBOUNDED
        return self._known[key]
