"""A system that is not small: presolved, and given to the methods that run on kernels."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

from ..array_types import Exact
from ..errors import TooLarge
from ..inputs.system import System
from ..lattices.integers import integers
from ..runs.run import Run
from ..runs.turns import Turn, batches
from .blocks import Blocks
from .choice import Choice
from .presolve import presolved


class CompiledSolver:
    def __init__(
        self,
        system: System,
        method: str,
        run: Run,
        progress: Callable[[str], None] | None = None,
        budget: float = math.inf,
    ) -> None:
        """`budget` is in the effort of a `Turn`."""
        self._system, self._progress, self._budget = system, progress, budget
        self._run = run
        pieces = presolved(system) if method == "auto" else None
        self.method = (
            Blocks(pieces, system.width, system.graver, run)
            if pieces
            else Choice(system, method, run)
        )

    @cached_property
    def free_basis(self) -> Exact | None:
        return self.method.free_basis()

    def _watched(self, turns: Iterator[Turn]) -> Iterator[Turn]:
        for turn in self._run.watched(turns, self._progress):
            self._budget -= turn.effort
            if self._budget < 0:
                raise TooLarge("the search takes too long")
            yield turn

    def _steps(self, part: str, counting: bool) -> Iterator[Exact]:
        if part == "inhom" and self._system.homogeneous:
            return iter(())
        if part == "free":
            return batches([Turn(0, self.free_basis)] * self._run.is_first_shard)
        return batches(self._watched(self.method.turns(part, counting)))

    def rows(self, part: str) -> Iterator[Exact]:
        origin = integers([unknown.origin for unknown in self._system.unknowns])
        for steps in self._steps(part, False):
            rows = steps + origin if part == "inhom" and origin.any() else steps
            yield integers(rows) if rows.dtype == object else rows

    def count(self, part: str) -> int:
        if part != "inhom" or not isinstance(self.method, Blocks):
            return sum(map(len, self._steps(part, True)))
        if next(self._steps(part, False), None) is None:
            return 0
        return math.prod(sum(map(len, batches(self._watched(t)))) for t in self.method.counts())
