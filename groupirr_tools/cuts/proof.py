"""Turns a direction into a cut with small integer coefficients and a proved right-hand side."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..models.model import Row
from .spaces import Space, TooHard
from .system import Floats, Integers, RowSystem

MAX_COEFFICIENT = 1000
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


def _divided(system: RowSystem, j: int, a: int, divisor: int, point: Floats) -> int:
    """Round so that the error counts at the bound nearest to the point, where it costs least."""
    low, high = system.lower[j], system.upper[j]
    return a // divisor if point[j] - low <= high - point[j] else -(-a // divisor)


def prove(system: RowSystem, space: Space, gains: Integers, point: Floats) -> Cut:
    """Every cut comes from here: its right-hand side is an exact maximum over the space.

    Slacks are substituted out. Where that leaves large numbers, the coefficients are divided and
    rounded first, and the maximum is taken for the rounded ones.
    """
    on_space = dict(zip(space.columns.tolist(), gains.tolist(), strict=True))
    terms = {j: a for j, a in on_space.items() if j < system.size}
    slacks = {j - system.size: y for j, y in on_space.items() if j >= system.size and y}
    for i, y in slacks.items():
        for j, a in system.equations[i].terms.items():
            terms[j] = terms.get(j, 0) - y * a
    largest, divisor = max(map(abs, terms.values()), default=0), math.gcd(*terms.values()) or 1
    if largest > MAX_COEFFICIENT * divisor:
        divisor = -(-largest // MAX_COEFFICIENT)
    most = -sum(y * system.equations[i].rhs for i, y in slacks.items())
    for j, a in terms.items():
        terms[j] = _divided(system, j, a, divisor, point)
        error = terms[j] * divisor - a
        if j in on_space:
            on_space[j] += error
        elif error:
            bound = system.upper[j] if error > 0 else system.lower[j]
            if math.isinf(bound):
                raise TooHard
            most += error * int(bound)
    exact = np.array(list(on_space.values()), object)
    if ((exact > 0) & space.open_above | (exact < 0) & space.open_below).any():
        raise TooHard
    if (x := space.best(exact)) is None:
        return Cut({}, -1, space.claim)
    rhs = (most + int(exact @ x.astype(object))) // divisor
    if abs(rhs) > _MAX_RHS:
        raise TooHard
    named = {system.equations[i].name: str(Fraction(y, divisor)) for i, y in slacks.items()}
    proof = space.claim | ({"slacks": named} if named else {})
    return Cut({j: a for j, a in sorted(terms.items()) if a}, rhs, proof)
