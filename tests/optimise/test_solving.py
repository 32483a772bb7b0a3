"""From a model to its optimum, through either solver and through the Python API."""

import json
import math
import random
import signal
import subprocess
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import oracles
import pyscipopt
import pytest
from assignments import assignment, assignment_model
from programs import random_program
from support import EXAMPLES, records, refused, start, text

import groupirr_tools as girr
from groupirr_tools.bench.frobenius import KNAPSACKS
from groupirr_tools.check.results import check_results
from groupirr_tools.cuts.results import Results
from groupirr_tools.models.files.reading import read_model
from groupirr_tools.models.points import checked_point
from groupirr_tools.optimise.driver import Optimisation
from groupirr_tools.optimise.market_splits import as_market_split

SOLVERS = ["highs", "scip"]
PROJECTS = EXAMPLES / "projects.lp"


@pytest.mark.parametrize("how", ["highs", "scip", "scip without presolve"])
def test_random_programs_give_the_optimum_of_enumeration(how):
    with_cuts = 0
    for seed in range(40):
        program = random_program(seed, ("=", "<=", "<=", ">="), 9, 5, gub=seed % 2, spread=40)
        model = read_model(program.save())
        model.maximise = seed % 3 == 0
        search = Optimisation(
            model, math.inf, ("rows", "mixed", "gomory") if seed % 2 else ("rows",)
        )
        settings = {"presolving/maxrounds": 0, "propagating/maxroundsroot": 0}
        last = search.with_scip(**settings) if "without" in how else search.with_solver(how)
        values = program.feasible() @ program.costs
        assert last.status == "optimal"
        assert last.objective == (values.max() if model.maximise else values.min())
        assert (program.feasible() == last.point).all(axis=1).any()
        with_cuts += bool(check_results(Results(model, last.cuts).records(), model).size)
    assert with_cuts > (0 if how == "scip" else 5)


@pytest.mark.parametrize("presolve", [True, False])
def test_the_separator_in_a_users_own_model(presolve):
    given = 0
    for seed in range(12):
        scip, x, optimum = assignment(seed)
        scip.addCons(x[0, 0] * x[1, 0] <= 1)  # not linear, so the separator passes over it
        if not presolve:
            scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        separator = girr.add_separator(scip)
        scip.optimize()
        assert (scip.getObjVal(), separator.error) == (pytest.approx(optimum), None)
        given += bool(separator.cuts)
        scip.freeTransform()
        assert scip.getParam("separating/gomory/freq") > 0
    assert given > 3


def test_the_separator_goes_on_in_the_tree():
    class Depths(pyscipopt.Eventhdlr):
        def eventinit(self):
            self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.ROWADDEDSEPA, self)

        def eventexec(self, event):
            if event.getRow().name == "girr":
                depths.append(self.model.getDepth())

    depths = []
    for seed in range(3):
        scip, alone = (assignment_model(seed, 4, 18)[0] for _ in range(2))
        scip.includeEventhdlr(Depths(), "depths", "where our cuts arrive")
        girr.add_separator(scip).tree_share = math.inf  # so that the clock decides nothing
        scip.optimize()
        alone.optimize()
        assert scip.getObjVal() == pytest.approx(alone.getObjVal())
    assert min(depths) == 0 < max(depths)


def test_a_failure_in_the_separator_is_reported_and_the_solve_goes_on():
    scip, _, optimum = assignment(1)
    scip.addVar(obj=1e17)  # past what we read exactly
    scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    separator = girr.add_separator(scip)
    with pytest.warns(RuntimeWarning, match="too large to be exact"):
        scip.optimize()
    assert scip.getObjVal() == pytest.approx(optimum)
    assert isinstance(separator.error, girr.GirrError)


@pytest.mark.parametrize("solver", SOLVERS)
def test_hard_equations(solver):
    command = f"girr-cut m.lp --solve --solver {solver} --solution best --cuts cuts"
    Path("m.lp").write_text(body := KNAPSACKS[5].lp_text())
    assert records(command)[-1]["status"] == "infeasible"
    assert records("girr-check --model m.lp cuts")[0]["count"] > 0
    assert not Path("best").exists()
    Path("m.lp").write_text(body.replace("33367335", "33367336"))
    assert records(command)[-1]["objective"] == 682
    values = [int(line.split()[1]) for line in Path("best").read_text().splitlines()]
    assert (np.dot(values, KNAPSACKS[5][1]), sum(values)) == (33367336, 682)
    Path("m.lp").write_text(
        "Min\n a\nst\n 31013 a - 41014 b - 51015 c = 0\nBounds\n a >= 1\nGen\n a b c\nEnd"
    )
    assert records(command)[-1]["objective"] == 25508


