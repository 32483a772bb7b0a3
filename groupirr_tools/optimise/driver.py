"""From a model to its optimum: the exact optimiser, or our cuts and a solver's search."""

import math
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ..cuts.incumbent import with_point
from ..cuts.progress import (
    DEFAULT_FAMILIES,
    NO_OPTIMUM,
    NO_SOLUTION,
    SEARCH_FAMILIES,
    Progress,
    Report,
)
from ..cuts.rounds import BRISK, cutting_planes
from ..cuts.row_kinds import RowKinds
from ..errors import TimeLimit, TooLarge
from ..lp import highs
from ..models.arrays import ModelArrays
from ..models.model import Model
from ..models.points import objective_at
from ..models.tolerance import widened
from ..runs.run import Run
from ..runs.turns import MILLISECOND, Turn
from .backing_off import TRIAL, is_made_of_knapsacks
from .exact.incumbent import Incumbent
from .exact.levels import levels
from .market_splits import as_market_split, first_bands
from .optimiser import optimum
from .units import for_solver

_ROOT_SHARE, _ROOT_SECONDS = 0.25, 10.0
_PROOF_SECONDS = 2.0  # in which we try to prove what a solver says
_REPORT_SECONDS = 1.0
_MAX_TRIAL_ENTRIES = 2000
_WIDE = 10**6  # from about such bounds on, a solver's search gives wrong optima now and then
_LARGE = 1000
_SMALL = 30  # variables, and rows
# The exact optimiser's effort on a small model, and on one whose numbers may mislead a solver.
_BRIEF, _PATIENT = 200 * MILLISECOND, 10_000 * MILLISECOND
_SPLIT_TRIAL = 1000 * MILLISECOND  # after which a search that looks too long is given up


def _without_wide_bounds(model: Model) -> Model:
    """A relaxation. It is the model itself if that has no wide bound."""

    def kept(bound: Fraction | None, side: int) -> Fraction | None:
        return None if bound is not None and side * bound >= _WIDE else bound

    if all(kept(v.lower, -1) is v.lower and kept(v.upper, 1) is v.upper for v in model.variables):
        return model
    variables = [
        replace(v, lower=kept(v.lower, -1), upper=kept(v.upper, 1)) for v in model.variables
    ]
    return replace(model, variables=variables)


def _has_thin_equation(model: Model) -> bool:
    """Large coefficients on general integers make it thin in a direction that is no variable's."""
    return any(
        abs(a) > _LARGE and v.integer and not (v.lower == 0 and v.upper == 1)
        for row in model.rows
        if row.lower == row.upper
        for v, a in ((model.variables[j], a) for j, a in row.terms.items())
    )


