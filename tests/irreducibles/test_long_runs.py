import contextlib
import random
import signal
import time
from pathlib import Path

import pytest
from support import output, records, refused, rows, start, text, vectors

import groupirr_tools as girr
from groupirr_tools.groups.group import Group
from groupirr_tools.irreducibles import database, search
from groupirr_tools.irreducibles.job import Job
from groupirr_tools.runs.run import Run


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_only_what_is_missing_or_damaged_is_built():
    output("girr-enum 20..25 2x4 --db db")
    before = files("db")
    assert before["24.girr"] == output("girr-enum 24")
    output(
        "cd db; rm 20.girr; truncate -s -1 21.girr; cp 25.girr 22.girr;"
        "girr-enum 23 --max-norm 5 -o 23.girr"
    )
    assert [r["ok"] for r in records("girr-check db", status=1)] == [
        False,
        False,
        True,
        True,
        True,
        True,
    ]
    untouched = Path("db/24.girr").stat()
    output("girr-enum 20..25 --db db; girr-enum 24 --max-norm 3 --db db")
    assert files("db") == before
    assert Path("db/24.girr").stat()[1:3] == untouched[1:3]
    assert Path("db/24.girr").stat().st_mtime_ns == untouched.st_mtime_ns
    assert text("girr-check db").count("completeness\n") == 7


def test_a_file_from_a_later_release_is_kept():
    data = output("girr-enum 5 --raw")
    Path("5.girr").write_bytes(newer := data[:6] + b"\x7f" + data[7:])
    refused("girr-enum 5 --db .", "newer")
    assert Path("5.girr").read_bytes() == newer


def test_kills_at_random_moments_change_nothing():
    command, draw = "girr-enum 60..62 --db db --checkpoint 0 -j 1", random.Random(0)
    output("girr-enum 60..62 --db calm")
    goal, resumed = sum(map(len, files("calm").values())), 0

    def written():
        with contextlib.suppress(FileNotFoundError):
            return sum(path.stat().st_size for path in Path("db").iterdir())
        return 0

    for moment in sorted(draw.randrange(goal) for _ in range(50)):
        with start(command) as build:
            begun = written()
            while build.poll() is None and (written() < moment or written() == begun):
                time.sleep(0.0005)
            build.send_signal(signal.SIGKILL)
        resumed += any(Path("db").glob(".*.checkpoint"))
    output(command)
    assert resumed > 10
    assert files("db") == files("calm")


# As release 1d0aa98 wrote it.
OLD_CHECKPOINT = (
    '["6991150a07cdd1350682d380b049ab1967d4497ad2ce1f7a8de59a74333e8775",'
    " [862622, 33, 643852, 2009418934]]"
)


@pytest.mark.parametrize(
    ("harm", "goes_on"),
    [
        ("true", True),
        ("truncate -s 999 .52.girr.part", False),
        ("printf damage | dd of=.52.girr.part bs=1 seek=999 conv=notrunc status=none", False),
        ("truncate -s -1 .52.girr.checkpoint", False),
        (f"echo '{OLD_CHECKPOINT}' | tee .52.girr.draft > .52.girr.checkpoint", False),
    ],
)
def test_a_full_disk_then_a_resumed_build(harm, goes_on):
    refused("ulimit -f 900; girr-enum 52 --db db --checkpoint 0", "File too large")
    assert not Path("db/52.girr").exists()
    output(f"cd db; {harm}")

    def resume(job, skipped, _):
        assert (skipped > 0) == goes_on
        return search.steps(job, Run(), True, skipped)

    assert database.update(Path("db"), [Job(Group((52,)))], resume, 1, 5, print) == 1
    assert files("db") == {".lock": b"", "52.girr": output("girr-enum 52")}


def test_the_checkpoint_of_another_job_is_not_used():
    refused("ulimit -f 900; girr-enum 52 --max-norm 20 --db db --checkpoint 0", "File too large")
    assert Path("db/.52.girr.checkpoint").exists()
    output("girr-enum 52 --db db")
    assert files("db") == {".lock": b"", "52.girr": output("girr-enum 52")}


def test_two_builds_started_together():
    output("B='girr-enum 50..58 --db'; $B db & $B db && wait $! && $B calm")
    assert files("db") == files("calm")


def test_image_picks_its_file():
    image = f"girr-image {Path(girr.__file__).parent}/examples/example14.lp --point x4=1,x5=1"
    output("girr-enum 2..7 --db db")
    assert vectors(f"{image} --db db --modulus 7") == vectors(f"girr-enum 7 | {image}")
    refused(f"{image} --db db --modulus 8", "girr-enum 8 --db db")
    refused(f"girr-enum 7 --shard 0/2 > part; {image} part", "every shard")


@pytest.mark.parametrize("shards", [7, 60, 64])
def test_shards_are_even(shards):
    jobs = [Job(Group((50,)), shard=(i, shards)) for i in range(shards)]
    sizes = [search.total(search.steps(job, Run(), write=False)).orbits for job in jobs]
    assert sum(sizes) == 791468
    assert max(sizes) <= 1.25 * 791468 / shards


def test_merged_shards_equal_a_plain_run():
    output("for i in 0 1 2; do girr-enum 2 21 3x6 --shard $i/3 -o $i.girr; done")
    assert vectors("girr-cat --merge 2.girr 0.girr 1.girr") == vectors("girr-enum 2 21 3x6")
    assert (
        "duplicates, completeness"
        in text("cat ?.girr | girr-cat --merge | girr-check").splitlines()[1]
    )


def test_merge_names_what_is_wrong():
    output("for i in 0 1 2; do girr-enum 20 --shard $i/3 -o $i; done")
    output("girr-enum 21 --shard 1/3 -o other; girr-enum 20 --shard 1/4 -o quarter")
    refused("girr-cat --merge 0 2 -o out", "missing part 1/3")
    refused("girr-cat --merge 0 1 2 1 -o out", "part 1/3 is repeated")
    refused("girr-cat --merge 0 other 2 -o out", "other is from another job")
    refused("girr-cat --merge 0 quarter 2 -o out", "quarter is from another job")
    assert not Path("out").exists()


def test_the_estimate_behind_the_time_left():
    assert search.estimate(Job(Group((66,)))) == pytest.approx(12714344, rel=0.25)


@pytest.mark.parametrize("norm", [2, 3, 5, 12])
def test_check_finds_a_missing_orbit(norm):
    from groupirr_tools.groups.packing import pack, unpack
    from groupirr_tools.stream.header import Section
    from groupirr_tools.stream.writer import write_sections

    job, dropped = Job(Group((12,))), False
    batches = []
    for lists in search.batches(search.steps(job, Run(), write=True)):
        for piece in unpack(lists, 12):
            hits = piece.norms() == norm
            gone = hits & (hits.cumsum() == 1) & (not dropped)
            dropped |= gone.any()
            batches.append(pack(piece.where(~gone), 12))
    with open("f", "wb") as file:
        write_sections(file, [Section(job.header(), batches)])
    assert len(rows(girr.read("f"))) == 106
    assert f"norm {norm} are missing" in text("girr-check f", status=1)
