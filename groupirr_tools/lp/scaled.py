"""A model's LP relaxation in HiGHS, scaled so that its tolerances mean the same in every row.

All factors are powers of two, which change no digit. Callers see the model's own units.
"""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import durations
from ..array_types import Floats
from ..models.model import Model, Variable
from ..models.sparse import SparseRows
from .highs import Status, add_sparse_rows, add_variables, new_solver

_LARGEST_COST = 2.0**14
_FIRST: dict[str, Any] = {
    "solver": "simplex",
    "simplex_strategy": 1,  # dual
    "dual_feasibility_tolerance": 1e-9,  # the default can stop at a vertex that is not optimal
    "primal_feasibility_tolerance": 1e-7,
    "simplex_scale_strategy": 2,
}
_AGAIN: list[dict[str, Any]] = [
    {"dual_feasibility_tolerance": 1e-7},
    {"simplex_strategy": 4, "simplex_scale_strategy": 0},  # primal
    {"dual_feasibility_tolerance": 1e-6, "primal_feasibility_tolerance": 1e-5},
]


def _power_of_two(values: Any) -> Any:
    return np.exp2(np.round(np.log2(values)))


def _row_factors(rows: SparseRows) -> Floats:
    """Each brings the geometric mean of a row's least and greatest entry near 1."""
    factors, filled = np.ones(len(rows.lower)), np.diff(rows.starts) > 0
    if filled.any():
        sizes, starts = np.maximum(np.abs(rows.values), 1e-100), rows.starts[:-1][filled]
        least, greatest = np.minimum.reduceat(sizes, starts), np.maximum.reduceat(sizes, starts)
        middle = np.sqrt(np.maximum(least, 1e-20 * greatest) * greatest)
        factors[filled] = _power_of_two(1 / middle)
    return factors


class ScaledLP:
    def __init__(self, model: Model, moderate: float = 1.0) -> None:
        """A row stays as it is if its factor would lie between 1 / `moderate` and `moderate`."""
        self._duration, self._moderate = 0.0, moderate
        self.solver = new_solver(small_matrix_value=1e-12, infinite_bound=1e200, **_FIRST)
        self._factors, self._offset = np.ones(0), float(model.offset)
        add_variables(self.solver, model)
        self.set_costs(np.array([v.cost.numerator / v.cost.denominator for v in model.variables]))
        self.add_rows(SparseRows.of(model.rows))

    @classmethod
    def of_rows(cls, size: int, rows: SparseRows) -> "ScaledLP":
        """Without costs, for many small changes of the bounds."""
        lp = cls(Model([Variable("")] * size))
        lp.add_rows(rows)
        lp._set({"presolve": "off", "simplex_dual_edge_weight_strategy": 1})  # Devex starts at once
        return lp

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """Each array holds the bounds of the variables, and then those of the rows."""
        size, height = len(self.costs), len(self._factors)
        every = np.arange(size, dtype=np.int32)
        self.solver.changeColsBounds(size, every, lower[:size], upper[:size])
        sides = lower[size:] * self._factors, upper[size:] * self._factors
        self.solver.changeRowsBounds(height, np.arange(height, dtype=np.int32), *sides)

    def set_costs(self, costs: Floats) -> None:
        largest = np.abs(costs).max(initial=0) or 1.0
        self._cost_factor = _power_of_two(np.clip(largest, 1, _LARGEST_COST) / largest)
        every = np.arange(len(costs), dtype=np.int32)
        self.solver.changeColsCost(len(costs), every, costs * self._cost_factor)
        self.costs = costs

    def add_rows(self, rows: SparseRows) -> None:
        """The basis is kept."""
        factors = _row_factors(rows)
        factors[np.maximum(factors, 1 / factors) <= self._moderate] = 1.0
        values = rows.values * np.repeat(factors, np.diff(rows.starts))
        lower, upper = rows.lower * factors, rows.upper * factors
        add_sparse_rows(self.solver, rows._replace(values=values, lower=lower, upper=upper))
        self._factors = np.concatenate([self._factors, factors])

    def delete_rows(self, numbers: NDArray[Any]) -> None:
        self.solver.deleteRows(len(numbers), numbers.astype(np.int32))
        self._factors = np.delete(self._factors, numbers)

    def run_once(self, deadline: float = math.inf) -> bool:
        """Whether HiGHS finds an optimum, from the last basis."""
        solver = self.solver
        left = max(deadline - time.monotonic(), 0)
        solver.setOptionValue("time_limit", solver.getRunTime() + left)
        solver.run()
        entries = solver.getNumNz()
        steps = max(0, solver.getInfoValue("simplex_iteration_count")[1])
        size = solver.getNumCol() + solver.getNumRow()
        density = min(1.0, entries / size / 6)  # in a very sparse LP, a step touches little of it
        self._duration += durations.LP_RUN.of(entries) + durations.LP_LINE * size
        pivot = durations.PIVOT.of(entries * density**2) + durations.PIVOT_LINE * size
        self._duration += steps * pivot
        return bool(solver.getModelStatus() == Status.kOptimal)

    def take_duration(self) -> float:
        """The seconds used since the last call. They come from counts, so all runs agree."""
        spent, self._duration = self._duration, 0.0
        return spent

    def attempts(self, deadline: float = math.inf) -> Iterator[Any]:
        """HiGHS's status from the last basis, and then from scratch under other settings."""
        for settings in [{}, *_AGAIN]:
            if settings and time.monotonic() > deadline:
                return
            if settings:
                self.solver.clearSolver()
            self._set(settings)
            self.run_once(deadline)
            # Presolve would forget the basis of later runs, and it leaves no ray.
            self._set(_FIRST | {"presolve": "off"})
            yield self.solver.getModelStatus()

    def _set(self, settings: dict[str, Any]) -> None:
        for name, value in settings.items():
            self.solver.setOptionValue(name, value)

    def finds_optimum(self, deadline: float = math.inf) -> bool:
        """Whether any attempt finds an optimum. A no proves nothing: see `verdicts.solve`."""
        return Status.kOptimal in self.attempts(deadline)

    def bound(self) -> float:
        return float(self.solver.getObjectiveValue() / self._cost_factor + self._offset)

    def point(self) -> Floats:
        return np.array(self.solver.getSolution().col_value)

    def duals(self) -> tuple[Floats, Floats]:
        """The duals of the rows, and the reduced costs."""
        solution = self.solver.getSolution()
        of_rows = np.array(solution.row_dual) * self._factors
        return of_rows / self._cost_factor, np.array(solution.col_dual) / self._cost_factor

    def basic_columns(self) -> NDArray[np.int32]:
        """One for each row of the tableau. The slack of row i is -1 - i."""
        return np.asarray(self.solver.getBasicVariables()[1])

    def inverse_row(self, place: int) -> Floats:
        """The multipliers of the rows that give this row of the tableau, for a basic variable."""
        return np.asarray(self.solver.getBasisInverseRow(place)[1] * self._factors)

    def dual_ray(self) -> Floats | None:
        _, found, ray = self.solver.getDualRay()
        return ray * self._factors if found and np.isfinite(ray).all() else None

    def primal_ray(self) -> Floats | None:
        _, found, ray = self.solver.getPrimalRay()
        return ray if found and np.isfinite(ray).all() else None
