import json
from fractions import Fraction
from pathlib import Path

import pytest
from support import EXAMPLES, output, records, refused, text

import groupirr_tools as girr

EXAMPLE = f"girr-lift {EXAMPLES}/example17.lp"
PREMISES = "--point x1=1,x2=1,x3=1 --ineq 'x1 + x2 + x3 <= 3'"


def model(rows, bounds="", general="", binary="a b c"):
    sections = (
        f"Maximize\n a\nSubject To\n{rows}\nBounds\n{bounds}\nGeneral\n{general}\nBinary\n{binary}"
    )
    Path("m.lp").write_text(f"{sections}\nEnd\n")
    return "m.lp"


def test_an_empty_polyhedron_shows_its_vector():
    command = f"{EXAMPLE} --point x1=1,x2=1,x3=1 --ineq 'x1 <= x2' --modulus 2"
    [result] = records(command, status=1)
    [step] = result["witness"]
    assert result["status"] == "empty"
    assert step["z"]["x2"] == -1
    assert step["z"].keys() <= {"x2", "x3"}
    step["z"]["x4"] = 1
    assert "witness" in text(f"girr-check --model {EXAMPLES}/example17.lp", json.dumps(result), 1)


def test_a_variable_that_stays_at_zero():
    name = model("a + b + 5 c = 1")
    unbounded, lifted = girr.lift(name, "a=1", "a <= 1", "exact", weights=[[1, 1], [1, 0]])
    assert (unbounded.status, unbounded.record["always_zero"]) == ("unbounded", ["c"])
    assert lifted.coefficients == {"a": 1, "b": 1, "c": 0}
    assert lifted.record["free"] == ["c"]


def test_a_weight_of_zero_still_gives_a_vertex():
    [result] = girr.lift(model("a + b + c = 1"), "a=1", "a <= 1", "exact", weights=[[0, 0]])
    assert result.coefficients == {"a": 1, "b": 1, "c": 1}


def test_a_coefficient_far_outside_the_guides_box():
    name = model("a + 1000000 b = 1000000", "a <= 1000000", "a", "b")
    [result] = girr.lift(name, "a=1000000", "a <= 1000000", "exact")
    assert result.coefficients == {"a": 1, "b": 1000000}


def test_decimals_ranges_and_unbounded_variables():
    [scaled] = girr.lift(model("0.5 a + 0.3 b + 0.2 c = 0.5"), "a=1", "a <= 1", 7)
    [whole] = girr.lift(model("5 a + 3 b + 2 c = 5"), "a=1", "a <= 1", 7)
    assert scaled.objective == whole.objective == 1
    [ranged] = girr.lift(model("r: 2 <= 2 a + 3 b + 2 c <= 3"), "a=1", "a <= 1", "exact")
    assert ranged.coefficients == {"a": 1, "b": 1, "c": 1}
    name = model("3 a + b = 3", general="b", binary="a")
    assert girr.lift(name, "a=1", "a <= 1", 5)[0].coefficients["b"] == 0
    assert girr.lift(name, "a=1", "a <= 1", "exact")[0].coefficients["b"] == Fraction(1, 3)


def test_a_row_with_a_continuous_variable_is_left_out():
    name = model("whole: a + b + c = 1\nmixed: b - s <= 0")
    [result] = records(f"girr-lift {name} --point a=1 --ineq 'a <= 1' --modulus 3")
    assert result["left_out"] == ["mixed"]
    assert result["coefficients"] == {"a": "1", "b": "1", "c": "1"}


def test_lp_rows_paste_into_the_model():
    row = text(f"{EXAMPLE} {PREMISES} --modulus 3 --weights 11,46,33,8,13,31,1 --format lp")
    assert (
        row.split() == "lifted1: 2 x1 + 2 x2 + 2 x3 + x5 - x6 - 2 x7 - x8 + x9 - 2 x10 <= 6".split()
    )
    Path("m.lp").write_text(
        (EXAMPLES / "example17.lp").read_text().replace("Binary", f"{row}Binary")
    )
    assert records(f"girr-lift m.lp {PREMISES} --modulus 3,1")[0]["status"] == "lifted"


@pytest.mark.parametrize("point", ["1,1,1,0,0,0,0,0,0,0", "X1=1, x2 = 1.0 x3=1", "@p", "@q"])
def test_ways_to_give_a_point(point):
    Path("p").write_text("# objective 3\r\nx1 1\r\n\r\nx2 1\r\nx3 1\r\n", "utf-16")
    Path("q").write_text("1 1 1 0 0\n0 0 0 0 0\n")
    assert text(
        f"{EXAMPLE} --point '{point}' --ineq '-x1-x2-x3>=-3' --modulus 2 --format text"
    ).startswith("x1 + x2 + x3")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--point x1=1 --ineq 'x1 <= 1' --modulus 3", "row balance is 9, below 39"),
        ("--point x4=1 --ineq 'x4 <= 2' --modulus 3", "not tight"),
        ("--point x4=2 --ineq 'x4 <= 2' --modulus 3", "x4 is 2, above 1"),
        ("--point x4=1 --ineq 'y <= 0' --modulus 3", "no variable 'y'"),
        ("--point x4=1 --ineq 'x4 = 1' --modulus 3", "<= or >="),
        ("--point 1,1,1 --ineq 'x1 <= 1' --modulus 3", "3 values"),
        (f"{PREMISES} --modulus 3 --weights 1,2", "2 weights for 7"),
        (f"{PREMISES} --modulus 3 --subspace x1,x2", "lacks x3"),
        (f"{PREMISES} --modulus 3,5", "2 moduli for 1 rows"),
        (f"{PREMISES} --modulus 0", "not a modulus"),
        (f"{PREMISES} --modulus 1000000000039", "too large"),
        (f"{PREMISES} --modulus 1000 --method gomory", "up to order"),
        (PREMISES, "needs one MODEL, --point and --modulus"),
    ],
)
def test_refusals(arguments, cause):
    refused(f"{EXAMPLE} {arguments}", cause)


def test_check_accepts_a_result_and_rejects_each_raised_coefficient():
    output(f"{EXAMPLE} {PREMISES} --modulus 17 -o result")
    check = f"girr-check --model {EXAMPLES}/example17.lp"
    assert "validity" in text(f"{check} result")
    [result] = records("girr-cat result")
    for name in ("x1", "x7", "x10"):
        raised = {name: str(Fraction(result["coefficients"][name]) + Fraction(1, 10**25))}
        changed = result | {"coefficients": result["coefficients"] | raised}
        assert "not valid" in text(check, json.dumps(changed), status=1)
    assert "FAILED" in text(f"girr-check --model {EXAMPLES}/example14.lp result", status=1)
