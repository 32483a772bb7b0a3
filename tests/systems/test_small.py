"""Small jobs in plain Python: the same result as from the kernels, with no heavy import."""

import random
from pathlib import Path

import pytest
from support import records, refused, rows, run, text

import groupirr_tools as girr
from groupirr_tools.inputs.system import System, Unknown
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.systems.plain.method import solved
from groupirr_tools.systems.question import HOM, INHOM, basis_question
from groupirr_tools.systems.solver import Solver


def listed(solver):
    return {
        part: [x for batch in solver.rows(part) for x in batch.tolist()] for part in solver.parts
    }


def test_congruences_come_in_the_staircases_order():
    for seed in range(200):
        draw = random.Random(seed)
        unknowns = [
            Unknown("x", 0, draw.choice([None, None, None, 0, 2]))
            for _ in range(draw.randint(1, 5))
        ]
        constraints = [
            Constraint.of([draw.randrange(d) for _ in unknowns], "=", draw.randrange(d), d)
            for d in draw.choices([2, 3, 4, 7], k=draw.randint(1, 2))
        ]
        system = System(unknowns, constraints)
        assert solved(system, [INHOM, HOM], 10**8)
        assert listed(Solver(system, small=10**8)) == listed(Solver(system, "staircase")), seed


def test_free_unknowns_lattices_and_knapsacks_equal_the_kernels():
    with_free = 0
    for seed in range(300):
        draw, graver, width = random.Random(seed), seed % 4 == 0, 4
        kinds = (
            [(0, None)] * 3
            + [(0, 3)]
            + [(None, None), (None, None, True), (None, 0)] * (seed % 3 > 0)
        )
        unknowns = [Unknown("x", *draw.choice(kinds)) for _ in range(width)]
        matrix = [
            [draw.randint(-3 * (seed % 3 > 0), 4) for _ in unknowns]
            for _ in range(draw.randint(1, 2))
        ]
        constraints = [
            Constraint.of(a, draw.choice(["=", "=", "<="]), draw.randint(0, 9) * (not graver))
            for a in matrix
        ]
        system = System(unknowns, [], matrix) if seed % 5 == 1 else System(unknowns, constraints)
        question = basis_question(graver)
        assert solved(system, question.parts, 10**8)
        plain = Solver(system, small=10**8, question=question)
        kernels = Solver(system, "completion", question=question)
        assert plain.parts == kernels.parts, seed
        for part in plain.parts:
            assert rows(plain.rows(part)) == rows(kernels.rows(part)), seed
        with_free += "free" in plain.parts
    assert with_free > 5


@pytest.mark.parametrize(
    "options", ["", "--format text", "--format jsonl", "--count", "--format 4ti2 -o p"]
)
def test_a_small_job_imports_nothing_heavy(options):
    done = run(f"girr-solve '3 5 = 1 mod 7' {options}", PYTHONPROFILEIMPORTTIME="1")
    assert done.returncode == 0
    assert b"groupirr_tools.systems.plain" in done.stderr
    for name in (b"numpy", b"llvmlite", b"dataclasses"):
        assert name not in done.stderr


def test_entries_past_machine_words():
    big = 10**30
    command = f"girr-solve '{big} -{big + 1} = 1'"
    expected = f"inhom {big} {big - 1}\nhom {big + 1} {big}\n"
    assert text(f"{command} --format text") == text(f"{command} | girr-cat") == expected
    assert [report["ok"] for report in records(f"{command} | girr-check")] == [True, True]
    refused(f"{command} --only hom | girr-cat --format npy -o x.npy", "2^63")
    assert [batch.tolist() for _, batch in girr.solve([big, -big - 1])] == [[[big + 1, big]]]
    Path("s").write_text(f"{big} a + {big + 1} b + {big + 2} c + {big + 3} d = {40 * big + 60}\n")
    solutions = sum(
        1 for c in range(31) for d in range(21) if 0 <= 60 - 2 * c - 3 * d <= 40 - c - d
    )
    assert records("girr-solve s --count") == [{"inhom": solutions, "hom": 0}]
