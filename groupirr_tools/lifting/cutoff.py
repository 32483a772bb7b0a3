"""Whether an inequality that is tight at a feasible point cuts off a point of the LP relaxation."""

from fractions import Fraction

import numpy as np

from ..models.arguments import Point
from ..models.model import Model
from .exact import floats, integers, magnitude, scaled
from .generation import RowGeneration
from .guides import BOX
from .simplex import UNBOUNDED
from .stored import StoredVectors


class TangentCone:
    """It does exactly when its left side rises along some direction that stays feasible."""

    def __init__(self, model: Model, point: Point) -> None:
        size, normals = len(point), []
        limits = [({j: Fraction(1)}, v.lower, v.upper) for j, v in enumerate(model.variables)]
        for terms, lower, upper in limits + [(r.terms, r.lower, r.upper) for r in model.rows]:
            level = sum(a * point[j] for j, a in terms.items())
            for sign in [-1] * (level == lower) + [1] * (level == upper):
                normal = [0] * size
                for j, a in zip(terms, scaled(terms.values())[0], strict=True):
                    normal[j] = sign * a
                normals.append(normal)
        table = integers(normals).reshape(-1, size)
        self._well_scaled = magnitude(table) <= 10_000  # else a tolerance can hide a row
        stored = StoredVectors([table], size)
        self._cone = RowGeneration(stored, list(range(size)), np.zeros(size, np.int64))
        self._known: dict[tuple[int, ...], bool] = {}

    def is_left_by(self, coefficients: list[Fraction]) -> bool:
        key = tuple(scaled(coefficients)[0])
        if key not in self._known:
            weights = integers(key)
            y, costs = self._cone.estimate(weights), floats(weights)
            clearly = y is not None and bool(costs @ y > 1e-4 * BOX * np.abs(costs).max())
            self._known[key] = (clearly and self._well_scaled) or self._cone.maximise(
                weights
            ).status == UNBOUNDED
        return self._known[key]
