"""Textbook Gomory mixed-integer cuts in floating point: a yardstick, and never an output."""

from typing import Any

import highspy
import numpy as np

from ..lp import highs
from ..models.model import Model


def _cuts(solver: Any, matrix: Any, integer: Any) -> Any:
    """Rows (a, b) of a . x <= b. A row's activity r counts as a variable, with A x - r = 0."""
    lp, basis, solution = solver.getLp(), solver.getBasis(), solver.getSolution()
    size, kinds = matrix.shape[1], highspy.HighsBasisStatus
    status = np.array([int(s) for s in [*basis.col_status, *basis.row_status]])
    value = np.array([*solution.col_value, *solution.row_value])
    lower, upper = [*lp.col_lower_, *lp.row_lower_], [*lp.col_upper_, *lp.row_upper_]
    movable = np.less(lower, upper)
    sign = np.select([status == int(kinds.kLower), status == int(kinds.kUpper)], [1, -1]) * movable
    whole_rows = ((matrix == np.rint(matrix)) & (integer | (matrix == 0))).all(axis=1)
    whole = np.concatenate([integer, whole_rows]) & (np.abs(value - np.rint(value)) < 1e-9)
    found = []
    for place, j in enumerate(solver.getBasicVariables()[1].tolist()):
        if j < 0 or not integer[j] or not 0.01 < (f0 := value[j] % 1) < 0.99:
            continue
        weights = np.array(solver.getBasisInverseRow(place)[1])
        row = np.concatenate([weights @ matrix, -weights])
        if (np.abs(row[status == int(kinds.kZero)]) > 1e-9).any():
            continue
        a = np.where(np.abs(row) > 1e-11, row * sign, 0)
        if_whole = np.minimum(a % 1 / f0, -a % 1 / (1 - f0))
        if_continuous = np.maximum(a / f0, -a / (1 - f0))
        gains = -sign * np.where(whole, if_whole, if_continuous)
        cut = np.append(gains[:size] + gains[size:] @ matrix, gains @ value - 1)
        found.append(cut / (np.abs(cut[:-1]).max() or 1.0))
    return np.array(found).reshape(-1, size + 1)


def bound_after(model: Model, rounds: int, seconds: float) -> float | None:
    """None if its LPs fail, or take longer than this together."""
    solver = highs.load(model, solver="simplex", presolve="off", time_limit=seconds)
    integer = np.array([v.integer for v in model.variables])
    matrix = np.zeros((len(model.rows), len(model.variables)))
    for i, row in enumerate(model.rows):
        matrix[i, list(row.terms)] = list(row.terms.values())
    for left in range(rounds, -1, -1):
        solver.run()
        if solver.getModelStatus() != highs.Status.kOptimal:
            return None
        if not left or not len(cuts := _cuts(solver, matrix, integer)):
            break
        highs.add_rows(solver, cuts[:, :-1], cuts[:, -1])
        matrix = np.concatenate([matrix, cuts[:, :-1]])
    return float(solver.getObjectiveValue())
