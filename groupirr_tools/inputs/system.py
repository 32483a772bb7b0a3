"""A user's system of equations, inequalities and congruences in integers. Imports nothing heavy.

Solutions are compared by their *distances*: how far each unknown lies from its origin, and each
inequality's slack. One lies below another if each of its distances is between 0 and the other's.
A free unknown has no distance. The irreducible solutions are those with no other below them.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import GirrError
from ..polyhedra.constraints import Constraint

if TYPE_CHECKING:
    from ..polyhedra.polytope import Polytope

MAX_COLUMNS = 100_000
_MAX_DENSE = 8_000_000  # entries of a matrix, which then fill the largest record of a stream


class Unknown(NamedTuple):
    """None is an infinite bound. A `signed` unknown may lie on either side of its origin, 0."""

    name: str
    lower: int | None = 0
    upper: int | None = None
    signed: bool = False

    @property
    def free(self) -> bool:
        return self.lower is None and self.upper is None and not self.signed

    @property
    def origin(self) -> int:
        """The lower bound; but the upper one if there is no lower one, or if that is at most 0."""
        if self.signed or self.free:
            return 0
        if self.upper is not None and (self.lower is None or self.upper <= 0):
            return self.upper
        return self.lower or 0

    @property
    def reach(self) -> tuple[int | None, int | None]:
        """The least and the greatest step from the origin."""
        lower, upper = (None if b is None else b - self.origin for b in (self.lower, self.upper))
        return lower, upper


def numbered(width: int) -> list[Unknown]:
    """x1, x2, ... >= 0."""
    if not 0 < width <= MAX_COLUMNS:
        raise GirrError(f"a system has 1 to {MAX_COLUMNS} columns")
    return [Unknown(f"x{j + 1}") for j in range(width)]


class System:
    def __init__(
        self,
        unknowns: Sequence[Unknown],
        constraints: Sequence[Constraint],
        lattice: Sequence[Sequence[int]] | None = None,
        generators: Sequence[Sequence[int]] | None = None,
    ) -> None:
        """x must also be an integer combination of the `lattice`'s vectors, if that is given.

        The `generators` only save work. Each is a ray with 0 appended, or a point times the number
        that is appended. The constraints must include those of the polyhedron that they generate.
        """
        self.generators = generators
        self.unknowns, self.constraints, self.lattice = unknowns, constraints, lattice
        if not 0 < self.width <= MAX_COLUMNS:
            raise GirrError(f"a system has 1 to {MAX_COLUMNS} columns")
        for name, lower, upper, signed in self.unknowns:
            if lower is not None and upper is not None and lower > upper:
                raise GirrError(
                    f"{name} has the upper bound {upper}, below its lower bound {lower}"
                )
            if signed and not (lower or 0) <= 0 <= (upper or 0):
                raise GirrError(f"the bounds of {name} must allow 0, since it takes either sign")

    @property
    def width(self) -> int:
        return len(self.unknowns)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(unknown.name for unknown in self.unknowns)

    @property
    def origin(self) -> list[int]:
        return [unknown.origin for unknown in self.unknowns]

    @property
    def homogeneous(self) -> bool:
        """Whether x = 0 is a solution at distance 0, so that the part `inhom` is left empty."""
        sides = (c.rhs % c.modulus if c.modulus else c.rhs for c in self.constraints)
        return not any(sides) and not any(self.origin)

    def with_constraints(self, *more: Constraint) -> "System":
        return System(self.unknowns, [*self.constraints, *more], self.lattice)

    def with_bounds_as_constraints(self) -> "System":
        """The same solutions. With these slacks, all are irreducible if they are finitely many."""
        unknowns, more = [], []
        for j, (name, lower, upper, _) in enumerate(self.unknowns):
            if lower is not None and upper is not None:
                more.append(Constraint({j: 1}, None, upper))
            unknowns.append(Unknown(name, lower, upper if lower is None else None))
        return System(unknowns, [*self.constraints, *more], self.lattice)

    def distances(self) -> Any:
        """The forms that are at least 0 on (step, level), where a solution has the level 1.

        They are the unknowns' distances, the slacks and the level. Second bounds are left out.
        """
        from ..lattices.integers import integers

        signs = {j: -1 if u.reach[1] == 0 else 1 for j, u in enumerate(self.unknowns) if not u.free}
        forms = [{j: sign} for j, sign in signs.items()] + [{self.width: 1}]
        origin = self.origin
        for c in self.constraints:
            if c.sense != "=":
                terms = c.terms | {self.width: c.level(origin) - c.rhs}
                forms.append(terms if c.sense == ">=" else {j: -a for j, a in terms.items()})
        return integers([Constraint(form, 0, None).coefficients(self.width + 1) for form in forms])

    def polytope(self, of_steps: bool = False) -> "Polytope":
        """Its points are the solutions, or else the steps that stay within the bounds."""
        from ..polyhedra.polytope import Polytope

        ranges = [u.reach if of_steps else (u.lower, u.upper) for u in self.unknowns]
        rows = self.constraints
        if of_steps:
            rows = [Constraint.of(c.terms, c.sense, 0, c.modulus) for c in rows]
        return Polytope(ranges, rows, self.lattice)

    def largest_entry_bits(self) -> int:
        """A bound on the length of an irreducible solution's entries, from Hadamard's inequality.

        Such a solution is a sum of fewer circuits than there are columns, each with a factor of at
        most 1, and a circuit's entries are subdeterminants.
        """
        ends = [end for unknown in self.unknowns for end in (unknown.lower, unknown.upper)]
        bounds = max(abs(end or 0) for end in ends).bit_length()
        if None not in ends:
            return bounds + 1
        rows = [[*c.terms.values(), c.modulus or 1] for c in self.constraints]
        rows += [[*vector, 1] for vector in self.lattice or ()]
        order = self.width + sum(c.modulus > 0 for c in self.constraints)  # of a subdeterminant
        lengths = sorted(math.log2(sum(a * a for a in row)) / 2 for row in rows)[-order:]
        sides = sum(abs(c.rhs) for c in self.constraints).bit_length()
        columns = (self.width + len(rows) + 1).bit_length()
        return math.ceil(sum(lengths)) + max(bounds, sides) + 2 * columns

    def to_record(self) -> dict[str, Any]:
        """For a stream's header. Numbers are strings, because they may have any size."""

        def texts(values: Sequence[int | None]) -> list[str | None]:
            return [None if value is None else str(value) for value in values]

        rows: dict[str, Any]
        if self.width * len(self.constraints) <= _MAX_DENSE:
            rows = {"matrix": [texts(c.coefficients(self.width)) for c in self.constraints]}
        else:
            rows = {"terms": [[[j, str(a)] for j, a in c.terms.items()] for c in self.constraints]}
        return rows | {
            "senses": [c.sense for c in self.constraints],
            "rhs": texts([c.rhs for c in self.constraints]),
            "moduli": texts([c.modulus for c in self.constraints]),
            "lower": texts([unknown.lower for unknown in self.unknowns]),
            "upper": texts([unknown.upper for unknown in self.unknowns]),
            "signed": [unknown.signed for unknown in self.unknowns],
            "lattice": None if self.lattice is None else list(map(texts, self.lattice)),
        }
