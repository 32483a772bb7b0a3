"""An all-integer model as equations in its *quantities*: the variables, each row's left side, and
last the gain, which is the objective in whole steps with the sign that makes more better.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...array_types import Floats, Integers
from ...errors import GirrError
from ...lp.highs import Status
from ...lp.scaled import ScaledLP
from ...lp.tableau import common_denominator
from ...models.arrays import ModelArrays
from ...models.integer_form import equation, is_exact_in_doubles
from ...models.model import Model, Row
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
        self.size = len(model.variables)
        rows = [row for row in model.rows if not (row.lower is row.upper is None)]
        for row in rows:
            if not is_exact_in_doubles(equation(row)):
                raise GirrError(
                    f"row {row.name} is too large to be exact in integers: the limit is 2^53"
                )
        costs = model.whole_gains()
        common = math.gcd(*costs) or 1
        gains = {j: Fraction(a // common) for j, a in enumerate(costs) if a}
        if max(map(abs, gains.values()), default=0) > MAX_EXACT:
            raise GirrError("the objective is too large to be exact in integers: the limit is 2^53")
        self.names = [*model.names, *(row.name for row in rows), "gain"]
        rows.append(Row("", gains, upper=Fraction(INFINITE)))
        arrays = ModelArrays.of(replace(model, rows=rows), passes=0)
        lower = np.where(np.isinf(arrays.lower), -INFINITE, arrays.exact_lower)
        upper = np.where(np.isinf(arrays.upper), INFINITE, arrays.exact_upper)
        self.box = Box(*np.clip(np.array([lower, upper]), -INFINITE, INFINITE).astype(np.int64))
        # As an equation, each row ends with -1 times its own quantity.
        self._rows, numbers = arrays.rows, np.arange(len(rows))
        self.starts = self._rows.starts + np.arange(len(rows) + 1)
        self.columns = np.insert(self._rows.columns, self._rows.starts[1:], self.size + numbers)
        self.values = np.insert(self._rows.values.astype(np.int64), self._rows.starts[1:], -1)
        self._weights = np.add.reduceat(np.abs(self.values).astype(float), self.starts[:-1])
        self.row_of = np.repeat(numbers, np.diff(self.starts))
        self._every = np.arange(len(self.box.lower))
        self.lp = ScaledLP.of_rows(self.size, self._rows)
        self.lp.set_costs(-np.array([gains.get(j, 0) for j in range(self.size)], float))

    def quantities(self, x: Integers) -> NDArray[Any]:
        """The exact quantities at x, as Python integers if they might not fit in a word."""
        small = self._weights.max() * float(np.abs(x).max()) < INFINITE
        values = np.zeros(len(self._every), np.int64 if small else object)
        values[: self.size] = x
        values[self.size :] = np.add.reduceat(self.values * values[self.columns], self.starts[:-1])
        return values

    def gain_at(self, x: Integers) -> int:
        if abs(gain := int(self.quantities(x)[-1])) >= INFINITE - 1:
            raise GirrError("the objective passes 2^61 in whole steps, which is the limit")
        return gain

    def rough_quantities(self, x: Floats) -> Floats:
        return np.append(x, self._rows.levels(x))

    def _tighten(self, box: Box) -> bool:
        """Tighten the box by each row. Says whether a point may be left."""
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

    def _relax(self, box: Box, deadline: float) -> tuple[bool, Floats | None]:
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

    def narrow(self, box: Box, deadline: float) -> tuple[bool, Floats | None]:
        """Tighten the box by its rows, its LP and its rows again. The result is as in `_relax`."""
        if not self._tighten(box):
            return False, None
        alive, optimum = self._relax(box, deadline)
        return alive and self._tighten(box), optimum
