"""girr-markov and girr-groebner, through real pipes."""

import itertools
import random
import shutil
import time
from pathlib import Path

import numpy as np
import pytest
from support import output, records, refused, run, start, text

import groupirr_tools as girr
from groupirr_tools.stream.reader import read_sections

COINS = "girr-groebner '1 5 10 25 = 0' --cost 1,1,1,1"
LONG = "girr-markov --table 3x3x5"


def found(command, stdin=""):
    return [record["x"] for record in records(command, stdin)]


def test_a_tiny_job_imports_no_numpy():
    command = f"girr-markov --table 2x3 -o a && {COINS} --reduce - -o b"
    done = run(command, "99 0 0 0", PYTHONPROFILEIMPORTTIME="1")
    assert done.returncode == 0
    assert b"argparse" in done.stderr
    assert b"numpy" not in done.stderr


def test_the_moves_of_a_table_keep_its_margins():
    moves = np.array(found("girr-markov --table 2x3x4 --margins 12,13")).reshape(-1, 2, 3, 4)
    assert len(moves) == 2 * 3 * 6
    assert not moves.sum(2).any()
    assert not moves.sum(3).any()
    output("girr-markov --table 1x10 -o t")
    assert next(read_sections(["t"])).header.columns[::9] == ("x101", "x110")


def test_a_project_with_signs_and_costs():
    output("echo 1 2 1 5 > p.mat; echo 1 2 0 1 > p.cost; echo 2 3 1 -1 0 0 0 2 > q.lat")
    assert found("girr-groebner p.mat") == girr.groebner_basis(Path("p.mat")).tolist() == [[-5, 1]]
    assert found("girr-groebner p.mat --cost -x2") == [[5, -1]]
    output("echo 1 3 1 1 0 > q.sign; girr-markov q.lat --format 4ti2 -o q")
    assert text("cat q.mar q.zfree") == "1 3\n1 -1 0\n1 3\n0 0 2\n"
    assert text("girr-markov q.lat --format binomials") == "x1 - x2\nx3^2 - 1\n"
    assert girr.markov_basis(Path("q.lat")).tolist() == [[1, -1, 0], [0, 0, 2]]
    assert found("girr-groebner q.lat --reduce -", "0 1 7\n1 0 -3") == [[1, 0, 1]] * 2
    output("echo 0 1 7 | girr-groebner q.lat --reduce - --format 4ti2 -o q")
    assert text("cat q.nf q.zfree") == "1 3\n1 0 1\n1 3\n0 0 2\n"


@pytest.mark.parametrize("count", [50, 2500])
def test_normal_forms_are_the_best_points(count):
    best = {}
    draw = random.Random(count)
    points = [[draw.randrange(3) for _ in range(4)] for _ in range(count)]
    for x in itertools.product(range(16), range(9), range(7), range(6)):
        value = int(np.dot(x, [4, 7, 9, 11]))
        key = int(np.dot(x, [1, 3, 1, 4])), [-a for a in x]
        best[value] = min(best.get(value, key), key)
    expected = [[-a for a in best[np.dot(x, [4, 7, 9, 11])][1]] for x in points]
    lines = "\n".join(map(str, points))
    assert found("girr-groebner '4 7 9 11 = 0' --cost 1,3,1,4 --reduce -", lines) == expected


