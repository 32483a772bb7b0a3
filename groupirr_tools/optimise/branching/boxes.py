"""An all-integer model as equations in its *quantities*: the variables, each row's left side, and
last the gain, which is the objective in whole steps with the sign that makes more better.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...array_types import Floats, Integers
from ...errors import GirrError
from ...lp.highs import SparseRows, Status
from ...lp.scaled import ScaledLP
from ...lp.tableau import common_denominator
from ...models.integer_form import IntegerForm, is_exact_in_doubles
from ...models.model import Model
from ...models.propagation import INFINITE, tighten
from ...notation import MAX_EXACT
from .improvement import require_all_integer


class Box(NamedTuple):
    """Bounds on the quantities; `INFINITE` stands for none."""

    lower: Integers
    upper: Integers

    def copy(self) -> "Box":
        return Box(self.lower.copy(), self.upper.copy())


class BoxedModel:
    def __init__(self, model: Model) -> None:
        require_all_integer(model)
        form, self.size = IntegerForm.of(model), len(model.variables)
        for e in form.equations:
            if not is_exact_in_doubles(e):
                raise GirrError(
                    f"row {e.name} is too large to be exact in integers: the limit is 2^53"
                )
        costs = model.whole_gains()
        common = math.gcd(*costs) or 1
        gains = {j: a // common for j, a in enumerate(costs) if a}
        if max(map(abs, gains.values()), default=0) > MAX_EXACT:
            raise GirrError("the objective is too large to be exact in integers: the limit is 2^53")
        self.rows = [*(e.terms for e in form.equations), gains]
        sides = [(None if e.room is None else e.rhs - e.room, e.rhs) for e in form.equations]
        low, high = zip(*form.bounds, *sides, (None, None), strict=True)
        self.box = Box(
            np.array([-INFINITE if b is None else max(b, -INFINITE) for b in low]),
            np.array([INFINITE if b is None else min(b, INFINITE) for b in high]),
        )
        equations = [terms | {self.size + i: -1} for i, terms in enumerate(self.rows)]
        self.starts = np.cumsum([0, *map(len, equations)])
        self.columns = np.array([k for terms in equations for k in terms])
        self.values = np.array([a for terms in equations for a in terms.values()])
        self._weights = np.add.reduceat(np.abs(self.values).astype(float), self.starts[:-1])
        self.row_of = np.repeat(np.arange(len(self.rows)), np.diff(self.starts))
        self._every = np.arange(len(self.box.lower))
        own = self.columns < self.size
        unbounded = np.full(len(self.rows), np.inf)
        self._float_rows = SparseRows(
            self.starts - np.arange(len(self.starts)),
            self.columns[own],
            self.values[own].astype(float),
            -unbounded,
            unbounded,
        )
        self.lp = ScaledLP.of_rows(self.size, self._float_rows)
        self.lp.set_costs(-np.array([gains.get(j, 0) for j in range(self.size)], float))

    def quantities(self, x: Integers) -> NDArray[Any]:
        """Exactly: as Python integers if they might not fit in a machine word."""
        small = self._weights.max() * float(np.abs(x).max()) < INFINITE
        values = np.zeros(len(self._every), np.int64 if small else object)
        values[: self.size] = x
        values[self.size :] = np.add.reduceat(self.values * values[self.columns], self.starts[:-1])
        return values

    def rough_quantities(self, x: Floats) -> Floats:
        return np.append(x, self._float_rows.levels(x))

    def tighten(self, box: Box) -> bool:
        """By each row, and so by bounds and generalised upper bounds. False if no point is left."""
        return bool(
            (box.lower <= box.upper).all() and tighten(self.starts, self.columns, self.values, *box)
        )

    def combination(self, multipliers: Integers) -> Integers:
        sums = np.zeros(len(self._every), np.int64)
        np.add.at(sums, self.columns, self.values * multipliers[self.row_of])
        return sums

    def _tighten_by_sum(self, box: Box, weights: Floats) -> bool:
        """Any whole multipliers give a valid equation, so the LP's rounding errors do no harm."""
        reach = np.maximum(-box.lower, box.upper)
        largest = float(reach[reach < INFINITE].max(initial=1)) + 1
        scale = 2.0**57 / (np.abs(weights) @ self._weights * largest + 1e-100)
        if reach[: self.size].max() == INFINITE:  # then coefficients must vanish exactly
            weights, scale = weights / (top := np.abs(weights).max()), scale * top
            scale = common_denominator(weights, max(1, min(1 << 24, int(scale))), 1e-7) or scale
        sums = self.combination(np.rint(weights * scale).astype(np.int64))
        return bool(tighten(np.array([0, len(sums)]), self._every, sums, *box))

    def relax(self, box: Box, deadline: float) -> tuple[bool, Floats | None]:
        """Tighten the box by its LP. Gives whether a point may be left, and the LP's optimum."""
        lower, upper = (
            np.where(abs(side) == INFINITE, np.copysign(np.inf, side), side) for side in box
        )
        lower[-1], upper[-1] = -np.inf, np.inf  # the gain is maximised instead
        self.lp.set_bounds(lower, upper)
        if self.lp.run_once(deadline):
            weights = self.lp.duals()[0]
            weights[-1] = 1.0
            return self._tighten_by_sum(box, weights), self.lp.point()
        ray = self.lp.dual_ray() if self.lp.solver.getModelStatus() == Status.kInfeasible else None
        return ray is None or not ray.any() or self._tighten_by_sum(box, ray), None
