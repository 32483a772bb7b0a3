"""HiGHS, set up to be quiet. Its thread count is global to a process, so we leave that alone."""

from fractions import Fraction
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from ..models.model import Model, Row
from .status import FAILED, INFEASIBLE, OPTIMAL, UNBOUNDED

INF = highspy.kHighsInf
Status = highspy.HighsModelStatus
BASIC = highspy.HighsBasisStatus.kBasic


def new_solver(**options: Any) -> Any:
    solver = highspy.Highs()
    defaults = {"output_flag": False, "large_matrix_value": 1e17}
    for name, value in (defaults | options).items():
        solver.setOptionValue(name, value)
    return solver


def add_rows(solver: Any, matrix: NDArray[Any], upper: NDArray[Any]) -> None:
    """Append matrix . x <= upper. The basis is kept."""
    rows, columns = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(matrix))).astype(np.int32)
    lower, values = np.full(len(matrix), -INF), matrix[rows, columns].astype(float)
    solver.addRows(len(matrix), lower, upper, len(values), starts, columns.astype(np.int32), values)


def _limit(value: Fraction | None, side: int) -> float:
    return side * INF if value is None else float(value)


def append_row(solver: Any, row: Row) -> None:
    columns, values = np.array(list(row.terms), np.int32), np.array(list(row.terms.values()), float)
    solver.addRow(_limit(row.lower, -1), _limit(row.upper, 1), len(columns), columns, values)


def load(model: Model, integer: bool = False, **options: Any) -> Any:
    """The model's LP relaxation, or with `integer` the model itself."""
    if not integer:  # by default, a row with large coefficients can hide a better vertex
        options["dual_feasibility_tolerance"] = 1e-10
    solver, size = new_solver(small_matrix_value=1e-12, **options), len(model.variables)
    lower = np.array([_limit(v.lower, -1) for v in model.variables])
    solver.addVars(size, lower, np.array([_limit(v.upper, 1) for v in model.variables]))
    every = np.arange(size, dtype=np.int32)
    solver.changeColsCost(size, every, np.array([float(v.cost) for v in model.variables]))
    solver.changeObjectiveOffset(float(model.offset))
    if model.maximise:
        solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    if integer:
        solver.changeColsIntegrality(
            size, every, np.array([v.integer for v in model.variables], np.uint8)
        )
    for row in model.rows:
        append_row(solver, row)
    return solver


def solve(solver: Any) -> str:
    """Run, and settle what HiGHS leaves open if that can be done."""
    known = {Status.kOptimal: OPTIMAL, Status.kInfeasible: INFEASIBLE, Status.kUnbounded: UNBOUNDED}
    solver.run()
    if solver.getModelStatus() not in known:
        # From scratch and without presolve, the simplex method tells the two failures apart.
        solver.clearSolver()
        solver.setOptionValue("presolve", "off")
        solver.run()
    return known.get(solver.getModelStatus(), FAILED)
