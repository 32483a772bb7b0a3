"""What an input states, and the `System` that it makes with the user's bounds."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ..errors import GirrError
from ..polyhedra.constraints import Constraint
from .generators import Generators
from .system import System, Unknown

if TYPE_CHECKING:
    from ..runs.run import Run

Bounds = Sequence[int | None]
Rational = int | Fraction
StatedObjective = tuple[Sequence[Rational], bool, Rational]  # costs, whether to maximise, constant


def integral(row: Sequence[Rational], sense: str, rhs: Rational, modulus: int = 0) -> Constraint:
    """The constraint in whole numbers. The senses < and > are strict."""
    scale = math.lcm(rhs.denominator, *(a.denominator for a in row))
    if modulus and scale > 1:
        raise GirrError("a congruence takes whole numbers only")
    step = {"<": -1, ">": 1}.get(sense, 0)
    coefficients = [int(a * scale) for a in row]
    return Constraint.of(coefficients, sense + "=" * abs(step), int(rhs * scale) + step, modulus)


def ranged(
    names: Sequence[str], lower: Bounds, upper: Bounds
) -> tuple[list[Unknown], list[Constraint]]:
    """Unknowns within these bounds. One with two bounds gets its upper one as an inequality.

    As a bound it would only filter the basis, whereas an inequality's slack shapes the basis.
    """
    unknowns, constraints = [], []
    for j, (name, low, high) in enumerate(zip(names, lower, upper, strict=True)):
        if low is not None and high is not None:
            constraints.append(Constraint.of({j: 1}, "<=", high))
        unknowns.append(Unknown(name, low, high if low is None else None))
    return unknowns, constraints


def _each(bounds: Bounds, kind: str, width: int) -> Bounds:
    if len(bounds) != width:
        raise GirrError(f"{len(bounds)} {kind} bounds for {width} columns")
    return bounds


def _tightened(unknown: Unknown, lower: int | None, upper: int | None) -> Unknown:
    return unknown._replace(
        lower=max((b for b in (unknown.lower, lower) if b is not None), default=None),
        upper=min((b for b in (unknown.upper, upper) if b is not None), default=None),
    )


def stated_lower_bounds(constraints: Iterable[Constraint]) -> dict[int, int]:
    """By column, from the inequalities in one unknown."""
    bounds: dict[int, int] = {}
    for constraint in constraints:
        if constraint.sense != "=" and len(constraint.terms) == 1:
            [(j, a)] = constraint.terms.items()
            if (a > 0) == (constraint.sense == ">="):
                least = -(-constraint.rhs // a)
                bounds[j] = max(least, bounds.get(j, least))
    return bounds


class Statement(NamedTuple):
    unknowns: Sequence[Unknown]
    constraints: Sequence[Constraint]
    # The input itself fixes the unknowns' ranges. Otherwise x >= 0 is only a default.
    has_ranges: bool = False
    named: bool = False
    # Remarks name what the input asked for and does not get, so scripts are shown them too.
    remarks: Sequence[str] = ()
    if_unsolvable: str | None = None  # a remark that says more than "no solution"
    lattice: Sequence[Sequence[int]] | None = None
    objective: StatedObjective | None = None
    model_objective: StatedObjective | None = None  # it counts only when it is asked for
    # The solutions also lie in what these generate. They come with `has_ranges`.
    generators: Generators | None = None
    has_facets: bool = False  # the constraints already say all that the generators do

    def with_facets(
        self, run: "Run | None" = None, progress: Callable[[str], None] | None = None
    ) -> "Statement":
        """Adds the generators' constraints. An unknown in which none is negative gets a bound."""
        if self.generators is None or self.has_facets:
            return self
        width = len(self.unknowns)
        columns = zip(*self.generators.spanning(width), strict=True)
        unknowns = [
            u._replace(lower=0) if u.free and min(column) >= 0 else u
            for u, column in zip(self.unknowns, columns, strict=False)
        ]
        signs = [Constraint({j: 1}, 0, None) for j, u in enumerate(unknowns) if u.lower == 0]
        facets = self.generators.constraints(width, run, progress)
        constraints = [c for c in facets if len(c.terms) > 1 or c not in signs]
        return self._replace(
            unknowns=unknowns, constraints=[*constraints, *self.constraints], has_facets=True
        )

    def system(
        self,
        lower: Bounds | None = None,
        upper: Bounds | None = None,
        free: Iterable[str] = (),
        graver: bool = False,
    ) -> System:
        """Bounds replace the default x >= 0, but only tighten the ranges that the input gave."""
        if self.generators and not self.has_facets and not (graver or free):
            return self.with_facets().system(lower, upper)
        width, free = len(self.unknowns), set(free)
        if strangers := free - {unknown.name for unknown in self.unknowns}:
            raise GirrError(f"the system has no unknown named '{min(strangers):.40}'")
        uppers = [None] * width if upper is None else _each(upper, "upper", width)
        lowers: Bounds
        if lower is not None:
            lowers = _each(lower, "lower", width)
        elif graver:
            lowers = [None if bound is None else -bound for bound in uppers]
        else:
            lowers = [None if self.has_ranges else unknown.lower for unknown in self.unknowns]
        ranges = zip(self.unknowns, lowers, uppers, strict=True)
        if not self.has_ranges:
            unknowns = [
                Unknown(u.name, None) if u.name in free else Unknown(u.name, low, high, graver)
                for u, low, high in ranges
            ]
        elif graver or free:
            raise GirrError(
                "the file sets the signs by its inequalities, "
                "so it goes with neither a Graver basis nor more free unknowns"
            )
        else:
            unknowns = [_tightened(*entry) for entry in ranges]
        hint = self.generators.spanning(width) if self.generators else None
        return System(unknowns, self.constraints, self.lattice, hint)

    def idle_bounds(self, system: System, option: str) -> list[str]:
        """A remark on bounds such as x >= -5, which the default x >= 0 overrides.

        `system` is made without lower bounds, and `option` spells them, with {} for the numbers.
        """
        stated = {} if self.has_ranges else stated_lower_bounds(self.constraints)
        idle = {j: b for j, b in stated.items() if b < 0 and system.unknowns[j].lower == 0}
        if not idle:
            return []
        name, least = self.unknowns[min(idle)].name, idle[min(idle)]
        lowers = [str(idle.get(j, unknown.lower)) for j, unknown in enumerate(self.unknowns)]
        typed = option.format(",".join(lowers))
        return [
            f"bounds such as {name} >= {least} have no effect, since {name} >= 0 stays in force: "
            f"to replace it, add {typed}"
        ]
