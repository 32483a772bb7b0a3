"""Both descriptions of seeded polyhedra, beside a brute-force oracle and beside Normaliz."""

import itertools
import math
import os
import random
import shutil
import subprocess
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from groupirr_tools import cone_hilbert_basis, facets, rays
from groupirr_tools.inputs.generators import described
from groupirr_tools.lattices.integers import integers
from groupirr_tools.polyhedra.circuits import circuits
from groupirr_tools.polyhedra.midpoints import without_midpoints
from groupirr_tools.polyhedra.polyhedron import Polyhedron, Side
from groupirr_tools.runs.run import Run
from groupirr_tools.runs.state import State

DESCRIBE = partial(described, run=Run())


def echelon(rows):
    """The reduced row echelon form over the rationals, by pivot."""
    basis = {}
    for row in rows:
        row = remainder(row, basis)
        if (j := next((j for j, a in enumerate(row) if a), None)) is not None:
            row = [a / row[j] for a in row]
            basis = {k: remainder(other, {j: row}) for k, other in basis.items()} | {j: row}
    return basis


def remainder(row, basis):
    row = list(map(Fraction, row))
    for j, other in basis.items():
        row = [a - row[j] * b for a, b in zip(row, other, strict=True)]
    return row


def kernel(rows, width):
    basis = echelon(rows)
    free = [f for f in range(width) if f not in basis]
    return [[-basis[j][f] if j in basis else int(j == f) for j in range(width)] for f in free]


def dot(row, x):
    return sum(a * b for a, b in zip(row, x, strict=True))


