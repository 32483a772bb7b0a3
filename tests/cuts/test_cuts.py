import json
import random
import signal
import subprocess
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import oracles
import pytest
from programs import random_program
from support import records, refused, start, text

from groupirr_tools.check.results import check_results
from groupirr_tools.check.verdict import Wrong
from groupirr_tools.cuts.group.point_sets import KnapsackPoints
from groupirr_tools.cuts.group.slack_form import SlackForm
from groupirr_tools.cuts.problem import CutProblem
from groupirr_tools.cuts.progress import FAMILIES
from groupirr_tools.cuts.results import Results
from groupirr_tools.cuts.rounds import BRISK, THOROUGH, cutting_planes
from groupirr_tools.models.files.reading import read_model

SENSES = ("=", "<=", "<=", ">=")


def save(body):
    Path("m.lp").write_text(f"{body}\nEnd\n")
    return "m.lp"


def all_cuts(model, families=FAMILIES, patience=BRISK):
    states = list(cutting_planes(model, families, patience=patience))
    cuts = list({cut: None for state in states for cut in state.cuts})
    return states[-1], list(Results(model, cuts).records())


@pytest.mark.parametrize("family", FAMILIES)
def test_every_integer_point_satisfies_every_cut(family):
    found = 0
    for seed in range(30):
        senses, spread = ("=",) if family == "coefficients" else SENSES, (9, 40, 3000)[seed % 3]
        program = random_program(seed, senses, size=7, fixed=4, gub=seed % 2, spread=spread)
        model = read_model(program.save())
        last, cuts = all_cuts(model, [family])
        points = program.feasible()
        assert last.lp_bound - 1e-6 <= last.bound <= (points @ program.costs).min() + 1e-6
        check_results(cuts, model)
        for k, cut in enumerate(cuts):
            terms = np.array([int(cut["coefficients"].get(name, 0)) for name in program.names])
            most = (points @ terms).max()
            assert most <= int(cut["rhs"])
            assert np.abs(terms).max() < 10**8
            with pytest.raises(Wrong):
                check_results([*cuts[:k], cut | {"rhs": str(most - 1)}], model)
        found += bool(cuts)
    assert found > 3


def test_variables_without_an_upper_or_a_lower_bound():
    assert sum(bool(cuts_on_half_lines(seed)) for seed in range(30)) >= 20


def cuts_on_half_lines(seed):
    draw = random.Random(seed)
    rows = (
        np.array([[draw.randint(-3, 12) for _ in range(3)] for _ in range(2)])
        + np.eye(2, 3, dtype=int) * 4
    )
    sides, costs = [draw.randint(5, 40) for _ in rows], [draw.randint(1, 9) for _ in range(3)]

    def linear(a):
        return f"{a[0]:+} a {a[1]:+} b {-a[2]:+} c"

    limits = "\n".join(f"{linear(row)} >= {side}" for row, side in zip(rows, sides, strict=True))
    model = read_model(
        save(f"Min\n{linear(costs)}\nst\n{limits}\nBounds\n-inf <= c <= 0\nGeneral\na b c")
    )
    points = oracles.box([0] * 3, [45] * 3)
    points = points[(points @ rows.T >= sides).all(axis=1)] * [1, 1, -1]
    _, cuts = all_cuts(model)
    assert check_results(cuts, model).size == len(cuts)
    for cut in cuts:
        assert (
            points @ [int(cut["coefficients"].get(name, 0)) for name in "abc"] <= int(cut["rhs"])
        ).all()
    return cuts


@pytest.mark.parametrize("seed", range(40))
def test_the_knapsack_program_equals_enumeration(seed):
    program = random_program(seed, ("<=",), size=7, gub=True, spread=10**6)
    program.senses[-1] = "<="
    space = KnapsackPoints(SlackForm(CutProblem(read_model(program.save()))), 0, 1, np.zeros(20))
    points = oracles.box(program.lower, program.upper)
    for i in (0, -1) if space.claim["gub"] else (0,):
        points = points[
            points[:, space.columns] @ program.matrix[i, space.columns] <= program.sides[i]
        ]
    points = points[:, space.columns]
    for gains in np.random.default_rng(seed).integers(-9, 10, (10, len(space.columns))):
        x = space.best(gains)
        assert (points == x).all(axis=1).any()
        assert x @ gains == (points @ gains).max()


@pytest.mark.parametrize("seed", range(15))
def test_one_row_is_solved_by_its_cuts(seed):
    program = random_program(seed, ("<=", ">="), size=8, spread=50)
    program.matrix, program.senses, program.sides = (
        program.matrix[:1],
        program.senses[:1],
        program.sides[:1],
    )
    last, _ = all_cuts(read_model(program.save()), ["rows"], THOROUGH)
    assert last.bound == pytest.approx((program.feasible() @ program.costs).min(), abs=1e-3)


