"""Markov and Gröbner bases."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ..errors import GirrError
from ..rationals import whole_number
from .arguments import run_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..inputs.system import System
    from ..lattices.plain import Vector
    from ..runs.run import Run


def _lattice(
    matrix: Any, moduli: Any, free: Iterable[int | str], with_costs: bool
) -> tuple[System, list[Vector]]:
    from ..inputs.arrays import system_of
    from ..inputs.lattices import is_project, read_project
    from ..inputs.system import System, Unknown

    costs: list[Vector] = []
    if isinstance(matrix, os.PathLike) and is_project(os.fspath(matrix)) and moduli is None:
        statement, costs = read_project(os.fspath(matrix), with_costs)
        system = statement.system()
        for remark in statement.remarks:
            warnings.warn(remark, stacklevel=3)
    else:
        system = system_of(matrix, None, moduli, None, None, None, False)
    unknowns, names = list(system.unknowns), system.names
    for column in [free] if isinstance(free, str | int) else free:
        # A mask would pass for the indices 0 and 1. NumPy's booleans are no instances of bool.
        if isinstance(column, bool) or getattr(column, "dtype", None) == "bool":
            raise GirrError("free takes the names or indices of columns, not True or False")
        if column not in (names if isinstance(column, str) else range(len(names))):
            raise GirrError(f"the system has no column {column!r:.40}")
        j = names.index(column) if isinstance(column, str) else whole_number(column, "a column")
        unknowns[j] = Unknown(names[j], None)
    return System(unknowns, system.constraints, system.lattice), costs


def _costs(cost: Any, names: Sequence[str]) -> list[Vector]:
    from ..inputs.lattices import parse_cost

    rows = cost.tolist() if hasattr(cost, "tolist") else cost
    rows = list(rows) if isinstance(rows, Iterable) and not isinstance(rows, str) else [rows]
    if not all(isinstance(row, Iterable) for row in rows):
        rows = [rows]
    texts = (row if isinstance(row, str) else " ".join(map(str, row)) for row in rows)
    return [parse_cost(text, names) for text in texts]


def _basis(system: System, costs: list[Vector] | None, run: Run) -> NDArray[Any]:
    import numpy as np

    from ..lattices.integers import integers
    from ..toric.bases import Job, basis_of

    found = basis_of(Job(system, costs), run=run)
    parts = [integers(rows) if isinstance(rows, list) else rows for rows in found if len(rows)]
    return np.concatenate([np.empty((0, system.width), np.int64), *parts])


def markov_basis(
    matrix: Any,
    *,
    moduli: Any = None,
    free: Iterable[int | str] = (),
    time_limit: float | None = None,
    jobs: int | None = None,
) -> NDArray[Any]:
    """A minimal Markov basis of matrix . x = 0 (mod moduli), with a move in each row.

    `free` lists the columns that may be negative, by name or by index from 0. The moves that change
    only those come last.

    >>> markov_basis([[1, 1, 1], [0, 1, 2]]).tolist()
    [[1, -2, 1]]
    """
    return _basis(_lattice(matrix, moduli, free, False)[0], None, run_of(jobs, time_limit))


def groebner_basis(
    matrix: Any,
    cost: Any = None,
    *,
    moduli: Any = None,
    free: Iterable[int | str] = (),
    time_limit: float | None = None,
    jobs: int | None = None,
) -> NDArray[Any]:
    """The reduced Gröbner basis. Subtracting one of its rows leads to a better point.

    `cost` is a row or a sum of names, or a list of these. The rest is as in `markov_basis`.

    >>> groebner_basis([[1, 5]], [1, 1]).tolist()
    [[5, -1]]
    """
    system, costs = _lattice(matrix, moduli, free, cost is None)
    costs = costs if cost is None else _costs(cost, system.names)
    return _basis(system, costs, run_of(jobs, time_limit))
