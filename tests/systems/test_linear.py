"""Systems of every kind, by every method, against enumeration in a box."""

import random

import numpy as np
import oracles
import pytest
from support import refused, rows, text

from groupirr_tools.inputs.system import System, Unknown, numbered
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.systems.question import basis_question
from groupirr_tools.systems.solver import Solver

BOX = 5


def random_system(seed):
    draw = random.Random(seed)
    graver, width = seed % 4 == 0, draw.randint(1, 4)
    kinds = [(0, None, False)] * 4 + [
        (None, 0, False),
        (0, 2, False),
        (0, 0, False),
        (-2, 0, False),
    ]
    kinds += [(None, None, True)] * (30 if graver else 2) + [(-1, 3, True), (-2, 2, True)]
    kinds += [] if graver else [(1, None, False), (-2, 1, False), (None, 3, False)]
    constraints = []
    for k in range(draw.choice([1, 1, 2, 2, 3])):
        modulus = draw.choice([0, 0, 0, 4, 7] if k == 0 else [0, 2, 3, 6])
        sense = "=" if modulus else draw.choice(["=", "=", "<=", ">="])
        rhs = 0 if graver or seed % 3 == 0 else draw.randint(-6, 6)
        constraints.append(
            Constraint.of([draw.randint(-4, 4) for _ in range(width)], sense, rhs, modulus)
        )
    unknowns = [Unknown(f"x{j}", *draw.choice(kinds)) for j in range(width)]
    return System(unknowns, constraints), basis_question(graver)


def least_steps(system, part):
    """The irreducible steps within the box. Whatever lies below one of them is in the box too."""
    origin = np.array([u.origin for u in system.unknowns])
    low, high = zip(*(u.reach for u in system.unknowns), strict=True)
    steps = oracles.box(
        [-BOX if b is None else b for b in low], [BOX if b is None else b for b in high]
    )
    distances = steps
    for c in system.constraints:
        a, sense, rhs, modulus = c.coefficients(system.width), c.sense, c.rhs, c.modulus
        excess = (steps + origin) @ a - rhs if part == "inhom" else steps @ a
        excess = excess % modulus if modulus else excess
        fits = {"=": excess == 0, "<=": excess <= 0, ">=": excess >= 0}[sense]
        steps, distances = steps[fits], np.column_stack([distances, excess])[fits]
    if part != "inhom":
        steps, distances = steps[steps.any(axis=1)], distances[steps.any(axis=1)]
    below = [
        ((distances * d >= 0) & (abs(distances) <= abs(d))).all(axis=1).sum() for d in distances
    ]
    return sorted(map(tuple, steps[np.array(below, int) == 1].tolist()))


def test_every_method_equals_enumeration():
    compared = 0
    for seed in range(400):
        (system, question), results = random_system(seed), []
        single = sum(not c.modulus for c in system.constraints) <= 1
        methods = [("auto", 10**7), ("auto", 0), ("completion", 0)] + [("mask", 0)] * single
        for method, small in methods:
            solver = Solver(system, method, small=small, question=question)
            results.append({part: rows(solver.rows(part)) for part in solver.parts})
            assert [solver.count(part) for part in solver.parts] == list(
                map(len, results[0].values())
            )
        assert all(result == results[0] for result in results), seed
        for part, found in results[0].items():
            origin = [u.origin * (part == "inhom") for u in system.unknowns]
            steps = np.array(found, int).reshape(-1, system.width) - origin
            expected = [] if part == "inhom" and system.homogeneous else least_steps(system, part)
            if part == "graver":
                expected = [
                    x for x in expected if x > (y := tuple(-a for a in x)) or y not in expected
                ]
            assert rows([steps[(abs(steps) <= BOX).all(axis=1)]]) == expected, seed
            compared += len(expected)
    assert compared > 1500


