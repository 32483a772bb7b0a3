"""Answers a question about a system, part by part. A small system imports nothing heavy.

Plain Python tries first. A larger system is presolved, and each of its blocks goes to a race of the
methods that take it.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from operator import add
from typing import TYPE_CHECKING, Any

from ..errors import GirrError, PastMachineWords, TooLarge
from ..inputs.system import System
from ..stream.header import LINEAR, SYSTEM, Header
from .congruence.reduction import CongruenceSystem
from .plain.method import solved
from .question import FREE, GRAVER, IRREDUCIBLE_SOLUTIONS, METHODS, Question

if TYPE_CHECKING:
    from ..runs.run import Run
    from ..runs.turns import Turn
    from .blocks import Blocks
    from .methods import Race

SMALL = 100_000  # steps of plain Python, which take a tenth as long as loading the kernels
_LAST_RESORT = 10_000_000  # where the kernels meet numbers that are too large for them


class Solver:
    def __init__(
        self,
        system: System,
        method: str = "auto",
        threads: int = 1,
        progress: Callable[[str], None] | None = None,
        small: int = SMALL,
        run: "Run | None" = None,
        question: Question = IRREDUCIBLE_SOLUTIONS,
        budget: float = math.inf,
    ) -> None:
        """A `run` takes the place of `threads`. `budget` is in the effort of a `Turn`."""
        if method not in METHODS:
            raise GirrError(f"the method is one of {', '.join(METHODS)}, not '{method}'")
        if GRAVER in question.parts and not system.homogeneous:
            raise GirrError("a Graver basis needs a homogeneous system: every right-hand side 0")
        if run and (run.is_sharded or run.cluster):
            from .methods import tree_method

            tree = tree_method(system, method, "--shard" if run.is_sharded else "--scheduler")
            method = tree if run.is_sharded else method
        self.system, self._method, self._threads, self.given_run = system, method, threads, run
        self._asked = {part.name: part for part in question.parts}
        self._progress, self._budget = progress, budget
        self._congruences = CongruenceSystem.of(system)
        self._plain = self._in_plain_python(small) if method == "auto" and small else None

    def _in_plain_python(self, budget: int) -> dict[str, list[tuple[int, ...]]] | None:
        if (parts := solved(self.system, list(self._asked.values()), budget)) is None:
            return None
        if "inhom" in parts:
            origin = self.system.origin
            parts["inhom"] = [tuple(map(add, x, origin)) for x in parts["inhom"]]
        if self._congruences:
            return {part: self._congruences.in_order(found, part) for part, found in parts.items()}
        return parts

    def _last_resort(self, refusal: PastMachineWords) -> dict[str, list[tuple[int, ...]]]:
        is_worth_trying = self._method == "auto" and self._budget == math.inf
        if not (is_worth_trying and (parts := self._in_plain_python(_LAST_RESORT))):
            raise refusal
        self._plain = parts
        return parts

    @cached_property
    def _run(self) -> "Run":
        from ..runs.run import Run

        return self.given_run or Run(self._threads)

    @cached_property
    def _methods(self) -> "Blocks | Race":
        from .blocks import Blocks
        from .methods import Race
        from .presolve import presolved

        is_presolved = self._method == "auto" and self.system.generators is None
        if is_presolved and (pieces := presolved(self.system)):
            return Blocks(pieces, self.system.width, self._run)
        return Race(self.system, self._method, self._run)

    @cached_property
    def _free_basis(self) -> Any:
        return self._methods.free_basis()

    @cached_property
    def parts(self) -> list[str]:
        if self._plain:
            return list(self._plain)
        return [*self._asked, *[FREE] * (self._free_basis is not None)]

    def _searched(self, name: str, counting: bool) -> Iterator["Turn"]:
        return self._methods.turns(self._asked[name], counting)

    def turns(self, name: str, counting: bool) -> Iterator["Turn"]:
        """Those of the methods, whose vectors are steps from the origin."""
        from ..runs.turns import Turn

        if name == FREE:
            yield from [Turn(0, self._free_basis)] * self._run.is_first_shard
        elif not (self._asked[name].holds_solutions and self.system.homogeneous):
            for turn in self._run.watched(self._searched(name, counting), self._progress):
                self._budget -= turn.effort
                if self._budget < 0:
                    raise TooLarge("the search takes too long")
                yield turn

    def _arrays(self, name: str) -> Iterator[Any]:
        from ..lattices.integers import integers
        from ..runs.turns import batches

        origin = integers(self.system.origin)
        for steps in batches(self.turns(name, False)):
            rows = steps + origin if name == "inhom" and origin.any() else steps
            yield integers(rows) if rows.dtype == object else rows

    def batches(self, name: str) -> Iterator[Any]:
        """Arrays, or lists of tuples. None is empty."""
        if name not in self.parts:
            return
        parts, begun = self._plain, False
        try:
            for rows in () if parts else self._arrays(name):
                yield rows
                begun = True
        except PastMachineWords as refusal:
            if begun:
                raise
            parts = self._last_resort(refusal)
        if parts and parts[name]:
            yield parts[name]

    def rows(self, name: str) -> Iterator[Any]:
        """Arrays; of Python's integers if an entry is past machine words."""
        from ..lattices.integers import integers

        return (integers(rows) if isinstance(rows, list) else rows for rows in self.batches(name))

    def count(self, name: str) -> int:
        if name not in self.parts:
            return 0
        if self._plain:
            return len(self._plain[name])
        try:
            return sum(turn.count for turn in self.turns(name, True))
        except PastMachineWords as refusal:
            return len(self._last_resort(refusal)[name])

    def has_solution(self) -> bool:
        return self.system.homogeneous or next(self.batches("inhom"), None) is not None

    def _may_be_wide(self, name: str) -> bool:
        """Whether an entry may pass 2^63. A header must say so before any vector is known."""
        if self._plain:
            return any(abs(a) >> 63 for x in self._plain.get(name, ()) for a in x)
        return self.system.largest_entry_bits() >= 63

    def header(self, name: str, stated: bool = True) -> Header:
        """Only a stream needs the system `stated` in it, which takes long for a large one."""
        details: dict[str, Any] = {"part": name}
        if stated:
            details |= (self._congruences or self.system).to_record()
        if stated and self._may_be_wide(name):
            details["wide"] = True
        kind = SYSTEM if self._congruences else LINEAR
        return Header(kind, columns=self.system.names, details=details)
