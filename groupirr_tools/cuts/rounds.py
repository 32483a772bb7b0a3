"""The cutting-plane loop at the root."""

import math
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..lp.status import FAILED, INFEASIBLE, OPTIMAL
from ..models.model import Model
from ..models.tolerance import widened
from .cut import Cut, stacked
from .incumbent import with_point
from .mixed.roundings import ObjectiveRounding
from .optimum import Optimum
from .pool import CutLP
from .problem import CutProblem
from .progress import DEFAULT_FAMILIES, Progress
from .scheduling import Scheduler


class Patience(NamedTuple):
    """The loop has stalled when so many `rounds` add less than a `share` of the gain so far."""

    rounds: int
    share: float
    tries: int  # rounds without a cut: the families draw rows and bases at random


THOROUGH, BRISK = Patience(30, 1e-3, 10), Patience(8, 5e-3, 1)
_FAILURES = 3  # rounds whose cuts may be taken back because the LP could not be solved with them


class _Rounds:
    def __init__(
        self, problem: CutProblem, pool: CutLP, families: Sequence[str], patience: Patience
    ) -> None:
        self._problem, self._pool, self._scheduler = problem, pool, Scheduler(problem, families)
        self._objective = ObjectiveRounding(problem) if "objective" in families else None
        self._bounds, self._misses, self._failures = [pool.lp.bound()], 0, 0
        self._patience = patience
        self._noise = 1e-9 * min(1.0, float(np.abs(pool.lp.costs).max(initial=0)))

    def _has_stalled(self, rounds: int, share: float) -> bool:
        if len(bounds := self._bounds) <= rounds:
            return False
        gain = abs(bounds[-1] - bounds[0])
        return abs(bounds[-1] - bounds[-rounds]) <= share * gain + self._noise

    def _look(self) -> None:
        """Take in the LP's new optimum."""
        pool, arrays = self._pool, self._problem.arrays
        _, reduced_costs, priced_costs = pool.duals()
        self._arrays = arrays.with_rows(stacked(pool.active), pool.active)
        optimum = Optimum.of(arrays, pool.lp.point(), reduced_costs, priced_costs)
        self._optimum = optimum._replace(lp=(pool.lp, self._arrays))

    def _reported(self, state: Progress) -> Progress:
        cuts, bound = tuple(self._pool.active), self._bounds[-1]
        if self._objective:
            if rounded := self._objective.improve(self._pool.lp, self._arrays, self._bounds[0]):
                cuts, bound = (*cuts, rounded[0]), rounded[1]
        return replace(state, bound=bound, cuts=cuts)

    def _ending(self) -> str | None:
        optimum, arrays = self._optimum, self._problem.arrays
        whole = not optimum.fractional.any()
        endings = {
            "no_usable_row": not arrays.integer[arrays.rows.columns].any(),
            "integral": whole and not optimum.open_rows.any(),
            "time_limit": time.monotonic() > self._problem.deadline,
            "numerical": self._failures > _FAILURES or (whole and self._misses > 0),
            "no_cut": self._misses == self._patience.tries,
            "stalled": self._has_stalled(*self._patience[:2]),
        }
        return next((name for name, holds in endings.items() if holds), None)

    def _solve_with(self, cuts: list[Cut]) -> str:
        pool, deadline, before = self._pool, self._problem.deadline, len(self._pool.active)
        pool.add(cuts)
        status = pool.solve(deadline)
        if status == OPTIMAL:
            x, duals = self._optimum.x, pool.duals()[0][before:].tolist()
            merits = {
                cut: abs(dual * (cut.values @ x[cut.columns] - cut.rhs))
                for cut, dual in zip(cuts, duals, strict=True)
                if dual
            }
            self._bounds.append(pool.lp.bound())
            gain = abs(self._bounds[-1] - self._bounds[-2])
            self._scheduler.reward(gain, merits, pool.lp.take_duration())
            pool.drop_slack()
        elif status == INFEASIBLE:
            return status
        else:
            self._failures += 1
            pool.keep((np.arange(len(pool.active)) < before).tolist(), remember=False)
        if pool.solve(deadline) != OPTIMAL:  # this only restores the factors and the solution
            self._failures = _FAILURES + 1
            return FAILED
        self._look()
        return OPTIMAL if status == OPTIMAL else FAILED

    def states(self, state: Progress, stated: Model) -> Iterator[Progress]:
        self._look()
        yield (state := self._reported(state))
        while not (ending := self._ending()):
            known, slow = self._pool.violated(self._optimum.x), len(self._bounds) % 10 == 0
            everything = self._misses > 0 or (slow and self._has_stalled(9, THOROUGH.share))
            cuts = self._scheduler.cuts(self._optimum, known, everything)
            self._misses = 0 if cuts else self._misses + 1
            status = self._solve_with(cuts) if cuts else None
            if status == INFEASIBLE:
                cuts_used, ending = tuple(self._pool.active), "infeasible"
                state = replace(state, round=state.round + 1, bound=None, cuts=cuts_used)
                break
            if status == OPTIMAL:
                yield (state := self._reported(replace(state, round=state.round + 1)))
        if ending != "infeasible" and not self._optimum.fractional.any():
            state = with_point(state, stated, self._optimum.x.tolist())
        yield replace(state, status=ending)


def cutting_planes(
    model: Model,
    families: Sequence[str] = DEFAULT_FAMILIES,
    deadline: float = math.inf,
    patience: Patience = THOROUGH,
    problem: CutProblem | None = None,
) -> Iterator[Progress]:
    """A state after every LP, so that the caller can stop at any time. The last has a status."""
    wide = problem.model if problem else widened(model)
    pool = CutLP(wide)
    with ThreadPoolExecutor(1) as helper:  # HiGHS lets go of the interpreter while it solves
        building = helper.submit(lambda: problem or CutProblem(wide, deadline))
        status, built = pool.solve(deadline), building.result()
    if status != OPTIMAL:
        failure = "time_limit" if time.monotonic() > deadline else "numerical"
        yield Progress(status=failure if status == FAILED else f"lp_{status}")
        return
    state = Progress(lp_bound=pool.lp.bound(), left_out=built.left_out)
    pool.lp.take_duration()
    yield from _Rounds(built, pool, families, patience).states(state, model)
