"""Verdicts on LP relaxations, and the files that once got wrong ones."""

import math
import random
from fractions import Fraction as F
from pathlib import Path

import pytest
from support import ROOT, output, records, text

from groupirr_tools.lp.scaled import ScaledLP
from groupirr_tools.models.files.reading import read_model
from groupirr_tools.models.model import Model, Row, Variable
from groupirr_tools.polyhedra import verdicts
from groupirr_tools.polyhedra.certificates import proves_infeasible, proves_ray

FAULTS = ROOT / "tests" / "faults"


def verdict(model):
    return verdicts.solve(ScaledLP(model), lambda: model)


def chain(size, last_side):
    """Free variables with x[j + 1] >= r x[j], so that a proof needs exact multipliers."""
    draw = random.Random(0)
    steps = [draw.randint(900, 1100) for _ in range(size // 2)]
    ratios = [ratio for step in steps for ratio in (F(step, 997), F(997, step))]
    rows = [Row(f"r{j}", {j + 1: F(1), j: -r}, F(0), None) for j, r in enumerate(ratios)]
    rows += [Row("first", {0: F(3)}, F(3), None), Row("last", {size: F(7)}, None, last_side)]
    variables = [Variable(f"x{j}", None, None, cost=F(-(j == 0))) for j in range(size + 1)]
    return Model(variables, rows)


@pytest.mark.parametrize(
    ("side", "expected"), [(F(6), "infeasible"), (F(8), "optimal"), (None, "unbounded")]
)
def test_a_model_too_large_for_the_exact_simplex(side, expected):
    assert verdict(chain(3000, side)) == expected


def test_a_wrong_hint_proves_nothing():
    rows = [Row("a", {0: F(1), 1: F(-1)}, F(1), None), Row("b", {0: F(1), 1: F(-1)}, None, F(0))]
    model = Model([Variable("x", cost=F(-1)), Variable("y")], rows)
    assert proves_infeasible(model, [1, -1 - 1e-12], math.inf)
    assert proves_ray(model, [1, 1 + 1e-12], math.inf)
    assert not proves_infeasible(model, [1, -0.5], math.inf)
    assert not proves_ray(model, [1, 0.5], math.inf)
    rows[1].terms[1] -= F(1, 10**13)
    assert not proves_infeasible(model, [1, -1], math.inf)
    assert verdict(model) != "infeasible"


def test_an_entry_that_highs_drops_still_bounds_the_model():
    row = Row("r", {0: F(1, 10**40), 1: F(1)}, None, F(1))
    assert verdict(Model([Variable("x", cost=F(-1)), Variable("y")], [row])) != "unbounded"


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("thirds.lp", 9),
        ("float-noise.lp", 19),
        ("budget.lp", 5),
        ("many-mixed-rows.lp", -19),
        ("pulp-maximise.mps", 13),
        ("int-keyword.lp", 9),
        ("comment.lp", 13),
        ("dollar.mps", -13),
        ("lazy.lp", 12),
        ("large-feasible.lp", 80),
        ("tiny-entry.lp", 10**13 + 3),
    ],
)
def test_girr_cut_reaches_the_optimum(name, optimum):
    last = records(f"girr-cut {FAULTS / name} --cuts cuts")[-1]
    assert last["bound"] == pytest.approx(optimum, rel=0, abs=0.51 if optimum > 1e9 else 1e-6)
    assert records(f"girr-check --model {FAULTS / name} cuts")[0]["ok"]


def test_large_costs():
    last = records(f"girr-cut {FAULTS / 'large-costs.lp'} --time-limit 100 --families rows")[-1]
    assert last["cuts"] > 0
    assert last["bound"] < last["lp_bound"]


def test_the_report_names_the_rounded_rows_and_literal_turns_that_off():
    assert "in share; --literal" in text(f"girr-cut {FAULTS / 'thirds.lp'}")
    last = records(f"girr-cut {FAULTS / 'thirds.lp'} --literal --cuts cuts")[-1]
    assert last["status"] == "infeasible"
    assert records(f"girr-check --model {FAULTS / 'thirds.lp'} cuts")[0]["ok"]


def test_girr_reform_keeps_a_model_with_large_entries_feasible():
    output(f"girr-reform {FAULTS / 'large-feasible.lp'} --basis --rounds 3 -o out.lp")
    model = read_model("out.lp")
    for variable, value in zip(model.variables, (5, 0, 0), strict=False):
        variable.lower = variable.upper = F(value)
    assert verdict(model) == "optimal"


@pytest.mark.parametrize("tool", ["cut", "reform --modulus 2"])
def test_portable_output(tool):
    output(f"girr-{tool} {FAULTS / 'maximise.lp'} --portable -o out.mps")
    assert "OBJSENSE" not in Path("out.mps").read_text()
    assert [v.cost for v in read_model("out.mps").variables[:2]] == [-3, -2]