def test_a_frobenius_number():
    a = [1009, 2021, 3033, 5051]
    reachable = np.zeros(a[0] * a[1], bool)
    reachable[0] = True
    for step in a:
        for first in range(step, len(reachable), step):
            block = reachable[first : first + step]
            block |= reachable[first - step : first - step + len(block)]
    largest = int(np.flatnonzero(~reachable)[-1])
    body = "Min\n a + b + c + d\nst\n 1009 a + 2021 b + 3033 c + 5051 d = {}\nGeneral\n a b c d"
    last = records(f"girr-cut {save(body.format(largest))} --cuts cuts")[-1]
    assert (last["status"], last["bound"]) == ("infeasible", None)
    assert "validity" in text("girr-check --model m.lp cuts")
    assert records(f"girr-cut {save(body.format(largest + 1))}")[-1]["status"] != "infeasible"
    assert "not valid" in text("girr-check --model m.lp cuts", status=1)


def test_the_written_model_keeps_its_rows_and_gains_the_bound():
    name = save(
        "Max\n 5 a + 4 b + 3 c + s\nst\n cut1: 4 a + 3.5 b + 3 c <= 6\n"
        " mixed: s - a <= 0.5\nBin\n a b c"
    )
    report = text(f"girr-cut {name} -o out.mps")
    assert "-> 6.5" in report
    assert read_model("out.mps").rows[:2] == read_model(name).rows
    assert read_model("out.mps").rows[1].upper == Fraction(1, 2)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solve_relaxation", True)
    solver.readModel("out.mps")
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(6.5)


@pytest.mark.parametrize(
    ("body", "message", "status"),
    [
        ("Max\n a\nst\n a + b >= 3\nBin\n a b", "LP relaxation is infeasible", 1),
        ("Max\n a\nst\n a - b >= 3\nGen\n a b", "LP relaxation is unbounded", 1),
        ("Max\n a\nst\n 2 c + b <= 3\nBin\n a", "no usable row", 0),
        ("Max\n a\nst\n 2 a + 4 b = 3\nGen\n a b", "prove that the model is infeasible", 0),
    ],
)
def test_plain_messages(body, message, status):
    assert message in text(f"girr-cut {save(body)} -o out.lp", status=status)
    assert Path("out.lp").exists() == (status == 0)


def hard_model():
    program = random_program(1, ("<=",), size=150, fixed=150)
    program.matrix = np.random.default_rng(0).integers(1, 100, (40, 150))
    program.senses, program.sides = ["<="] * 40, program.matrix.sum(axis=1) // 20
    return program.save()


def test_ctrl_c_writes_the_cuts_so_far():
    with start(
        f"girr-cut {hard_model()} --cuts cuts -o out.lp --format jsonl", stdout=subprocess.PIPE
    ) as process:
        while not json.loads(process.stdout.readline())["cuts"]:
            pass
        process.send_signal(signal.SIGINT)
        last = json.loads(process.stdout.readlines()[-1])
    assert (process.returncode, last["status"]) == (130, "interrupted")
    assert records("girr-check --model model.lp cuts")[0]["count"] == last["cuts"] > 0
    assert len(read_model("out.lp").rows) == 40 + last["cuts"]


def test_a_background_job_keeps_ignoring_ctrl_c():
    command = f"trap '' INT; exec girr-cut {hard_model()} --time-limit 3 --format jsonl"
    with start(f'bash -c "{command}"', stdout=subprocess.PIPE) as process:
        first = process.stdout.readline()
        process.send_signal(signal.SIGINT)
        last = json.loads([first, *process.stdout][-1])
    assert process.returncode == 0
    assert last["status"] != "interrupted"


def test_the_time_limit_still_writes_the_model():
    assert (
        records(f"girr-cut {hard_model()} --time-limit 0 -o out.lp")[-1]["status"] == "time_limit"
    )
    assert read_model("out.lp") == read_model("model.lp")
    refused("girr-cut model.lp -o nowhere/out.lp", "No such file")


def test_a_slack_past_the_machine_word():
    rows = "6 x + y = 120000000001\n 1000000001 x + 3 y >= 1"
    last, cuts = all_cuts(read_model(save(f"Max\n x\nst\n {rows}\nGen\n x y")))
    assert last.status != "infeasible"
    assert cuts
    for cut in cuts:
        x, y = (int(cut["coefficients"].get(name, 0)) for name in "xy")
        assert 20000000000 * x + y <= int(cut["rhs"])


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("Max\n y - 100 x\nst\n y - 1e7 x <= 0\nBounds\n y <= 5\n x <= 1\nGen\n x y", "integral"),
        ("Min\n - 7 x + 3 y\nst\n 3e9 x + 12 y >= 1750000012\nGen\n x y", "lp_unbounded"),
        ("Max\n x\nst\n x + y <= 2.5\nBounds\n 0.2 <= x <= 0.8\nGen\n x y", "infeasible"),
    ],
)
def test_statuses_do_not_rest_on_a_tolerance(body, status):
    model = read_model(save(body))
    last, cuts = all_cuts(model)
    assert last.status == status
    check_results(cuts, model)


def test_checking_a_knapsack_cut_with_a_wide_range():
    model = read_model(
        save("Max\n x\nst\n r: 2 x - 3 y <= 1\nBounds\n x <= 1e9\n y <= 1\nGen\n x y")
    )
    cut = {"coefficients": {"x": "1", "y": "-2"}, "knapsack": {"r": 1}}
    assert check_results([cut | {"rhs": "0"}], model).size == 1
    with pytest.raises(Wrong, match="reaches 0"):
        check_results([cut | {"rhs": "-1"}], model)
