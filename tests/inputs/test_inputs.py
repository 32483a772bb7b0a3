"""What the readers make of text, Normaliz files and 4ti2 projects, and what they refuse."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, run, text

import groupirr_tools as girr
from groupirr_tools import GirrError
from groupirr_tools.inputs.fourti2 import Project
from groupirr_tools.inputs.sources import read_statement

FAULTS = ROOT / "tests" / "faults"


def dense(statement):
    width = len(statement.unknowns)
    return [(c.coefficients(width), c.sense, c.rhs, c.modulus) for c in statement.constraints]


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
        ("5*(a + 2*b) <= 15", ([5, 10], "<=", 15, 0)),
        ("-(x - 2(y + 1))/2 = x*3 - 3\u00d7y", ([-7, 8], "=", -2, 0)),
        ("3x % 7 == 2", ([3], "=", 2, 7)),
        ("(3x - y) % 7 == 2", ([3, -1], "=", 2, 7)),
        ("x + y mod 7 = 2", ([1, 1], "=", 2, 7)),
        ("mod1 + x_mod = 1 mod5", ([1, 1], "=", 1, 5)),
    ],
)
def test_a_constraint(text, constraint):
    assert dense(read_statement([text])) == [constraint]


def test_the_order_of_names():
    statement = read_statement(["x10 + 2y = 3x2", "b + 4x1 = a"])
    assert [unknown.name for unknown in statement.unknowns] == "x1 y x2 b x10 a".split()
    assert [row.coefficients(6) for row in statement.constraints] == [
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
        ("0 <= x >= 1", "point both ways"),
        ("1 2 = 3 = 4", "more than one relation"),
        ("2(x + y = 1", "not closed"),
        ("(x + 1)(y + 1) = 4", "expected + or -"),
        ("2 / x = 1", "linear"),
        ("x + y % 7 == 2", "in brackets"),
        ("x % 7 == 9", "never 9"),
        ("1,2,3\n4,,6", "line 2: '' is not a number"),
        ("x,y,z\n1,2,\n0,1,", "line 1: 3 names for 2 columns"),
        ("x, y, z\n1, 2,\n0, 1,", "line 1: 3 names for 2 columns"),
        ("x,y\nNaN,n/a\n1,2", "line 2: 'NaN' is not a number"),
        ("x;y\n1,5;2,5\n1;2", "line 2: '1,5' is not a number"),
        ("Title\nabout 1,2\n1,2", "line 2: 'about 1' is not a number"),
        ("x,y,z\n,2,3\n4,5,6", "line 2: the matrix has 3 columns, but here 2"),
        ("x 1\n2 3", "line 1: 'x' is not a number"),
        ("A 1 2 3\n4 5 6", "line 1: 'A' is not a number"),
        ("amb_space 2 equations [[1 2] [3]]", "differ in length"),
        ("1 2 3\n4 5", "line 2: the matrix has 3 columns"),
        ("Min\n x\nst\n x + y <= 1\nGen\n x\nEnd", "y is continuous"),
        ("x <= 1 mod 2", "only with ="),
        ("x/2 = 1 mod 3", "whole numbers"),
        ("1 - 2 = 0", "'-' is not a number"),
        ("1 3\n1 2 -3\n", "4ti2 matrix: use --as"),
        ("amb_space 2\n/* a\nb */ monoid 1 1 1", "line 3: Normaliz input 'monoid'"),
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


def solved(arguments):
    return sorted(text(f"girr-solve {arguments} --format text").splitlines())


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (f"{FAULTS}/range.txt", ["inhom 6 9", "inhom 7 8", "inhom 8 7", "inhom 9 6"]),
        (f"{FAULTS}/brackets.txt --count", ["hom\t0", "inhom\t6"]),
        ("'x+y=5; x-y=1'", ["inhom 3 2"]),
        ("'x+y=5, x-y=1'", ["inhom 3 2"]),
        ("'x = y = 2z'", ["hom 2 2 1"]),
        ("'-2 < x <= 0'", ["inhom -1", "inhom 0"]),
        ("'1 >= 2x >= -3'", ["inhom -1", "inhom 0"]),
        ("'3 <= 2 3 <= 4'", ["inhom 0 1", "inhom 2 0"]),
        (f"{FAULTS}/sevenths.lp --count", ["hom\t0", "inhom\t1"]),
        (f"- < {ROOT}/examples/projects.lp --count", ["hom\t0", "inhom\t28"]),
    ],
)
def test_as_people_mean_it(arguments, expected):
    assert solved(arguments) == expected


@pytest.mark.parametrize(
    "content",
    [
        "1 2 -3\n0 1 -1\n",
        "1,2,-3\r\n0,1,-1\r\n,,\r\n",
        'alpha;beta;"gamma"\n1;2;-3\n0;1.0;-1\n',
        "x1 beta gamma\n1 2 -3\n0 1 -1\n",
        "# two rows\n[[1, 2, -3],\n [0, 1, -1]]",
        "1\t2\t-3\n0\t1e0\t-1",
        "2a,2b,3c\n1,2,-3\n0,1,-1",
        "A report,,\n,,\n1,2,-3\n0,1,-1\n",
        "Flows, by region\n1,2,-3\n0,1,-1\n",
        "Flows\nTable 1\nalpha beta gamma\n1 2 -3\n0 1 -1\n",
        "```csv\n1,2,-3\n0,1,-1\n```\n",
        "~~~\n1 2 -3 = 0\n0 1 -1 = 0\n~~~\n",
    ],
)
def test_a_bare_matrix(content):
    assert [c[:3] for c in dense(from_file(content))] == [
        ([1, 2, -3], "=", 0),
        ([0, 1, -1], "=", 0),
    ]


@pytest.mark.parametrize(
    "above",
    ["My first matrix\n\nx,y,z", "Values,,\nx,y,z", "in,,out\nx,y,z", "x,y,z\n-,-,-", "```\nx,y,z"],
)
def test_the_names_among_other_headings(above):
    statement = from_file(f"{above}\n1,2,-3\n")
    assert [unknown.name for unknown in statement.unknowns] == ["x", "y", "z"]
    assert (dense(statement), statement.remarks) == ([([1, 2, -3], "=", 0, 0)], [])


def test_a_title_that_may_be_data_gets_a_remark():
    assert from_file("mod 7\n1 2 3").remarks == [
        "line 1 is taken for a title, and ignored: 'mod 7'"
    ]


def test_constraints_with_the_side_0_are_a_cone():
    assert solved(FAULTS / "zero-side.in") == ["inhom 1 1 1", "inhom 3 0 1"]
    for body in ("constraints 1 1 -2 = 1", "constraints 1 1 -2 > 0", "inhom_equations 1 1 -2 0"):
        statement = from_file(f"amb_space 2 {body} grading 1 1 Deg1Elements")
        assert statement.remarks == ["not computed: Deg1Elements"]


@pytest.mark.parametrize(
    ("arguments", "typed", "count"),
    [
        (f"{FAULTS}/idle-bounds.txt", "--lower -10,-10", 6),
        ("'3 5 = 4' '-2 0 <= 21'", "--lower -10,0", 2),
        ("'3x + 5y = 4; 0 <= x <= 9; -5 < y'", "--lower 0,-4", 2),
    ],
)
def test_a_script_learns_of_idle_bounds(arguments, typed, count):
    done = run(f"girr-solve {arguments} --format text")
    assert (done.returncode, done.stdout) == (1, b"")
    assert re.fullmatch(f"girr-solve: .* no effect.* add {typed}\n", done.stderr.decode())
    done = run(f"girr-solve {arguments} {typed} --format text")
    assert (done.returncode, done.stdout.count(b"inhom"), done.stderr) == (0, count, b"")


def test_only_idle_bounds_get_the_remark():
    for rest in ("-q", "--free x", "--lower 0", "'x >= 1'", "'-3 <= x <= 3'"):
        assert run(f"girr-solve 'x >= -2' {rest}").stderr == b""
    assert run("girr-solve 'x > -1; x + y >= -2; -y >= -2'").stderr == b""
    with pytest.warns(UserWarning, match=re.escape("add lower=[-10,-10]")):
        girr.solve(FAULTS / "idle-bounds.txt")


def test_an_empty_matrix_of_inequalities_frees_the_signs():
    free, point = (line.split() for line in solved(f"{FAULTS}/empty-matrix.in"))
    assert free in (["free", "3", "-2"], ["free", "-3", "2"])
    assert (point[0], 2 * int(point[1]) + 3 * int(point[2])) == ("inhom", 1)


def test_a_script_learns_that_it_did_not_get_its_goal():
    done = run(f"girr-solve {FAULTS}/degree-one.in --format text")
    assert (done.returncode, done.stdout, done.stderr) == (
        1,
        b"",
        b"girr-solve: no element has degree 1\n",
    )
    Path("s.in").write_text(
        "amb_space 2 equations 1 1 -2 HilbertSeries NoQuasiPolynomial parallel_threads 2"
    )
    assert run("girr-solve s.in").stderr == b"girr-solve: not computed: HilbertSeries\n"
    assert run("girr-solve s.in -q").stderr == b""
    with pytest.warns(UserWarning, match="HilbertSeries"):
        girr.solve(Path("s.in"))


def test_numbers_of_any_type():
    def parts(*arguments, **options):
        return [(kind, rows.tolist()) for kind, rows in girr.solve(*arguments, **options)]

    expected = parts([[1, 2, -3]], [1], upper=5)
    assert parts(np.array([[1.0, 2, -3]]), np.ones(1), upper=5.0, jobs=np.uint8(1)) == expected
    assert (
        parts([1, 2, -3], 1, upper=np.uint8(5))
        == parts(np.array([1, 2, -3]), [1], upper=5)
        == expected
    )
    assert girr.count(np.uint8(200), max_norm=np.uint8(3)) == girr.count(200.0, max_norm=3.0)
    assert len(next(girr.solutions(5, 1.0, max_norm=np.uint8(255))))
    for matrix in ([[0.5, 1]], [[1e17, 1]], [[None]], [[float("nan")]], 3, [["1"]], [[1], 2]):
        with pytest.raises(GirrError):
            girr.solve(matrix)
    for options in ({"max_norm": 2.5}, {"support": 3}, {"jobs": "two"}):
        with pytest.raises(GirrError):
            girr.count(5, **options)
