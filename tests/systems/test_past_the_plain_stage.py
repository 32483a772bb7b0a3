"""Systems that reach the compiled methods: against 4ti2's zsolve, and behind large numbers."""

import collections
import os
import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import oracles
import pytest
from solvers import require
from support import ROOT, records, rows, text

from groupirr_tools.errors import GirrError
from groupirr_tools.inputs.fourti2 import Project
from groupirr_tools.inputs.system import System, Unknown
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.stream.reader import read_sections
from groupirr_tools.systems.plain.method import solved
from groupirr_tools.systems.question import HOM, INHOM
from groupirr_tools.systems.solver import SMALL, Solver

SEEDS = int(os.environ.get("GIRR_SEEDS", 36))
FAULTS = ROOT / "tests" / "faults"
# The sign, the lower bound and the upper bound, as 4ti2's files have them.
ONE_SIDED = [(1, 0, "*"), (2, -1, "*"), (2, -2, "*"), (1, 0, 3), (2, -2, 2)]
BOXED = [(1, 0, 1), (1, 0, 4), (-1, -3, 0), (2, -1, 2), (2, -2, 2)]
ANY = [*ONE_SIDED, *BOXED, (1, 0, "*"), (-1, "*", 0), (2, "*", 1), (2, "*", "*")]


def write_project(seed):
    """A third are bounded by a positive row, and a third by a box."""
    draw = random.Random(seed)
    width, height = draw.randint(5, 7), draw.choice([1, 1, 2])
    columns = [draw.choice([ONE_SIDED, BOXED, ANY][seed % 3]) for _ in range(width)]
    matrix = [[draw.randint(-9, 9) for _ in range(width)] for _ in range(height)]
    if seed % 3 == 0:
        matrix[0] = [draw.randint(2, 17) for _ in range(width)]
    files = dict(zip(("sign", "lb", "ub"), ([row] for row in zip(*columns)), strict=True))  # noqa: B905
    files |= {"mat": matrix, "rhs": [[draw.choice([0, draw.randint(-5, 25)]) for _ in matrix]]}
    files |= {"rel": [[draw.choice("===<" + ">" * (seed % 3 > 0)) for _ in matrix]]}
    for suffix, table in files.items():
        lines = [[len(table), len(table[0])], *table]
        Path(f"p.{suffix}").write_text("".join(" ".join(map(str, x)) + "\n" for x in lines))


def table(name):
    return sorted(tuple(map(int, x.split())) for x in Path(name).read_text().splitlines()[1:])


def test_every_method_equals_zsolve():
    require("4ti2-zsolve")
    compared = collections.Counter()
    for seed in range(SEEDS):
        write_project(seed)
        system = Project("p").system("zsolve")
        subprocess.run(["4ti2-zsolve", "-q", "-p64", "p"], check=True, timeout=120)
        expected = {"inhom": [] if system.homogeneous else table("p.zinhom")}
        expected["hom"] = table("p.zhom")
        for method in ("auto", "completion", "mask", "lattice", "propagation"):
            try:
                solver = Solver(system, method, small=0)
                found = {part: rows(solver.rows(part)) for part in expected}
            except GirrError:
                assert method not in ("auto", "completion"), seed
                continue
            assert found == expected, (seed, method)
            compared[method] += solved(system, [INHOM, HOM], SMALL) is None
    assert min(compared.values()) >= SEEDS / 8, compared


def test_signed_unknowns_with_one_bound_each():
    for path in FAULTS.glob("one-bound.*"):
        shutil.copy(path, ".")
    text("girr-solve --as zsolve one-bound -q")
    assert len(table("one-bound.zinhom")) == 80


def with_its_options(name):
    options = (FAULTS / name).read_text().split("\n")[0].split()[3:]
    return f"girr-solve {FAULTS / name} {' '.join(options)}"


@pytest.mark.parametrize(
    ("name", "counts"),
    [("big-slack.txt", (6, 7)), ("big-equations.txt", (1, 0)), ("wide-box.txt", (1622, 4))],
)
def test_counts_of_known_cases(name, counts):
    parts = collections.Counter(x["kind"] for x in records(with_its_options(name)))
    assert (parts["inhom"], parts["hom"]) == counts


def test_the_one_point_of_a_skewed_polytope():
    assert text(f"{with_its_options('skewed.txt')} --format text") == "inhom -874348 13 -787094\n"


def test_boxes_behind_large_numbers_equal_enumeration():
    for seed in range(SEEDS // 3):
        draw, width = random.Random(seed), 9
        points, constraints = oracles.box([0] * width, [2] * width).astype(object), []
        planted = draw.choice(points)
        for sense in ("=", draw.choice(["=", "<="])):
            scales = [10 ** draw.choice([0, 3, 12, 30, 160]) for _ in range(3)]
            a = [draw.choice(scales) * draw.randint(-9, 9) + draw.randint(0, 1) for _ in planted]
            constraints.append(Constraint.of(a, sense, planted @ a))
            levels = points @ np.array(a, object)
            points = points[levels == planted @ a if sense == "=" else levels <= planted @ a]
        # As rows, the bounds leave every point irreducible.
        constraints += [Constraint.of(unit, "<=", 2) for unit in np.eye(width, dtype=int).tolist()]
        solver = Solver(System([Unknown("x")] * width, constraints), "lattice")
        assert rows(solver.rows("inhom")) == rows([points]), seed


def test_a_stream_holds_large_entries_of_a_large_answer():
    command = f"girr-solve 'x + y + z = {2**70 + 200}' --lower {2**70},0,0 --only inhom -q"
    lines = text(f"{command} | girr-cat").splitlines()
    assert lines == text(f"{command} --format text").splitlines()
    assert len(lines) == 201 * 202 // 2
    assert f"inhom {2**70 + 200} 0 0" in lines


def test_a_stream_states_a_large_sparse_system_by_its_terms():
    Path("chain").write_text(" = ".join(f"x{j}" for j in range(3000)))
    assert text("girr-solve chain --only hom -o s && girr-cat s") == "hom" + " 1" * 3000 + "\n"
    [header] = (section.header for section in read_sections(["s"]) if list(section.batches))
    assert "matrix" not in header.details
    assert header.matrix()[5][4:8] == [0, "1", "-1", 0]
