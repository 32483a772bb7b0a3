"""The rules of the LP and MPS formats, and the habits of the programs that write them."""

import gzip
import itertools
import lzma
import re
import shutil
import subprocess
from fractions import Fraction as F
from pathlib import Path

import pytest
from support import ROOT, refused

from groupirr_tools import GirrError
from groupirr_tools.files import MAX_TEXT
from groupirr_tools.models.files.reading import read_model

FAULTS = ROOT / "tests" / "faults"
GLPK_EXAMPLES = sorted(Path("/usr/share/doc/glpk-utils/examples").glob("*.[lm]p*"))
LP = "Maximize\n obj: 3 x + 2 y\nSubject To\n c1: 2 x + 3 y <= 13\nGeneral\n x\nBinary\n y\nEnd\n"
MPS = """NAME
ROWS
 N  obj
 L  c1
 G  c2
COLUMNS
    x         obj       3              c1        2
    x         c2        1
    y         obj       2              c1        3
RHS
    B         c1        13
    B         c2        1
BOUNDS
 UP BND       x         4
 UP BND       y         5
ENDATA
"""


def read(data):
    Path("model").write_bytes(data.encode() if isinstance(data, str) else data)
    return read_model("model")


def within(item, value):
    return (item.lower is None or item.lower <= value) and (
        item.upper is None or value <= item.upper
    )


def optimum(model):
    """By enumeration, for models whose points lie below 10."""
    assert all(variable.integer for variable in model.variables)
    ranges = [[k for k in range(10) if within(variable, k)] for variable in model.variables]
    values = [
        sum(variable.cost * k for variable, k in zip(model.variables, x, strict=True))
        for x in itertools.product(*ranges)
        if all(within(row, sum(a * x[j] for j, a in row.terms.items())) for row in model.rows)
    ]
    return max(values) if model.maximise else min(values)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("pulp-maximise.mps", 13),
        ("int-keyword.lp", 9),
        ("comment.lp", 13),
        ("dollar.mps", -13),
        ("lazy.lp", 12),
        ("thirds.lp", 9),
        ("float-noise.lp", 19),
    ],
)
def test_files_that_were_misread(name, value):
    assert optimum(read_model(FAULTS / name)) == value


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("Maximize", word) for word in ("max", "MAXIMUM", "maximise", "Maximize:")),
        *(("Subject To", word) for word in ("st", "s.t.", "ST.", "such that", "subject to:")),
        *(("Subject To", word) for word in ("subjectto", "suchthat", "subject", "such")),
        *(("General", word) for word in ("gen", "gens", "Generals", "int", "ints", "Integers")),
        *(("Binary", word) for word in ("bin", "bins", "Binaries")),
        *(("<=", sense) for sense in ("<", "=<", "\n<=\n")),
        ("Maximize", "\\* Problem: p *\\\n\nMaximize \\ the gain"),
        ("<= 13", "<= 13 \\* a note *\\ c2: x <= 1"),
        ("obj:", "max:\n"),
        ("c1: 2 x + 3 y", "c1:\n+2 x\n+3 y"),
        ("2 x + 3 y", "x+3y+x"),
        ("2 x + 3 y <= 13", "13 >= 2 * x - -3 y"),
        ("Subject To", "Subject To\nLazy Constraints 2"),
        ("Subject To", "Subject To\nDelayed Rows"),
        ("General", "User Cuts\n u: x <= 6\nGeneral"),
        ("End", "Semi-Continuous\nEnd"),
    ],
)
def test_lp_spellings(old, new):
    assert read(LP.replace(old, new)) == read(LP)


@pytest.mark.parametrize("name", ["int", "bins", "such", "a!\"#$%&()/,.;?@_`'{}|~z", "x[-1,b]"])
def test_lp_names(name):
    model = read(f"Min\n y +\n{name}\nst\n{name} - y >= 1\nGeneral\n{name}\nBinary\ny\nEnd")
    assert model.names == ["y", name]
    assert (model.variables[1].integer, model.rows[0].terms) == (True, {0: -1, 1: 1})


def test_a_row_or_variable_named_end_does_not_end_the_model():
    assert read(LP.replace("c1:", "end:\n")).rows[0].name == "end"
    assert read("Min\n x\nst\n end + x >= 1\nEnd").names == ["x", "end"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("    x         c2", "              c2"),
        ("    B         c2", "              c2"),
        (" UP BND       y", " UP           y"),
        ("    x         c2        1", "              c2        1              $ two words"),
        (" L  c1", " L c1 $ capacity"),
        ("c1        13", "c1 13 $c2 5"),
        ("x         4", "x 4 $ at most"),
        ("RHS\n", "              $ only a comment\nRHS\n"),
        ("RHS\n", "  * c1 is the capacity\nRHS\n"),
        (" G  c2", "LAZYCONS\n G  c2"),
        ("COLUMNS\n", "USERCUTS\n L  u\nCOLUMNS\n    x         u         1\n"),
        ("NAME", "*SENSE:Minimize\nNAME"),
        ("NAME", "*SENSE:Maximize\nNAME\nOBJSENSE MIN"),
        ("ENDATA", "ENDATA\nRHS\n and other remarks"),
    ],
)
def test_mps_spellings(old, new):
    assert old in MPS
    assert read(MPS.replace(old, new)) == read(MPS)


