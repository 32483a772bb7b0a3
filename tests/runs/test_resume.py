"""--resume, through real kills."""

import random
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from long_jobs import OTHERS, TREES
from support import output, refused, run, start

from groupirr_tools.inputs.arrays import system_of
from groupirr_tools.runs.run import Run
from groupirr_tools.runs.state import State
from groupirr_tools.runs.turns import Turn, batches
from groupirr_tools.systems.methods import Race
from groupirr_tools.systems.question import HOM

JOBS = TREES | OTHERS
RESUMED = "--resume state --checkpoint 0.01 -o out"


def saved():
    sizes = {}
    for path in [*Path("state").glob("*/*.journal"), *Path("state").glob("*/*.checkpoint")]:
        try:
            sizes[path] = path.stat().st_size, path.stat().st_mtime_ns
        except FileNotFoundError:  # the run has just ended
            continue
    return {path: facts for path, facts in sizes.items() if facts[0]}


def stopped(command, number=signal.SIGKILL, delay=0.0):
    """Stop it once it has saved something new. False if it ends before that."""
    before = saved()
    with start(command) as process:
        while saved() == before and process.poll() is None:
            time.sleep(0.002)
        time.sleep(delay)
        process.send_signal(number)
    assert process.returncode in (0, -number)
    return process.returncode != 0


@pytest.mark.parametrize("name", JOBS)
def test_kills_at_random_moments_leave_the_bytes_unchanged(name):
    draw, command, expected = random.Random(0), f"{JOBS[name]} {RESUMED}", output(JOBS[name])
    assert stopped(f"{command} -j 1")
    for threads in (2, 1):
        if not stopped(f"{command} -j {threads}", delay=draw.uniform(0, 0.1)):
            break
    else:
        output(command)
    assert Path("out").read_bytes() == expected
    assert not saved()


@pytest.mark.parametrize("name", ["equation", "completion", "staircase"])
def test_a_damaged_state_costs_only_its_work(name):
    assert stopped(f"{JOBS[name]} {RESUMED} -j 1", delay=0.02)
    for path in saved():
        data = bytearray(path.read_bytes())
        data[len(data) // 2] ^= 1
        path.write_bytes(data)
    assert output(f"{JOBS[name]} --resume state") == output(JOBS[name])


def test_two_jobs_and_two_runs_of_one_share_a_folder():
    assert stopped(f"{TREES['equation']} {RESUMED}")
    other = TREES["equation"].replace("19 =", "20 =")
    output(f"{other} --resume state -o a & {other} --resume state -o b; wait $!")
    assert Path("a").read_bytes() == Path("b").read_bytes() == output(other)
    assert saved()


def test_sigterm_saves_at_once():
    row = " ".join(map(str, range(1, 20)))
    command = f"girr-solve --graver '{'1 ' * 19}= 0' '{row} = 0' --resume state --checkpoint 999"
    output(OTHERS["completion"])  # so that nothing is left to compile
    while not saved():  # a signal before the first step leaves nothing to save
        with start(f"{command} -o out") as process:
            time.sleep(2)
            process.terminate()
        assert process.returncode == -signal.SIGTERM
    assert [path.suffix for path in saved()] == [".checkpoint"]
    assert not Path("out").exists()


def test_a_full_disk_loses_nothing_that_was_saved():
    for name in ("equation", "completion"):
        command = f"{JOBS[name]} --resume state --checkpoint 0"
        refused(f"trap '' XFSZ; ulimit -f 400; {command} > /dev/null", "File too large")
        assert saved()
        assert output(f"{JOBS[name]} --resume state") == output(JOBS[name])


def test_saved_work_is_not_done_again(tmp_path):
    searched = []

    def search(unit):
        searched.append(unit)
        yield Turn(unit, np.array([[unit, 2**70]], object))

    def turns():
        return Run(state=State(tmp_path, 0)).in_order(search, range(10), "meaning")

    assert [turn.effort for turn, _ in zip(turns(), range(5), strict=False)] == [0, 1, 2, 3, 4]
    searched.clear()
    assert [rows.tolist() for rows in batches(turns())] == [[[k, 2**70]] for k in range(10)]
    assert searched == [5, 6, 7, 8, 9]


@pytest.mark.parametrize("coefficient", [11, 300])  # the second needs more than bytes
def test_completion_goes_on_from_each_of_its_turns_with_the_same_effort(coefficient, tmp_path):
    matrix = [[3, 5, -7, 2, -1, coefficient], [1, -2, 3, -4, 5, 2]]
    system = system_of(matrix, None, None, None, None, None, False)

    def turns(folder):
        run = Run(state=folder and State(folder, 0))
        return run.watched(Race(system, "completion", run).turns(HOM, False), None)

    whole, lengths = list(turns(None)), set()
    for stop in range(1, len(whole)):
        (folder := tmp_path / str(stop)).mkdir()
        list(zip(range(stop), turns(folder), strict=False))
        resumed = list(turns(folder))
        assert sum(turn.effort for turn in resumed) == sum(turn.effort for turn in whole)
        assert np.array_equal(np.vstack(list(batches(resumed))), np.vstack(list(batches(whole))))
        lengths.add(len(resumed))
    assert min(lengths) < len(whole) / 2


def test_running_out_of_memory_says_how_far_it_got_and_leaves_the_state():
    system = "'1 1 1 1 1 1 1 1 -60 = 0' --method completion"  # 870 million vectors
    output(OTHERS["completion"])
    done = run(f"ulimit -d 500000; girr-solve {system} --resume state --count -j 1")
    [line] = done.stderr.decode().splitlines()
    assert "the run got as far as: column" in line
    assert line.endswith("its state is kept in state")
    assert saved()


def test_a_file_is_no_folder():
    refused("touch state; girr-solve '3 5 = 1 mod 7' --resume state", "--resume needs a folder")
