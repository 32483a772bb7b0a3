"""The model that is being cut, in the forms that the families share."""

import math
from functools import cached_property
from typing import Any

from ..models.arrays import ModelArrays
from ..models.implied import with_implied_integers
from ..models.model import Model
from .group.slack_form import SlackForm
from .mixed.proof import MixedProver

_TINY = 100  # entries


class CutProblem:
    def __init__(self, model: Model, deadline: float = math.inf) -> None:
        self.model, self.deadline = model, deadline
        self._tightened = with_implied_integers(model)
        self.arrays = ModelArrays.of(self._tightened)
        self.prover = MixedProver(self.arrays.size)
        # A proof by a knapsack or by congruences must say if it reads the rows in this way.
        self.reading: dict[str, Any] = {} if self._tightened is model else {"implied": True}

    @property
    def is_tiny(self) -> bool:
        """Then every family sees the first optimum, and every proved cut is kept."""
        return len(self.arrays.rows.values) < _TINY

    @cached_property
    def integer_rows(self) -> SlackForm:
        """Slow to build for a large model, so only for the families that need it."""
        return SlackForm(self._tightened)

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
