"""Counts without listing, against brute force and closed forms."""

import math

import pytest
from small_systems import Case, listed

from groupirr_tools.errors import TooLarge
from groupirr_tools.inputs.system import System, Unknown, numbered
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.runs.run import Run
from groupirr_tools.systems.counting.layers import Layers
from groupirr_tools.systems.solver import Solver


def check_layers(seed):
    """Says whether the method took the system."""
    case = Case(seed)
    layers = Layers(case.system.polytope())
    try:
        total = Run().finished(layers.count(), None)
    except TooLarge:
        return False
    assert total == len(case.points), seed
    if total:
        assert sorted(map(tuple, layers.points(list(range(total))).tolist())) == case.points, seed
    return True


def check_count(seed):
    case = Case(seed)
    expected = 0 if case.system.homogeneous else len(case.irreducible(case.points))
    assert Solver(case.system, small=0).count("inhom") == expected, seed
    try:
        assert Solver(case.system, "counting").count("inhom") == expected, seed
    except TooLarge:
        return False
    return True


def test_each_point_has_exactly_one_number():
    assert sum(map(check_layers, range(400))) > 300


def test_only_irreducible_solutions_are_counted():
    assert sum(map(check_count, range(120))) > 60


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("width, total", [(3, 10**6), (40, 500)])
def test_compositions(width, total, threads):
    system = System(numbered(width), [Constraint.of([1] * width, "=", total)])
    expected = math.comb(total + width - 1, total)
    assert Solver(system, threads=threads).count("inhom") == expected


def test_numbers_past_machine_words_give_distinct_points():
    system = System([Unknown("x", 0, 1)] * 100, [Constraint.of([1] * 100, "=", 50)])
    layers = Layers(system.polytope())
    total = Run().finished(layers.count(), None)
    assert total == math.comb(100, 50)
    points = layers.points([0, 1, 2**63 - 1, 2**63, 2**64, total - 2, total - 1]).tolist()
    assert len(set(map(tuple, points))) == 7 and all(sum(x) == 50 for x in points)


def test_too_many_states_are_refused_and_listing_still_works():
    system = System(numbered(3), [Constraint.of([1, 1, 1], "=", 10**12)])
    with pytest.raises(TooLarge, match="states"):
        Solver(system, "counting").count("inhom")
    system = System(numbered(2), [Constraint.of([1, 1], "=", 1)])
    assert sorted(listed(Solver(system, "counting"), "inhom")) == [(0, 1), (1, 0)]
