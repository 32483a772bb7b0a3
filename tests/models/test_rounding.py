"""Printed doubles are read as the fractions that they round, and proofs say so."""

import json
import random
from fractions import Fraction as F
from pathlib import Path

import pytest
from support import records, refused, run, text

import groupirr_tools
from groupirr_tools.cli.options import reading_remarks
from groupirr_tools.models.files.reading import read_model
from groupirr_tools.models.model import Model
from groupirr_tools.models.numbers import Numbers

THIRD = "0.333333333333"
# With 1/3 this is x + y + z <= 2. As written, the row has other integers.
SHARES = (
    f"Max\n x\nst\n share: {THIRD} x + {THIRD} y + {THIRD} z <= 0.666666666667\nBin\n x y z\nEnd"
)
LIFT = "--point x=1,y=1 --ineq 'x + y <= 2'"


def read(source, literal=False):
    Path("model.lp").write_text(source)
    return read_model("model.lp", literal)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (THIRD, F(1, 3)),
        ("0.333333333", F(1, 3)),
        ("-0.666666666667", F(-2, 3)),
        ("0.666666666666", F(2, 3)),
        ("3.333333333333e-01", F(1, 3)),
        ("1.428571428571D+02", F(1000, 7)),
        ("0.30000000000000004", F(3, 10)),
        ("0.9999999999999999", 1),
        ("434.99999999999994", 435),
    ],
)
def test_a_printed_double(written, meant):
    assert Numbers(literal=False)[written] == meant
    assert Numbers(literal=True)[written] == F(written.replace("D", "e"))


@pytest.mark.parametrize(
    "written",
    "0.3333 0.33333333 3.333300000000e-01 1.000000001 0.999999999 0.999999999999 1e-13 "
    "1.000000000000001 3.14159265359 333333333333 1234567.33 5.551115123125783e-17 "
    "333333333333/1000000000000 4503599627370495.5".split(),
)
def test_a_number_that_is_meant(written):
    numbers = Numbers(literal=False)
    assert (numbers[written], numbers.pending) == (F(written), False)


@pytest.mark.parametrize("style", ["{:.12g}", "{:.12e}", "{:.15g}", "{!r}", "{:.17g}"])
def test_small_fractions_come_back_and_arbitrary_numbers_stay(style):
    draw, numbers = random.Random(0), Numbers(literal=False)
    for _ in range(200):
        fraction = F(draw.randint(-999, 999), draw.randint(1, 99))
        assert numbers[style.format(float(fraction))] == fraction
        arbitrary = style.format(draw.uniform(0, 100))
        assert numbers[arbitrary] == F(arbitrary)


LP = f"""Min
 {THIRD} x + y
st
 a: {THIRD} x + {THIRD} x >= 1
 b: x + y <= 5
 c: {THIRD} <= y <= 1
Bounds
 y <= {THIRD}
End"""
MPS = f"""ROWS
 N obj
 G a
 L b
 L c
 N unused
COLUMNS
 x obj {THIRD} a 0.666666666667
 x unused {THIRD} b 1
 y obj 1 b 1
 y c 1
RHS
 R a 1 b 5
 R c 1
RANGES
 R c 0.666666666667
BOUNDS
 UP B y {THIRD}
ENDATA"""


@pytest.mark.parametrize("source", [LP, MPS])
def test_the_model_says_what_was_touched(source):
    model = read(source)
    assert model == read(LP.replace(THIRD, "1/3"))
    assert model.rounded == ["a", "c", "objective", "bounds of y"]
    assert Model.from_record(model.to_record()).rounded == model.rounded
    assert "a, c, objective, bounds of y; --literal" in next(reading_remarks(model))
    literal = read(source, literal=True)
    assert literal.variables[0].cost == F(THIRD)
    assert "rounded" not in literal.to_record()
    assert list(reading_remarks(literal)) == []


def test_the_api_reads_either_way():
    read(SHARES)
    for literal in (False, True):
        [result] = groupirr_tools.lift("model.lp", "x=1,y=1", "x + y <= 2", 7, literal=literal)
        assert ("rounded" in result.record) != literal


@pytest.mark.parametrize("form", ["stream", "jsonl"])
def test_check_reads_the_model_as_the_proof_says(form):
    read(SHARES)
    text(f"girr-lift model.lp {LIFT} --modulus exact --format {form} -o proof")
    assert "as fractions in share" in text("cat model.lp | girr-check --model - proof")
    forced = run("girr-check --model model.lp --literal proof --format jsonl")
    assert (forced.returncode, json.loads(forced.stdout)["literal"]) == (1, ["share"])


def test_a_proof_without_the_key_is_checked_literally():
    read(SHARES)
    [result] = records(f"girr-lift model.lp {LIFT} --modulus exact")
    bare = {key: value for key, value in result.items() if key != "rounded"}
    lines = f"{json.dumps(result)}\n{json.dumps(bare)}\n"
    reports = records("girr-check --model model.lp", lines, status=1)
    assert [report["ok"] for report in reports] == [True, False]
    refused("girr-check --literal", "needs --model", lines)


def test_the_reading_passes_through_a_stream_of_vectors():
    read(SHARES)
    lift = "girr-lift --ineq 'x + y <= 2'"
    [result] = records(f"girr-enum 3 | girr-image model.lp --point x=1,y=1 | {lift}")
    assert result["rounded"] == ["share"]
