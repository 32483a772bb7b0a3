"""A polyhedron by its generators, and the way between those and its constraints."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..polyhedra.constraints import Constraint

if TYPE_CHECKING:
    from ..polyhedra.description import DoubleDescription
    from ..runs.run import Run


class Generators(NamedTuple):
    """Each row has one entry more than the space has dimensions. Without a point it is a cone."""

    rows: Sequence[Sequence[int]]  # a ray and then 0, or a multiple of a point and then that factor
    lines: Sequence[Sequence[int]] = ()  # each ends in 0

    def spanning(self, width: int) -> list[Sequence[int]]:
        """The rows, both directions of each line, and for a cone the origin as its point."""
        apex = [] if any(row[-1] for row in self.rows) else [[*[0] * width, 1]]
        return [*self.rows, *apex, *self.lines, *([-a for a in line] for line in self.lines)]

    def constraints(
        self, width: int, run: "Run | None" = None, progress: Callable[[str], None] | None = None
    ) -> list[Constraint]:
        """The equations and the facets."""
        from ..lattices.integers import integers
        from ..runs.run import Run

        rows, lines = (integers(part).reshape(-1, width + 1) for part in self)
        size = width + bool(rows[:, -1].any())  # a cone needs no further coordinate
        dual = described(rows[:, :size], lines[:, :size], run or Run(), progress)
        return [
            Constraint.of(form[:width], sense, -sum(form[width:]))
            for sense, forms in (("=", dual.lines), (">=", dual.sorted_rays()))
            for form in forms.tolist()
            if any(form[:width])
        ]


def whole(row: Sequence[Any]) -> list[int]:
    """Fractions, times their common denominator."""
    scale = math.lcm(*(a.denominator for a in row))
    return [int(a * scale) for a in row]


def described(
    rows: Any, equations: Any, run: "Run", progress: Callable[[str], None] | None = None
) -> "DoubleDescription":
    """The finished description of the cone in which rows . x >= 0 and equations . x = 0."""
    from ..polyhedra.description import DoubleDescription, in_a_good_order
    from ..runs.turns import Turn

    # Sorting by the last column first keeps the cones on the way to a 0-1 polytope smaller.
    cone = DoubleDescription(in_a_good_order(rows[:, ::-1])[:, ::-1], equations, run.threads)
    checkpoint = run.checkpoint("description", cone.rows, equations)
    if checkpoint:
        vars(cone).update(checkpoint.load() or {})

    def turns() -> Iterator[Turn]:
        for effort in cone.efforts():
            if checkpoint:
                checkpoint.offer(cone.saved)
            yield Turn(effort, None, cone.status)

    for _ in run.watched(turns(), progress):
        pass
    return cone
