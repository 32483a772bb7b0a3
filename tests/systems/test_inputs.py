"""What the readers make of text, Normaliz files and 4ti2 projects, and what they refuse."""

import re
from pathlib import Path

import pytest
from support import ROOT

from groupirr_tools import GirrError
from groupirr_tools.systems.inputs.fourti2 import Project
from groupirr_tools.systems.inputs.sources import read_statement


def from_file(content):
    Path("s.in").write_text(content)
    return read_statement([Path("s.in")])


@pytest.mark.parametrize(
    ("text", "constraint"),
    [
        ("3 5 -7 = 0", ([3, 5, -7], "=", 0, 0)),
        ("1,+2==3(MOD4)", ([1, 2], "=", 3, 4)),
        ("1/2 0.25 < 1", ([2, 1], "<=", 3, 0)),
        ("x + 2y = 3z", ([1, 2, -3], "=", 0, 0)),
        ("2*a[1] + 1 > b - a[ 1 ]", ([3, -1], ">=", 0, 0)),
        ("x/2 \u2212 2/3 y \u2264 1", ([3, -4], "<=", 6, 0)),
        ("4 \u2265 -x + -y;", ([1, 1], ">=", -4, 0)),
        ("mode + 2 \u2261 0 (mod 5)", ([1], "=", -2, 5)),
        ("mod1 + x_mod = 1 mod5", ([1, 1], "=", 1, 5)),
    ],
)
def test_a_constraint(text, constraint):
    assert read_statement([text]).constraints == [constraint]


def test_the_order_of_names():
    statement = read_statement(["x10 + 2y = 3x2", "b + 4x1 = a"])
    assert [unknown.name for unknown in statement.unknowns] == "x1 y x2 b x10 a".split()
    assert [row.coefficients for row in statement.constraints] == [
        [0, 2, -3, 0, 1, 0],
        [4, 0, 0, 1, 0, -1],
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ((ROOT / "tests/faults/no-modulus.txt").read_text(), "line 1: '1 2 = 0 mod': the modulus"),
        ("x = y\n# plain\n1 2 = 0", "line 3: named unknowns do not mix"),
        ("1 = 0\n1 2 = 0", "line 2: one constraint has 1 coefficients"),
        ("x y = 0", "expected + or -"),
        ("x * y = 0", "expected a term"),
        ("x + = 0", "expected a term"),
        ("x = 1e3", "ambiguous"),
        ("x/0 = 1", "divides by zero"),
        ("x != 1", "not equal"),
        ("0 <= x <= 1", "more than one relation"),
        ("x <= 1 mod 2", "only with ="),
        ("x/2 = 1 mod 3", "whole numbers"),
        ("1 - 2 = 0", "'-' is not a number"),
        ("1 3\n1 2 -3\n", "4ti2 matrix: use --as"),
        ("amb_space 2\n/* a\nb */ cone 1 1 1", "line 3: Normaliz input 'cone'"),
        ("amb_space 2 dehomogenization 0 1", "'dehomogenization' is not supported"),
        ("amb_space 2 excluded_faces 1 0 1", "'excluded_faces' is not supported"),
        ("amb_space 2 number_field min_poly (a^2-2)", "'number_field' is not supported"),
        ("amb_space 2 equations 1 1 2 3", "more numbers"),
        ("amb_space 2 equations [[1 2 3]]", "the dimension is 2"),
        ("amb_space 2 equations 1 sparse 3:1;", "not within 1..2"),
        ("amb_space 2 signs 2 0", "-1, 0 or 1"),
        ("amb_space 2 congruences 1 1 1 0", "modulus"),
        ("amb_space 2 constraints 1 symbolic x[3] = 0;", "not among x[1] to x[2]"),
        ("amb_space auto equations 1 1 1", "needs brackets"),
    ],
)
def test_refused_files(content, cause):
    with pytest.raises(GirrError, match=re.escape(cause)):
        from_file(content)


def test_sign_conditions_become_bounds_and_goals_get_a_remark():
    statement = from_file("amb_space 3 inhom_inequalities 2 2 0 0 -3 0 -2 0 -3 Volume DualMode")
    assert statement.remarks == ["not computed: Volume"]
    assert not statement.constraints
    ranges = [(u.lower, u.upper) for u in statement.system(upper=[5, 5, None]).unknowns]
    assert ranges == [(2, 5), (None, -2), (None, None)]
    with pytest.raises(GirrError, match="sets the signs"):
        statement.system(graver=True)


@pytest.mark.parametrize(
    ("program", "files", "cause"),
    [
        ("zsolve", {}, "neither p.mat nor p.lat"),
        ("zsolve", {"mat": "2 2\n1 2\n3"}, "p.mat: line 3: the file ends"),
        ("zsolve", {"mat": "1 1 1", "lat": "1 1 1"}, "does not go with p.mat"),
        ("zsolve", {"mat": "1 1 1", "sign": "1 2 1 1"}, "needs 1 x 1"),
        ("zsolve", {"mat": "1 1 1", "rel": "1 1\n!"}, "p.rel: line 2: expected <, > or ="),
        ("hilbert", {"mat": "1 1 1", "rhs": "1 1 1"}, "use zsolve"),
        ("hilbert", {"mat": "1 1 1", "sign": "1 1 2"}, "no sign 2"),
        ("graver", {"mat": "1 1 1", "rel": "1 1 <"}, "use zsolve"),
    ],
)
def test_refused_projects(program, files, cause):
    for suffix, content in files.items():
        Path(f"p.{suffix}").write_text(content)
    with pytest.raises(GirrError, match=re.escape(cause)):
        Project("p").system(program)
