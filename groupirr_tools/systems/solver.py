"""The irreducible solutions of any system, by their parts."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

from ..array_types import Exact
from ..errors import GirrError, TooLarge
from ..lp.exact import integers
from ..stream.header import LINEAR, SYSTEM, Header
from .blocks import Blocks
from .choice import Choice
from .congruence.reduction import CongruenceSystem
from .limits import as_words
from .presolve import presolved
from .run import Run, Turn, batches
from .system import METHODS, System


class OutOfEffort(TooLarge):
    """The caller's budget is spent."""


class Solver:
    def __init__(
        self,
        system: System,
        method: str = "auto",
        threads: int = 1,
        progress: Callable[[str], None] | None = None,
        budget: float = math.inf,
    ) -> None:
        """`budget` is in the effort of a `Turn`."""
        if method not in METHODS:
            raise GirrError(f"the method is one of {', '.join(METHODS)}, not '{method}'")
        self.system, self._progress, self.budget, run = system, progress, budget, Run(threads)
        self._presolved = pieces = presolved(system) if method == "auto" else None
        self._method = (
            Blocks(pieces, system.width, system.graver, run)
            if pieces
            else Choice(system, method, run)
        )

    @cached_property
    def _free_basis(self) -> Exact | None:
        return self._method.free_basis()

    @cached_property
    def parts(self) -> list[str]:
        parts = ["graver"] if self.system.graver else ["inhom", "hom"]
        return parts if self._free_basis is None else [*parts, "free"]

    def _watched(self, turns: Iterator[Turn]) -> Iterator[Turn]:
        found = 0
        for turn in turns:
            self.budget -= turn.effort
            found += 0 if turn.rows is None else len(turn.rows)
            if self.budget < 0:
                raise OutOfEffort("the search takes too long")
            if self._progress and turn.status:
                self._progress(f"{turn.status}: {found:,} found" if found else turn.status)
            yield turn

    def _steps(self, part: str, counting: bool) -> Iterator[Exact]:
        if part not in self.parts or (part == "inhom" and self.system.homogeneous):
            return iter(())
        if part == "free":
            return batches(iter([Turn(0, self._free_basis)]))
        return batches(self._watched(self._method.turns(part, counting)))

    def rows(self, part: str) -> Iterator[Exact]:
        origin = integers([unknown.origin for unknown in self.system.unknowns])
        for steps in self._steps(part, False):
            rows = steps + origin if part == "inhom" and origin.any() else steps
            yield as_words(rows) if rows.dtype == object else rows

    def count(self, part: str) -> int:
        if part == "inhom" and isinstance(self._method, Blocks) and self.has_solution():
            counts = (batches(self._watched(turns)) for turns in self._method.counts())
            return math.prod(sum(map(len, rows)) for rows in counts) * (not self.system.homogeneous)
        return sum(map(len, self._steps(part, True)))

    def has_solution(self) -> bool:
        return self.system.homogeneous or next(self._steps("inhom", False), None) is not None

    def header(self, part: str) -> Header:
        names = tuple(unknown.name for unknown in self.system.unknowns)
        congruences = CongruenceSystem.of(self.system)
        details = {"part": part} | (congruences or self.system).to_record()
        return Header(SYSTEM if congruences else LINEAR, columns=names, details=details)
