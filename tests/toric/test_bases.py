"""Markov and Gröbner bases against 4ti2, Singular and brute force. GIRR_SEEDS asks for more."""

import itertools
import math
import os
import random
import subprocess
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import pytest
from solvers import require

from groupirr_tools.errors import GirrError
from groupirr_tools.inputs.system import System, Unknown
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.toric.bases import Job, basis_of
from groupirr_tools.toric.task import Limit

SEEDS = range(int(os.environ.get("GIRR_SEEDS", 40)))
ENGINES = {"compiled": 0, "plain": 10**18}
KINDS = "graded matrix lattice congruences scaled knapsack sublattice".split()


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def lead(vector):
    return tuple(max(a, 0) for a in vector)


def times(factor, vector):
    return tuple(factor * a for a in vector)


def write(name, rows, width):
    lines = [f"{len(rows)} {width}", *(" ".join(map(str, row)) for row in rows)]
    Path(name).write_text("\n".join(lines) + "\n")


def fourti2(program, suffix, width, **files):
    """None if the cost has no minimum."""
    require(f"4ti2-{program}")
    for path in Path().glob("p.*"):
        path.unlink()
    for name, rows in files.items():
        write(f"p.{name}", rows, width)
    command = [f"4ti2-{program}", "-q", "-parb", "p"]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=20)
    except subprocess.TimeoutExpired:
        pytest.skip("4ti2 does not finish")
    if "not bounded" in done.stderr or "is unbounded" in done.stderr:
        return None
    if done.returncode and not done.stderr:
        pytest.skip(f"4ti2 crashes with status {done.returncode}")
    assert done.returncode == 0, done.stderr
    lines = Path(f"p.{suffix}").read_text().splitlines()[1:]
    return [tuple(map(int, line.split())) for line in lines]


class Case(NamedTuple):
    system: System
    generators: list
    costs: list

    @property
    def signs(self):
        return [int(not unknown.free) for unknown in self.system.unknowns]

    def theirs(self, program, suffix, **files):
        width = self.system.width
        return fourti2(program, suffix, width, lat=self.generators, sign=[self.signs], **files)

    def seen(self, vectors):
        """Without the free columns, in which a move need not be unique."""
        return sorted(tuple(itertools.compress(vector, self.signs)) for vector in vectors)


