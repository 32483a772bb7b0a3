"""Fractions printed to a few digits, beside HiGHS and SCIP. GIRR_SEEDS asks for more seeds."""

import math
import os
import random
from fractions import Fraction
from pathlib import Path

import highspy
import pyscipopt
import pytest
from support import ROOT, records, run, text

import groupirr_tools as girr
from groupirr_tools.bench.frobenius import KNAPSACKS
from groupirr_tools.check.results import check_results
from groupirr_tools.models.files.reading import read_model
from groupirr_tools.models.tolerance import widened
from groupirr_tools.optimise.driver import Optimisation

SEVENTHS = ROOT / "tests" / "faults" / "sevenths.lp"


def save(seed):
    """A minimisation with a planted point, which is tight in every row before rounding."""
    draw, size = random.Random(seed), 8
    spelling = f".{5 + seed % 8}{draw.choice('ffg')}"
    denominators = draw.choice([[7], [3], [3, 7], [7, 11, 13], [9, 17, 19, 23, 29]])
    upper, least = draw.choice([1, 1, 3]), draw.choice([1, 1, -99])
    point = [draw.randint(0, upper) for _ in range(size)]
    lines = ["Min", " ".join(f"{draw.randint(-9, 9):+} x{j}" for j in range(size)), "st"]
    for _ in range(draw.randint(1, 2)):
        row = [Fraction(draw.randint(least, 99), draw.choice(denominators)) for _ in point]
        side = sum(a * x for a, x in zip(row, point, strict=True))
        terms = " ".join(f"{float(a):+{spelling}} x{j}" for j, a in enumerate(row))
        lines.append(f"{terms} {draw.choice(['=', '<=', '>='])} {float(side):{spelling}}")
    integers = size - (draw.random() < 0.25)
    lines += ["Bounds", *(f"x{j} <= {upper}" for j in range(size))]
    Path("m.lp").write_text("\n".join([*lines, "Gen", *(f"x{j}" for j in range(integers)), "End"]))
    return integers == size


def by_highs(name="m.lp", cuts=None):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(name)
    if cuts:
        cuts.add_to(highs)
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else math.nan, highs.getSolution().col_value


def by_scip(with_us=False):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem("m.lp")
    if with_us:
        girr.add_separator(scip)
    scip.optimize()
    return scip.getObjVal() if scip.getStatus() == "optimal" else math.nan


@pytest.mark.parametrize("half", [0, 1])
def test_no_tool_passes_an_optimum_that_the_solvers_agree_on(half):
    seeds, agreed = int(os.environ.get("GIRR_SEEDS", 16)), 0
    for seed in range(half, seeds, 2):
        all_integer, (optimum, x) = save(seed), by_highs()
        if not abs(optimum - by_scip()) < 1e-5:
            continue
        agreed, model = agreed + 1, read_model("m.lp")
        found = girr.cuts("m.lp")
        assert found.bound is not None and found.bound <= optimum + 1e-4, seed
        check_results(found.records, widened(model))
        ends = [Optimisation(model, math.inf).with_solver(solver) for solver in ("highs", "scip")]
        for last in [*ends, Optimisation(model, math.inf).run("highs")]:
            assert last.status == "optimal", (seed, last.solver)
            assert last.objective <= optimum + 1e-3, (seed, last.solver)
        assert by_scip(with_us=True) <= optimum + 1e-3, seed
        assert by_highs(cuts=found)[0] <= optimum + 1e-3, seed
        if all_integer:
            assert girr.augment("m.lp", list(map(round, x))).objective <= optimum + 1e-4, seed
    assert agreed > seeds / 4


def test_sevenths():
    for solver in ("highs", "scip"):
        last = records(f"girr-cut {SEVENTHS} --solve --solver {solver} --solution best")[-1]
        assert (last["status"], last["objective"], last["widened"]) == ("optimal", 6, ["r0", "r1"])
    assert records(f"girr-augment {SEVENTHS} --point @best")[-1]["objective"] == "6"
    assert records(f"girr-cut {SEVENTHS} --cuts cuts -o stronger.lp")[-1]["bound"] <= 6 + 1e-6
    text(f"girr-reform {SEVENTHS} --modulus 7 -o extended.lp")
    assert by_highs("stronger.lp")[0] == by_highs("extended.lp")[0] == pytest.approx(6)
    for options in ("", f"--model {SEVENTHS}"):
        assert "with a tolerance in r0, r1" in text(f"girr-check {options} cuts")
    assert text("girr-cat cuts --format jsonl | girr-check --model " + str(SEVENTHS)).startswith(
        "ok"
    )


def test_literal_keeps_the_digits_exact():
    assert records(f"girr-cut {SEVENTHS} --literal --cuts cuts")[-1]["status"] == "infeasible"
    assert run(f"girr-check --model {SEVENTHS} cuts").returncode == 0


def test_rounded_bounds():
    Path("m.lp").write_text(
        "Max\n a + b\nst\n 3 y - b >= 0\nBounds\n a <= 2.9999999\n y <= 0.3333333\nGen\n a b\nEnd"
    )
    assert girr.cuts("m.lp").bound >= 4 - 1e-6
    assert text("girr-cut m.lp --solve").count("objective 4;") == 1


def test_short_decimals_stay_exact():
    _, weights, side = KNAPSACKS[0]
    names = [f"x{j}" for j in range(len(weights))]
    row = " + ".join(f"{a / 10**4} {x}" for a, x in zip(weights, names, strict=True))
    Path("m.lp").write_text(f"Min\n x0\nst\n {row} = {side / 10**4}\nGen\n {' '.join(names)}\nEnd")
    assert girr.cuts("m.lp").status == "infeasible"
