"""HiGHS, set up to be quiet. Its thread count is global to a process, so we leave that alone."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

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
