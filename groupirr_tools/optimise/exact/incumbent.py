"""What the searches for an optimum know so far. All of it has been checked exactly."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ...models.model import Model
from ...polyhedra.constraints import Constraint
from ...rationals import scaled


def _whole(row: Constraint, is_integer: Sequence[bool]) -> Constraint:
    """With integer coefficients. If all its variables are integer, its sides are rounded inward."""
    values, scale = scaled(row.terms.values())
    common = math.gcd(*values) or 1
    low, high = (None if side is None else Fraction(side * scale, common) for side in row[1:3])
    terms = {j: a // common for j, a in zip(row.terms, values, strict=True) if a}
    if all(is_integer[j] for j in terms):
        return Constraint(
            terms,
            low if low is None else math.ceil(low),
            high if high is None else math.floor(high),
        )
    return Constraint(terms, low, high)


class Incumbent:
    """A point's *gain* is its objective in coprime integers, signed so that more is better."""

    def __init__(self, model: Model) -> None:
        self.model, self.size = model, len(model.variables)
        self.is_integer = [variable.integer for variable in model.variables]
        common = math.gcd(*(gains := model.whole_gains())) or 1
        self.gains = [a // common for a in gains]
        bounds = (Constraint({j: 1}, v.lower, v.upper) for j, v in enumerate(model.variables))
        self.bounds = [_whole(bound, self.is_integer) for bound in bounds]
        self.rows = [
            _whole(Constraint(r.terms, r.lower, r.upper), self.is_integer) for r in model.rows
        ]
        self.entries = self.size + sum(len(row.terms) for row in self.rows)
        self.point: list[Any] | None = None
        self.gain: Any = -math.inf
        self.bound: Any = math.inf if any(gains) else 0  # no point gains more
        self.expected_effort = 0.0  # of the enumeration that is under way; only a guess
        self.ray: list[int] | None = None  # from any point, the gain grows along it without end

    @property
    def is_settled(self) -> bool:
        return self.ray is not None or self.gain >= self.bound

    @property
    def largest_number(self) -> Any:
        rows = [*self.bounds, *self.rows]
        numbers = (a or 0 for row in rows for a in (*row.terms.values(), row.low, row.high))
        return max(map(abs, [0, *self.gains, *numbers]))

    def offer(self, point: Sequence[Any]) -> None:
        """Keep it if it is better, and feasible."""
        gain = sum(a * x for a, x in zip(self.gains, point, strict=True) if a)
        if gain > self.gain and all(
            x % 1 == 0 for x, whole in zip(point, self.is_integer, strict=True) if whole
        ):
            if all(row.allows(row.level(point)) for row in [*self.bounds, *self.rows]):
                self.point, self.gain = list(point), gain
