"""A polyhedron by its generators, and the way between those and its constraints."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ..polyhedra.description import DoubleDescription
    from ..runs.run import Run


class Generators(NamedTuple):
    """Each row has one entry more than the space has dimensions. Without a point it is a cone."""

    rows: Sequence[Sequence[int]]  # a ray and then 0, or a multiple of a point and then that factor
    lines: Sequence[Sequence[int]] = ()  # each ends in 0


def described(
    rows: Any, equations: Any, run: "Run", progress: Callable[[str], None] | None = None
) -> "DoubleDescription":
    """The finished description of the cone in which rows . x >= 0 and equations . x = 0."""
    from ..polyhedra.description import DoubleDescription, in_a_good_order
    from ..runs.turns import Turn

    cone = DoubleDescription(in_a_good_order(rows), equations, run.threads)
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
