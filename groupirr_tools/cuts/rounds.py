"""The cutting-plane loop at the root."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..lifting.exact import integers, scaled
from ..lifting.generation import RowGeneration
from ..lifting.simplex import EMPTY
from ..lifting.stored import StoredVectors
from ..models import relaxed
from ..models.model import Model, Row
from .families import Separator
from .proof import MIN_EFFICACY, Cut
from .state import DEFAULT_FAMILIES, State
from .system import RowSystem

_PATIENCE = 30  # rounds in which the bound must rise by a thousandth of its gain so far
_TRIES = 10  # rounds without a cut before we stop: the tableau's bases are drawn at random
_MAX_EXACT = 2000  # variables, up to which an empty LP is confirmed in exact arithmetic
_LAST_LP = 0.3  # seconds kept for solving the LP with the last round's cuts


def _is_empty(model: Model, cuts: list[Cut]) -> bool:
    """Whether the LP with these cuts has no point, in exact arithmetic."""
    size, table = len(model.variables), []
    bounds = [Row("", {j: Fraction(1)}, v.lower, v.upper) for j, v in enumerate(model.variables)]
    for row in [*bounds, *model.rows, *(cut.row("") for cut in cuts)]:
        for sign, side in ((-1, row.lower), (1, row.upper)):
            if side is not None:
                line = [0] * (size + 1)
                for j, a in zip(
                    [*row.terms, size], scaled([*row.terms.values(), -side])[0], strict=True
                ):
                    line[j] = sign * a
                table.append(line)
    fixed = np.append(np.zeros(size, np.int64), 1)
    rows = RowGeneration(StoredVectors([integers(table)], size + 1), list(range(size)), fixed)
    return rows.maximise(np.zeros(size, np.int64)).status == EMPTY


class _Relaxation:
    """The LP with the cuts that bind. The others wait in a pool until they are violated again."""

    def __init__(self, model: Model) -> None:
        self._model, self._solver = model, relaxed.load(model, solver="simplex")
        self._costs = np.array([float(v.cost) for v in model.variables])
        self.active: list[Cut] = []
        self._pool: dict[Any, Cut] = {}

    def solve(self) -> str:
        status = relaxed.solve(self._solver)
        if status == relaxed.OPTIMAL:
            solution = self._solver.getSolution()
            self.bound = self._solver.getObjectiveValue()
            self.x, self.reduced_costs = np.array(solution.col_value), np.array(solution.col_dual)
            self.priced_costs = self._costs.copy()
            for cut, dual in zip(
                self.active, solution.row_dual[len(self._model.rows) :], strict=True
            ):
                self.priced_costs[list(cut.terms)] -= dual * np.array(list(cut.terms.values()))
        return status

    def add(self, cuts: Sequence[Cut]) -> None:
        for cut in cuts:
            self._pool[cut.key] = cut
            relaxed.append_row(self._solver, cut.row(""))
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
        self._solver.deleteRows(len(slack), np.array(slack, np.int32) + first)
        self.active = [cut for k, cut in enumerate(self.active) if k not in set(slack)]


def _has_stalled(bounds: list[float]) -> bool:
    if len(bounds) <= _PATIENCE:
        return False
    return abs(bounds[-1] - bounds[-_PATIENCE]) <= 1e-3 * abs(bounds[-1] - bounds[0]) + 1e-9


def cutting_planes(
    model: Model, families: Sequence[str] = DEFAULT_FAMILIES, deadline: float = math.inf
) -> Iterator[State]:
    """A state after every LP, so that the caller can stop at any time. The last has a status."""
    system, lp = RowSystem(model), _Relaxation(model)
    state = State(left_out=system.left_out)
    if (status := lp.solve()) != relaxed.OPTIMAL:
        large = len(model.variables) > _MAX_EXACT
        sure = status == relaxed.INFEASIBLE and (large or _is_empty(model, []))
        yield replace(
            state, status=f"lp_{status}" if sure or status == relaxed.UNBOUNDED else "numerical"
        )
        return
    yield (state := replace(state, lp_bound=lp.bound, bound=lp.bound))
    separator, bounds, misses = Separator(system), [lp.bound], 0
    deadline -= _LAST_LP
    while True:
        separator.look_at(lp.x, lp.reduced_costs, lp.priced_costs)
        endings = {
            "no_usable_row": not system.equations,
            "integral": not separator.fractional.any() and system.holds_at(np.rint(lp.x)),
            "numerical": not separator.fractional.any(),
            "time_limit": time.monotonic() > deadline,
            "no_cut": misses == _TRIES,
            "stalled": _has_stalled(bounds),
        }
        if ending := next((name for name, holds in endings.items() if holds), None):
            yield replace(state, status=ending)
            return
        cuts = {cut.key: cut for cut in [*lp.violated(), *separator.cuts(families, deadline)]}
        misses = 0 if cuts else misses + 1
        if not cuts:
            continue
        lp.add(list(cuts.values()))
        if lp.solve() != relaxed.OPTIMAL:
            break
        lp.drop_slack()
        bounds.append(lp.bound)
        state = replace(state, round=state.round + 1, bound=lp.bound, cuts=tuple(lp.active))
        yield state
    if len(model.variables) <= _MAX_EXACT and _is_empty(model, lp.active):
        cuts_used = tuple(lp.active)
        yield replace(state, status="infeasible", round=state.round + 1, bound=None, cuts=cuts_used)
    else:
        yield replace(state, status="numerical")
