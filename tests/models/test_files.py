import gzip
import io
import random
from fractions import Fraction as F
from pathlib import Path

import highspy
import numpy as np
import pytest
from support import EXAMPLES, records

from groupirr_tools import GirrError
from groupirr_tools.models.files.reading import read_model
from groupirr_tools.models.files.writers import write_model
from groupirr_tools.models.model import Model, Row, Variable

LP = """\\ Köppe's model
Maximize
 profit: 3 x#3 - 0.1 x[1,2] + z + 4
Subject To
 first: 2x#3 + 1e1 x[1,2]
   - z <= 7.5
 -2 <= x#3 - z + 1 <= 4
Bounds
 -1 <= x[1,2] <= 1e30
 z free
General
 x[1,2]
Binary
 x#3
End
"""
MPS = """* Köppe's model
NAME
OBJSENSE
    MAX
ROWS
 N  profit
 L  first
 G  c2
COLUMNS
    M         'MARKER'                 'INTORG'
    x#3       profit    3              first     2
    x#3       c2        1
    x[1,2]    profit    -.1            first     10
    M         'MARKER'                 'INTEND'
    z         profit    1              first     -1
    z         c2        -1
RHS
    B         profit    -4             first     7.5
    B         c2        -3
RANGES
    R         c2        6
BOUNDS
 LO BOUND     x[1,2]    -1
 FR BOUND     z
ENDATA
"""
MODEL = Model(
    [
        Variable("x#3", 0, 1, True, 3),
        Variable("x[1,2]", -1, None, True, F(-1, 10)),
        Variable("z", None, None, False, 1),
    ],
    [Row("first", {0: 2, 1: 10, 2: -1}, None, F(15, 2)), Row("c2", {0: 1, 2: -1}, -3, 3)],
    True,
    4,
)
SAVED = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "indented": lambda text: text.replace("\n", " \n  ").encode(),
}


def read(data):
    Path("model.TXT").write_bytes(data.encode() if isinstance(data, str) else data)
    return read_model("model.TXT")


@pytest.mark.parametrize("source", [LP, MPS])
@pytest.mark.parametrize("save", SAVED)
def test_files_as_people_save_them(source, save):
    assert read(SAVED[save](source)) == MODEL


@pytest.mark.parametrize("source", [LP, MPS])
def test_any_case(source):
    assert read(source.lower()) == MODEL
    assert read(source.upper()).column_finder()("x[1,2]") == 1


def test_fixed_mps_with_spaces_in_names():
    assert read(MPS.replace("x#3", "x 3").replace("first", "row 1")).names[0] == "x 3"


def test_a_default_row_name_yields_to_a_given_one():
    model = read("Min\n x\nst\n x >= 1\n c1: x <= 2\nEnd")
    assert model.rows[model.row_finder()("c1")].upper == 2


def test_a_model_on_standard_input():
    command = "girr-lift - --point x4=1,x5=1 --ineq 'x4 + x5 <= 2' --modulus 3"
    assert (
        records(command, gzip.compress((EXAMPLES / "example14.lp").read_bytes()))[0]["rhs"] == "2"
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        ("Minimize\nSubject To\nEnd", "empty"),
        ("Dear colleague, here is my model.", "not an LP or MPS model"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
        (gzip.compress(LP.encode(), mtime=0)[:-9], "damaged gzip"),
        (LP[:-12], "cut short"),
        (MPS[:-7], "cut short"),
        (LP.replace("7.5", "9007199254740993"), "too large to be exact"),
        (LP.replace("7.5", "1e999999999"), "not a number"),
        (LP.replace("7.5", "7,5"), "line 6"),
        (LP.replace("7.5", "7 z"), "right-hand side"),
        (LP.replace("+ 4", "+ [ z ^ 2 ] / 2"), "quadratic"),
        (LP.replace("End", "SOS\n s1: S1 :: z:1\nEnd"), "not supported"),
        (
            LP.replace(" z", " bin").replace("General", "General\n bin"),
            "both a variable and a keyword",
        ),
        (LP.replace("End", "Minimize\n z\nEnd"), "only once"),
        (LP.replace("+ 1 <= 4", "\n - z <= 4"), "needs a name"),
        (LP.replace("Binary\n x#3", "Binary\n x#3, z"), "separated by spaces"),
        (MPS.replace("ROWS", "OBJNAME\n gain\nROWS"), "'gain' is not in"),
        (MPS.replace("c2        -3", "first     -3"), "two RHS entries"),
        (MPS.replace("first     10", "third     10"), "line 13: row 'third'"),
        (MPS.replace(" FR BOUND     z", " UP BOUND     z         -1"), "negative upper bound"),
        (MPS.replace("ENDATA", "QUADOBJ\n z z 1\nENDATA"), "not supported"),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(GirrError, match=cause):
        read(data)


NAMES = [
    "x#3",
    "x[1,2]",
    "x(1,2)",
    "a b",
    "1st",
    "end",
    "e9",
    "inflow",
    "é",
    "a:b",
    "x-1",
    "RHS",
    "*s",
    "obj",
    "free",
]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("name", ["out.lp", "out.mps"])
def test_what_we_write_is_read_back_by_us_and_by_highs(seed, name):
    draw = random.Random(seed)

    def number():
        return F(draw.randint(-99, 99), draw.choice([1, 4, 10]))

    variables = [
        Variable(
            n,
            draw.choice([None, F(0), F(-3)]),
            draw.choice([None, F(-1), F(7)]),
            draw.random() < 0.5,
            number(),
        )
        for n in draw.sample(NAMES, 12)
    ]
    for variable in variables:
        variable.upper = None if variable.lower == 0 else variable.upper
    sides = [(F(1), F(1)), (None, F(-2)), (F(1, 2), None)] + [(F(1), F(3))] * name.endswith("mps")
    rows = [
        Row(n, {j: a for j in range(12) if (a := number())}, *draw.choice(sides))
        for n in draw.sample(NAMES, 5)
    ]
    model, file = Model(variables, rows, draw.random() < 0.5, number()), io.BytesIO()
    write_model(file, model, name)
    assert read(file.getvalue()) == model
    Path(name).write_bytes(file.getvalue())
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(name) == highspy.HighsStatus.kOk
    lp = solver.getLp()
    assert list(lp.col_cost_) == [float(v.cost) for v in variables]
    assert lp.offset_ == float(model.offset)
    assert (lp.sense_ == highspy.ObjSense.kMaximize) == model.maximise
    assert [int(kind) for kind in lp.integrality_] == [v.integer for v in variables]
    for items, lower, upper in [
        (variables, lp.col_lower_, lp.col_upper_),
        (rows, lp.row_lower_, lp.row_upper_),
    ]:
        assert list(lower) == [-np.inf if item.lower is None else item.lower for item in items]
        assert list(upper) == [np.inf if item.upper is None else item.upper for item in items]
    assert sorted(lp.a_matrix_.value_) == sorted(
        float(a) for row in rows for a in row.terms.values()
    )
