"""The primal scheme of the paper's Section 1, after Haus, Koeppe and Weismantel (2003).

If no column of the tableau improves the objective, the point is optimal. An improving column that
fits is pivoted in. One that does not is replaced by the irreducible solutions of a relaxation that
excludes it. A column is dropped when it is seen, in integers, to lead to no better point.

A pivot mixes the columns' signs, so the tableau is written afresh before the next replacement.
Between two pivots a column then gives way only to longer ones, so with finite bounds the scheme
ends.
"""

import contextlib
import math
import time
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..array_types import Integers
from ..errors import TooLarge
from ..lp.boxes import Box, BoxedModel, starting_point
from ..models.arguments import Point
from ..models.improvement import MAX_COLUMNS, Improvement
from ..models.model import Model
from ..models.points import objective_at
from ..notation import expression
from ..polyhedra.rays import improving_ray
from .relaxations import Reach, Relaxation, group_relaxations, replacements, row_relaxations
from .tableau import MAX_ENTRIES, Tableau

_FEW = 64  # new columns, or twice the partners: a relaxation that gives more makes way for the next
_ROWS_TRIED = 4


class PrimalScheme:
    def __init__(self, model: Model, point: Point, deadline: float = math.inf) -> None:
        self._boxed, self._deadline = BoxedModel(model), deadline
        self.tableau = Tableau(self._boxed, starting_point(model, point))
        self._bounds: dict[bytes, float | None] = {}  # on the gain, for each step that was tested
        self.seen = 0
        self.ray: Integers | None = None
        self.trace: list[str] | None = None  # a list collects what is done

    def _shown(self, step: Integers) -> str:
        names = self._boxed.names
        return f"({', '.join(f'{names[k]} {a:+}' for k, a in enumerate(step.tolist()) if a)})"

    def _say(self, what: str, *steps: Integers) -> None:
        if self.trace is not None:
            self.trace.append(" ".join([what, *map(self._shown, steps)]))

    def _box(self, step: Integers) -> Box | None:
        """Holds the better points that use this step. None if there are none."""
        boxed, box, key = self._boxed, self.tableau.beyond(step), step.tobytes()
        self._bounds[key], self.seen = None, self.seen + 1
        if not boxed.tighten(box):
            return None
        alive, optimum = boxed.relax(box, self._deadline)
        if not (alive and boxed.tighten(box)):
            return None
        self._bounds[key] = math.inf if optimum is None else boxed.rough_quantities(optimum)[-1]
        return box

    def _promising(self, steps: Integers) -> Integers:
        for step in steps:
            if step.tobytes() not in self._bounds and time.monotonic() < self._deadline:
                self._box(step)
        return steps[[self._bounds.get(step.tobytes(), 0) is not None for step in steps]]

    def _pivot(self, j: int) -> None:
        tableau = self.tableau
        if (limit := tableau.ratio_test(j)) is None:
            self.ray = tableau.steps[j]
            return
        (times, row), entries = limit, tableau.entries(tableau.columns[j])
        rounding = f", divided by {entries[row]} and rounded down" if entries[row] > 1 else ""
        name = self._boxed.names[tableau.quantities[row]]
        self._say(f"pivot on the slack of {name}{rounding}: take {times} of", tableau.steps[j])
        tableau.pivot(j, times, row)
        self._bounds.clear()
        self._say("the columns are now", *tableau.steps)

    def _stated(self, relaxation: Relaxation, reach: Reach) -> str:
        used = [reach.j, *np.flatnonzero(reach.partners & (relaxation.coefficients != 0))]
        terms = {
            f"y{self._shown(reach.steps[k])}": Fraction(int(relaxation.coefficients[k]))
            for k in used
        }
        left, name = expression(terms, str), self._boxed.names[relaxation.quantity]
        if not relaxation.modulus:
            return f"the row {name}{', rounded' * relaxation.rounded}: {left} <= {relaxation.rhs}"
        slack = f" + (a slack up to {relaxation.room})" if relaxation.room else ""
        return (
            f"group relaxation of {name}: {left}{slack} = {relaxation.rhs} mod {relaxation.modulus}"
        )

    def _new_columns(self, reach: Reach, most: int) -> tuple[Relaxation, Integers]:
        """From a group relaxation if one gives few, and otherwise from the row itself."""
        tableau, j = self.tableau, reach.j
        broken = np.flatnonzero(tableau.entries(tableau.columns[j]) > tableau.slacks)
        entries = tableau.columns[reach.partners][:, tableau.quantities[broken]]
        helpers = (entries * tableau.signs[broken] < 0).sum(axis=0)
        rows = broken[np.argsort(helpers, kind="stable")][:_ROWS_TRIED].tolist()
        groups = [r for row in rows for r in group_relaxations(tableau, j, row)]
        groups.sort(key=lambda r: np.count_nonzero(r.coefficients[reach.partners]))
        own_rows = list(row_relaxations(tableau, reach, rows[0]))
        few = min(most, max(_FEW, 2 * int(helpers.min())))
        for relaxation in [*groups[:1], *own_rows]:
            with contextlib.suppress(TooLarge):
                return relaxation, replacements(relaxation, reach, few)
        for relaxation in [*own_rows[-1:], *groups[:1]]:
            with contextlib.suppress(TooLarge):
                return relaxation, replacements(relaxation, reach, most)
        raise TooLarge("no relaxation has few enough irreducible solutions")

    def _replace(self, j: int, most: int) -> None:
        tableau, steps = self.tableau, self.tableau.steps
        if (box := self._box(steps[j])) is None:
            self._say("no better point uses the column", steps[j])
            tableau.replace(j, steps[:0])
            return
        relaxation, new = self._new_columns(reach := Reach(tableau, j, box), most)
        known = {step.tobytes() for step in steps}
        new = np.unique(new, axis=0)
        kept = self._promising(new[[step.tobytes() not in known for step in new]])
        if self.trace is not None:
            self._say("an improving column does not fit:", steps[j])
            self._say(f"  {self._stated(relaxation, reach)}")
            self._say(f"  irreducible solutions that use it:{' none' * (not len(new))}", *new)
            self._say(f"  new columns, which may lead further:{' none' * (not len(kept))}", *kept)
        tableau.replace(j, kept)

    def advance(self, max_columns: int = MAX_COLUMNS) -> bool:
        """One step. False if the point is optimal. Raises `TooLarge` past the limit on columns."""
        tableau, gains = self.tableau, self.tableau.columns[:, -1]
        if not len(improving := np.flatnonzero(gains > 0)):
            self._say("no column improves the objective")
            return False
        if len(fitting := improving[tableau.fit(tableau.columns[improving])]):
            self._pivot(int(fitting[gains[fitting].argmax()]))
        elif not tableau.conformal:
            tableau.start_afresh()
            self._say("no improving column fits; the tableau is written afresh:", *tableau.steps)
        elif not self._bounds:
            tableau.keep(self._promising(tableau.steps))
            self._say("the columns that may lead to a better point:", *tableau.steps)
        else:
            # The column with the best LP bound, and of those the longest.
            steps = tableau.steps[improving]
            bounds = [self._bounds.get(step.tobytes()) or 0 for step in steps]
            chosen = np.lexsort(np.array([np.abs(steps).sum(axis=1), bounds]))[-1]
            most = min(max_columns, MAX_ENTRIES // len(self._boxed.names)) - len(gains) + 1
            self._replace(int(improving[chosen]), most)
        return True


def augment(
    model: Model,
    point: Point,
    deadline: float = math.inf,
    max_columns: int = MAX_COLUMNS,
    trace: bool = False,
) -> Iterator[Improvement]:
    """Bad input is refused at once, before the first step."""
    scheme = PrimalScheme(model, point, deadline)
    tableau, scheme.trace = scheme.tableau, [] if trace else None

    def step(vector: dict[int, int], status: str | None = None) -> Improvement:
        x = tableau.x.tolist()
        return Improvement(x, objective_at(model, x), vector, status, scheme.seen)

    def sparse(vector: Integers) -> dict[int, int]:
        return {j: a for j, a in enumerate(vector.tolist()) if a}

    def steps() -> Iterator[Improvement]:
        ray, status = improving_ray(model), None
        while not (ray or status):
            before = tableau.x
            try:
                if time.monotonic() >= deadline:
                    status = "time_limit"
                elif not scheme.advance(max_columns):
                    status = "optimal"
            except TooLarge:
                status = "column_limit"
            if scheme.trace:
                yield step({})._replace(trace="\n".join(scheme.trace))
                scheme.trace.clear()
            if tableau.x is not before:
                yield step(sparse(tableau.x - before))
            ray = {} if scheme.ray is None else sparse(scheme.ray)
        yield step(ray, status or "unbounded")

    return steps()
