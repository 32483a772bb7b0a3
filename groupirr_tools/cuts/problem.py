"""The model that is being cut, in the forms that the families share."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from ..models.arrays import ModelArrays
from ..models.implied import with_implied_integers
from ..models.model import Model
from ..models.tolerance import widened

TINY = 100  # entries
Part = TypeVar("Part")


class CutProblem:
    def __init__(self, model: Model, deadline: float = math.inf) -> None:
        self.model, self.deadline = widened(model), deadline
        self.tightened = with_implied_integers(self.model)
        self.arrays = ModelArrays.of(self.tightened)
        self.proof_effort = 0.0  # spent on proving candidates
        self._parts: dict[Any, Any] = {}
        # A proof by a knapsack or by congruences must say if it reads the rows in this way.
        self.reading: dict[str, Any] = {} if self.tightened is self.model else {"implied": True}

    @property
    def is_tiny(self) -> bool:
        """Then every family sees the first optimum, and every proved cut is kept."""
        return len(self.arrays.rows.values) < TINY

    def shared(self, kind: Callable[["CutProblem"], Part]) -> Part:
        """The one object of this class that the families of a method share, made on first use."""
        if kind not in self._parts:
            self._parts[kind] = kind(self)
        part: Part = self._parts[kind]
        return part

    @property
    def left_out(self) -> dict[str, str]:
        unused = (
            row for row, scale in zip(self.model.rows, self.arrays.scales, strict=True) if not scale
        )
        return {
            row.name: "has no bound"
            if row.lower is row.upper is None
            else "has numbers above 2^192 once scaled to integers"
            for row in unused
        }
