"""Runs one method of girr-augment until it ends or the time is up, and reports each step."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from ...array_types import Integers
from ...errors import GirrError
from ...models.arguments import Point, require_feasible
from ...models.model import Model
from ...models.points import objective_at
from ...models.propagation import INFINITE
from ...polyhedra.rays import improving_ray
from .boxes import BoxedModel
from .improvement import MAX_COLUMNS, METHODS, USUAL_RELAXATIONS, Improvement


class Search(Protocol):
    seen: int  # the columns that it has looked at
    ray: Integers | None  # set together with the status "unbounded"

    @property
    def x(self) -> Integers:
        """The present point. It is a new array after each move."""

    @property
    def status(self) -> str | None:
        """None until the search has ended."""

    def advance(self) -> None:
        """Take one short step, which may or may not move the point."""


def _sparse(vector: Integers) -> dict[int, int]:
    return {j: a for j, a in enumerate(vector.tolist()) if a}


def augment(
    model: Model,
    point: Point,
    method: str = METHODS[0],
    deadline: float = math.inf,
    max_columns: int = MAX_COLUMNS,
    trace: bool = False,
    relaxations: Sequence[str] = USUAL_RELAXATIONS,
    max_seen: float = math.inf,
) -> Iterator[Improvement]:
    """The steps from the point, of which the last has a status. Bad input is refused at once.

    `trace` is for the method "tableau", and `relaxations` for "branch". Looking at `max_seen`
    columns ends the search as the deadline does, but at the same place in every run.
    """
    if method not in METHODS:
        raise GirrError(f"the method is one of {', '.join(METHODS)}, not '{method}'")
    boxed = BoxedModel(model)
    require_feasible(point, model)
    if max(map(abs, point)) >= INFINITE:
        raise GirrError("the point has an entry above 2^61, which is the limit")
    start = np.array(list(map(int, point)))
    remarks: list[str] = []
    search: Search
    if method == "tableau":
        from .primal.scheme import PrimalScheme

        search = PrimalScheme(boxed, start, deadline, max_columns, remarks if trace else None)
    else:
        from .branching.search import BoxSearch

        search = BoxSearch(boxed, start, deadline, max_columns, relaxations)

    def step(vector: dict[int, int], status: str | None = None, said: str = "") -> Improvement:
        x = search.x.tolist()
        return Improvement(x, objective_at(model, x), vector, status, search.seen, said)

    def steps() -> Iterator[Improvement]:
        if ray := improving_ray(model):
            yield step(ray, "unbounded")
            return
        while not search.status and search.seen < max_seen and time.monotonic() < deadline:
            before = search.x
            search.advance()
            if remarks:
                yield step({}, said="\n".join(remarks))
                remarks.clear()
            if search.x is not before:
                yield step(_sparse(search.x - before))
        yield step({} if search.ray is None else _sparse(search.ray), search.status or "time_limit")

    return steps()