@pytest.mark.parametrize("seed", range(12))
def test_the_mask_search_and_completion_agree_on_larger_equations(seed):
    draw, graver = random.Random(seed), seed % 3 == 0
    width, spread = [(5, 40), (7, 70), (4, 300), (9, 12)][seed % 4]
    a = [(-1) ** j * draw.randint(1, spread) for j in range(width - graver)]
    unknowns = [Unknown("x", None if graver else 0, None, graver) for _ in a]
    system = System(unknowns, [Constraint.of(a, "=", 0 if graver else draw.randint(0, 50))])
    masks, completion = (
        Solver(system, method, threads=2, question=basis_question(graver))
        for method in ("mask", "completion")
    )
    assert masks.count(masks.parts[-1]) > 10
    for part in masks.parts:
        assert rows(masks.rows(part)) == rows(completion.rows(part))


@pytest.mark.parametrize(
    ("matrix", "count"),
    [
        ([[-7413, 12005, -11125, 47325]], 163),
        ([[-856, 174, -754, 829, -686, 875]], 1734),
        ([[-21, 12, -9, 33, -37, 24, -36, 39, -29, 26, -14, 35, -17, 25, -34, 19]], 51543),
        (
            [
                [-6, -9, -10, 1, 9, 10, -7, -1, 0, 5, -10, -1],
                [4, 7, 9, -9, -2, 2, 9, -6, 5, -3, -8, 0],
            ],
            38094,
        ),
    ],
)
def test_counts_of_the_peers_and_the_same_batches_on_any_threads(matrix, count):
    system = System(numbered(len(matrix[0])), [Constraint.of(a, "=", 0) for a in matrix])
    one, two = ([batch.tolist() for batch in Solver(system, threads=j).rows("hom")] for j in (1, 2))
    assert one == two
    assert sum(map(len, one)) == count


def test_the_graver_basis_of_one_to_sixteen():
    assert (
        text(f"girr-solve --graver '{' '.join(map(str, range(1, 17)))} = 0' --count")
        == "graver\t99328\n"
    )


def test_bounded_systems_equal_completion():
    found = 0
    for seed in range(40):
        draw = random.Random(seed)
        unknowns = [Unknown("x", draw.choice([0, -2]), draw.choice([None, 6])) for _ in range(4)]
        constraints = [
            Constraint.of([draw.randint(1, 30) for _ in unknowns], draw.choice(["=", "<="]), 90),
            Constraint.of([draw.randint(-9, 9) for _ in unknowns], ">=", draw.randint(-9, 9)),
        ]
        auto, completion = (
            Solver(System(unknowns, constraints), m, small=0) for m in ("auto", "completion")
        )
        for part in auto.parts:
            assert rows(auto.rows(part)) == rows(completion.rows(part))
        found += auto.count("inhom")
    assert found > 1000


def test_a_frobenius_number_and_the_next():
    a = [12223, 12224, 36674, 61119, 85569]
    gap, after = (
        Solver(System(numbered(5), [Constraint.of(a, "=", b)])) for b in (89643481, 89643482)
    )
    assert not gap.has_solution()
    assert {np.dot(a, x) for x in rows(after.rows("inhom"))} == {89643482}


def solve(*congruences):
    width = len(congruences[0][0])
    solver = Solver(
        System(numbered(width), [Constraint.of(a, "=", b, d) for a, b, d in congruences])
    )
    return rows(solver.rows("inhom")), rows(solver.rows("hom"))


def test_large_moduli_with_small_answers():
    assert len(solve(([75955, 561914, 861169, 1234567], 0, 10000019))[1]) == 2924
    assert solve(([1], 2, 10007), ([1], 3, 10009)) == ([(50075030,)], [(100160063,)])
    for d in (10**6 + 3, 10**15 + 37):
        assert solve(([1, -1], 0, d))[1] == [(0, d), (1, 1), (d, 0)]
    assert solve(([1, -1], 5, 10**6 + 3))[0] == [(0, 10**6 - 2), (5, 0)]


def test_overflow_and_memory_are_refused():
    refused(f"girr-solve '{10**19} -{10**19 + 1} = 0' --method completion", "above 2^60")
    refused("girr-solve '1 2 = 0 mod 1000000000039' --count", "too large")
    wide = "1 1 1 1 1 1 1 1 -60"  # 870 million vectors
    refused(f"ulimit -d 300000; girr-solve '{wide} = 0' --method completion -j 1", "memory")