@pytest.mark.parametrize("knapsack", KNAPSACKS, ids=lambda knapsack: knapsack[0])
def test_every_frobenius_knapsack_is_proved_infeasible(knapsack):
    Path("m.lp").write_text(knapsack.lp_text())
    found = girr.cuts("m.lp", time_limit=math.inf)
    assert found.status == "infeasible"
    assert check_results(found.records, read_model("m.lp")).size == len(found.rows) > 0
    alone = highspy.Highs()  # the checked cuts leave not even a real point
    alone.setOptionValue("output_flag", False)
    alone.setOptionValue("solve_relaxation", True)
    alone.readModel("m.lp")
    found.add_to(alone)
    alone.run()
    assert alone.getModelStatus() == highspy.HighsModelStatus.kInfeasible


def test_exact_search_equals_enumeration():
    empty = 0
    for seed in range(80):
        program = random_program(
            seed, ("=", "=", "<=", ">="), 4 + seed % 2, spread=[9, 5000][seed % 2]
        )
        program.upper = [2 * high + 1 for high in program.upper]
        program.sides[0] += seed % 5 == 0
        model, points = read_model(program.save()), program.feasible()
        model.maximise = seed % 3 == 0
        last = Optimisation(model, math.inf).run("highs")
        if (point := last.point) is None:
            assert last.status in ("infeasible", "lp_infeasible")
            empty += 1
            assert not len(points)
        else:
            assert (last.status, last.solver) == ("optimal", None)
            values = points @ program.costs
            assert (points == point).all(axis=1).any()
            assert np.dot(point, program.costs) == (
                values.max() if model.maximise else values.min()
            )
    assert 5 < empty < 50


@pytest.mark.parametrize("slacks", ["none", "one", "two", "two continuous"])
def test_market_splits_equal_enumeration(slacks):
    points, names, positive = oracles.box([0] * 11, [1] * 11), [f"x{j}" for j in range(11)], 0
    for seed in range(12):
        draw = np.random.default_rng(seed)
        weights, costs = draw.integers(1, 40, (2, 11)), draw.integers(-9, 9, 11)
        sides = weights @ points[1234] if seed % 2 else weights.sum(axis=1) // 2
        misses = sides - points @ weights.T
        extra = {"none": "", "one": "+ s{0}"}.get(slacks, "+ s{0} - t{0}")
        rows = [
            " ".join(f"+ {a} {x}" for a, x in zip(row, names, strict=True))
            + f" {extra.format(i)} = {sides[i]}"
            for i, row in enumerate(weights)
        ]
        objective, values = "s0 + 2 s1 + t0 + 2 t1", np.abs(misses) @ [1, 2]
        if slacks == "none":
            objective = " ".join(f"{c:+} {x}" for c, x in zip(costs, names, strict=True))
            values = (points @ costs)[~misses.any(axis=1)]
        elif slacks == "one":
            objective, values = "s0 + 2 s1", values[(misses >= 0).all(axis=1)]
        whole = {"one": "s0 s1", "two": "s0 s1 t0 t1"}.get(slacks, "")
        Path("m.lp").write_text(
            "\n".join(["Min", objective, "st", *rows, "Bin", *names, "Gen", whole, "End"])
        )
        model = read_model("m.lp")
        assert as_market_split(model)
        last = Optimisation(model, math.inf).run("highs")
        if len(values):
            assert (last.status, last.objective, last.solver) == ("optimal", values.min(), None)
        else:
            assert last.status in ("infeasible", "lp_infeasible")
        positive += bool(last.objective)
    assert positive


def test_an_equation_with_many_points_and_an_objective_is_no_market_split():
    names = [f"x{j}" for j in range(40)]
    row = " + ".join(f"{20 + j} {x}" for j, x in enumerate(names))
    for side, is_split in ((790, False), (60, True)):
        Path("m.lp").write_text(f"Max\n x0\nst\n {row} = {side}\nBin\n {' '.join(names)}\nEnd")
        assert bool(as_market_split(read_model("m.lp"))) == is_split


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_whole_optimum_is_proved_and_has_all_its_digits(solver):
    a, b = 10**13 + 7, 3 * 10**12 + 2
    rows = f"29 a + 71 b = {29 * a + 71 * b}\n 64 a + 23 b = {64 * a + 23 * b}"
    Path("m.lp").write_text(f"Min\n 3000001 a + b\nst\n {rows}\nGen\n a b\nEnd")
    command, cost = f"girr-cut m.lp --solve --solver {solver}", 3000001 * a + b
    last = records(f"{command} --solution best")[-1]
    assert (last["objective"], last["bound"], last["proved"]) == (
        cost,
        cost,
        ["cuts", "optimality"],
    )
    assert Path("best").read_text() == f"a {a}\nb {b}\n"
    assert f"objective {cost}; bound {cost};" in text(command)


