"""The questions beyond a basis: the best solutions, one solution, and random ones.

Each narrows the system or adds a method, and leaves the rest to `Solver`. Imports nothing heavy.
"""

from collections.abc import Generator, Iterator
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import GirrError, Unbounded
from ..inputs.system import System
from ..polyhedra.constraints import Constraint
from ..stream.header import Header
from ..systems.question import INHOM, Objective, Question
from ..systems.solver import Solver

if TYPE_CHECKING:
    from ..runs.turns import Turn

Result = TypeVar("Result")
_ENTRY_EFFORT = 20_000  # of presolve, and of setting up the methods
_HEAD_START = 100 * 10**6  # of the usual methods, in which they settle most small systems


class Answers(Solver):
    """`optimum` is None without an objective, and without a solution.

    With an objective or samples, `inhom` also lists 0 where that is the solution.
    """

    def __init__(self, system: System, question: Question, **options: Any) -> None:
        self._question, self._stated = question, system
        self.optimum: Fraction | None = None
        self._known: list[int] | None = None  # a solution
        has_none = False
        if question.objective:
            self.system, self._progress = system, options.get("progress")
            self._threads, self.given_run = options.get("threads", 1), options.get("run")
            system = self._optimal_face(question.objective)
            has_none = self.optimum is None
        if question.samples:
            system = system.with_bounds_as_constraints()
        super().__init__(system, question=question, **options)
        if has_none:
            self._plain = {part.name: [] for part in question.parts}
        elif question.samples:
            self._draw()
        self._lists_origin = (
            bool(question.objective) and not question.samples and system.homogeneous
        )

    @cached_property
    def _free_basis(self) -> Any:
        """The usual methods may take longer to set up than the optimiser takes to answer."""
        return self._methods.free_basis() if any(u.free for u in self.system.unknowns) else None

    def _finished(self, work: Generator["Turn", None, Result]) -> Result:
        return self._run.finished(work, self._progress)

    def _optimal_face(self, objective: Objective) -> System:
        from ..rationals import scaled
        from .exact.incumbent import Incumbent
        from .models_of_systems import model_of
        from .optimiser import optimum

        system, gains = self.system, scaled(objective.costs)[0]
        gains = gains if objective.maximise else [-a for a in gains]
        best = self._finished(optimum(Incumbent(model_of(system, gains)), self._run.unsharded()))
        if best.ray:
            raise Unbounded(system.names, best.ray[: system.width])
        if best.point is None:
            return system
        self._known = point = list(map(int, best.point[: system.width]))
        self.optimum = objective.constant + Constraint.of(objective.costs, "=", 0).level(point)
        level = Constraint.of(gains, "=", 0).level(point)
        return system.with_constraints(Constraint.of(gains, "=", level)) if any(gains) else system

    def _draw(self) -> None:
        from .samples import has_endless_direction, samples

        question = self._question
        if has_endless_direction(self.system):
            if (
                self.system.homogeneous
                or Answers(self.system, Question((INHOM,), first_only=True)).has_solution()
            ):
                raise GirrError(
                    "there are infinitely many solutions, so none can be drawn uniformly"
                )
            self._plain = {"inhom": []}
            return
        listing = Solver(self.system, self._method, run=self._run)
        work = samples(listing, self._method, question.samples, question.seed)
        self._plain = {"inhom": list(map(tuple, self._finished(work).tolist()))}

    def _by_optimiser(self, is_step: bool) -> Iterator["Turn"]:
        from ..lattices.integers import integers
        from ..runs.turns import Turn
        from .first import first_vector, irreducible_below

        if self._known and not is_step:
            point = yield from irreducible_below(self.system, self._known, False, self._run)
        else:
            point = yield from first_vector(self.system, is_step, self._run)
        if point:
            origin = [0] * len(point) if is_step else self.system.origin
            yield Turn(0, integers([[x - start for x, start in zip(point, origin, strict=True)]]))

    def _searched(self, name: str, counting: bool) -> Iterator["Turn"]:
        usual, system = super()._searched, self.system
        is_plain = self._method == "auto" and not any(u.signed for u in system.unknowns)
        if not (self._question.first_only and is_plain) or counting:
            return usual(name, counting)
        from ..runs.race import Entrant, race

        def lazily() -> Iterator["Turn"]:
            yield from usual(name, False)

        entries = sum(len(constraint.terms) for constraint in system.constraints)
        delay = 0 if self._known else _HEAD_START
        optimiser = Entrant(self._by_optimiser(is_step=name != "inhom"), 1, delay)
        return race([Entrant(lazily(), 1, _ENTRY_EFFORT * entries), optimiser], credit=0)

    def batches(self, name: str) -> Iterator[Any]:
        if name == "inhom" and self._lists_origin:
            return iter([[(0,) * self.system.width]])
        return super().batches(name)

    def count(self, name: str) -> int:
        return 1 if name == "inhom" and self._lists_origin else super().count(name)

    def has_solution(self) -> bool:
        return self.optimum is not None if self._question.objective else super().has_solution()

    def header(self, name: str, stated: bool = True) -> Header:
        header = super().header(name, stated)
        if self._question.samples:
            return header.within(partial=f"{self._question.samples} random solutions")
        if self._question.objective and self.optimum is None:
            return header.within(partial="no solution is optimal")
        return header
