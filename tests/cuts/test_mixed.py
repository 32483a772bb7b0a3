"""Cuts on mixed models against exact enumeration, and their proofs."""

import copy
import math
import random
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import oracles
import pytest
from support import ROOT, records, text
from wild import Wild

from groupirr_tools.check.results import check_results
from groupirr_tools.check.verdict import Wrong
from groupirr_tools.cuts.results import Results
from groupirr_tools.cuts.rounds import BRISK, cutting_planes
from groupirr_tools.models.files.reading import read_model

FAULTS = ROOT / "tests" / "faults"


def fixed_charges(seed):
    """Flows y <= M x with a demand, a row at random, a fixed variable and a whole slack."""
    draw, wild = random.Random(seed), Wild(seed)
    wild.names, wild.integer = (
        ["x0", "x1", "x2", "y0", "y1", "y2", "z", "s"],
        [True] * 3 + [False] * 5,
    )
    wild.point, wild.bounds = (
        [0] * 8,
        [(0, 1), (0, 1), (0, 3), (0, None), (0, None), (None, 40), (1, 1), (0, None)],
    )
    wild.costs = [-F(draw.randint(20, 90)) for _ in range(3)] + [
        -F(draw.randint(1, 9), 2) for _ in range(5)
    ]
    wild.rows = [
        (
            [-F(draw.randint(20, 400), 10) * (k == j) for k in range(3)]
            + [F(k == j) for k in range(5)],
            1,
            F(0),
        )
        for j in range(3)
    ]
    wild.rows += [
        (
            list(map(F, [0, 0, 0, 1, 1, 1, 2, 0])),
            draw.choice([0, -1]),
            F(draw.randint(30, 200), 10),
        ),
        (
            [F(draw.randint(-9, 9), draw.choice([1, 4])) for _ in range(8)],
            1,
            F(draw.randint(20, 90)),
        ),
        (list(map(F, [3, 5, 2, 0, 0, 0, 1, 1])), 0, F(draw.randint(8, 13))),
    ]
    return wild


def proved(model, families):
    cuts = {
        cut: None for state in cutting_planes(model, families, patience=BRISK) for cut in state.cuts
    }
    return list(Results(model, list(cuts)).records())


@pytest.mark.parametrize("family", ["mixed", "gomory", "splits"])
def test_no_feasible_point_is_cut_off_and_a_deeper_cut_is_refused(family):
    count = 0
    for seed in range(14):
        wild = fixed_charges(seed)
        model, slices = read_model(wild.save()), list(wild.slices())
        cuts = proved(model, [family])[:5]
        check_results(cuts, model)
        for k, cut in enumerate(cuts if slices else []):
            most = wild.most([F(cut["coefficients"].get(name, 0)) for name in wild.names], slices)
            assert most <= int(cut["rhs"])
            with pytest.raises(Wrong):
                check_results([*cuts[:k], cut | {"rhs": str(math.ceil(most) - 1)}], model)
            count += 1
    assert count > 10


def test_a_proof_needs_the_cuts_that_it_builds_on():
    for seed in range(30):
        model = read_model(fixed_charges(seed).save())
        *_, last = cutting_planes(model, ["gomory"])
        cuts = list(Results(model, last.cuts).records())
        if holders := [k for k, cut in enumerate(cuts) if "lemmas" in cut]:
            break
    assert check_results(cuts, model).size == len(last.cuts)
    changed = copy.deepcopy(cuts)
    changed[holders[0]]["lemmas"][0]["rhs"] = str(-(10**14))
    with pytest.raises(Wrong, match="builds on lemma1"):
        check_results(changed, model)
    del changed[holders[0]]["lemmas"]
    with pytest.raises(Wrong, match="neither a row of the model nor an earlier cut"):
        check_results(changed, model)


def test_a_proof_holds_only_for_its_own_model():
    model = read_model(FAULTS / "big-m.lp")
    cuts = proved(model, ["mixed", "gomory"])
    assert check_results(cuts, model).size > 0
    model.variables[1].integer = model.variables[0].integer = False
    with pytest.raises(Wrong):
        check_results(cuts, model)


@pytest.mark.parametrize("seed", range(6))
def test_binary_rows_with_gubs_against_enumeration(seed):
    draw, names = np.random.default_rng(seed), [f"x{j}" for j in range(14)]
    matrix = draw.integers(-20, 60, (3, 14)) * [[1], [1], [10**6 + 1]]
    sides = matrix.sum(axis=1) // 3

    def linear(row):
        return " ".join(f"{a:+} {x}" for a, x in zip(row, names, strict=True))

    rows = [f"{linear(row)} <= {side}" for row, side in zip(matrix, sides, strict=True)]
    rows += ["x0 + x1 + x2 <= 1", "x3 + x4 + x5 + x6 = 1", "x6 + x7 <= 1"]
    with open("m.lp", "w") as file:
        file.write(
            "\n".join(["Max", linear(draw.integers(1, 50, 14)), "st", *rows, "Bin", *names, "End"])
        )
    points = oracles.box([0] * 14, [1] * 14)
    fits = (points @ matrix.T <= sides).all(axis=1) & (points[:, :3].sum(axis=1) <= 1)
    points = points[fits & (points[:, 3:7].sum(axis=1) == 1) & (points[:, 6:8].sum(axis=1) <= 1)]
    cuts = proved(model := read_model("m.lp"), ["rows"])
    assert check_results(cuts, model).size > 0
    for cut in cuts:
        assert (points @ [int(cut["coefficients"].get(x, 0)) for x in names]).max() <= int(
            cut["rhs"]
        )


@pytest.mark.parametrize(("name", "optimum"), [("big-m.lp", 103), ("fixed-continuous.lp", 3)])
def test_rows_that_once_gave_no_cut(name, optimum):
    assert records(f"girr-cut {FAULTS / name} --cuts cuts")[-1]["bound"] == pytest.approx(optimum)
    assert "validity" in text(f"girr-check --model {FAULTS / name} cuts")


def test_a_run_is_repeatable():
    name = fixed_charges(3).save()
    text(f"girr-cut {name} --cuts a; girr-cut {name} --cuts b; cmp a b")
    assert records("girr-check a")[0]["count"] > 0


def test_a_whole_slack_and_a_fixed_variable_leave_a_row_usable():
    rows = "4 a + 6 b + 2 z + 2 s = 9\nBounds\n z = 0.5\nGen\n a b"
    Path("m.lp").write_text(f"Max\n 3 a + 5 b\nst\n {rows}\nEnd")
    *_, last = cutting_planes(model := read_model("m.lp"), ["rows"])
    cuts = list(Results(model, last.cuts).records())
    assert (last.bound, check_results(cuts, model).size > 0) == (pytest.approx(6), True)
    with pytest.raises(Wrong, match="integer"):
        check_results([cut | {"implied": False} for cut in cuts], model)