@pytest.mark.parametrize("option", ["-o stronger.lp", "--cuts cuts", "--families rows"])
def test_a_small_model_is_proved_and_still_gets_the_cuts_that_are_asked_for(option):
    last = records(f"girr-cut {PROJECTS} --solve {option}")[-1]
    assert (last["objective"], last["solver"], last["lp_bound"]) == (28, None, pytest.approx(29))
    assert last["cuts"] > 0


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_point_of_an_unfinished_exact_search_is_kept(solver):
    draw, names = random.Random(1), [f"x{j}" for j in range(30)]
    weights = np.array([[draw.randint(1, 999) for _ in names] for _ in range(6)])
    gains, *sums = (
        " + ".join(f"{a} {x}" for a, x in zip(row, names, strict=True))
        for row in [weights.sum(axis=0), *weights]
    )
    rows = [f"{row} <= 7500" for row in sums]
    Path("m.lp").write_text("\n".join(["Max", gains, "st", *rows, "Bin", *names, "End"]))
    states = []

    def report(state):
        states.append(state)
        if state.point:
            search.deadline = 0.0  # so the solver has no time for a point of its own

    search = Optimisation(read_model("m.lp"), math.inf, report=report)
    last = search.run(solver)
    assert (last.status, last.solver) == ("time_limit", solver)
    assert last.objective >= states[0].objective
    assert (weights @ last.point <= 7500).all()


def market_split():
    draw, names = random.Random(0), [f"x{j}" for j in range(50)]
    weights = np.array([[draw.randint(1, 99) for _ in names] for _ in range(6)])
    rows = [
        " + ".join(f"{a} {x}" for a, x in zip(row, names, strict=True)) + f" + s{i} = 1200.5"
        for i, row in enumerate(weights)
    ]
    Path("m.lp").write_text(
        "\n".join(["Min", "s0 + s1 + s2 + s3 + s4 + s5", "st", *rows, "Bin", *names, "End"])
    )
    return weights


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_time_limit_gives_the_best_point_and_the_bound(solver):
    weights = market_split()
    last = records(f"girr-cut m.lp --solve --solver {solver} --time-limit 4 --solution best")[-1]
    assert last["status"] == "time_limit"
    assert last["bound"] < last["objective"]
    point = {
        k: float(Fraction(v)) for k, v in map(str.split, Path("best").read_text().splitlines())
    }
    x, slacks = [point[f"x{j}"] for j in range(50)], [point[f"s{i}"] for i in range(6)]
    assert set(x) <= {0, 1}
    assert min(slacks) >= 0
    assert weights @ x + slacks == pytest.approx([1200.5] * 6)
    assert sum(slacks) == pytest.approx(last["objective"])


def test_highs_gets_no_cuts_for_a_general_model_unless_they_are_asked_for():
    draw, names = random.Random(3), [f"x{j}" for j in range(31)]
    sums = [" + ".join(f"{draw.randint(1, 99)} {x}" for x in names) for _ in range(6)]
    rows = [f"{row} <= 400" for row in sums[1:]]
    Path("m.lp").write_text("\n".join(["Max", sums[0], "st", *rows, "Bin", *names, "End"]))
    usual, asked = (records(f"girr-cut m.lp --solve {more}")[-1] for more in ("", "--cuts cuts"))
    assert (usual["status"], usual["objective"]) == ("optimal", asked["objective"])
    assert usual["cuts"] == 0 < asked["cuts"]


def test_ctrl_c_ends_the_search():
    market_split()
    with start("girr-cut m.lp --solve --format jsonl", stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        last = json.loads(process.stdout.readlines()[-1])
    assert (process.returncode, last["status"]) == (130, "interrupted")


def test_a_point_is_checked_exactly_on_integer_rows_and_nearly_on_others():
    Path("m.lp").write_text(
        "Min\n a\nst\n 100000001 a + b = 100000002\n y - a >= 0\nGen\n a b\nEnd"
    )
    model = read_model("m.lp")
    assert checked_point(model, [1 + 1e-8, 1, 1 - 1e-8]) == [1, 1, Fraction("0.99999999")]
    assert checked_point(model, [1 + 1e-8, 0, 1]) is None
    assert checked_point(model, [1, 1, 0.9999]) is None


def test_a_solution_without_solve_and_the_report():
    text(f"girr-cut {PROJECTS} --solution best")
    assert "objective 28" in text(f"girr-augment {PROJECTS} --point @best")
    assert text(f"girr-cut {PROJECTS} --solve").endswith("; proved by exact search\n")
    Path("m.lp").write_text("Max\n a + y\nst\n 2 a + 3 y <= 7\nGen\n a\nEnd")
    assert "the solver's floating-point word" in text("girr-cut m.lp --solve")
    refused(f"girr-cut {PROJECTS} --solver scip", "--solver needs --solve")


@pytest.mark.parametrize("solver", SOLVERS)
def test_verdicts_are_ours(solver):
    Path("m.lp").write_text("Max\n a\nst\n a - b >= 3\nGen\n a b\nEnd")
    assert (
        records(f"girr-cut m.lp --solve --solver {solver}", status=1)[-1]["status"]
        == "lp_unbounded"
    )


def test_cuts_for_a_highs_object():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solve_relaxation", True)
    highs.readModel(str(PROJECTS))
    found = girr.cuts(highs)
    assert found == girr.cuts(PROJECTS)
    assert check_results(found.records, read_model(PROJECTS)).size == len(found.rows) > 0
    found.add_to(highs)
    highs.run()
    assert (found.lp_bound, found.bound, highs.getObjectiveValue()) == pytest.approx((29, 28, 28))
