"""Our cuts inside SCIP's branch and cut.

The cuts are proved for the problem as its user stated it, with its global bounds. So they hold at
every node and after every restart, whatever presolve does; SCIP itself rewrites them in its own
variables. The separator waits until SCIP's own have finished at the root, and then runs the rounds
of girr-cut for a moment. Only if those beat SCIP's bound does it hand over their cuts, and go on
separating knapsack rows in the tree.
"""

import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..models.model import Model
from .cut import Cut
from .families.binary_rows import BinaryRows, RowKinds
from .optimum import Optimum
from .rounds import BRISK, cutting_planes
from .scip_model import RESULT, Sepa
from .selection import select
from .state import SEARCH_FAMILIES, State
from .subject import Subject

_TRIAL = 0.1  # seconds, and as much again as this share of SCIP's time so far:
_TRIAL_SHARE = 0.3
_TINY_TRIAL = 1.0  # for a tiny model with general integers, where one cut may replace the search
_ROOT_SECONDS = 10.0  # for rounds that have beaten SCIP's bound
_TREE_SHARE = 0.4  # of the solving time
_NODE_EFFORT, _NODE_ENTRIES = 0.05, 5000


class ScipSeparator(Sepa):
    def __init__(
        self, read: Callable[[], tuple[Model, list[Any]]], families: Sequence[str] | None
    ) -> None:
        self._read, self._families = read, families
        self.cuts: list[Cut] = []  # all that SCIP was given
        self.seconds = 0.0
        self.error: Exception | None = None
        self.sepainit()

    def include_in(self, scip: Any) -> None:
        scip.includeSepa(
            self, "girr", "proved cuts of groupirr-tools", -100_000, 1, 1.0, delay=True
        )
        if "separating/girr/expbackoff" in scip.getParams():
            scip.setParam("separating/girr/expbackoff", 1)  # else only some depths are separated

    def sepainit(self) -> None:
        """The problem may have changed since the last solve."""
        self._subject: Subject | None = None
        self._knapsacks: BinaryRows | None = None
        self._started, self.root = False, State()  # `root` is that of our own rounds

    def _hand_over(self, cuts: Sequence[Cut], forced: bool) -> Any:
        scip, result = self.model, RESULT.DIDNOTFIND
        for cut in cuts:
            exact = cut.row("")
            row = scip.createEmptyRowSepa(self, "girr", None, float(exact.upper or 0), local=False)
            scip.cacheRowExtensions(row)
            for j, a in exact.terms.items():
                scip.addVarToRow(row, self._variables[j], a.numerator / a.denominator)
            scip.flushRowExtensions(row)
            cut_off, result = scip.addCut(row, forcecut=forced), RESULT.SEPARATED
            if not cut_off:
                scip.addPoolCut(row)
            scip.releaseRow(row)
            self.cuts.append(cut)
            if cut_off:
                return RESULT.CUTOFF
        return result

    def _beats_scip(self, state: State, scip_bound: float, sign: int) -> bool:
        if state.bound is None or state.lp_bound is None:
            return state.status in ("infeasible", "lp_infeasible")
        lead = sign * (state.bound - scip_bound)
        return lead > 0.02 * abs(state.bound - state.lp_bound) + 1e-6 * max(1, abs(scip_bound))

    def _first_call(self) -> Any:
        scip, start = self.model, time.monotonic()
        model, originals = self._read()
        subject, families = Subject(model), self._families or SEARCH_FAMILIES
        table, kinds = subject.table, RowKinds.of(subject.table)
        if (
            not self._families
            and not (table.integer[table.size :] & ~kinds.unit & ~kinds.gub).any()
        ):
            return RESULT.DIDNOTRUN
        self._variables = [scip.getTransformedVar(variable) for variable in originals]
        trial = _TRIAL + _TRIAL_SHARE * scip.getSolvingTime()
        if subject.is_tiny and not kinds.binary.all():
            trial = _TINY_TRIAL
        last = start + scip.getParam("limits/time") - scip.getSolvingTime()
        subject.deadline, sign = min(start + trial, last), -1 if model.maximise else 1
        scip_bound, pays = scip.getSolObjVal(None), False
        for self.root in cutting_planes(model, families, subject.deadline, BRISK, subject):
            if pays := self._beats_scip(self.root, scip_bound, sign):
                subject.deadline = min(start + _ROOT_SECONDS, last)
        if not pays:
            return RESULT.DIDNOTFIND
        if self.root.bound is None:
            self.cuts += self.root.cuts
            return RESULT.CUTOFF
        if "rows" in families:
            self._subject, self._knapsacks = subject, BinaryRows(subject)
        return self._hand_over(self.root.cuts, forced=True)

    def _at_a_node(self, subject: Subject, knapsacks: BinaryRows) -> Any:
        scip = self.model
        if self.seconds > _TREE_SHARE * scip.getSolvingTime() and scip.getDepth():
            return RESULT.DIDNOTRUN
        x = np.array([variable.getLPSol() for variable in self._variables])
        optimum = Optimum.of(subject.table, x, np.zeros(len(x)), np.zeros(len(x)))
        found = knapsacks.candidates(optimum, knapsacks.effort + _NODE_EFFORT)
        cuts = (found[number].prove() for number in select(found, x, _NODE_ENTRIES))
        return self._hand_over([cut for cut in cuts if cut], forced=False)

    def sepaexeclp(self) -> dict[str, Any]:
        start, result = time.monotonic(), RESULT.DIDNOTRUN
        try:
            if not self._started:
                self._started, result = True, self._first_call()
            elif self.root.status in ("infeasible", "lp_infeasible"):
                result = RESULT.CUTOFF  # the first call may have come below the root
            elif self._subject and self._knapsacks:
                result = self._at_a_node(self._subject, self._knapsacks)
        except Exception as error:  # SCIP would end the solve with an error code and no cause
            self.error, self._subject = error, None
            message = f"the groupirr-tools separator failed, and SCIP goes on without it: {error!r}"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
        self.seconds += time.monotonic() - start
        return {"result": result}
