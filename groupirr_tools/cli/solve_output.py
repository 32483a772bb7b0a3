"""What a tool shows of a solver's work: its status line, its sections, and 4ti2's files."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..files import atomic_output
from ..stream.header import Section
from .long_runs import as_shard
from .status import StatusLine

if TYPE_CHECKING:
    from ..systems.solver import Solver
    from .cone_solver import ConeSolver
    from .moves_solver import MovesSolver

SUFFIXES = {"inhom": "zinhom", "hom": "zhom", "graver": "gra", "free": "zfree"}
# The files that each program of 4ti2 writes.
PROGRAMS = {
    "hilbert": {"hom": "hil", "free": "zfree"},
    "graver": {"graver": "gra", "free": "zfree"},
    "zsolve": {"inhom": "zinhom", "hom": "zhom", "free": "zfree"},
}


class Results:
    """A solver's parts, counted as they pass."""

    def __init__(
        self,
        solver: "Solver | MovesSolver | ConeSolver",
        status: StatusLine,
        limit: int | None = None,
    ) -> None:
        self._solver, self._status = solver, status
        self._system, self._run = solver.system, solver.given_run
        self.counts: dict[str, int] = {}
        self._limit = limit
        self.details: dict[str, Any] = {}  # for the headers: what was asked beyond a basis

    @cached_property
    def parts(self) -> list[str]:
        return list(self._solver.parts)

    def _is_elsewhere(self, part: str) -> bool:
        """Only the first shard lists the origin."""
        is_later = self._run is not None and not self._run.is_first_shard
        return is_later and part == "inhom" and self._system.homogeneous

    def _rows(self, part: str) -> Iterator[Any]:
        """The limit is for all parts together."""
        if self._is_elsewhere(part):
            return
        if self._limit is None:
            yield from self._solver.batches(part)
        elif room := self._limit - sum(self.counts.values()):
            for rows in self._solver.batches(part):
                yield rows[:room]
                if (room := room - len(rows)) <= 0:
                    return

    def count(self, part: str) -> int:
        is_listed = self._limit or self._is_elsewhere(part)
        self.counts[part] = (
            sum(map(len, self._rows(part))) if is_listed else self._solver.count(part)
        )
        self._status.clear()
        return self.counts[part]

    def section(self, part: str, is_stream: bool) -> Section:
        header = self._solver.header(part, is_stream)
        header = header._replace(details=header.details | self.details)
        if self._limit:
            header = header.within(partial=f"at most {self._limit} vectors")
        section = Section(header, self._batches(part))
        return as_shard(section, self._run) if is_stream else section

    def _batches(self, part: str) -> Iterator[Any]:
        total = 0
        for rows in self._rows(part):
            total += len(rows)
            self._status.clear_for_output()
            yield rows
        self.counts[part] = total
        self._status.clear()

    def solvable(self) -> bool:
        """A shard cannot tell that there is no solution."""
        if self._system.homogeneous or (self._run and self._run.is_sharded):
            return True
        if "inhom" in self.counts:
            return self.counts["inhom"] > 0
        found = self._solver.has_solution()
        self._status.clear()
        return found

    def write_4ti2(self, project: str, suffixes: Mapping[str, str], durable: bool = True) -> None:
        """One file for each of these parts. None appears before all are computed."""
        from ..stream.export import write_matrix

        origin = (0,) * self._system.width
        absent = [part for part in suffixes if part not in self.parts]
        with contextlib.ExitStack() as files:
            for part in (part for part in suffixes if part in self.parts):
                section = self.section(part, is_stream=False)
                if part == "inhom" and self._system.homogeneous and not self._is_elsewhere(part):
                    # 4ti2 lists 0 there.
                    section = Section(section.header, list(section.batches) or [[origin]])
                file = files.enter_context(
                    atomic_output(f"{project}.{suffixes[part]}", durable=durable)
                )
                write_matrix(file, [section], "4ti2")
                file.flush()
        # An earlier run's free part would pass for this one's.
        for part in absent:
            with contextlib.suppress(FileNotFoundError):
                os.unlink(f"{project}.{suffixes[part]}")
