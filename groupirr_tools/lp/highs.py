"""HiGHS, set up to be quiet."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import highspy
import numpy as np
from numpy.typing import NDArray

from ..errors import GirrError
from ..models.model import Model
from ..models.sparse import SparseRows, limit

INF = highspy.kHighsInf
Status = highspy.HighsModelStatus
Item = TypeVar("Item")


def apart(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, computed on a thread of their own: for work inside a user's program.

    A thread's first run of HiGHS fixes how many threads HiGHS has there, and a later run that asks
    for another number is refused. The user's thread must stay free to choose.
    """
    thread = ThreadPoolExecutor(1)
    try:
        while box := thread.submit(lambda: list(itertools.islice(items, 1))).result():
            yield box[0]
    finally:
        thread.shutdown(wait=False)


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


def add_sparse_rows(solver: Any, rows: SparseRows) -> None:
    starts, columns = rows.starts[:-1].astype(np.int32), rows.columns.astype(np.int32)
    status = solver.addRows(
        len(starts), rows.lower, rows.upper, len(columns), starts, columns, rows.values
    )
    if status == highspy.HighsStatus.kError:
        raise GirrError("HiGHS does not take the model's rows: their numbers are too far apart")