@pytest.mark.parametrize("mark", "$*")
def test_mps_names_that_start_like_comments(mark):
    model = read(MPS.replace("c2", f"{mark}c").replace("y ", f"{mark}y"))
    assert (model.names, model.rows[1].name) == (["x", f"{mark}y"], f"{mark}c")


@pytest.mark.parametrize(
    ("sense", "width", "sides"),
    [("L", -2, (11, 13)), ("G", -2, (13, 15)), ("E", 2, (13, 15)), ("E", -2, (11, 13))],
)
def test_ranges(sense, width, sides):
    text = MPS.replace("L  c1", f"{sense}  c1").replace("BOUNDS", f"RANGES\n R c1 {width}\nBOUNDS")
    row = read(text).rows[0]
    assert (row.lower, row.upper) == sides


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("LO BND x -1.5", (F(-3, 2), None, False)),
        ("FX BND x 2", (2, 2, False)),
        ("FR BND x", (None, None, False)),
        ("MI BND x", (None, None, False)),
        ("PL BND x", (0, None, False)),
        ("BV BND x 1.0", (0, 1, True)),
        ("LI BND x 2", (2, None, True)),
        ("UI BND x 1e30", (0, None, True)),
    ],
)
def test_bound_types(line, expected):
    x = read(MPS.replace("UP BND       x         4", line)).variables[0]
    assert (x.lower, x.upper, x.integer) == expected


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("2 3\n1 2 3\n4 5 6\n", "4ti2"),
        ("amb_space 3\nequations 1\n1 2 -3\n", "Normaliz"),
        ("max: 3x + 2y;\nc1: x + y <= 4;\nint x;\n", "lp_solve"),
        ("/* Objective function */\nmin: ;\n\nc1: x >= 1;\n", "lp_solve"),
        ("max:\n 3x + 2y;\nc1: x + y <= 4;\n", "lp_solve"),
        (lzma.compress(LP.encode()), "compressed with xz"),
        (LP.replace("2 x + 3 y", "1 <= 2 x 3 y"), "line 4: a row must end"),
        (LP.replace("c1:", "c1: y = 1 ->"), "line 4: indicator"),
        (LP.replace("Maximize", "Maximize multi-objectives"), "several objectives"),
        (LP.replace("End", "General Constraints\n g: x = ABS ( y )\nEnd"), "'General Constr"),
        (LP.replace("End", "Semi-Integer\n x\nEnd"), "not supported"),
        (LP.replace("General", "Bounds\n 1 <= x >= 3\nGeneral"), "line 6: two bounds"),
        (LP.replace("+ 3 y", "\n + 3 y\n + 1e16 z\n"), "line 6: 1e16 is too large"),
        (LP.replace("\n x\n", "\n x\n y\n z,\n w\n"), "line 8: 'z,'"),
        (MPS.replace("ROWS", "OBJNAME\n c1\nROWS"), "as an N row"),
        (MPS.replace("UP BND       y", "SC BND       y"), "semi-continuous"),
        (MPS.replace("    B         c2", "    C         c2"), "second set"),
        (MPS.replace("x         c2", "          c2").replace("UP", "XX"), "line 14: bound type"),
        (MPS + "NAME\nQMATRIX\n x x 1\nENDATA\n", "QMATRIX is not supported"),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(GirrError, match=cause):
        read(data)


@pytest.mark.skipif(not shutil.which("glpsol") or not GLPK_EXAMPLES, reason="needs glpk-utils")
@pytest.mark.parametrize("path", GLPK_EXAMPLES, ids=lambda path: path.name)
def test_glpk_examples_read_as_glpk_reads_them(path):
    form = "--lp" if path.suffix == ".lp" else "--mps"
    command = ["glpsol", form, path, "--check", "--wfreemps", "free.mps"]
    subprocess.run(command, check=True, capture_output=True)
    ours, theirs = read_model(path), read_model("free.mps")
    assert ours.variables == theirs.variables
    assert [(r.terms, r.lower, r.upper) for r in ours.rows] == [
        (r.terms, r.lower, r.upper) for r in theirs.rows
    ]


def test_long_comments_may_come_first():
    assert read("* a remark\n" * 10_000 + MPS) == read(MPS)
    assert read("\\ a remark\n" * 10_000 + LP) == read(LP)


def test_equal_numbers_are_shared():
    model = read(LP)
    assert model.variables[0].cost is model.rows[0].terms[1]


def test_the_size_limit():
    with open("large.lp", "wb") as file:
        file.truncate(MAX_TEXT + 1)
    Path("large.lp.gz").write_bytes(gzip.compress(b"\n" * (1 << 20)) * 257)
    for name in ("large.lp", "large.lp.gz"):
        with pytest.raises(GirrError, match=re.escape(f"{name} is past the limit of 256 MB")):
            read_model(name)
    refused("cat large.lp.gz | girr-check --model - none.girr", "past the limit")
