"""The LP with the cuts that bind. The others wait in a pool until they are violated again."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..array_types import Floats
from ..lp.scaled import ScaledLP
from ..models.model import Model
from ..polyhedra import verdicts
from .cut import MIN_EFFICACY, Cut, stacked

_MAX_ENTRIES = 1_000_000  # of the waiting cuts
_MAX_WAITING = 5000


class CutLP:
    def __init__(self, model: Model) -> None:
        self._model, self.lp = model, ScaledLP(model)
        self.active: list[Cut] = []
        self._waiting: dict[Any, Cut] = {}

    def _exact(self) -> Model:
        rows = [cut.exact_row() for cut in self.active]
        return replace(self._model, rows=self._model.rows + rows)

    def solve(self, deadline: float) -> str:
        return verdicts.solve(self.lp, self._exact, deadline)

    def add(self, cuts: Sequence[Cut]) -> None:
        self.lp.add_rows(stacked(cuts))
        self.active += cuts
        for cut in cuts:
            self._waiting.pop(cut.key, None)

    def keep(self, kept: Sequence[bool], remember: bool = True) -> None:
        self.lp.delete_rows(len(self._model.rows) + np.flatnonzero(np.logical_not(kept)))
        if remember:
            self._waiting |= {
                cut.key: cut for cut, stays in zip(self.active, kept, strict=True) if not stays
            }
        self.active = [cut for cut, stays in zip(self.active, kept, strict=True) if stays]

    def drop_slack(self) -> None:
        """Drop the cuts whose slack is basic. The basis stays optimal without them."""
        basic = self.lp.basic_columns()
        numbers = -1 - basic[basic < 0] - len(self._model.rows)
        kept = np.ones(len(self.active), bool)
        kept[numbers[numbers >= 0]] = False
        self.keep(kept.tolist())

    def violated(self, x: Floats) -> list[Cut]:
        cuts = list(self._waiting.values())
        entries = np.cumsum([len(cut.columns) for cut in reversed(cuts)])
        if (room := min(int(np.searchsorted(entries, _MAX_ENTRIES)), _MAX_WAITING)) < len(cuts):
            cuts = cuts[len(cuts) - room :]
            self._waiting = {cut.key: cut for cut in cuts}
        rows = stacked(cuts)
        is_violated = rows.levels(x) - rows.upper > MIN_EFFICACY * rows.lengths()
        return [cuts[i] for i in np.flatnonzero(is_violated)]

    def duals(self) -> tuple[Floats, Floats, Floats]:
        """The duals of the cuts, the reduced costs, and the costs with the cuts priced in."""
        duals, reduced_costs = self.lp.duals()
        duals, rows = duals[len(self._model.rows) :], stacked(self.active)
        paid = rows.values * np.repeat(duals, np.diff(rows.starts))
        priced_costs = self.lp.costs - np.bincount(rows.columns, paid, len(reduced_costs))
        return duals, reduced_costs, priced_costs