def random_case(seed):
    rng = random.Random(seed)
    kind, width = KINDS[seed % len(KINDS)], rng.randint(2, 7)

    def matrix(height, low, high):
        return [[rng.randint(low, high) for _ in range(width)] for _ in range(height)]

    rows, moduli, lattice = [], [], None
    if kind == "graded":
        width += 1
        rows = matrix(1, 1, 3) + matrix(rng.randint(width // 4, 3), -2, 3)
    elif kind == "matrix":
        rows = matrix(rng.randint(0, 1), 0, 2) + matrix(rng.randint(1, 2), -3, 4)
    elif kind == "knapsack":
        width = rng.randint(3, 4)
        rows = matrix(1, 1, 10 ** rng.randint(1, 7 - width))
    elif kind == "congruences":
        width = min(width, 5)
        moduli = [rng.randint(2, 9) for _ in range(rng.randint(1, 2))]
        rows = matrix(len(moduli), 0, 8) + matrix(rng.randint(0, 1), -1, 3)
    else:
        width = min(width, 6)
        lattice = matrix(rng.randint(1, min(width, 4)), -3, 3)
        if kind == "sublattice" or rng.random() < 0.3:
            lattice = [[*vector[1:], -sum(vector[1:])] for vector in lattice]
        if rng.random() < 0.3:
            lattice.append([a - 2 * b for a, b in zip(lattice[0], lattice[-1], strict=True)])
        if kind == "scaled":
            scales = [2 ** rng.choice([0, 0, 4, 5, 12, 27, 58, 70]) + 1 for _ in range(width)]
            lattice = [[a * b for a, b in zip(v, scales, strict=True)] for v in lattice]
    if rng.random() < 0.15:
        zero = rng.randrange(width)
        for row in lattice or rows:
            row[zero] = 0
    moduli += [0] * (len(rows) - len(moduli))
    share = rng.choice([0, 0, 0.3])
    unknowns = [Unknown(f"x{j}", None if rng.random() < share else 0) for j in range(width)]
    constraints = [Constraint.of(row, "=", 0, m) for row, m in zip(rows, moduli, strict=True)]
    costs = matrix(rng.choice([0, 1, 1, 2, 3]), rng.choice([0, 0, -1, -5]), rng.choice([1, 9, 500]))
    if costs and rng.random() < 0.1:
        costs[0] = [a * 2**64 + rng.randint(0, 1) for a in costs[0]]
    slack = [[m * (i == k) for k, m in enumerate(moduli) if m] for i in range(len(rows))]
    wide = [row + more for row, more in zip(rows, slack, strict=True)]
    generators = lattice or [v[:width] for v in fourti2("zbasis", "lat", len(wide[0]), mat=wide)]
    return Case(System(unknowns, constraints, lattice), generators, costs)


def ours(job, engine):
    basis = basis_of(job, small=ENGINES[engine])
    return [tuple(map(int, vector)) for vector in basis.vectors], basis.free


def class_of(generators, width):
    """A function that is equal on two points just if they differ by a vector of the lattice."""
    rest, pivots = list(generators), []
    for j in range(width):
        while len(live := sorted((v for v in rest if v[j]), key=lambda v: abs(v[j]))) > 1:
            small, large = live[:2]
            rest.remove(large)
            rest.append([a - large[j] // small[j] * b for a, b in zip(large, small, strict=True)])
        if live:
            rest.remove(live[0])
            pivots.append((j, live[0]))

    def representative(point):
        for j, pivot in pivots:
            point = [a - point[j] // pivot[j] * b for a, b in zip(point, pivot, strict=True)]
        return tuple(point)

    return representative


def their_groebner_basis(case):
    """None without a minimum. The free columns go first: with them 4ti2 misjudges many costs."""
    width, costs = sum(case.signs), case.costs
    lattice = [list(itertools.compress(vector, case.signs)) for vector in case.generators]
    if width < case.system.width:
        costs = []
        for cost in case.costs:  # a multiple of it, as a function of the other columns
            rows = [
                [*seen, -dot(cost, v)] for seen, v in zip(lattice, case.generators, strict=True)
            ]
            fitting = [v for v in fourti2("zbasis", "lat", width + 1, mat=rows) if v[-1]]
            if not fitting:
                return None
            costs.append(times(fitting[0][-1], fitting[0][:-1]))
    return fourti2("groebner", "gro", width, lat=lattice, cost=costs) if width else []


def assert_generates(vectors, case):
    for some, others in itertools.permutations([vectors, case.generators]):
        assert not any(map(any, map(class_of(some, case.system.width), others)))


def primitive_columns(vectors):
    factors = [math.gcd(*column) or 1 for column in zip(*vectors, strict=True)]
    return [[a // factor for a, factor in zip(v, factors, strict=True)] for v in vectors]


def same_ideal(first, second):
    require("Singular")
    both = primitive_columns(first + second)
    first, second = both[: len(first)], both[len(first) :]

    def term(vector):
        return "*".join(f"x({j})^{a}" for j, a in enumerate(lead(vector)))

    a, b = (",".join(f"{term(v)}-{term(times(-1, v))}" for v in vs) for vs in (first, second))
    script = (
        f"ring r = 32003, x(0..{len(both[0])}), (dp, L(1000000)); ideal a = {a}; ideal b = {b};"
        "size(reduce(a, std(b))) + size(reduce(b, std(a))); quit;"
    )
    done = subprocess.run(
        ["Singular", "-q"], input=script.encode(), capture_output=True, timeout=20
    )
    return done.stdout.split() == [b"0"]


@pytest.mark.parametrize("seed", SEEDS)
def test_groebner_bases_are_4ti2s(seed):
    case = random_case(seed)
    theirs = their_groebner_basis(case)
    for engine in ENGINES:
        job = Job(case.system, case.costs)
        if theirs is None:
            with pytest.raises(GirrError, match="no minimum"):
                ours(job, engine)
            continue
        vectors, free = ours(job, engine)
        assert_generates(vectors + free, case)
        assert case.seen(vectors) == sorted(theirs)


@pytest.mark.parametrize("seed", SEEDS)
def test_markov_bases_have_4ti2s_degrees_or_ideal(seed):
    case = random_case(seed)
    theirs = list(filter(any, case.seen(case.theirs("markov", "mar"))))
    degree = class_of(case.seen(case.generators), sum(case.signs))
    # A lattice with a positive grading has no move with only one sign, and any other needs one.
    graded = all(min(vector) < 0 < max(vector) for vector in theirs)
    for engine in ENGINES:
        vectors, free = ours(Job(case.system), engine)
        assert_generates(vectors + free, case)
        moves = case.seen(vectors)
        if graded:
            assert Counter(map(degree, map(lead, moves))) == Counter(map(degree, map(lead, theirs)))
        elif all(abs(a) < 1000 for move in primitive_columns(moves + theirs) for a in move):
            assert same_ideal(moves, theirs)
        else:  # too long for Singular's exponents
            completed = case.theirs("groebner", "gro", mar=vectors + free)
            assert case.seen(completed) == case.seen(case.theirs("groebner", "gro"))


def joins(moves, start, goal):
    reached, waiting = {start}, [start]
    while waiting:
        point = waiting.pop()
        for move, sign in itertools.product(moves, (1, -1)):
            other = tuple(a + sign * b for a, b in zip(point, move, strict=True))
            if min(other) >= 0 and other not in reached:
                reached.add(other)
                waiting.append(other)
    return reached >= set(goal)


def graded_system(rng, width):
    rows = [[1] * width, *([rng.randint(0, 4) for _ in range(width)] for _ in range(width // 3))]
    unknowns = [Unknown(f"x{j}") for j in range(width)]
    return rows, System(unknowns, [Constraint.of(row, "=", 0) for row in rows])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", SEEDS[::7])
def test_the_moves_join_small_fibres_and_each_is_needed(seed, engine):
    width = 5 + seed % 3
    rows, system = graded_system(random.Random(seed), width)
    moves, _ = ours(Job(system), engine)
    fibres = defaultdict(list)
    for size in range(7):
        for chosen in itertools.combinations_with_replacement(range(width), size):
            point = tuple(map(chosen.count, range(width)))
            fibres[tuple(dot(row, point) for row in rows)].append(point)
    assert all(joins(moves, fibre[0], fibre) for fibre in fibres.values())
    for k, move in enumerate(moves):
        assert not any(dot(row, move) for row in rows)
        assert not joins(moves[:k] + moves[k + 1 :], lead(move), [lead(times(-1, move))])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", SEEDS[::3])
def test_limits_keep_just_the_light_vectors(seed, engine):
    rng = random.Random(seed)
    width = rng.randint(4, 8)
    rows, system = graded_system(rng, width)
    if seed % 2:  # then only the columns with a weight need be bounded
        rows[0] = [rng.randint(-2, 3) for _ in range(width)]
        system = System(system.unknowns, [Constraint.of(row, "=", 0) for row in rows])
    gradings = [row for row in rows if min(row) >= 0]
    limits = [Limit(row, rng.randint(0, 4 * max(row))) for row in gradings if rng.random() < 0.8]

    def light(vectors):
        return [v for v in vectors if all(dot(w, lead(v)) <= most for w, most in limits)]

    def degrees(vectors):
        return sorted([dot(row, lead(vector)) for row in rows] for vector in vectors)

    costs = [[rng.randint(0, 5) for _ in range(width)]]
    whole = fourti2("groebner", "gro", width, mat=rows, cost=costs)
    assert ours(Job(system, costs, limits), engine)[0] == sorted(light(whole))
    if not seed % 2:
        whole = fourti2("markov", "mar", width, mat=rows)
        assert degrees(ours(Job(system, None, limits), engine)[0]) == degrees(light(whole))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_limit_may_weigh_a_column_that_never_moves(engine):
    rows = [[1, 1, 1, 1, 1], [0, 1, 3, 4, 0], [0, 0, 0, 0, 1]]
    system = System([Unknown(f"x{j}") for j in range(5)], [Constraint.of(r, "=", 0) for r in rows])
    assert ours(Job(system, None, [Limit(rows[0], 2)]), engine)[0] == [(1, -1, -1, 1, 0)]
