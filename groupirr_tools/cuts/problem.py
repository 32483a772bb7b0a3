"""The model that is being cut, in the forms that the families share."""

import math
import time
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
        self.proof_duration = 0.0  # spent on proving candidates
        self._parts: dict[Any, Any] = {}
        # A proof by a knapsack or by congruences must say if it reads the rows in this way.
        self.reading: dict[str, Any] = {} if self.tightened is self.model else {"implied": True}

    @property
    def is_tiny(self) -> bool:
        """On a tiny model, every family sees the first optimum, and every proved cut is kept."""
        return len(self.arrays.rows.values) < TINY

    def has_time(self) -> bool:
        return time.monotonic() < self.deadline

    def shared(self, kind: Callable[["CutProblem"], Part]) -> Part:
        """The one object of this class that the families of a method share, made on first use."""
        if kind not in self._parts:
            self._parts[kind] = kind(self)
        part: Part = self._parts[kind]
        return part

    @property
    def left_out(self) -> dict[str, str]:
        reasons = {}
        for row, scale in zip(self.model.rows, self.arrays.scales, strict=True):
            if row.lower is row.upper is None:
                reasons[row.name] = "has no bound"
            elif not scale:
                reasons[row.name] = "has numbers above 2^192 once scaled to integers"
        return reasons
