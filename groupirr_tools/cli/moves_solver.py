"""A Markov or Gröbner basis, or normal forms, as parts like those of girr-solve's solver."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..lattices.plain import Vector
from ..stream.header import LINEAR, Header
from ..toric.bases import Job, basis_of

if TYPE_CHECKING:
    from ..runs.run import Run

_ENTRIES_IN_BATCH = 1 << 18


class MovesSolver:
    def __init__(
        self,
        job: Job,
        points: list[Vector] | None,
        threads: int,
        progress: Callable[[str], None],
        run: "Run | None",
    ) -> None:
        self.system, self.given_run = job.system, run
        self._job, self._points, self._threads, self._progress = job, points, threads, progress

    @cached_property
    def _vectors(self) -> dict[str, Any]:
        vectors, free = basis_of(self._job, self._threads, self._progress, self.given_run)
        if self._points is None:
            part = "markov" if self._job.costs is None else "groebner"
            return {part: vectors} | ({"free": free} if free else {})
        from ..toric.normal_forms import normal_forms

        columns = [j for j, unknown in enumerate(self.system.unknowns) if not unknown.free]
        return {"normal": normal_forms(self._points, vectors, columns, free)}

    @property
    def parts(self) -> list[str]:
        return list(self._vectors)

    def count(self, name: str) -> int:
        return len(self._vectors.get(name, ()))

    def batches(self, name: str) -> Iterator[Any]:
        size = _ENTRIES_IN_BATCH // self.system.width
        for first in range(0, self.count(name), size):
            yield self._vectors[name][first : first + size]

    def has_solution(self) -> bool:
        return True  # the system is homogeneous

    def header(self, name: str, stated: bool = True) -> Header:
        details: dict[str, Any] = {"part": name}
        vectors = self._vectors.get(name, [])
        if stated:
            details |= self.system.to_record()
            if self._job.costs is not None and name != "free":
                details["costs"] = [list(map(str, cost)) for cost in self._job.costs]
            if isinstance(vectors, list) or vectors.dtype == object:
                if any(max(map(abs, vector)) >> 63 for vector in vectors):
                    details["wide"] = True
        return Header(LINEAR, columns=self.system.names, details=details)
