"""Bounded systems of every shape, by every method, against enumeration in a box."""

import itertools
import os
import random
from pathlib import Path

import numpy as np
import oracles
import pytest
from support import records, refused, rows, text

from groupirr_tools.errors import TooLarge
from groupirr_tools.inputs.system import System, Unknown, numbered
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.runs.race import Entrant, race
from groupirr_tools.runs.run import Run
from groupirr_tools.runs.turns import Turn, batches
from groupirr_tools.systems.bounded.ball import BallTree
from groupirr_tools.systems.bounded.frame import Frame
from groupirr_tools.systems.bounded.propagation import PropagationTree
from groupirr_tools.systems.bounded.slices import SliceTree
from groupirr_tools.systems.completion.method import Completion
from groupirr_tools.systems.presolve import presolved
from groupirr_tools.systems.question import HOM, basis_question
from groupirr_tools.systems.solver import Solver

SEEDS = int(os.environ.get("GIRR_SEEDS", 80))


def random_polytope(seed):
    """In a box that its own rows state. Many are thin, and many are empty."""
    draw = random.Random(seed)
    width, spread = draw.randint(2, 9), draw.choice([1, 3, 50, 10**4, 10**9, 10**25])
    lower = [draw.choice([0, 0, 0, -1, 2]) for _ in range(width)]
    upper = [low + draw.randint(0, 20 if width < 4 else 4 if width < 7 else 2) for low in lower]
    point = list(map(draw.randint, lower, upper))
    constraints = [
        Constraint.of([int(k == j) for k in range(width)], "<=", b) for j, b in enumerate(upper)
    ]
    for _ in range(draw.randint(1, 3)):
        least = draw.choice([0, -spread])
        a = [draw.randint(least, spread) * (draw.random() < 0.85) for _ in range(width)]
        level = sum(map(int.__mul__, a, point)) + (draw.random() < 0.15)
        kind, window = (
            draw.choice(["=", "<=", ">=", "window", "mod"]),
            draw.randint(0, 1 + spread // 9),
        )
        if kind == "window":
            constraints += [Constraint.of(a, ">=", level - window), Constraint.of(a, "<=", level)]
        elif kind == "mod":
            constraints.append(Constraint.of(a, "=", level, draw.choice([2, 6, 101, spread + 1])))
        else:
            constraints.append(Constraint.of(a, kind, level))
    points = oracles.box(lower, upper).astype(object)
    for c in constraints[width:]:
        excess = points @ np.array(c.coefficients(width), object) - c.rhs
        excess = excess % c.modulus if c.modulus else excess
        points = points[{"=": excess == 0, "<=": excess <= 0, ">=": excess >= 0}[c.sense]]
    return System([Unknown("x", low) for low in lower], constraints), points


def skewed(system, points, seed):
    """The same polytope in free unknowns, after a change of basis with large entries."""
    draw, width = random.Random(seed), system.width
    change, inverse = (
        np.eye(width, dtype=int).astype(object),
        np.eye(width, dtype=int).astype(object),
    )
    for _ in range(2 * width):
        (i, j), times = draw.sample(range(width), 2), draw.randint(-9, 9)
        change[:, i] += times * change[:, j]
        inverse[j] -= times * inverse[i]
    bounds = [
        Constraint.of([int(k == j) for k in range(width)], ">=", u.lower)
        for j, u in enumerate(system.unknowns)
    ]
    moved = [
        Constraint.of(
            list(np.array(c.coefficients(width), object) @ change), c.sense, c.rhs, c.modulus
        )
        for c in [*system.constraints, *bounds]
    ]
    return System([Unknown("x", None)] * width, moved), points @ inverse.T


def points_of(tree, effort):
    return rows(batches(tree.turns(effort, Run(2))))


def test_each_tree_equals_enumeration():
    compared = {"propagation": 0, "ball": 0, "slices": 0, "skewed": 0}
    for seed in range(SEEDS):
        system, points = random_polytope(seed)
        other, moved = skewed(system, points, seed)
        for name, build, stated, expected in [
            ("propagation", PropagationTree, system, points),
            ("ball", lambda p: BallTree(Frame(p), 2 + seed % 2 * 4), system, points),  # noqa: B023
            ("slices", lambda p: SliceTree(Frame(p)), system, points),
            ("skewed", lambda p: SliceTree(Frame(p)), other, moved),
        ]:
            polytope = stated.polytope()
            if polytope.is_empty or (frame := Frame(polytope)).is_empty:
                assert not len(points), seed
            elif len(frame.basis) or name == "propagation":
                try:
                    tree = build(polytope)
                except TooLarge:
                    continue
                for effort in (0, 10**8):  # as one task, and as many
                    assert points_of(tree, effort) == rows([expected]), (seed, name)
                compared[name] += 1
    assert min(compared.values()) > SEEDS / 2, compared


def test_the_solver_equals_enumeration():
    for seed in range(SEEDS):
        system, points = random_polytope(seed)
        for stated, expected in ((system, points), skewed(system, points, seed)):
            if stated.homogeneous:  # then its one point is 0, which no part lists
                assert len(expected) == 1 and not expected.any(), seed
                expected = expected[:0]
            for method in ("auto", "lattice"):
                solver = Solver(stated, method, small=0)
                assert rows(solver.rows("inhom")) == rows([expected]), seed
                assert solver.count("hom") == 0, seed


def test_upper_bounds_that_only_filter():
    steps = 0
    for seed in range(SEEDS):
        draw, graver = random.Random(seed), seed % 4 == 0
        kinds = [(-1, 1, True), (-1, 2, True)] if graver else [(0, 1), (0, 3), (-2, 0), (1, 3)]
        unknowns = [Unknown("x", *draw.choice(kinds)) for _ in range(draw.randint(2, 6))]
        constraints = []
        for _ in range(draw.randint(1, 2)):
            modulus, a = draw.choice([0, 0, 2, 5]), [draw.randint(-4, 4) for _ in unknowns]
            sense = "=" if modulus else draw.choice(["=", "=", "<=", ">="])
            constraints.append(
                Constraint.of(a, sense, 0 if graver else draw.randint(-3, 3), modulus)
            )
        system, question = System(unknowns, constraints), basis_question(graver)
        solvers = [
            Solver(system, m, small=0, question=question)
            for m in ("completion", "lattice", "propagation", "auto")
        ]
        for part in solvers[0].parts:
            expected, *others = (rows(solver.rows(part)) for solver in solvers)
            assert others == [expected] * 3, seed
            steps += len(expected) * (part != "inhom")
    assert steps > SEEDS


def test_presolve_keeps_every_part():
    changed = 0
    for seed in range(3 * SEEDS):
        draw, graver, width = random.Random(seed), seed % 5 == 0, 7
        kinds = [(0, None)] * 8 + [
            (0, 2),
            (0, 5),
            (0, 0),
            (None, 0),
            (None, None, True),
            (-2, 1, True),
        ]
        kinds = [(None, None, True)] * 12 + kinds[7:] if graver else [*kinds, (1, None), (-1, 3)]
        unknowns, constraints = [Unknown("x", *draw.choice(kinds)) for _ in range(width)], []
        for _ in range(draw.randint(1, 4)):
            a = [0] * width
            for k, j in enumerate(draw.sample(range(width), draw.randint(1, 3))):
                a[j] = draw.choice([-1, -1, -2, 1] if k else [1, 1, 2])
            sense, modulus = draw.choice([("=", 0)] * 6 + [("<=", 0), (">=", 0), ("=", 3)])
            constraints.append(
                Constraint.of(a, sense, 0 if graver else draw.choice([0, 0, 0, 2, -1]), modulus)
            )
        system, question = System(unknowns, constraints), basis_question(graver)
        auto = Solver(system, small=0, question=question)
        completion = Solver(system, "completion", question=question)
        for part in auto.parts:
            expected = rows(completion.rows(part))
            assert (rows(auto.rows(part)), auto.count(part)) == (expected, len(expected)), seed
        changed += presolved(system) is not None
    assert changed > SEEDS


def test_a_race_gives_each_vector_once_and_outlives_a_refusal():
    def method(numbers, effort, refuses=False):
        yield from (Turn(effort, np.array([[k]])) for k in numbers)
        if refuses:
            raise TooLarge("too large")

    def entrants():
        stalls = itertools.chain(method([5, 1], 10**4), itertools.repeat(Turn(10**6)))
        return map(Entrant, [method([3], 10**4, True), stalls, method(range(9), 10**7)])

    assert rows(batches(race(list(entrants())))) == [(k,) for k in range(9)]
    assert sum(turn.count for turn in race(list(entrants()), counting=True)) == 9


def queens(n):
    cells = list(itertools.product(range(n), repeat=2))
    lines = [(lambda i, j: i, "="), (lambda i, j: j, "="), (int.__add__, "<="), (int.__sub__, "<=")]
    constraints = [
        Constraint.of([int(line(*cell) == k) for cell in cells], sense, 1)
        for line, sense in lines
        for k in {line(*cell) for cell in cells}
    ]
    return System(numbered(n * n), constraints)


def test_queens_in_the_same_order_on_any_threads():
    one, two = (np.vstack(list(Solver(queens(10), threads=j).rows("inhom"))) for j in (1, 2))
    assert len(one) == 724
    assert (one == two).all()


def test_a_market_split_equals_meeting_in_the_middle():
    weights = np.random.default_rng(3).integers(0, 100, (3, 30))
    sides, halves = weights.sum(axis=1) // 2, oracles.box([0] * 15, [1] * 15)
    right = {}
    for x, sums in zip(halves.tolist(), (halves @ weights[:, 15:].T).tolist(), strict=True):
        right.setdefault(tuple(sums), []).append(x)
    lefts = zip(halves.tolist(), (sides - halves @ weights[:, :15].T).tolist(), strict=True)
    expected = sorted((*x, *y) for x, rest in lefts for y in right.get(tuple(rest), []))
    system = System(
        [Unknown("x", 0, 1)] * 30,
        [Constraint.of(a, "=", int(b)) for a, b in zip(weights.tolist(), sides, strict=True)],
    )
    assert rows(Solver(system).rows("inhom")) == expected != []


def test_chains_and_blocks():
    Path("chain").write_text(" = ".join(f"x{j}" for j in range(3000)))
    assert text("girr-solve chain --format text") == "hom" + " 1" * 3000 + "\n"
    Path("odd").write_text("".join(f"x{j} = 1 mod 2\n" for j in range(24)))
    assert records("girr-solve odd --count") == [{"inhom": 1, "hom": 24}]
    Path("pairs").write_text("".join(f"x{j} + y{j} = 2\n" for j in range(50)))
    assert records("girr-solve pairs --count") == [{"inhom": 3**50, "hom": 0}]
    assert len(set(text("girr-solve pairs --limit 7 --format text").splitlines())) == 7


def test_the_limit_stops_an_endless_run_and_marks_the_stream():
    command = f"girr-solve '{' '.join(map(str, range(101, 161)))} = 99999' --limit 5"
    assert records(f"{command} --count") == [{"inhom": 5, "hom": 0}]
    [inhom, _] = records(f"{command} | girr-check")
    assert (inhom["count"], "completeness" in inhom["unchecked"]) == (5, True)
    assert "partial" in inhom["holds"]


def test_the_limit_on_columns_is_exact():
    def system(width):
        return System(
            numbered(width),
            [
                Constraint.of([1] * width, "=", 0),
                Constraint.of([1, 2] * (width // 2) + [1] * (width % 2), "=", 0),
            ],
        )

    assert next(Completion(system(2000), Run()).turns(HOM, False))
    with pytest.raises(TooLarge, match="2000 unknowns"):
        Solver(system(2001), "completion").count("hom")
    refused("girr-solve 'x - y = 1' --method lattice", "bounded")


def test_the_benchmark_and_its_known_counts():
    found = records("girr-bench bounded --time-limit 1")
    assert [row["ok"] for row in found if row["peer"] == "girr"] == [True] * 6
