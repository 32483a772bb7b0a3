"""The irreducible solutions of a system of equations, inequalities and congruences."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .arguments import Bounds, threads_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..systems.solver import Solver


def _batches(solver: Solver, part: str) -> Iterator[NDArray[Any]]:
    for rows in solver.rows(part):
        yield rows if rows.dtype == object else rows.astype("int64", copy=False)


class Parts(Iterator[tuple[str, "NDArray[Any]"]]):
    """An iterator of batches. `dict` prefers its `keys` and indexing, which give whole parts."""

    def __init__(self, new_solver: Callable[[], Solver]) -> None:
        solver = new_solver()
        self._new_solver, self._names = new_solver, solver.parts
        self._indexed: Solver | None = None
        self._pairs = ((part, rows) for part in solver.parts for rows in _batches(solver, part))

    def __next__(self) -> tuple[str, NDArray[Any]]:
        return next(self._pairs)

    def close(self) -> None:
        self._pairs.close()

    def keys(self) -> list[str]:
        return list(self._names)

    def __contains__(self, part: object) -> bool:
        return part in self._names

    def __getitem__(self, part: str) -> NDArray[Any]:
        import numpy as np

        if part not in self:
            raise KeyError(part)
        # It has its own search, since the iteration may be under way, and keeps no batch.
        self._indexed = self._indexed or self._new_solver()
        empty = np.empty((0, self._indexed.system.width), np.int64)
        return np.concatenate([empty, *_batches(self._indexed, part)])


def solve(
    matrix: Sequence[Sequence[int]] | str | Path | Sequence[str | Path],
    rhs: Sequence[int] | None = None,
    moduli: Sequence[int | None] | None = None,
    *,
    upper: Bounds | None = None,
    lower: Bounds | None = None,
    senses: str | Sequence[str] | None = None,
    graver: bool = False,
    jobs: int | None = None,
) -> Parts:
    """The irreducible solutions of matrix . x = rhs (mod moduli), in batches of rows.

    A modulus of 0 or None makes its row an equation, or with `senses` an inequality. Constraints
    as strings, or the path of a file, may take the matrix's place. Each batch is marked with its
    part: "inhom" (C), then "hom" (D), or else "graver"; then "free". `dict` of the result
    has each part as one array.

    >>> [(kind, sorted(rows.tolist())) for kind, rows in solve([[1, 2]], [1], [3])]
    [('inhom', [[0, 2], [1, 0]]), ('hom', [[0, 3], [1, 1], [3, 0]])]
    >>> sorted(row for _, rows in solve("x + 2y = 3z") for row in rows.tolist())
    [[0, 3, 2], [1, 1, 1], [3, 0, 1]]
    """
    from ..inputs.arrays import system_of
    from ..systems.question import basis_question
    from ..systems.solver import Solver

    system = system_of(matrix, rhs, moduli, senses, lower, upper, graver)
    threads = threads_of(jobs)
    return Parts(lambda: Solver(system, threads=threads, question=basis_question(graver)))
