"""A system with its objective and limits, from the arguments that the functions share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypedDict, TypeVar

from ..errors import GirrError
from .arguments import Bounds, run_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..inputs.system import System
    from ..optimise.answers import Answers
    from ..systems.solver import Solver

Result = TypeVar("Result")


class Options(TypedDict, total=False):
    senses: Any
    lower: Bounds | None
    upper: Bounds | None
    minimize: Any
    maximize: Any
    time_limit: float | None
    jobs: int | None


def batches_of(solver: Solver, part: str) -> Iterator[NDArray[Any]]:
    for rows in solver.rows(part):
        yield rows if rows.dtype == object else rows.astype("int64", copy=False)


def whole(solver: Solver, part: str) -> NDArray[Any]:
    import numpy as np

    return np.concatenate([np.empty((0, solver.system.width), np.int64), *batches_of(solver, part)])


class Request:
    def __init__(
        self, matrix: Any, rhs: Any, moduli: Any, options: Options, graver: bool = False
    ) -> None:
        from ..inputs.arrays import goals_of, problem_of
        from ..systems.question import Objective

        if strangers := options.keys() - Options.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument '{min(strangers)}'")
        self.run = run_of(options.get("jobs"), options.get("time_limit"))
        goals = goals_of(options.get("minimize"), options.get("maximize"))
        ranges = options.get("senses"), options.get("lower"), options.get("upper")
        self.statement, self.system = problem_of(matrix, rhs, moduli, *ranges, graver, goals)
        stated = self.statement.objective
        self.objective = Objective(*stated) if stated else None
        if graver and stated:
            raise GirrError("a Graver basis takes no objective")

    def answers(self, system: System | None = None, **asked: Any) -> Answers:
        """By default for the system as it was given, and its objective."""
        from ..optimise.answers import Answers
        from ..systems.question import INHOM, Question

        usual: dict[str, Any] = {"parts": (INHOM,), "objective": self.objective}
        return Answers(system or self.system, Question(**usual | asked), run=self.run)

    def apart(self, work: Callable[[], Result]) -> Result:
        """For work that may run HiGHS."""
        from ..lp.highs import apart

        try:
            [result] = apart(work() for _ in range(1))
        except KeyboardInterrupt:
            object.__setattr__(self.run, "deadline", 0.0)  # or the work's thread would go on
            raise
        return result
