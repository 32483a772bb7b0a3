"""The truncation by one point, and its fibre's best point, against HiGHS and brute force."""

import itertools
import math
import os
import random

import highspy
import pytest

from groupirr_tools.errors import GirrError
from groupirr_tools.inputs.system import System, numbered
from groupirr_tools.lattices.steps import Steps
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.toric.bases import basis_of
from groupirr_tools.toric.lattice import Lattice
from groupirr_tools.toric.truncation import best_point, limits_of_point

SEEDS = range(int(os.environ.get("GIRR_SEEDS", 30)))


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def system_of(rows):
    return System(numbered(len(rows[0])), [Constraint.of(row, "=", 0) for row in rows])


@pytest.mark.parametrize("seed", SEEDS)
def test_no_grading_makes_the_point_lighter(seed):
    rng = random.Random(seed)
    rows = [[rng.randint(low, 5) for _ in range(6)] for low in (-(seed % 3), -3, -1)]
    point = [rng.randint(-2, 9) for _ in range(6)]
    lattice = Lattice(system_of(rows), Steps(math.inf))
    limits = limits_of_point(lattice, point)
    solver = highspy.Highs()
    solver.silent()
    factors = [solver.addVariable(lb=-math.inf) for _ in rows]
    for column in zip(*rows, strict=True):
        solver.addConstr(dot(factors, column) >= 0)
    solver.addConstr(dot(factors, map(sum, rows)) == 1)
    solver.minimize(dot(factors, [dot(row, point) for row in rows]))
    assert len(limits) == (solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)
    for weights, most in limits:
        assert min(weights) >= 0 and most == dot(weights, point)
        assert not any(dot(weights, vector) for vector in lattice.basis)
        assert most / sum(weights) == pytest.approx(solver.getObjectiveValue())


@pytest.mark.parametrize("small", [0, 10**18])
@pytest.mark.parametrize("seed", sorted({*SEEDS, 88}))  # that one has two cheapest points
def test_the_best_point_also_from_a_negative_one(seed, small):
    rng = random.Random(seed)
    rows = [[1] * 5, *([rng.randint(-2, 5) for _ in range(5)] for _ in range(1 + seed % 2))]
    cost, point = ([rng.randint(low, 3) for _ in range(5)] for low in (-4, -1))
    choices = itertools.combinations_with_replacement(range(5), max(sum(point), 0))
    points = (tuple(map(chosen.count, range(5))) for chosen in choices)
    fibre = [x for x in points if all(dot(row, x) == dot(row, point) for row in rows)]

    def found():
        return best_point(system_of(rows), cost, tuple(point), lambda j: basis_of(j, small=small))

    if fibre:
        assert found() == max(fibre, key=lambda x: (-dot(cost, x), x))
    else:
        with pytest.raises(GirrError, match="no point"):
            found()
