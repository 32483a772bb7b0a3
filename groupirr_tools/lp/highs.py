"""HiGHS, set up to be quiet. Its thread count is global to a process, so we leave that alone."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from ..errors import GirrError
from ..models.model import Model, Row

INF = highspy.kHighsInf
Status = highspy.HighsModelStatus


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


def limit(value: Fraction | None, side: int) -> float:
    return side * INF if value is None else value.numerator / value.denominator


def load(model: Model, integer: bool = False, **options: Any) -> Any:
    """The model as it is written: its LP relaxation, or with `integer` the whole."""
    solver = new_solver(small_matrix_value=1e-12, **options)
    add_variables(solver, model)
    every = np.arange(len(model.variables), dtype=np.int32)
    solver.changeColsCost(len(every), every, np.array([float(v.cost) for v in model.variables]))
    solver.changeObjectiveOffset(float(model.offset))
    if integer:
        kinds = np.array([v.integer for v in model.variables], np.uint8)
        solver.changeColsIntegrality(len(every), every, kinds)
    add_sparse_rows(solver, SparseRows.of(model.rows))
    return solver


def add_variables(solver: Any, model: Model) -> None:
    """With their bounds and the objective's sense, but no costs."""
    lower = np.array([limit(v.lower, -1) for v in model.variables])
    solver.addVars(len(lower), lower, np.array([limit(v.upper, 1) for v in model.variables]))
    if model.maximise:
        solver.changeObjectiveSense(highspy.ObjSense.kMaximize)


class SparseRows(NamedTuple):
    """Row i has the entries from `starts[i]` to `starts[i + 1]`."""

    starts: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "SparseRows":
        return cls(
            np.cumsum([0, *(len(row.terms) for row in rows)]),
            np.fromiter((j for row in rows for j in row.terms), np.int64),
            np.fromiter(
                (a.numerator / a.denominator for r in rows for a in r.terms.values()), float
            ),
            np.array([limit(row.lower, -1) for row in rows], float),
            np.array([limit(row.upper, 1) for row in rows], float),
        )

    def sums(self, entries: NDArray[Any]) -> NDArray[np.float64]:
        """For each row, the sum of these numbers, one for each of its entries."""
        sums = np.add.reduceat(np.append(entries, 0.0), self.starts[:-1])
        return np.where(np.diff(self.starts) > 0, sums, 0.0)

    def levels(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.sums(self.values * x[self.columns])

    def lengths(self) -> NDArray[np.float64]:
        """Euclidean, and 1 for an empty row."""
        lengths = np.sqrt(self.sums(self.values**2))
        return np.where(lengths > 0, lengths, 1.0)


def add_sparse_rows(solver: Any, rows: SparseRows) -> None:
    starts, columns = rows.starts[:-1].astype(np.int32), rows.columns.astype(np.int32)
    status = solver.addRows(
        len(starts), rows.lower, rows.upper, len(columns), starts, columns, rows.values
    )
    if status == highspy.HighsStatus.kError:
        raise GirrError("HiGHS does not take the model's rows: their numbers are too far apart")
