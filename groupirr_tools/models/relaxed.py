"""A model's LP relaxation in HiGHS."""

from fractions import Fraction
from typing import Any

import highspy
import numpy as np

from .highs import INF, Status, new_solver
from .model import Model, Row

OPTIMAL, INFEASIBLE, UNBOUNDED, FAILED = (
    "optimal",
    "infeasible",
    "unbounded",
    "too badly scaled for HiGHS",
)


def _limit(value: Fraction | None, side: int) -> float:
    return side * INF if value is None else float(value)


def append_row(solver: Any, row: Row) -> None:
    columns, values = np.array(list(row.terms), np.int32), np.array(list(row.terms.values()), float)
    solver.addRow(_limit(row.lower, -1), _limit(row.upper, 1), len(columns), columns, values)


def load(model: Model, integer: bool = False, **options: Any) -> Any:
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
