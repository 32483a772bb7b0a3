"""The cutting-plane loop at the root."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..lp import verdicts
from ..lp.highs import SparseRows
from ..lp.scaled import ScaledLP
from ..lp.status import FAILED, INFEASIBLE, OPTIMAL
from ..models.model import Model
from .families import BY_NAME, violated_cuts
from .optimum import Optimum
from .proof import MIN_EFFICACY, Cut
from .rows import IntegerRows
from .state import DEFAULT_FAMILIES, State

_PATIENCE = 30  # rounds in which the bound must rise by a thousandth of its gain so far
_TRIES = 10  # rounds without a cut before we stop: the tableau's bases are drawn at random
_LAST_LP = 0.3  # seconds kept for solving the LP with the last round's cuts


class _LpWithCuts:
    """The LP with the cuts that bind. The others wait in a pool until they are violated again."""

    def __init__(self, model: Model) -> None:
        self._model, self._lp = model, ScaledLP(model)
        self.active: list[Cut] = []
        self._pool: dict[Any, Cut] = {}

    def _exact(self) -> Model:
        return replace(self._model, rows=self._model.rows + [cut.row("") for cut in self.active])

    def solve(self) -> str:
        status = verdicts.solve(self._lp, self._exact)
        if status == OPTIMAL:
            self.bound, self.x = self._lp.bound(), self._lp.point()
            duals, self.reduced_costs = self._lp.duals()
            self.priced_costs = self._lp.costs.copy()
            for cut, dual in zip(self.active, duals[len(self._model.rows) :], strict=True):
                self.priced_costs[list(cut.terms)] -= dual * np.array(list(cut.terms.values()))
        return status

    def add(self, cuts: Sequence[Cut]) -> None:
        self._pool |= {cut.key: cut for cut in cuts}
        self._lp.add_rows(SparseRows.of([cut.row("") for cut in cuts]))
        self.active += cuts

    def violated(self) -> list[Cut]:
        active = set(map(id, self.active))
        return [
            c
            for c in list(self._pool.values())[-2000:]
            if id(c) not in active and c.efficacy(self.x) > MIN_EFFICACY
        ]

    def drop_slack(self) -> None:
        first = len(self._model.rows)
        slack = [k for k, cut in enumerate(self.active) if cut.efficacy(self.x) < -1e-6]
        self._lp.delete_rows(np.array(slack, int) + first)
        self.active = [cut for k, cut in enumerate(self.active) if k not in set(slack)]


def _has_stalled(bounds: list[float]) -> bool:
    if len(bounds) <= _PATIENCE:
        return False
    return abs(bounds[-1] - bounds[-_PATIENCE]) <= 1e-3 * abs(bounds[-1] - bounds[0]) + 1e-9


def cutting_planes(
    model: Model, families: Sequence[str] = DEFAULT_FAMILIES, deadline: float = math.inf
) -> Iterator[State]:
    """A state after every LP, so that the caller can stop at any time. The last has a status."""
    rows, lp = IntegerRows(model), _LpWithCuts(model)
    state = State(left_out=rows.left_out)
    if (status := lp.solve()) != OPTIMAL:
        yield replace(state, status="numerical" if status == FAILED else f"lp_{status}")
        return
    yield (state := replace(state, lp_bound=lp.bound, bound=lp.bound))
    chosen, bounds, misses = [BY_NAME[name](rows) for name in families], [lp.bound], 0
    deadline -= _LAST_LP
    while True:
        optimum = Optimum.of(rows, lp.x, lp.reduced_costs, lp.priced_costs)
        endings = {
            "no_usable_row": not rows.equations,
            "integral": not optimum.fractional.any() and rows.holds_at(np.rint(lp.x)),
            "numerical": not (optimum.fractional.any() or optimum.fractional_rows),
            "time_limit": time.monotonic() > deadline,
            "no_cut": misses == _TRIES,
            "stalled": _has_stalled(bounds),
        }
        if ending := next((name for name, holds in endings.items() if holds), None):
            yield replace(state, status=ending)
            return
        found = [*lp.violated(), *violated_cuts(rows, chosen, optimum, deadline)]
        cuts = {cut.key: cut for cut in found}
        misses = 0 if cuts else misses + 1
        if not cuts:
            continue
        lp.add(list(cuts.values()))
        if (status := lp.solve()) != OPTIMAL:
            break
        lp.drop_slack()
        bounds.append(lp.bound)
        state = replace(state, round=state.round + 1, bound=lp.bound, cuts=tuple(lp.active))
        yield state
    if status == INFEASIBLE:
        cuts_used = tuple(lp.active)
        yield replace(state, status="infeasible", round=state.round + 1, bound=None, cuts=cuts_used)
    else:
        yield replace(state, status="numerical")
