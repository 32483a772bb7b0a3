"""A system Bx = d (mod moduli) in x >= 0, and its form in the least group that holds it."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ...errors import GirrError
from ...inputs.system import MAX_COLUMNS, System, Unknown
from ...polyhedra.constraints import Constraint

MAX_STAIRCASE_ORDER = 1 << 26
MAX_ROWS = 200
Element = tuple[int, ...]


class Aggregate(NamedTuple):
    """The columns with one group element. Their sum never needs to pass `upper`."""

    element: Element
    columns: list[int]
    upper: int


class Reduced(NamedTuple):
    moduli: tuple[int, ...]
    aggregates: list[Aggregate]
    target: Element | None  # None if the columns cannot reach it


class GroupEquation(System):
    """Multiples of these distinct elements, each up to its bound, add up to 0."""

    def __init__(self, moduli: tuple[int, ...], elements: list[Element], upper: list[int]) -> None:
        self.moduli, self.elements, self.upper = moduli, elements, upper
        rows = zip(zip(*elements, strict=True), moduli, strict=True)
        super().__init__(
            [Unknown("", 0, u) for u in upper], [Constraint.of(a, "=", 0, d) for a, d in rows]
        )


def walk_order(upper: Sequence[int]) -> list[int]:
    """The longest column is implied. The next one goes first, which keeps the slices small."""
    order = sorted(range(len(upper)), key=lambda j: -upper[j])
    return [order[1], *reversed(order[2:]), order[0]]


class CongruenceSystem:
    def __init__(
        self,
        matrix: Sequence[Sequence[int]],
        rhs: Sequence[int],
        moduli: Sequence[int],
        upper: Sequence[int | None] | None = None,
    ) -> None:
        self.matrix, self.rhs, self.moduli, self.upper = matrix, rhs, moduli, upper
        if not 0 < len(self.matrix) == len(self.rhs) == len(self.moduli):
            raise GirrError("each congruence needs coefficients, a right-hand side and a modulus")
        widths = sorted({len(row) for row in self.matrix})
        if len(widths) > 1:
            raise GirrError(
                f"one congruence has {widths[0]} coefficients, and another {widths[-1]}"
            )
        if not 0 < self.width <= MAX_COLUMNS or len(self.matrix) > MAX_ROWS:
            raise GirrError(f"a system has 1 to {MAX_COLUMNS} columns, and {MAX_ROWS} rows at most")
        if not all(0 < d < 1 << 63 for d in self.moduli):
            raise GirrError("a modulus must lie between 1 and 2^63")
        if self.upper is not None and len(self.upper) != self.width:
            raise GirrError(f"{len(self.upper)} upper bounds for {self.width} columns")
        if any(bound is not None and bound < 0 for bound in self.upper or ()):
            raise GirrError("an upper bound is negative")

    @classmethod
    def of(cls, system: System) -> "CongruenceSystem | None":
        """If it is nothing but congruences over x >= 0."""
        rows, unknowns = system.constraints, system.unknowns
        if system.lattice is not None or not 0 < len(rows) <= MAX_ROWS:
            return None
        plain = all(unknown.lower == 0 and not unknown.signed for unknown in unknowns)
        if not (plain and all(0 < row.modulus < 1 << 63 for row in rows)):
            return None
        matrix = [row.coefficients(system.width) for row in rows]
        rhs, moduli = [row.rhs for row in rows], [row.modulus for row in rows]
        upper = [unknown.upper for unknown in unknowns]
        return cls(matrix, rhs, moduli, upper if set(upper) != {None} else None)

    @property
    def width(self) -> int:
        return len(self.matrix[0])

    @property
    def homogeneous(self) -> bool:
        return not any(b % d for b, d in zip(self.rhs, self.moduli, strict=True))

    @cached_property
    def _no_bound(self) -> int:
        """No irreducible solution has an entry above the group's order."""
        return min(max(MAX_STAIRCASE_ORDER, math.lcm(*self.moduli)), 1 << 62)

    def bound(self, column: int) -> int:
        given = self.upper[column] if self.upper else None
        return self._no_bound if given is None else min(given, self._no_bound)

    def _column(self, values: Sequence[int]) -> Element:
        return tuple(a % d for a, d in zip(values, self.moduli, strict=True))

    def to_record(self) -> dict[str, Any]:
        return {
            "matrix": [
                [a % d for a in row] for row, d in zip(self.matrix, self.moduli, strict=True)
            ],
            "rhs": list(self._column(self.rhs)),
            "moduli": list(self.moduli),
            "upper": [self.bound(j) for j in range(self.width)] if self.upper else None,
        }

    def _members(self) -> dict[Element, list[int]]:
        members: dict[Element, list[int]] = {}
        for j, column in enumerate(zip(*self.matrix, strict=True)):
            if self.bound(j):
                members.setdefault(self._column(column), []).append(j)
        return members

    def in_order(self, vectors: Sequence[tuple[int, ...]], part: str) -> list[tuple[int, ...]]:
        """As the staircase gives them, once they are spread over the columns."""
        members = {g: columns for g, columns in self._members().items() if any(g)}
        closing = self._column([-b for b in self.rhs]) if part == "inhom" else None
        members |= {closing: members.get(closing, [])} if closing else {}
        upper = []
        for g, columns in members.items():
            cycle = math.lcm(*(d // math.gcd(a, d) for a, d in zip(g, self.moduli, strict=True)))
            upper.append(min(sum(map(self.bound, columns)), cycle) + (g == closing))
        classes = list(members.values())
        walked = [classes[k] for k in walk_order(upper)] if len(upper) > 1 else classes

        def key(x: tuple[int, ...]) -> tuple[Any, ...]:
            sums = [sum(x[j] for j in columns) for columns in walked]
            return (
                not any(sums),
                sums,
                [-x[j] for columns in classes for j in columns],
                [-a for a in x],
            )

        return sorted(vectors, key=key)

    def reduced(self) -> Reduced:
        """The subgroup that the columns generate, as a product of as few factors as can be."""
        from ...lattices.smith import element_order, quotient

        members, height = self._members(), len(self.moduli)
        relations = [[d * (i == k) for i in range(height)] for k, d in enumerate(self.moduli)]
        span = quotient([*members, *relations])

        def in_span(vector: Sequence[int]) -> list[int]:
            return [a // d for a, d in zip(span.coordinates(vector), span.moduli, strict=True)]

        group = quotient([in_span(relation) for relation in relations])
        aggregates = []
        for column, indices in members.items():
            element = group.element(in_span(column))
            upper = min(
                sum(map(self.bound, indices)), element_order(element, group.factors), 1 << 62
            )
            aggregates.append(Aggregate(element, indices, upper))
        target = None if any(span.element(self.rhs)) else group.element(in_span(self.rhs))
        return Reduced(group.factors, aggregates, target)
