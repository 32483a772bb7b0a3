"""The best solutions, one solution and random ones, against brute force."""

import collections
import itertools
import math

import pytest
from small_systems import Case, dot, is_uniform, listed

from groupirr_tools.errors import GirrError, TooLarge, Unbounded
from groupirr_tools.inputs.system import System, Unknown, numbered
from groupirr_tools.optimise import optimiser, samples
from groupirr_tools.optimise.answers import Answers
from groupirr_tools.optimise.exact.incumbent import Incumbent
from groupirr_tools.optimise.first import first_vector
from groupirr_tools.optimise.models_of_systems import model_of
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.runs.run import Run
from groupirr_tools.runs.turns import batches
from groupirr_tools.systems.question import HOM, INHOM, Objective, Question
from groupirr_tools.systems.solver import Solver

BOTH = (INHOM, HOM)
SEARCHES = {
    "thin": lambda best, run: optimiser.thin_branching(best),
    "levels": optimiser.levels,
    "boxes": optimiser._boxes,
}


def check_optimal_set(seed):
    case, maximise = Case(seed), seed % 2 == 0
    question = Question(BOTH, Objective(case.costs, maximise, 7))
    answers = Answers(case.system, question, **({"small": 0} if seed % 3 else {}))
    values = [dot(case.costs, x) + 7 for x in case.points]
    best = (max if maximise else min)(values, default=None)
    optimal = [x for x, value in zip(case.points, values, strict=True) if value == best]
    assert (answers.optimum, answers.has_solution()) == (best, bool(values)), seed
    assert sorted(listed(answers, "inhom")) == case.irreducible(optimal), seed
    assert answers.count("inhom") == len(case.irreducible(optimal)), seed
    assert all(dot(case.costs, step) == 0 for step in listed(answers, "hom")), seed
    first = listed(Answers(case.system, question._replace(first_only=True), small=0), "inhom")
    assert bool(first) == bool(values) and set(first) <= set(case.irreducible(optimal)), seed
    drawn = listed(Answers(case.system, Question((INHOM,), question.objective, samples=9)), "inhom")
    assert len(drawn) == 9 * bool(values) and set(drawn) <= set(optimal), seed


def check_open_system(seed):
    """The window holds only some solutions, so the optimum is checked by a point that has it."""
    case = Case(seed, finite=False)
    try:
        question = Question(BOTH, Objective(case.costs, True), first_only=True)
        answers = Answers(case.system, question, small=0)
    except Unbounded as error:
        start = Run().finished(first_point(case.system), None)
        assert dot(case.costs, error.direction) > 0, seed
        for times in (0, 1, 10**90):
            point = [x + times * a for x, a in zip(start, error.direction, strict=True)]
            assert case.holds(point), seed
        return "unbounded"
    if answers.optimum is None:
        assert not case.points, seed
        return "empty"
    point = next(answers.rows("inhom")).tolist()[0]
    assert case.holds(point) and dot(case.costs, point) == answers.optimum, seed
    assert all(dot(case.costs, x) <= answers.optimum for x in case.points), seed
    return "optimal"


def first_point(system):
    best = yield from optimiser.optimum(Incumbent(model_of(system)), Run())
    return best.point[: system.width]


def check_search_alone(seed, name):
    """Says whether the search took the system."""
    case = Case(seed)
    gains = [int(3 * cost) for cost in case.costs]
    best = Incumbent(model_of(case.system, gains))
    try:
        for turns, _ in enumerate(SEARCHES[name](best, Run())):
            if best.is_settled:
                break
            assert turns < 5000, seed
    except TooLarge:
        return False
    found = best.point and dot(gains, best.point[: case.width])
    assert found == max((dot(gains, x) for x in case.points), default=None), seed
    return True


def check_first_vectors(seed):
    case, run = Case(seed, finite=seed % 2), Run()
    if any(unknown.signed for unknown in case.unknowns):
        return
    point = run.finished(first_vector(case.system, False, run), None)
    assert point or not case.points, seed
    assert not point or (case.holds(point) and case.is_irreducible(point, case.points)), seed
    if not case.huge:
        # Where unknowns are free, steps are told apart by their distances alone.
        steps = listed(Solver(case.system), "hom")
        step = run.finished(first_vector(case.system, True, run), None)
        assert case.distances(step) in map(case.distances, steps) if step else not steps, seed


def test_optima_and_optimal_sets():
    for seed in range(80):
        check_optimal_set(seed)


