"""The irreducible solutions of any system, by their parts. A small one imports nothing heavy."""

from collections.abc import Callable, Iterator
from functools import cached_property
from operator import add
from typing import TYPE_CHECKING, Any

from ..errors import GirrError, PastMachineWords
from ..inputs.system import METHODS, System
from ..stream.header import LINEAR, SYSTEM, Header
from .congruence.reduction import CongruenceSystem
from .plain.method import solved

if TYPE_CHECKING:
    from ..runs.run import Run
    from .compiled import CompiledSolver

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
    ) -> None:
        """A `run` takes the place of `threads`."""
        if method not in METHODS:
            raise GirrError(f"the method is one of {', '.join(METHODS)}, not '{method}'")
        if run and (run.is_sharded or run.cluster):
            from .choice import tree_method

            tree = tree_method(system, method, "--shard" if run.is_sharded else "--scheduler")
            method = tree if run.is_sharded else method
        self._run = run
        self.system, self._method, self._threads, self._progress = system, method, threads, progress
        self._congruences = CongruenceSystem.of(system)
        self._plain = self._in_plain_python(small) if method == "auto" and small else None

    def _in_plain_python(self, budget: int) -> dict[str, list[tuple[int, ...]]] | None:
        if (parts := solved(self.system, budget)) is None:
            return None
        origin = [unknown.origin for unknown in self.system.unknowns]
        if "inhom" in parts:
            parts["inhom"] = [tuple(map(add, x, origin)) for x in parts["inhom"]]
        if self._congruences:
            return {part: self._congruences.in_order(found, part) for part, found in parts.items()}
        return parts

    @cached_property
    def _compiled(self) -> "CompiledSolver":
        from ..runs.run import Run
        from .compiled import CompiledSolver

        return CompiledSolver(
            self.system, self._method, self._run or Run(self._threads), self._progress
        )

    @cached_property
    def parts(self) -> list[str]:
        if self._plain:
            return list(self._plain)
        parts = ["graver"] if self.system.graver else ["inhom", "hom"]
        return parts if self._compiled.free_basis is None else [*parts, "free"]

    def _last_resort(self, refusal: PastMachineWords) -> dict[str, list[tuple[int, ...]]]:
        if self._method != "auto" or not (parts := self._in_plain_python(_LAST_RESORT)):
            raise refusal
        self._plain = parts
        return parts

    def batches(self, part: str) -> Iterator[Any]:
        """Arrays, or lists of tuples. None is empty."""
        if part not in self.parts:
            return
        parts, begun = self._plain, False
        try:
            for rows in () if parts else self._compiled.rows(part):
                yield rows
                begun = True
        except PastMachineWords as refusal:
            if begun:
                raise
            parts = self._last_resort(refusal)
        if parts and parts[part]:
            yield parts[part]

    def rows(self, part: str) -> Iterator[Any]:
        """Arrays; of Python's integers if an entry is past machine words."""
        from ..lattices.integers import integers

        return (integers(rows) if isinstance(rows, list) else rows for rows in self.batches(part))

    def count(self, part: str) -> int:
        if part not in self.parts:
            return 0
        try:
            return len(self._plain[part]) if self._plain else self._compiled.count(part)
        except PastMachineWords as refusal:
            return len(self._last_resort(refusal)[part])

    def has_solution(self) -> bool:
        return self.system.homogeneous or next(self.batches("inhom"), None) is not None

    def _may_be_wide(self, part: str) -> bool:
        """Whether an entry may pass 2^63. A header must say so before any vector is known."""
        if self._plain:
            return any(abs(a) >> 63 for x in self._plain.get(part, ()) for a in x)
        return self.system.largest_entry_bits() >= 63

    def header(self, part: str, stated: bool = True) -> Header:
        """Only a stream needs the system `stated` in it, which takes long for a large one."""
        names = tuple(unknown.name for unknown in self.system.unknowns)
        details: dict[str, Any] = {"part": part}
        if stated:
            details |= (self._congruences or self.system).to_record()
        if stated and self._may_be_wide(part):
            details["wide"] = True
        return Header(SYSTEM if self._congruences else LINEAR, columns=names, details=details)
