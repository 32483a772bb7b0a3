"""Our code inside a user's program leaves that program's solvers as they were."""

import sys
import time
from pathlib import Path

import highspy
import pyscipopt
import pytest
from assignments import assignment_model
from support import EXAMPLES, text

import groupirr_tools as girr
from groupirr_tools.lp.generation import TimeUp
from groupirr_tools.optimise.scip_model import from_scip


@pytest.mark.parametrize(
    "call",
    [
        "girr.cuts(h)",
        "girr.augment(h, {'e': 1})",
        f"girr.lift('{EXAMPLES}/example17.lp', 'x1=1,x2=1,x3=1', 'x1 + x2 + x3 <= 3', 'auto')",
        "s = pyscipopt.Model(); s.hideOutput(); s.readProblem(path); s.setPresolve(3)\n"
        "separator = girr.add_separator(s); s.optimize(); assert separator.root.lp_bound",
    ],
    ids=["cuts", "augment", "lift", "separator"],
)
def test_highs_can_still_choose_its_threads(call):
    Path("host.py").write_text(
        "import highspy, pyscipopt, groupirr_tools as girr\n"
        f"path, h = '{EXAMPLES}/projects.lp', highspy.Highs()\n"
        "h.setOptionValue('output_flag', False); h.readModel(path)\n"
        f"{call}\n"
        "h.setOptionValue('threads', 5); h.run(); print(h.getObjectiveValue())\n"
    )
    assert float(text(f"{sys.executable} host.py")) == pytest.approx(28)


def test_further_objectives_are_refused():
    highs, objective = highspy.Highs(), highspy.HighsLinearObjective()
    highs.setOptionValue("output_flag", False)
    highs.addIntegral(ub=3)
    objective.weight, objective.coefficients = 1, [-1]
    highs.addLinearObjective(objective)
    for call in (girr.cuts, lambda model: girr.augment(model, [0])):
        with pytest.raises(girr.GirrError, match="addLinearObjective"):
            call(highs)


def test_many_variables_of_one_name():
    scip = pyscipopt.Model()
    x = [scip.addVar("x", "B") for _ in range(20_000)]
    scip.addCons(pyscipopt.quicksum(x) <= 3)
    assert from_scip(scip, False, float("inf"))[0].names[-2:] == ["x_19999", "x_20000"]
    with pytest.raises(TimeUp):
        from_scip(scip, False, time.monotonic() - 1)


@pytest.mark.parametrize("limit", ["", "nodes", "totalnodes", "solutions", "gap"])
def test_scips_parameters_stay_the_users(limit):
    used = 0
    for seed in range(4):
        scip = assignment_model(seed, 4, 18)[0]
        separator = girr.add_separator(scip)
        scip.setParams({"separating/gomory/freq": 3} | ({f"limits/{limit}": 1} if limit else {}))
        if limit == "gap":
            scip.setParam("limits/gap", 0.005)
        if limit == "solutions":
            scip.setParam("limits/solutions", 8)
        before = scip.getParams()
        scip.optimize()
        changed = {name for name, value in scip.getParams().items() if value != before[name]}
        assert changed <= {"propagating/genvbounds/timingmask"}  # SCIP itself sets that
        scip.setParam("separating/gomory/freq", 7)
        scip.freeTransform()
        assert (scip.getParam("separating/gomory/freq"), separator.error) == (7, None)
        used += bool(separator.cuts)
    assert used
