"""A polyhedron's description, or circuits, as parts like those of girr-solve's solver."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..array_types import Exact
from ..inputs.polyhedra import circuits_of, constraints_of
from ..inputs.system import System
from ..polyhedra.polyhedron import Describe, Polyhedron, Side
from ..stream.header import POLYHEDRON, Header
from ..stream.polyhedra import LAST_COLUMN, PARTS

_ENTRIES_IN_BATCH = 1 << 18
_MAX_HELD = 8 << 20  # characters of the other description that a header holds


def _as_text(side: Side) -> dict[str, list[str]] | None:
    if 2 * (side.rows.size + side.linear.size) > _MAX_HELD:
        return None
    rows, linear = (
        [" ".join(map(str, row)) for row in part.tolist()]
        for part in (side.with_level(), side.linear)
    )
    return {"rows": rows, "linear": linear} if sum(map(len, rows + linear)) < _MAX_HELD else None


class ConeSolver:
    given_run = None  # it has no shards

    def __init__(
        self, system: System, given: Callable[[], Side], wanted: str, describe: Describe
    ) -> None:
        """`wanted` is a key of PARTS. Circuits are those of the system, and need nothing given."""
        self.system, self.parts = system, PARTS[wanted]
        self._given, self._wanted, self._describe = given, wanted, describe

    @cached_property
    def _polyhedron(self) -> Polyhedron:
        return Polyhedron(self._given(), self._describe)

    @cached_property
    def _vectors(self) -> dict[str, Exact]:
        if self._wanted == "circuits":
            return dict(zip(self.parts, circuits_of(self.system, self._describe), strict=True))
        return self._polyhedron.side(self._wanted == "rays").parts()

    @cached_property
    def _stated(self) -> dict[str, Any]:
        """For girr-check, and to tell whether two parts belong together."""
        from ..runs.records import digest

        if self._wanted == "circuits":
            dual = constraints_of(self.system)
            details = {"either": [j for j, u in enumerate(self.system.unknowns) if u.signed]}
        else:
            dual, details = self._polyhedron.given, {}
            if dual.are_generators == (self._wanted == "rays"):
                dual = self._polyhedron.other
        return details | {"cone": dual.is_cone, "digest": digest(dual)[:12], "dual": _as_text(dual)}

    def count(self, name: str) -> int:
        return len(self._vectors[name])

    def batches(self, name: str) -> Iterator[Exact]:
        size = _ENTRIES_IN_BATCH // self.system.width
        for first in range(0, self.count(name), size):
            yield self._vectors[name][first : first + size]

    def has_solution(self) -> bool:
        return self._wanted == "circuits" or not self._polyhedron.is_empty

    def header(self, name: str, stated: bool = True) -> Header:
        details: dict[str, Any] = {"part": name} | (self._stated if stated else {})
        if name == "facet" and self.has_solution():
            rows, lines, *_ = self._polyhedron.generators
            is_negative = (rows < 0).any(axis=0) | (lines != 0).any(axis=0)
            details["negative"] = np.flatnonzero(is_negative).tolist()
        last = [LAST_COLUMN[name]] if name in LAST_COLUMN else []
        return Header(POLYHEDRON, columns=(*self.system.names, *last), details=details)
