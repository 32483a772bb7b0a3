"""Other solvers read what we write, and find the optimum that enumeration finds."""

import io
import itertools
import math
import random
from fractions import Fraction as F
from pathlib import Path

import pytest
import solvers

from groupirr_tools.models.files.reading import read_model
from groupirr_tools.models.files.writers import write_model
from groupirr_tools.models.model import Model, Row, Variable

FAULTS = Path(__file__).parents[1] / "faults"
SEEDS = range(40)
# lp_solve has an LP dialect of its own.
READERS = [
    (solver, name)
    for solver in solvers.SOLVERS
    for name in ("out.lp", "out.mps")
    if (solver, name) != ("lp_solve", "out.lp")
]
NAMES = [
    *"x y e e1 E2x int Ints st s.t. free inf infinity nan end bin gen max sos sos1 lazy".split(),
    *"constraints subject to 1 2 1e5 .5 - + x-1 x[1,2] a:b a, $a a$ *a 'MARKER' é a\\b".split(),
    *"obj constant nothing MARKER RHS BND RANGES OBJSENSE QSECTION ENDATA ROWS R0 R1 C2".split(),
    *("a b", "eightchr", "ninechars", "n" * 100, "n" * 101, "n" * 300, "é" * 2000),
]
BOX = range(-3, 4)


def written(model, name, **options):
    with open(name, "wb") as file:
        return write_model(file, model, name, **options)


def within(value, item, tolerance=0):
    above = item.lower is None or value >= item.lower - tolerance
    return above and (item.upper is None or value <= item.upper + tolerance)


def feasible(model, point, tolerance=0):
    return all(
        within(x, v, tolerance) for x, v in zip(point, model.variables, strict=True)
    ) and all(
        within(sum(a * point[j] for j, a in row.terms.items()), row, tolerance)
        for row in model.rows
    )


def objective(model, point):
    return model.offset + sum(v.cost * x for v, x in zip(model.variables, point, strict=True))


def random_model(seed):
    """Three integer variables within BOX, around a feasible point, and a continuous one."""
    draw = random.Random(seed)

    def number():
        return F(draw.randint(-9, 9), draw.choice([1, 1, 2, 3, 7, 10]))

    def around(centre, gaps):
        below, above = draw.choice(gaps), draw.choice(gaps)
        return None if below is None else centre - below, None if above is None else centre + above

    point = [F(draw.randint(-2, 2)) for _ in range(3)]
    variables = [Variable("", *around(x, [None, 0, 1, F(3, 2)]), True, number()) for x in point]
    rows = [
        Row("", {j: F(1)}, F(BOX[0]), F(BOX[-1]))
        for j, v in enumerate(variables)
        if None in (v.lower, v.upper)
    ]
    for _ in range(draw.randint(0, 3)):
        terms = {j: a for j in range(3) if draw.random() < 0.7 and (a := number())}
        activity = sum((a * point[j] for j, a in terms.items()), F(0))
        rows.append(Row("", terms, *around(activity, [None, 0, F(1, 3), 2])))
    variables.append(Variable("", *around(number(), [0, F(1, 3), 5]), False, number()))
    # This row never binds. Without it lp_solve reads the model rightly, but can miss the optimum.
    rows.append(Row("", {3: F(1), 0: F(1)}, None, F(100)))
    for items in (variables, rows):
        for item, name in zip(items, draw.sample(NAMES, len(items)), strict=True):
            item.name = name
    return Model(variables, rows, draw.random() < 0.5, draw.choice([F(0), number()]))


def enumerated_optimum(model):
    last = model.variables[-1]  # no row limits it, so a bound is optimal
    points = itertools.product(BOX, BOX, BOX, (last.lower, last.upper))
    values = [objective(model, point) for point in points if feasible(model, point)]
    return max(values) if model.maximise else min(values)


@pytest.fixture(scope="module")
def solved_models():
    return [(model, enumerated_optimum(model)) for model in map(random_model, SEEDS)]


def assert_solves(solver, name, model, optimum, portable=True):
    solve = solvers.require(solver)
    assert written(model, name, portable=portable) is None
    value, point = solve(name)
    point = point[: len(model.variables)]
    close = {"abs_tol": 1e-3, "rel_tol": 1e-6}  # lp_solve prints six digits of a variable
    assert math.isclose(value, -optimum if portable and model.maximise else optimum, **close)
    assert math.isclose(objective(model, point), optimum, **close)
    assert feasible(model, point, 1e-4)


