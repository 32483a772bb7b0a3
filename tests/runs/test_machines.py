"""Shards and Dask, for every tree."""

import random
import subprocess

import pytest
from clusters import WORKER, dask, scheduler
from long_jobs import TREES
from support import output, records, refused, rows, start, text

from groupirr_tools.errors import GirrError
from groupirr_tools.inputs.system import System, Unknown
from groupirr_tools.polyhedra.constraints import Constraint
from groupirr_tools.runs.run import Run
from groupirr_tools.systems.solver import Solver


def lines(command):
    return sorted(text(f"{command} | girr-cat").splitlines())


@pytest.mark.parametrize("command", TREES.values(), ids=TREES)
def test_shards_merge_to_the_whole(command):
    output(f"for i in 0 1 2; do {command} --shard $i/3 -o $i; done")
    assert lines("girr-cat --merge 2 0 1") == lines(command)
    assert all(info["scope"] == {} for info in records("girr-cat --merge 0 1 2 | girr-cat --info"))
    refused("girr-cat --merge 0 2 -o out", "missing part 1/3")


def test_shards_of_small_systems_of_every_kind():
    sharded = 0
    for seed in range(150):
        draw = random.Random(seed)
        width, modulus = draw.randint(1, 5), draw.choice([0, 0, 6, 7])
        bounds = [(0, None), (0, 3), (-2, 2), (1, 4)][: draw.choice([1, 2, 4])]
        unknowns = [Unknown(f"x{j}", *draw.choice(bounds)) for j in range(width)]
        constraints = [
            Constraint.of(
                [draw.randint(-4, 6) for _ in unknowns],
                "=" if modulus else draw.choice(["=", "<="]),
                draw.choice([0, 5]),
                modulus,
            )
            for _ in range(draw.randint(1, 2))
        ]
        whole = Solver(system := System(unknowns, constraints))
        try:
            shards = [Solver(system, run=Run(shard=(i, 3))) for i in range(3)]
        except GirrError as refusal:
            assert "runs on one machine" in str(refusal)
            continue
        sharded += 1
        for part in whole.parts:
            assert rows(b for shard in shards for b in shard.rows(part)) == rows(
                whole.rows(part)
            ), seed
    assert sharded > 100


def test_a_polytope_that_no_single_row_bounds():
    command = "girr-solve 'x + y <= 9' 'x - 2y <= 9' 'y - 2x <= 9' --free x,y"
    output(f"for i in 0 1; do {command} --shard $i/2 -o $i; done")
    assert len(merged := lines("girr-cat --merge 0 1")) > 100
    assert merged == lines(command)


def test_shards_of_another_system_and_methods_without_a_tree_are_refused():
    output("girr-solve '3 5 -7 = 0' --shard 0/2 -o a; girr-solve '3 5 -8 = 0' --shard 1/2 -o b")
    refused("girr-cat --merge a b -o out", "b is from another job")
    two_rows = "girr-solve '1 2 -3 1 = 0' '2 -1 1 -4 = 0'"
    refused(f"{two_rows} --shard 0/2", "completion runs on one machine")
    refused("girr-solve '3 5 = 1 mod 100003' --method staircase --shard 0/2", "runs on one machine")
    assert text("girr-solve '2 4 = 3' --shard 0/2 --count") == "inhom\t0\nhom\t0\n"


def test_dask_with_a_worker_killed_in_mid_run():
    pytest.importorskip("distributed")
    with scheduler() as address, dask(f"{WORKER} {address}"), dask(f"{WORKER} {address}") as doomed:
        counts = text(f"girr-enum 60 4x8 --count --scheduler {address}")
        assert counts == "60\t5421891\t85954378\n4x8\t1749\t168394\n"
        for command in ["girr-enum 60", *TREES.values()]:
            with start(f"{command} --scheduler {address}", stdout=subprocess.PIPE) as client:
                data = client.stdout.read(1 << 18)
                if command == TREES["equation"]:
                    doomed.kill()
                data += client.stdout.read()
            assert client.returncode == 0
            assert data == output(command)
        refused(f"girr-solve '1 2 -3 1 = 0' '2 -1 1 -4 = 0' --scheduler {address}", "one machine")