def direction(x):
    x = [int(a * math.lcm(*(b.denominator for b in x))) for a in x]
    return tuple(a // math.gcd(*x) for a in x)


def normal_form(rows, linear):
    """What does not depend on the representatives. A repeat stays."""
    basis = echelon(linear)
    return sorted(direction(remainder(row, basis)) for row in rows), basis


def brute_force(rows, equations, width):
    """A ray is where some of the rows leave one dimension more than the lines have."""
    lines = kernel(rows + equations, width)
    basis, found = echelon(lines), set()
    size = width - len(lines) - len(echelon(equations)) - 1
    for chosen in itertools.combinations(rows, size) if size >= 0 else ():
        if len(ways := kernel([*chosen, *equations, *lines], width)) == 1:
            for x in (ways[0], [-a for a in ways[0]]):
                if all(dot(row, x) >= 0 for row in rows):
                    found.add(direction(remainder(x, basis)))
    return list(map(list, found)), lines


def seeded(seed, widest, most):
    """Small entries make it degenerate, opposite rows flat, and zero columns not pointed."""
    draw = random.Random(seed)
    width, size = draw.randint(1, widest), draw.choice([1, 1, 2, 5, 10**9, 10**25])
    is_cone, low = draw.random() < 0.5, draw.choice([-size, -size, 0])
    idle = draw.sample(range(width), draw.choice([0, 0, 0, 1]))
    are_generators = draw.random() < 0.5

    def row():
        entries = [draw.randint(low, size) * (j not in idle) for j in range(width)]
        return [*entries, 0 if is_cone else draw.randint(-(draw.random() < 0.1), size)]

    rows = [row() for _ in range(draw.randint(0, most))]
    linear = [row() for _ in range(draw.choice([0, 0, 0, 1, 2]))]
    rows += [[-a for a in r] for r in rows[: draw.choice([0, 0, 0, 1])]]
    rows += [[2 * a for a in r] for r in rows[: draw.choice([0, 1])]]
    if are_generators:
        rows = [[*r[:-1], abs(r[-1])] for r in rows] + [[*row()[:-1], 1]] * (not is_cone)
        linear = [[*r[:-1], 0] for r in linear]
    rows, linear = (integers(part).reshape(-1, width + 1) for part in (rows, linear))
    return Side(rows, linear, are_generators, is_cone)


def require_agreement(given, other, same):
    """Each of these two is (rows, linear). An empty polyhedron has its own form."""
    polyhedron = Polyhedron(given, DESCRIBE)
    assert polyhedron.is_empty != (given.are_generators or any(ray[-1] for ray in other[0]))
    for generators, expected in ((given.are_generators, same), (not given.are_generators, other)):
        rows, linear, *_ = polyhedron.side(generators)
        if polyhedron.is_empty:
            assert (len(rows), len(linear)) == (0, not generators)
        else:
            assert normal_form(rows.tolist(), linear.tolist()) == normal_form(*expected)


def test_against_brute_force():
    for seed in range(150):
        given = seeded(seed, 3, 7)
        width = given.rows.shape[1]
        other = brute_force(given.with_level().tolist(), given.linear.tolist(), width)
        require_agreement(given, other, brute_force(*other, width))


@pytest.mark.skipif(not shutil.which("normaliz"), reason="Normaliz is not installed")
def test_against_normaliz():
    def matrix(name, rows):
        return f"{name} {len(rows)}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)

    def blocks(name):
        """A file of Normaliz has the sizes, the entries and the kind of each matrix."""
        words = iter(Path(name).read_text().split())
        for height in words:
            width = int(next(words))
            yield [[int(next(words)) for _ in range(width)] for _ in range(int(height))]
            next(words, None)

    def converted(rows, linear, are_generators, width):
        kinds = ("cone", "subspace") if are_generators else ("inequalities", "equations")
        Path("p.in").write_text(
            f"amb_space {width}\n" + "".join(map(matrix, kinds, (rows, linear)))
        )
        Path("p.msp").write_text("0 0")  # it is written only if there are lines
        subprocess.run("normaliz -s -B -x=1 --ext --cst --msp p".split(), check=True)
        if are_generators:
            found, span = list(blocks("p.cst"))[:2]
        else:
            found, span = next(blocks("p.ext")), next(blocks("p.msp"))
        # With lines, version 3.9 sometimes lists a row twice, or one that is redundant.
        tight = {
            x: {k for k, row in enumerate(rows) if not dot(row, x)}
            for x in normal_form(found, span)[0]
        }
        needed = [x for x in tight if not any(tight[x] < other for other in tight.values())]
        if len(needed) < len(found):
            redundant.append(seed)
        return needed, span

    count, crashes, redundant = int(os.environ.get("GIRR_TEST_CONES", 30)), [], []
    for seed in range(count):
        given = seeded(seed, 7, 22)
        rows, width = given.with_level().tolist(), given.rows.shape[1]
        try:
            other = converted(rows, given.linear.tolist(), given.are_generators, width)
            if not (given.are_generators or any(ray[-1] for ray in other[0])):
                same = None  # the polyhedron is empty
            else:
                same = converted(*other, not given.are_generators, width)
        except subprocess.CalledProcessError:  # version 3.9 divides by zero on a few
            crashes.append(seed)
        else:
            require_agreement(given, other, same)
    print("Normaliz failed on", crashes, "and had redundant rows on", redundant)
    assert len(crashes) <= count // 20


def test_it_goes_on_from_a_saved_state():
    rows = integers([[t**k for k in range(1, 5)] + [1] for t in range(10**6, 10**6 + 25)])
    whole, seen = DESCRIBE(rows, rows[:0]).sorted_rays(), []

    def show(status):
        if len(seen) == 21 and status == seen[-1]:
            seen.append("stopped")
            raise KeyboardInterrupt
        seen.append(status)

    def attempt():
        return described(rows, rows[:0], Run(state=State(Path(), 0)), show).sorted_rays()

    with pytest.raises(KeyboardInterrupt):
        attempt()
    assert np.array_equal(attempt(), whole)
    assert seen[22] == seen[20] != seen[0]


def test_many_rays_on_threads():
    """The cyclic polytope has a known number of facets, and needs more than one word of bits."""
    points = [[t**k for k in range(1, 7)] for t in range(-35, 35)]
    alone, together = (facets(points, jobs=jobs)["facet"] for jobs in (1, 3))
    assert len(alone) == 70 * math.comb(67, 3) // 67
    assert np.array_equal(alone, together)


def test_circuits_against_all_supports():
    for seed in range(60):
        draw = random.Random(seed)
        width = draw.randint(1, 6)
        matrix = [[draw.randint(-2, 2) for _ in range(width)] for _ in range(draw.randint(1, 3))]
        signs, expected = draw.choices([2, 2, 2, 1, -1], k=width), set()
        for zeros in itertools.product([0, 1], repeat=width):
            if len(ways := kernel(matrix + np.diag(zeros).tolist(), width)) == 1:
                both = direction(ways[0]), direction([-a for a in ways[0]])
                fit = [
                    x
                    for x in both
                    if all(s == 2 or s * a >= 0 for s, a in zip(signs, x, strict=True))
                ]
                expected |= {max(fit)} if fit else set()
        found, lines = circuits(np.array(matrix), signs, DESCRIBE)
        assert (list(map(tuple, found.tolist())), len(lines)) == (sorted(expected), 0)


def test_midpoints_go_and_vertices_stay():
    grid = np.array(list(itertools.product(range(-12, 13), repeat=3)))
    ball = grid[(grid**2).sum(axis=1) <= 140]
    points = np.column_stack([ball, ball @ [3, -5, 7]])  # no step along an axis stays inside
    left = without_midpoints(points)
    assert len(left) < len(points) / 10
    assert np.array_equal(facets(left)["facet"], facets(points)["facet"])


def test_the_functions():
    found = rays([[2, 3]], [7], senses="<=", upper=[3, None])
    assert found["vertex"].tolist() == [[0, 0, 1], [0, 7, 3], [3, 0, 1], [9, 1, 3]]
    found = facets([[Fraction(1, 2), 0, 4]], rays=[[1, 0, 0]], lines=[[0, 1, 0]])
    assert found["facet"].tolist() == [[2, 0, 0, -1]]
    assert found["equation"].tolist() == [[0, 0, 1, -4]]
    assert sorted(cone_hilbert_basis([[1, 3], [2, 1]]).tolist()) == [[1, 1], [1, 2], [1, 3], [2, 1]]
    assert sorted(cone_hilbert_basis([[2, 0], [-1, 0]]).tolist()) == [[-1, 0], [1, 0]]
    with pytest.raises(ValueError, match="same length"):
        facets([[1, 2], [3]])
