"""The extended formulation y = C lambda + D mu, sum(lambda) = 1, of the paper's Section 1."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..errors import GirrError, TooLarge
from ..lp.scaled import ScaledLP
from ..lp.status import INFEASIBLE, OPTIMAL
from ..models.integer_form import IntegerForm
from ..models.model import Model, Namespace, Row, Variable
from ..polyhedra import verdicts
from ..systems.congruence.aggregation import Aggregation
from ..systems.congruence.reduction import CongruenceSystem
from ..systems.methods import aggregation
from .congruences import Congruences, Quantity, corner, images
from .screening import has_more_solutions
from .solutions import group_solutions

_MODERATE = 4096  # rows of such sizes stay unscaled, so HiGHS picks the basis that a user would see
_fraction = functools.lru_cache(4096)(Fraction)  # equal entries share one object


class Added(NamedTuple):
    moduli: list[int]
    inhomogeneous: int
    homogeneous: int

    def __str__(self) -> str:
        group = "x".join(map(str, self.moduli))
        return f"group {group}: {self.inhomogeneous} lambda, {self.homogeneous} mu"


def _sum(quantities: list[Quantity]) -> Quantity:
    terms: dict[int, int] = {}
    for quantity in quantities:
        for j, a in quantity.terms.items():
            terms[j] = terms.get(j, 0) + a
    constant = sum(q.constant for q in quantities)
    return Quantity({j: a for j, a in terms.items() if a}, constant, None)


def _round_inward(form: IntegerForm) -> bool:
    """Round the model's bounds to those that the group counts from. Says whether any moved."""

    def limits() -> list[tuple[Fraction | None, Fraction | None]]:
        of_variables = [(v.lower, v.upper) for v in form.model.variables]
        return of_variables + [(row.lower, row.upper) for row in form.model.rows]

    before = limits()
    for variable, (low, high) in zip(form.model.variables, form.bounds, strict=True):
        if variable.integer:
            variable.lower = None if low is None else Fraction(low)
            variable.upper = None if high is None else Fraction(high)
    rows = {row.name: row for row in form.model.rows}
    for e in form.equations:
        row, side = rows[e.name], Fraction(e.rhs, e.scale)
        if e.scale < 0:
            row.lower = side
        elif e.room is None or e.room >= 0:
            row.upper = side
            row.lower = None if e.room is None else Fraction(e.rhs - e.room, e.scale)
    return limits() != before


@dataclass
class Reformulation:
    """Adds columns and rows to `model`, in place. Its own variables stay first."""

    model: Model
    aggregate: bool = False
    room: int = 100_000  # columns that may still be added
    rounds: int = 0
    infeasible: bool = False
    stopped: str | None = None  # why the dual scheme ended early

    def _too_many(self) -> TooLarge:
        return TooLarge(
            f"the reformulation needs more than {self.room} further columns: "
            "use a smaller group, --aggregate or a higher --max-columns"
        )

    def _columns(self, solver: Aggregation) -> tuple[list[dict[int, int]], int, int]:
        """For each link, its entries of D and then C by vector; and how many vectors each has."""
        firsts = [members[0] for members in self._links(solver)]
        entries: list[dict[int, int]] = [{} for _ in firsts]
        total = homogeneous = 0
        for part, rows in group_solutions(solver, self.aggregate, self.room):
            linked = rows if self.aggregate else rows[:, firsts]
            for i, k in np.argwhere(linked).tolist():
                entries[k][total + i] = int(linked[i, k])
            total += len(rows)
            homogeneous = total if part == "hom" else homogeneous
        return entries, homogeneous, total - homogeneous

    def _links(self, solver: Aggregation) -> list[list[int]]:
        """The quantities that each link sums. Those that are 0 in the group need none."""
        classes = [aggregate.columns for aggregate in solver.aggregates]
        return classes if self.aggregate else sorted([j] for members in classes for j in members)

    def add(self, relaxation: Congruences) -> Added:
        if not relaxation.moduli:
            return Added([1], 0, 0)
        if has_more_solutions(relaxation, self.room):
            raise self._too_many()
        upper = [q.upper and max(q.upper, 0) for q in relaxation.quantities]
        system = CongruenceSystem(relaxation.matrix, relaxation.rhs, relaxation.moduli, upper)
        solver, model = aggregation(system), self.model
        try:
            entries, homogeneous, inhomogeneous = self._columns(solver)
        except TooLarge:
            raise self._too_many() from None
        total = homogeneous + inhomogeneous
        first = len(model.variables)
        names = Namespace(model.names)
        self.rounds, self.room = self.rounds + 1, self.room - total
        kinds = ("lambda", inhomogeneous, Fraction(1)), ("mu", homogeneous, None)
        for letter, count, most in kinds:
            for k in range(1, count + 1):
                name = names.unused(f"{letter}{self.rounds}_{k}")
                model.variables.append(Variable(name, _fraction(0), most, True))
        names = Namespace(row.name for row in model.rows)

        def equal(name: str, terms: dict[int, int], side: int) -> None:
            exact = {j: _fraction(a) for j, a in sorted(terms.items())}
            model.rows.append(Row(names.unused(name), exact, Fraction(side), Fraction(side)))

        for k, members in enumerate(self._links(solver)):
            quantity = _sum([relaxation.quantities[j] for j in members])
            weights = {first + (i + inhomogeneous) % total: -a for i, a in entries[k].items()}
            equal(f"link{self.rounds}_{k + 1}", quantity.terms | weights, -quantity.constant)
        if not system.homogeneous:
            equal(f"choice{self.rounds}", dict.fromkeys(range(first, first + inhomogeneous), 1), 1)
        self.infeasible = not (system.homogeneous or inhomogeneous)
        return Added(relaxation.moduli, inhomogeneous, homogeneous)

    def _add_largest_image(self, whole: Congruences, max_order: int) -> Added:
        error = TooLarge(
            f"no image of the group of order {math.prod(whole.moduli)} is small enough"
        )
        for image in images(whole, max_order):
            try:
                return self.add(image)
            except TooLarge as refusal:
                error = refusal
        raise error

    def dual_scheme(self, rounds: int, max_order: int) -> Iterator[tuple[float, Added]]:
        """Cut off the LP optimum, again and again. Yields its value, and what was added."""
        changed = False
        while self.rounds < rounds and not self.infeasible:
            lp = ScaledLP(self.model, _MODERATE)
            if (status := verdicts.solve(lp, lambda: self.model)) != OPTIMAL:
                if not changed:
                    raise GirrError(f"the LP relaxation is {status}, so it has no optimal basis")
                self.stopped = f"the new LP is {status}"
                self.infeasible = status == INFEASIBLE
                return
            form = IntegerForm.of(self.model)
            whole = corner(form, lp.solver.getBasis())
            rounded, changed = _round_inward(form), True
            if any(whole.rhs):
                try:
                    yield lp.bound(), self._add_largest_image(whole, max_order)
                except TooLarge as refusal:
                    if not self.rounds:
                        raise
                    self.stopped = str(refusal)
                    return
            elif not rounded:  # else the rounding alone moved the vertex
                self.stopped = "the LP optimum is integral"
                return