@pytest.mark.parametrize(("solver", "name"), READERS)
def test_random_models(solver, name, solved_models):
    for model, optimum in solved_models:
        needs_portable = written(model, name) is not None
        assert_solves(solver, name, model, optimum, needs_portable)


@pytest.mark.parametrize(("solver", "name"), READERS)
@pytest.mark.parametrize(("fault", "optimum"), [("maximise.lp", 13), ("constant.lp", -4)])
def test_a_maximisation_and_a_constant(solver, name, fault, optimum):
    assert_solves(solver, name, read_model(FAULTS / fault), optimum)


def model_with_names(names):
    variables = [Variable(name, integer=True, cost=F(-1 - j)) for j, name in enumerate(names)]
    rows = [Row(name, {j: F(2)}, F(1), F(7)) for j, name in enumerate(names)]
    return Model(variables, rows), 3 * sum(v.cost for v in variables)


@pytest.mark.parametrize(("solver", "name"), READERS)
def test_awkward_and_repeated_names(solver, name):
    assert_solves(solver, name, *model_with_names([*NAMES, "x", "x", "x_2", ""]), portable=False)


@pytest.mark.parametrize(("solver", "name"), READERS)
def test_long_numbers_and_no_rows(solver, name):
    costs = [F(1, 10**30), F(-1, 3 * 10**7), F(1, 2**30), -1 - F(1, 10**40), F(-1, 3000)]
    variables = [Variable(f"x{j}", F(-2), F(-1), False, cost) for j, cost in enumerate(costs)]
    assert_solves(solver, name, Model(variables), 1 + F(1, 3000), portable=False)


@pytest.mark.parametrize("name", ["out.lp", "out.mps"])
def test_we_restore_the_names(name):
    model, _ = model_with_names(NAMES)
    written(model, name)
    back = read_model(name)
    assert back.names == NAMES
    assert [row.name for row in back.rows if not row.name.endswith("_upper")] == NAMES


@pytest.mark.parametrize("name", ["out.lp", "out.mps"])
def test_we_read_back_the_same_optimum(name, solved_models):
    for model, optimum in solved_models[:10]:
        written(model, name)
        assert enumerated_optimum(read_model(name)) == optimum


@pytest.mark.parametrize("name", ["out.lp", "out.mps"])
def test_a_fraction_is_a_double_if_that_reads_back_and_else_its_row_is_scaled(name):
    prime = 1_000_000_007
    thirds = Row("thirds", {0: F(1, 3), 1: F(1, 10**30)}, None, F(2, 3))
    rows = [thirds, Row("fine", {0: F(123456789, prime), 1: F(1)}, F(2))]
    written(Model([Variable("x"), Variable("y")], rows), name)
    assert "0.3333333333333333" in Path(name).read_text()
    scaled = Row("fine", {0: F(123456789), 1: F(prime)}, F(2 * prime))
    assert read_model(name).rows == [thirds, scaled]


@pytest.mark.parametrize(("lower", "upper"), [(F(3), F(1)), (F(-(10**15)), F(1, 10))])
def test_sides_that_an_mps_range_would_change_become_two_rows(lower, upper):
    written(Model([Variable("x")], [Row("r", {0: F(1)}, lower, upper)]), "out.mps")
    sides = [(row.lower, row.upper) for row in read_model("out.mps").rows]
    assert sides == [(lower, None), (None, upper)]


def test_crossed_bounds_become_a_row():
    written(Model([Variable("x", F(0), F(-1))]), "out.mps")
    assert read_model("out.mps") == Model([Variable("x")], [Row("x_upper", {0: F(1)}, None, F(-1))])


@pytest.mark.parametrize(
    ("fault", "form", "noted"),
    [
        ("maximise.lp", "lp", False),
        ("maximise.lp", "mps", True),
        ("constant.lp", "lp", True),
        ("constant.lp", "mps", True),
    ],
)
def test_the_note_names_portable(fault, form, noted):
    note = write_model(io.BytesIO(), read_model(FAULTS / fault), None, form)
    assert "--portable" in note if noted else note is None