def test_far_points_and_wide_entries():
    far = 10**40
    assert found(f"{COINS} --reduce - | girr-cat", f"{far + 7} 0 0 0") == [[2, 1, 0, far // 25]]
    assert found(f"girr-markov '1 {far} = 0' | girr-cat") == [[far, -1]]
    assert girr.markov_basis([[1, far]]).tolist() == [[far, -1]]
    # The first two columns let each move apply only once in a row.
    output("echo 2 4 1 -1 1 -1 -1 1 1 -1 > turns.lat")
    command = "girr-groebner turns.lat --cost x3 --reduce -"
    assert found(command, f"1 0 {far} 0") == [[1, 0, 0, far]]


@pytest.mark.parametrize(
    "points", ["1 4\n99 0 0 0", "\ufeffX4;X1;X2;X3\r\n\r\n0;99;0;0\r\n", "[99, 0, 0, 0] # cents"]
)
def test_points_as_people_save_them(points):
    assert found(f"{COINS} --reduce -", points) == [[4, 0, 2, 3]]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"echo 1 -1 0 0 | {COINS} --reduce -", "negative in column 2"),
        (f"echo 1,,2,3,4 | {COINS} --reduce -", "not a whole number"),
        (f"echo 1 2 3 | {COINS} --reduce -", "3 entries for 4 columns"),
        (f"{COINS} --cost y", "no unknown named 'y'"),
        (f"{COINS} --shard 0/2", "one machine"),
        ("girr-groebner 'x = y' --cost -x", "along 1 1"),
        ("girr-markov 'x + y = 1'", "right-hand side"),
        ("girr-markov --table 50x50", "2000 cells"),
        ("girr-markov --table 2x2 --margins 13", "from 1 to 2"),
        ("girr-markov 'x[1] = x[2]' --format binomials", "x[1]"),
        ("girr-solve 'x = y' --format binomials", "--graver"),
        ("girr-solve 'x = y' -o s; girr-cat s --format binomials", "holds inhom"),
    ],
)
def test_refusals(command, cause):
    refused(command, cause)


@pytest.mark.skipif(not (shutil.which("M2") and shutil.which("Singular")), reason="needs both")
def test_macaulay2_and_singular_read_binomials():
    cubic = "'1 1 1 1 = 0' '0 1 2 3 = 0'"
    output(f"girr-markov {cubic} | girr-cat --format binomials > moves.txt")
    output(f"girr-solve --graver {cubic} --format binomials | paste -sd, > list.txt")
    Path("a.m2").write_text(
        'R = QQ[x1, x2, x3, x4]; I = ideal(value \\ lines get "moves.txt")\n'
        "print(I == minors(2, matrix {{x1, x2, x3}, {x2, x3, x4}}))"
    )
    assert text("M2 --script a.m2") == "true\n"
    script = 'ring R = 0, (x1, x2, x3, x4), dp; execute("ideal I = " + read("list.txt") + ";");'
    assert text("Singular -q", f"{script} size(I); mult(std(I)); quit;") == "5\n3\n"


def test_threads_and_a_kill_leave_the_bytes_unchanged():
    expected = output(f"{LONG} -j 1")
    assert output(f"{LONG} -j 2") == expected
    command = f"{LONG} --resume state --checkpoint 0 -o out"
    with start(command) as process:
        while not list(Path("state").glob("*/*.checkpoint")) and process.poll() is None:
            time.sleep(0.002)
        process.kill()
    assert process.returncode == -9
    assert not Path("out").exists()
    output(command)
    assert Path("out").read_bytes() == expected


def test_the_guard_on_memory():
    # The machine claims to have 64 pages. A real limit that low would not let Python start.
    Path("sitecustomize.py").write_text(
        "import os\nreal = os.sysconf\n"
        "os.sysconf = lambda name: 64 if name == 'SC_PHYS_PAGES' else real(name)"
    )
    refused(f"PYTHONPATH=. {LONG} -o out", "half of the memory")
    assert not Path("out").exists()


@pytest.mark.parametrize("mask", [[False, False, True], np.array([False, False, True]), True])
def test_a_mask_is_not_taken_for_the_indices_of_free_columns(mask):
    with pytest.raises(girr.GirrError, match="not True or False"):
        girr.markov_basis([[1, 2, 3]], free=mask)


def test_a_stream_is_named_when_it_comes_in_place_of_constraints():
    done = run("girr-solve '1 2 3 = 0' --graver | girr-markov")
    assert done.returncode == 2
    assert b"stream of vectors" in done.stderr
