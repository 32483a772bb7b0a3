"""The one type of row that systems and polyhedra are made of. Imports nothing heavy."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import GirrError


class Constraint(NamedTuple):
    """low <= terms . x <= high, where None is no limit, and `terms` is by column.

    With a modulus both limits are equal, and it is a congruence. The numbers are integers, except
    in the rows of a model, which may have fractions.
    """

    terms: dict[int, Any]
    low: Any
    high: Any
    modulus: int = 0

    @classmethod
    def of(
        cls, coefficients: Sequence[Any] | Mapping[int, Any], sense: str, rhs: Any, modulus: int = 0
    ) -> "Constraint":
        """coefficients . x <sense> rhs. Only the nonzero coefficients are kept."""
        if sense not in ("=", "<=", ">="):
            raise GirrError(f"a sense is =, <= or >=, not '{sense!s:.20}'")
        if modulus < 0 or (modulus and sense != "="):
            raise GirrError("a modulus must be positive, and goes only with =")
        if isinstance(coefficients, Mapping):
            terms = {j: a for j, a in sorted(coefficients.items()) if a}
        else:
            terms = dict(itertools.compress(enumerate(coefficients), coefficients))
        return cls(terms, None if sense == "<=" else rhs, None if sense == ">=" else rhs, modulus)

    @property
    def sense(self) -> str:
        """Of a constraint with one side, or with two equal ones."""
        return "<=" if self.low is None else ">=" if self.high is None else "="

    @property
    def rhs(self) -> Any:
        return self.high if self.low is None else self.low

    def coefficients(self, width: int) -> list[Any]:
        row = [0] * width
        for j, a in self.terms.items():
            row[j] = a
        return row

    def level(self, x: Sequence[Any]) -> Any:
        return sum(a * x[j] for j, a in self.terms.items())

    def allows(self, level: Any) -> bool:
        """Whether the left side may have this value."""
        if self.modulus:
            return bool((level - self.low) % self.modulus == 0)
        return (self.low is None or self.low <= level) and (self.high is None or level <= self.high)