@dataclass
class Optimisation:
    model: Model
    deadline: float
    families: Sequence[str] | None = None  # None for the usual ones, and empty for the solver alone
    seed: int = 0
    report: Report = lambda state: None
    interrupted: threading.Event = field(default_factory=threading.Event)
    state: Progress = field(default_factory=Progress)
    threads: int = 1  # for the exact optimiser
    wants_cuts: bool = False  # they are to be written, so they are sought even if they do not pay

    def __post_init__(self) -> None:
        self._scaled, self._cost_factor = for_solver(self.model)
        self._given = self._scaled  # what the solver sees; points are checked against `model`
        self._known = Progress()  # has the exact optimiser's best point, which no later step loses

    def _with_known(self, state: Progress) -> Progress:
        return with_point(state, self.model, self._known.point) if self._known.point else state

    def _update(self, state: Progress) -> None:
        state = self._with_known(state)
        self.state, self._reported = state, time.monotonic()
        self.report(state)

    def _progress(self, bound: float, nodes: int, x: Sequence[float] | None = None) -> None:
        state, sign = self.state, -1 if self.model.maximise else 1
        if abs(bound) < 1e20:
            bound = float(Fraction(bound) / self._cost_factor + self.model.offset)
            if state.bound is None or sign * bound > sign * state.bound:
                state = replace(state, bound=bound)
        state = replace(state, nodes=nodes)
        self._update(state if x is None else with_point(state, self.model, x))

    def _is_due(self) -> bool:
        return time.monotonic() > self._reported + _REPORT_SECONDS

    def _seconds_left(self) -> float:
        return min(max(self.deadline - time.monotonic(), 0.0), 1e9)

    def _finish(self, word: str, value: float) -> Progress:
        """`word` is the solver's: optimal with this value, stopped, or none for no optimum."""
        state = self.state
        if word == "optimal":
            reached = state.objective is not None and math.isclose(
                (state.objective - self.model.offset) * self._cost_factor,
                value,
                rel_tol=1e-6,
                abs_tol=1e-6,
            )
            status = "optimal" if reached else "numerical"
        elif word == "stopped":
            status = "interrupted" if self.interrupted.is_set() else "time_limit"
        elif word == "none" and state.point is None and self.families != ():
            *_, ours = cutting_planes(
                self.model, DEFAULT_FAMILIES, time.monotonic() + _PROOF_SECONDS
            )
            if ours.status in NO_OPTIMUM:
                return replace(ours, nodes=state.nodes)
            status = "numerical" if ours.point else "solver_found_none"
        else:
            status = "solver_found_none" if word == "none" and state.point is None else "numerical"
        return replace(
            state, status=status, bound=None if status == "solver_found_none" else state.bound
        )

    def _root_cuts(self) -> Progress:
        deadline = time.monotonic() + min(_ROOT_SHARE * self._seconds_left(), _ROOT_SECONDS)
        for state in cutting_planes(self.model, self.families or SEARCH_FAMILIES, deadline, BRISK):
            if state.status is None:
                self._update(state)
        return state

    def _cuts_for_highs(self) -> Progress:
        """On general models they cost more than they save, unless a trial settles the model."""
        model, entries = self.model, sum(len(row.terms) for row in self.model.rows)
        if self.families or self.wants_cuts:
            return self._root_cuts()
        if all(v.integer and v.lower == 0 and v.upper == 1 for v in model.variables):
            if is_made_of_knapsacks(arrays := ModelArrays.of(model, passes=0), RowKinds.of(arrays)):
                return self._root_cuts()
        if entries > _MAX_TRIAL_ENTRIES:
            return Progress()
        deadline = min(time.monotonic() + TRIAL, self.deadline)
        *_, root = cutting_planes(model, SEARCH_FAMILIES, deadline, BRISK)
        if root.status in NO_OPTIMUM or (root.status == "integral" and root.point):
            return root
        uncut = Progress(lp_bound=root.lp_bound, bound=root.lp_bound, left_out=root.left_out)
        if root.lp_bound is not None:
            self._update(uncut)
        return uncut

    def with_highs(self) -> Progress:
        # Beside cuts, HiGHS can lose a point that it would accept within its tolerance.
        alone = self.families == () or widened(self.model) is not self.model
        root = Progress() if alone else self._cuts_for_highs()
        if root.status in NO_OPTIMUM:
            return root
        if root.status == "integral" and root.point:
            return replace(root, status="optimal", nodes=0)
        self._update(replace(root, status=None, nodes=0))
        stronger = replace(self._given, rows=self._given.rows + [cut.row("") for cut in root.cuts])
        options = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "random_seed": self.seed}
        solver = highs.load(stronger, integer=True, time_limit=self._seconds_left(), **options)

        def on_point(event: Any) -> None:
            news = event.data_out
            self._progress(
                news.mip_dual_bound, news.mip_node_count, list(map(float, news.mip_solution))
            )

        def on_pause(event: Any) -> None:
            event.data_in.user_interrupt = self.interrupted.is_set()
            if self._is_due():
                self._progress(event.data_out.mip_dual_bound, event.data_out.mip_node_count)

        solver.cbMipImprovingSolution += on_point
        solver.cbMipInterrupt += on_pause
        solver.run()
        info, ends = solver.getInfo(), highs.Status
        x = solver.getSolution().col_value if info.primal_solution_status == 2 else None
        is_mip = any(variable.integer for variable in self.model.variables)
        self._progress(info.mip_dual_bound if is_mip else math.inf, max(info.mip_node_count, 0), x)
        words = {ends.kOptimal: "optimal", ends.kTimeLimit: "stopped", ends.kInterrupt: "stopped"}
        words |= dict.fromkeys(
            [ends.kInfeasible, ends.kUnbounded, ends.kUnboundedOrInfeasible], "none"
        )
        return self._finish(
            words.get(solver.getModelStatus(), "failed"), info.objective_function_value
        )

    def with_scip(self, **parameters: Any) -> Progress:
        from .scip_model import EVENT, to_scip
        from .scip_separator import ScipSeparator

        scip, variables = to_scip(self._given)
        scip.setParams({"limits/time": self._seconds_left(), "misc/catchctrlc": False} | parameters)
        scip.setParam("randomization/randomseedshift", self.seed)
        separator = ScipSeparator(lambda _: (self.model, variables), self.families)
        if self.families != ():
            separator.include_in(scip)

        def look(found: bool) -> None:
            best = scip.getBestSol() if found else None
            x = [scip.getSolVal(best, variable) for variable in variables] if found else None
            self.state = replace(
                separator.root,
                status=None,
                solver="scip",
                cuts=tuple(separator.cuts),
                bound=self.state.bound,
                point=self.state.point,
                objective=self.state.objective,
            )
            self._progress(scip.getDualbound(), scip.getNTotalNodes(), x)

        def on_event(scip: Any, event: Any) -> None:
            if self.interrupted.is_set():
                scip.interruptSolve()
            if (found := event.getType() == EVENT.BESTSOLFOUND) or self._is_due():
                look(found)

        self._update(Progress(nodes=0, solver="scip"))
        scip.attachEventHandlerCallback(on_event, [EVENT.BESTSOLFOUND, EVENT.LPSOLVED])
        scip.optimizeNogil()
        look(scip.getNSols() > 0)
        if separator.root.status in NO_SOLUTION:
            return replace(separator.root, nodes=self.state.nodes)
        words = {"optimal": "optimal", "timelimit": "stopped", "userinterrupt": "stopped"}
        words |= dict.fromkeys(["infeasible", "unbounded", "inforunbd"], "none")
        word, value = words.get(scip.getStatus(), "failed"), scip.getPrimalbound()
        if word == "none":
            # It may be unbounded.
            self.state = self._with_known(replace(self.state, point=None, objective=None))
        return self._finish(word, value)

    def _search(self, best: Incumbent, turns: Iterator[Turn], run: Run, limit: float) -> bool:
        """Says whether the search came to its end within so much effort."""
        spent, gain = 0, best.gain
        try:
            for turn in run.watched(turns, None):
                spent += turn.effort
                if best.gain > gain and best.point is not None and not best.ray:
                    gain, self._known = best.gain, with_point(self._known, self.model, best.point)
                    self._update(replace(self.state, nodes=0))
                if best.gain >= best.bound:
                    break
                if spent > limit or self.interrupted.is_set():
                    return False
                is_too_long = time.monotonic() + best.expected_effort / 1e9 > run.deadline
                if limit == math.inf and spent > _SPLIT_TRIAL and is_too_long:
                    return False
        except (TimeLimit, TooLarge):
            return False
        return True

    def _exact_answer(self) -> Incumbent | None:
        """None unless the model suits the exact optimiser, and that finishes."""
        model = self.model
        run = Run(self.threads, deadline=time.monotonic() + self._seconds_left() / 2)
        if split := as_market_split(widened(model, strict=True)):
            best = Incumbent(split)  # the other searches would only take time from this one
            if self._search(best, levels(best, run, first_bands(best)), run, math.inf):
                return best
        if len(model.variables) > _SMALL or len(model.rows) > _SMALL:
            return None
        is_hard = _without_wide_bounds(model) is not model
        is_hard = is_hard or any(map(_has_thin_equation, (model, self._scaled)))
        if not is_hard and not all(variable.integer for variable in model.variables):
            return None
        best = Incumbent(widened(model, strict=True))
        limit = _PATIENT if is_hard or best.largest_number >= _WIDE else _BRIEF
        return best if self._search(best, optimum(best, run), run, limit) else None

    def _proved_optimal(self, point: Sequence[Fraction]) -> Progress | None:
        """None if the point only fits the model as widened."""
        found = with_point(Progress(), self.model, point)
        value = objective_at(self.model, point)
        if found.objective is None or 10**6 * abs(found.objective - value) > abs(value):
            return None
        self._known = found
        return replace(
            self._root_cuts() if self.families or self.wants_cuts else Progress(),
            status="optimal",
            point=found.point,
            objective=found.objective,
            bound=float(found.objective),
            nodes=0,
            solver=None,
        )

    def _exactly(self) -> Progress | None:
        best = self._exact_answer()
        if best is None or best.ray:  # that an LP is unbounded is for our cuts to report
            return None
        if best.point is not None:
            return self._proved_optimal(best.point)
        state = self._finish("none", math.nan)  # cuts would make a proof that can be checked
        if state.status in NO_OPTIMUM:
            return state
        root = self._root_cuts() if self.families or self.wants_cuts else Progress()
        return replace(root, status="infeasible", bound=None, nodes=0, solver=None)

    def run(self, solver: str) -> Progress:
        if self.families != () and (state := self._exactly()):
            return state
        if self.interrupted.is_set():
            return self.state.ended("interrupted")
        return self._with_known(self.with_solver(solver))

    def with_solver(self, solver: str) -> Progress:
        if self.families != ():
            self._given = _without_wide_bounds(self._scaled)
        state = self._solved(solver)
        if self._given is not self._scaled and state.status in ("numerical", "solver_found_none"):
            self._given = self._scaled  # some wide bound matters
            return self._solved(solver)
        return state

    def _solved(self, solver: str) -> Progress:
        if solver != "scip":
            return self.with_highs()
        if (state := self.with_scip()).status != "numerical":
            return state
        # SCIP's tolerance grows with a row's side, so it can accept a point that is off by a unit.
        return self.with_scip(**{"numerics/feastol": 1e-9})
