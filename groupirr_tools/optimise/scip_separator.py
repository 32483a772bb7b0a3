"""Our cuts inside SCIP's branch and cut.

The cuts are proved for the problem as its user stated it, with its global bounds. So they hold at
every node and after every restart, whatever presolve does; SCIP itself rewrites them in its own
variables. At the root the separator runs the rounds of girr-cut for a moment, and hands over their
cuts if the bound has moved. It goes on in the tree only where that was measured to pay: in models
made of disjoint knapsack rows and GUBs, such as assignment models.
"""

import math
import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..cuts.cut import Cut
from ..cuts.knapsack.binary_rows import BinaryRows
from ..cuts.optimum import Optimum
from ..cuts.problem import CutProblem
from ..cuts.progress import NO_SOLUTION, SEARCH_FAMILIES, Progress
from ..cuts.rounds import BRISK, cutting_planes
from ..cuts.row_kinds import RowKinds
from ..cuts.selection import select
from ..lp.generation import TimeUp
from ..lp.highs import apart
from ..models.model import Model
from .backing_off import TRIAL, is_made_of_knapsacks
from .scip_model import EVENT, RESULT, EventHandler, Sepa

# Seconds at the root. In a tiny model with general integers, one cut may replace the search.
_TINY_TRIAL = 1.0
_KNAPSACK_TRIAL = 10.0
_NODE_DURATION, _NODE_ENTRIES = 0.05, 5000
# Beside exact knapsack cuts, these only make the LP slower.
REDUNDANT_SEPARATORS = [
    *(f"separating/{name}/freq" for name in ("aggregation", "gomory", "zerohalf", "clique", "mcf")),
    "constraints/knapsack/sepafreq",
]


class _Pause(EventHandler):
    """Switches the redundant separators off, from our call to the end of that node's cut loop.

    Nothing tells a plug-in that `optimize` returns, so the settings must be back well before.
    """

    def __init__(self) -> None:
        self._saved: dict[str, int] = {}
        self._listens = False

    def eventinit(self) -> None:
        self._listens = False

    def begin(self) -> None:
        scip = self.model
        if not self._listens:
            scip.catchEvent(EVENT.LPSOLVED | EVENT.NODESOLVED, self)
            self._listens = True
        if not self._saved:
            self._saved = {name: scip.getParam(name) for name in REDUNDANT_SEPARATORS}
            scip.setParams(dict.fromkeys(REDUNDANT_SEPARATORS, -1))

    def eventexec(self, event: Any) -> None:
        self.model.setParams(self._saved)
        self._saved = {}


class ScipSeparator(Sepa):
    tree_share = 0.4  # of the solving time, which it may take below the root

    def __init__(
        self, read: Callable[[float], tuple[Model, list[Any]]], families: Sequence[str] | None
    ) -> None:
        self._read, self._families = read, families
        self.cuts: list[Cut] = []  # all that SCIP was given
        self.seconds = 0.0
        self._pause = _Pause()
        self.error: Exception | None = None
        self.sepainit()

    def include_in(self, scip: Any) -> None:
        scip.includeSepa(self, "girr", "proved cuts of groupirr-tools", 100_000, 1, 1.0)
        scip.includeEventhdlr(self._pause, "girr", "gives SCIP its separators back")
        if "separating/girr/expbackoff" in scip.getParams():
            scip.setParam("separating/girr/expbackoff", 1)  # else only some depths are separated

    def sepainit(self) -> None:
        """The problem may have changed since the last solve."""
        self._problem: CutProblem | None = None
        self._knapsacks: BinaryRows | None = None
        self._started, self._node = False, -1
        self.root = Progress()  # of our own rounds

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

    def _first_call(self) -> Any:
        scip, start = self.model, time.monotonic()
        end = start + scip.getParam("limits/time") - scip.getSolvingTime()
        try:  # what follows the reading takes about as long again, and cannot be interrupted
            model, originals = self._read((start + end) / 2)
        except TimeUp:
            return RESULT.DIDNOTRUN
        problem, families = CutProblem(model), self._families or SEARCH_FAMILIES
        arrays, kinds = problem.arrays, RowKinds.of(problem.arrays)
        promising = arrays.integer[arrays.size :] & ~kinds.unit & ~kinds.gub
        if not (self._families or promising.any()):
            return RESULT.DIDNOTRUN
        self._variables = [scip.getTransformedVar(variable) for variable in originals]
        in_tree = "rows" in families and is_made_of_knapsacks(arrays, kinds)
        trial = _KNAPSACK_TRIAL if in_tree else TRIAL
        if problem.is_tiny and not kinds.binary.all():
            trial = _TINY_TRIAL
        problem.deadline = min(start + trial, end)
        families = ("rows",) if in_tree and not self._families else families
        *_, root = apart(cutting_planes(model, families, problem.deadline, BRISK, problem))
        self.root = root
        if root.status in NO_SOLUTION:
            self.cuts += root.cuts
            return RESULT.CUTOFF
        if root.bound is None or math.isclose(root.bound, root.lp_bound or 0, rel_tol=1e-6):
            return RESULT.DIDNOTFIND
        if in_tree:
            self._problem, self._knapsacks = problem, BinaryRows(problem)
        return self._hand_over(root.cuts, forced=True)

    def _at_a_node(self, problem: CutProblem, knapsacks: BinaryRows) -> Any:
        """Separate, but only once a node below the root: more rounds cost more than they gain."""
        scip = self.model
        last, self._node = self._node, scip.getCurrentNode().getNumber()
        over_time = self.seconds > self.tree_share * scip.getSolvingTime()
        if scip.getDepth() and (last == self._node or over_time):
            return RESULT.DIDNOTRUN
        x = np.array([variable.getLPSol() for variable in self._variables])
        optimum = Optimum.of(problem.arrays, x, np.zeros(len(x)), np.zeros(len(x)))
        found = knapsacks.candidates(optimum, knapsacks.duration + _NODE_DURATION)
        cuts = (found[number].prove() for number in select(found, x, _NODE_ENTRIES))
        return self._hand_over([cut for cut in cuts if cut], forced=False)

    def sepaexeclp(self) -> dict[str, Any]:
        start, result = time.monotonic(), RESULT.DIDNOTRUN
        try:
            if not self._started:
                self._started, result = True, self._first_call()
            elif self.root.status in NO_SOLUTION:
                result = RESULT.CUTOFF  # the first call may have come below the root
            elif self._problem and self._knapsacks:
                result = self._at_a_node(self._problem, self._knapsacks)
            if self._problem and result != RESULT.CUTOFF:
                self._pause.begin()
        except Exception as error:  # SCIP would end the solve with an error code and no cause
            self.error, self._problem = error, None
            message = f"the groupirr-tools separator failed, and SCIP goes on without it: {error!r}"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
        self.seconds += time.monotonic() - start
        return {"result": result}
