"""The two methods of girr-augment, behind one call."""

from collections.abc import Iterator

from ..errors import GirrError
from ..models.arguments import Point
from ..models.improvement import MAX_COLUMNS, METHODS, Improvement
from ..models.model import Model


def augment(
    model: Model,
    point: Point,
    method: str,
    deadline: float,
    max_columns: int = MAX_COLUMNS,
    trace: bool = False,
) -> Iterator[Improvement]:
    if method not in METHODS:
        raise GirrError(f"the method is one of {', '.join(METHODS)}, not '{method}'")
    if method == "tableau":
        from ..reform import primal

        return primal.augment(model, point, deadline, max_columns, trace)
    from .branching import search

    return search.augment(model, point, deadline, max_columns)
