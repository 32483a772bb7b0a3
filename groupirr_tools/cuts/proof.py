"""Turns a direction into a cut with small integer coefficients and a proved right-hand side."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..models.integer_form import without_slacks
from ..models.model import Row
from .point_sets import PointSet, TooHard
from .rows import Floats, IntegerRows, Integers

MAX_CUT_COEFFICIENT = 1000
MIN_EFFICACY = 1e-5
_MAX_RHS = 10**12


@dataclass(frozen=True)
class Cut:
    """terms . x <= rhs. `proof` names the relaxation, and the multiples of rows added to it."""

    terms: dict[int, int]
    rhs: int
    proof: dict[str, Any]

    @property
    def key(self) -> tuple[Any, ...]:
        return *self.terms.items(), self.rhs

    def efficacy(self, point: Floats) -> float:
        """How far the point lies beyond the cut."""
        level = sum(a * point[j] for j, a in self.terms.items())
        return float(level - self.rhs) / (math.hypot(*self.terms.values()) or 1.0)

    def row(self, name: str) -> Row:
        return Row(name, {j: Fraction(a) for j, a in self.terms.items()}, None, Fraction(self.rhs))

    def record(self, name: str, names: list[str]) -> dict[str, Any]:
        coefficients = {names[j]: str(a) for j, a in self.terms.items()}
        return {"name": name, "coefficients": coefficients, "rhs": str(self.rhs)} | self.proof


def _divided(rows: IntegerRows, j: int, a: int, divisor: int, point: Floats) -> int:
    """Round so that the error counts at the bound nearest to the point, where it costs least."""
    low, high = rows.lower[j], rows.upper[j]
    return a // divisor if point[j] - low <= high - point[j] else -(-a // divisor)


def prove(rows: IntegerRows, points: PointSet, gains: Integers, point: Floats) -> Cut:
    """Every cut comes from here: its right-hand side is an exact maximum over the point set.

    Slacks are substituted out. Where that leaves large numbers, the coefficients are divided and
    rounded first, and the maximum is taken for the rounded ones.
    """
    on_points = dict(zip(points.columns.tolist(), gains.tolist(), strict=True))
    slacks = {j - rows.size: y for j, y in on_points.items() if j >= rows.size and y}
    terms, constant = without_slacks(
        {j: a for j, a in on_points.items() if j < rows.size},
        [(rows.equations[i], y) for i, y in slacks.items()],
    )
    largest, divisor = max(map(abs, terms.values()), default=0), math.gcd(*terms.values()) or 1
    if largest > MAX_CUT_COEFFICIENT * divisor:
        divisor = -(-largest // MAX_CUT_COEFFICIENT)
    most = -constant
    for j, a in terms.items():
        terms[j] = _divided(rows, j, a, divisor, point)
        error = terms[j] * divisor - a
        if j in on_points:
            on_points[j] += error
        elif error:
            bound = rows.upper[j] if error > 0 else rows.lower[j]
            if math.isinf(bound):
                raise TooHard
            most += error * int(bound)
    exact = np.array(list(on_points.values()), object)
    if ((exact > 0) & points.open_above | (exact < 0) & points.open_below).any():
        raise TooHard
    if (x := points.best(exact)) is None:
        return Cut({}, -1, points.claim)
    rhs = (most + int(exact @ x.astype(object))) // divisor
    if abs(rhs) > _MAX_RHS:
        raise TooHard
    named = {rows.equations[i].name: str(Fraction(y, divisor)) for i, y in slacks.items()}
    proof = points.claim | ({"slacks": named} if named else {})
    return Cut({j: a for j, a in sorted(terms.items()) if a}, rhs, proof)
