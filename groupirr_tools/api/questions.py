"""One solution, the best one, how many there are, and random ones.

Each function takes the arguments of `solve`. With an objective, only optimal solutions count.
"""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from ..errors import GirrError
from ..rationals import whole_number
from .request import Options, Request, batches_of, whole

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Solution(NamedTuple):
    x: NDArray[Any]
    columns: tuple[str, ...]
    objective: Fraction | None


def _first(request: Request) -> Solution | None:
    import numpy as np

    system = request.system
    if system.homogeneous and not request.objective:
        return Solution(np.zeros(system.width, np.int64), system.names, None)
    answers = request.answers(first_only=True)
    rows = next(batches_of(answers, "inhom"), None)
    return None if rows is None else Solution(rows[0].copy(), system.names, answers.optimum)


def find_solution(
    matrix: Any, rhs: Any = None, moduli: Any = None, **options: Unpack[Options]
) -> Solution | None:
    """One solution, or None if there is none. The arguments are those of `solve`.

    >>> find_solution("3x + 5y = 11").x.tolist()
    [2, 1]
    """
    request = Request(matrix, rhs, moduli, options)
    return request.apart(lambda: _first(request))


def best_solution(
    matrix: Any, rhs: Any = None, moduli: Any = None, **options: Unpack[Options]
) -> Solution | None:
    """As `find_solution`, for `minimize`, `maximize`, or else the input's own objective.

    An objective that improves without end raises `Unbounded`.

    >>> best_solution("3x + 5y = 30", minimize="x + y").objective
    Fraction(6, 1)
    """
    from ..systems.question import Objective

    request = Request(matrix, rhs, moduli, options)
    if not request.objective:
        if not request.statement.model_objective:
            raise GirrError("there is no objective: give minimize or maximize")
        request.objective = Objective(*request.statement.model_objective)
    return request.apart(lambda: _first(request))


def _count(request: Request) -> int:
    from ..optimise.samples import has_endless_direction

    answers = request.answers(request.system.with_bounds_as_constraints())
    if request.objective and answers.optimum is None:
        return 0
    system = answers.system
    if not has_endless_direction(system):
        return 1 if system.homogeneous else answers.count("inhom")
    if request.answers(system, objective=None, first_only=True).has_solution():
        raise GirrError("there are infinitely many solutions; solve gives the irreducible ones")
    return 0


def count_solutions(
    matrix: Any, rhs: Any = None, moduli: Any = None, **options: Unpack[Options]
) -> int:
    """The number of all solutions, irreducible or not. Infinitely many raise `GirrError`.

    The arguments are those of `solve`.

    >>> count_solutions([1, 5, 10, 25, 50, 100], 100)
    293
    """
    request = Request(matrix, rhs, moduli, options)
    return request.apart(lambda: _count(request))


def sample_solutions(
    matrix: Any,
    rhs: Any = None,
    moduli: Any = None,
    *,
    size: int = 1,
    seed: int | None = None,
    **options: Unpack[Options],
) -> NDArray[Any]:
    """`size` solutions, drawn uniformly and with replacement; no rows if there is no solution.

    Infinitely many solutions raise `GirrError`. The other arguments are those of `solve`.

    >>> sample_solutions("x + y + z = 9", size=2).sum(axis=1).tolist()
    [9, 9]
    """
    size, seed = whole_number(size, "size"), None if seed is None else whole_number(seed, "seed")
    if size < 1 or (seed or 0) < 0:
        raise GirrError("size must be at least 1, and seed at least 0")
    request = Request(matrix, rhs, moduli, options)
    return request.apart(lambda: whole(request.answers(samples=size, seed=seed), "inhom"))