def test_optima_and_directions_without_bounds():
    assert set(map(check_open_system, range(80))) == {"unbounded", "empty", "optimal"}


@pytest.mark.parametrize("name", SEARCHES)
def test_each_search_alone(name):
    assert sum(check_search_alone(seed, name) for seed in [*range(100), 1090]) >= 50


def test_first_vectors_are_irreducible():
    for seed in range(80):
        check_first_vectors(seed)


def mixed_system():
    unknowns = [Unknown("x", -2, 4), Unknown("y", 0, 9), Unknown("z", None, 3), Unknown("w", 0, 1)]
    rows = [Constraint.of([1, 2, -1, 3], "<=", 6), Constraint.of([1, 1, 2, 0], "=", 1, 3)]
    points = [
        (x, y, z, w)
        for x, y, z, w in itertools.product(range(-2, 5), range(10), range(-9, 4), range(2))
        if x + 2 * y - z + 3 * w <= 6 and (x + y + 2 * z) % 3 == 1
    ]
    return System(unknowns, rows), points


@pytest.mark.parametrize("method", ["auto", "counting", "lattice", "propagation", "completion"])
def test_samples_are_uniform_and_repeatable(method):
    system, points = mixed_system()

    def drawn(seed, threads):
        question = Question((INHOM,), samples=20_000, seed=seed)
        return listed(Answers(system, question, method=method, threads=threads), "inhom")

    assert is_uniform(drawn(1, 1), points)
    assert drawn(1, 1) == drawn(1, 2) != drawn(2, 1)


@pytest.mark.parametrize("method", ["lattice", "propagation"])
def test_samples_from_many_batches_are_uniform(method):
    system = System(numbered(6), [Constraint.of([1] * 6, "=", 39)])
    question = Question((INHOM,), samples=6000, seed=3)
    drawn = listed(Answers(system, question, method=method), "inhom")
    assert drawn == listed(Answers(system, question, method=method, threads=2), "inhom")
    for column in zip(*drawn, strict=True):  # by symmetry, each has the mean 39 / 6
        assert abs(sum(column) / len(column) - 6.5) < 0.35


def test_only_an_infinite_set_is_refused_for_samples():
    question = Question((INHOM,), samples=2)
    with pytest.raises(GirrError, match="infinitely many"):
        Answers(System(numbered(2), [Constraint.of([2, -3], "=", 1)]), question)
    empty = System(numbered(2), [Constraint.of([2, -4], "=", 1)])
    assert not Answers(empty, question).has_solution()


def test_a_count_is_whole_though_one_vector_is_asked_for():
    system = System(numbered(4), [Constraint.of([1] * 4, "=", 3000)])
    assert Answers(system, Question(BOTH, first_only=True)).count("inhom") == math.comb(3003, 3)


def test_remainders_with_long_moduli():
    moduli, secret = [10**30 + 57, 10**30 + 99, 10**30 + 211], 7**100
    system = System(numbered(1), [Constraint.of([1], "=", secret % m, m) for m in moduli])
    assert listed(Answers(system, Question(BOTH, Objective([1]))), "inhom") == [(secret,)]


@pytest.mark.parametrize("seed", [0, 956, 1646])
def test_a_narrow_unknown_beside_endless_ones_with_huge_numbers(seed):
    assert check_open_system(seed) != "empty"


def test_draws_from_a_box_are_uniform():
    rows = [Constraint.of([2, 3, 1], "<=", 9), Constraint.of([1, 1, 2], "=", 1, 3)]
    system = System(numbered(3), rows)
    points = [
        x for x in itertools.product(range(10), repeat=3) if all(r.allows(r.level(x)) for r in rows)
    ]
    [drawn] = batches(samples._from_a_box(system, 200 * len(points), 1))
    counts = collections.Counter(map(tuple, drawn.tolist()))
    assert sorted(counts) == points
    # Five standard deviations above the mean of the chi-squared distribution.
    assert (
        sum((n - 200) ** 2 / 200 for n in counts.values())
        < len(points) + 5 * (2 * len(points)) ** 0.5
    )


def test_samples_behind_huge_sides():
    system = System(numbered(3), [Constraint.of([1, 1, 1], "=", 10**30)])
    drawn = listed(Answers(system, Question((INHOM,), samples=200, seed=1)), "inhom")
    assert {sum(x) for x in drawn} == {10**30} and min(map(min, drawn)) >= 0
    assert 30 < sum(x[0] > 10**30 // 2 for x in drawn) < 70  # a quarter of the triangle
