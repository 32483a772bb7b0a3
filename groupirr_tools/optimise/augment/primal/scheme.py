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
from fractions import Fraction

import numpy as np

from ....array_types import Integers
from ....errors import TooLarge
from ....notation import expression
from ..boxes import Box, BoxedModel
from .relaxations import Reach, RowRelaxation, group_relaxations, replacements, row_relaxations
from .tableau import MAX_ENTRIES, Tableau

# If a relaxation gives more new columns than this, and than twice the partners, the next is tried.
_FEW = 64
_ROWS_TRIED = 4


class PrimalScheme:
    def __init__(
        self,
        boxed: BoxedModel,
        x: Integers,
        deadline: float,
        max_columns: int,
        trace: list[str] | None,
    ) -> None:
        """If `trace` is a list, a line is added to it for everything that is done."""
        self._boxed, self._deadline, self._trace = boxed, deadline, trace
        self._max_columns = min(max_columns, MAX_ENTRIES // len(boxed.names))
        self.tableau = Tableau(boxed, x)
        self._bounds: dict[bytes, float | None] = {}  # on the gain, for each step that was tested
        self.seen = 0
        self.ray: Integers | None = None
        self.status: str | None = None

    @property
    def x(self) -> Integers:
        return self.tableau.x

    def _shown(self, step: Integers) -> str:
        names = self._boxed.names
        return f"({', '.join(f'{names[k]} {a:+}' for k, a in enumerate(step.tolist()) if a)})"

    def _say(self, what: str, *steps: Integers) -> None:
        if self._trace is not None:
            self._trace.append(" ".join([what, *map(self._shown, steps)]))

    def _box(self, step: Integers) -> Box | None:
        """A box that holds the better points that use this step, or None if there are none."""
        boxed, box, key = self._boxed, self.tableau.beyond(step), step.tobytes()
        self._bounds[key], self.seen = None, self.seen + 1
        alive, optimum = boxed.narrow(box, self._deadline)
        if not alive:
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
            self.ray, self.status = tableau.steps[j], "unbounded"
            return
        (times, row), entries = limit, tableau.entries(tableau.columns[j])
        rounding = f", divided by {entries[row]} and rounded down" if entries[row] > 1 else ""
        name = self._boxed.names[tableau.quantities[row]]
        self._say(f"pivot on the slack of {name}{rounding}: take {times} of", tableau.steps[j])
        tableau.pivot(j, times, row)
        self._bounds.clear()
        self._say("the columns are now", *tableau.steps)

    def _stated(self, relaxation: RowRelaxation, reach: Reach) -> str:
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

    def _new_columns(self, reach: Reach, most: int) -> tuple[RowRelaxation, Integers]:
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
        if self._trace is not None:
            self._say("an improving column does not fit:", steps[j])
            self._say(f"  {self._stated(relaxation, reach)}")
            self._say(f"  irreducible solutions that use it:{' none' * (not len(new))}", *new)
            self._say(f"  new columns, which may lead further:{' none' * (not len(kept))}", *kept)
        tableau.replace(j, kept)

    def advance(self) -> None:
        tableau, gains = self.tableau, self.tableau.columns[:, -1]
        if not len(improving := np.flatnonzero(gains > 0)):
            self._say("no column improves the objective")
            self.status = "optimal"
        elif len(fitting := improving[tableau.fit(tableau.columns[improving])]):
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
            try:
                self._replace(int(improving[chosen]), self._max_columns - len(gains) + 1)
            except TooLarge:
                self.status = "column_limit"
