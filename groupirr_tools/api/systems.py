"""The irreducible solutions of a system of equations, inequalities and congruences."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import GirrError
from .arguments import Bounds
from .request import Options, Request, batches_of, whole

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..systems.solver import Solver


class Parts(Iterator[tuple[str, "NDArray[Any]"]]):
    """An iterator of batches. `dict` prefers its `keys` and indexing, which give whole parts."""

    def __init__(self, new_solver: Callable[[], Solver]) -> None:
        solver = new_solver()
        self.columns: tuple[str, ...] = solver.system.names
        self.optimum = getattr(solver, "optimum", None)
        self._names, unused = solver.parts, [solver]

        def take() -> Solver:
            return unused.pop() if unused else new_solver()

        def pairs() -> Generator[tuple[str, NDArray[Any]], None, None]:
            own = take()
            yield from ((part, rows) for part in own.parts for rows in batches_of(own, part))

        self._take, self._pairs = take, pairs()

    @cached_property
    def _indexed(self) -> Solver:
        """It has its own search, since the iteration may be under way, and keeps no batch."""
        return self._take()

    @cached_property
    def solvable(self) -> bool:
        """An empty `inhom` does not tell: a homogeneous system has the solution 0."""
        return self._indexed.has_solution()

    def __next__(self) -> tuple[str, NDArray[Any]]:
        return next(self._pairs)

    def close(self) -> None:
        self._pairs.close()

    def keys(self) -> list[str]:
        return list(self._names)

    def __contains__(self, part: object) -> bool:
        return part in self._names

    def __getitem__(self, part: str) -> NDArray[Any]:
        if part not in self:
            raise KeyError(part)
        return whole(self._indexed, part)


def solve(
    matrix: Sequence[Sequence[int]] | str | Path | Sequence[str | Path],
    rhs: Sequence[int] | None = None,
    moduli: Sequence[int | None] | None = None,
    *,
    upper: Bounds | None = None,
    lower: Bounds | None = None,
    senses: str | Sequence[str] | None = None,
    graver: bool = False,
    minimize: Any = None,
    maximize: Any = None,
    time_limit: float | None = None,
    jobs: int | None = None,
) -> Parts:
    """The irreducible solutions of matrix . x = rhs (mod moduli), in batches of rows.

    A modulus of 0 or None makes its row an equation, or with `senses` an inequality. Constraints
    as strings, or the path of a file, may take the matrix's place. Each batch is marked with its
    part: "inhom" (C), then "hom" (D), or else "graver"; then "free". `dict` of the result
    has each part as one array. The result also has `columns`, `solvable` and `optimum`.

    `minimize` or `maximize` is a row of numbers or a sum of names, and keeps only the optimal
    solutions. `time_limit` is in seconds from this call, and raises `TimeoutError`.

    >>> [(kind, sorted(rows.tolist())) for kind, rows in solve([[1, 2]], [1], [3])]
    [('inhom', [[0, 2], [1, 0]]), ('hom', [[0, 3], [1, 1], [3, 0]])]
    >>> sorted(row for _, rows in solve("x + 2y = 3z") for row in rows.tolist())
    [[0, 3, 2], [1, 1, 1], [3, 0, 1]]
    """
    from ..systems.question import basis_question

    options = Options(senses=senses, lower=lower, upper=upper, time_limit=time_limit, jobs=jobs)
    options.update({"minimize": minimize, "maximize": maximize})
    request, parts = Request(matrix, rhs, moduli, options, graver), basis_question(graver).parts
    if request.objective:
        return Parts(lambda: request.apart(lambda: request.answers(parts=parts)))
    return Parts(lambda: request.answers(parts=parts))


def _basis(request: Request, graver: bool) -> NDArray[Any]:
    import numpy as np

    from ..systems.question import GRAVER, HOM

    if request.objective or not request.system.homogeneous:
        raise GirrError("a basis needs every right-hand side 0, and no objective: use solve")
    part = GRAVER if graver else HOM
    solver = request.answers(parts=(part,))
    vectors, free = whole(solver, part.name), whole(solver, "free")
    return np.concatenate([vectors, free, -free]) if len(free) else vectors


def hilbert_basis(
    matrix: Any,
    *,
    moduli: Any = None,
    senses: Any = None,
    lower: Bounds | None = None,
    upper: Bounds | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
) -> NDArray[Any]:
    """The Hilbert basis of matrix . x = 0, x >= 0, with a vector in each row.

    The arguments are those of `solve`. Free directions come last, with both signs.

    >>> sorted(hilbert_basis([[1, 2, -3]]).tolist())
    [[0, 3, 2], [1, 1, 1], [3, 0, 1]]
    """
    options = Options(senses=senses, lower=lower, upper=upper, time_limit=time_limit, jobs=jobs)
    return _basis(Request(matrix, None, moduli, options), graver=False)


def graver_basis(
    matrix: Any,
    *,
    moduli: Any = None,
    upper: Bounds | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
) -> NDArray[Any]:
    """The Graver basis of matrix . x = 0, with one of x and -x in each row. `upper` bounds |x|.

    >>> abs(graver_basis([[2, 3]])).tolist()
    [[3, 2]]
    """
    options = Options(upper=upper, time_limit=time_limit, jobs=jobs)
    return _basis(Request(matrix, None, moduli, options, graver=True), graver=True)
