import io
import random
import signal
import subprocess
import sys
from pathlib import Path

import msgpack
import pytest
import zstandard
from support import EXAMPLES, ZSTD, output, refused, run, start

from groupirr_tools import NewerFormatError, StreamError
from groupirr_tools.stream.reader import read_file


def content(data):
    return [
        (header, [[array.tobytes() for array in batch] for batch in batches])
        for header, batches in read_file(io.BytesIO(data), "sample")
    ]


@pytest.mark.parametrize("form", ["--raw", "", pytest.param(f"| {ZSTD}", id="| zstd"), "| gzip"])
def test_a_cut_at_any_byte(form):
    data = output(f"girr-enum 5..7 {form}")
    assert len(content(data)) == 3
    for length in range(len(data)):
        with pytest.raises(StreamError, match=r"cut short|empty|not a girr stream|follows its end"):
            content(data[:length])


@pytest.mark.parametrize("form", ["--raw", ""])
def test_any_flipped_bit(form):
    data = output(f"girr-enum 9 {form}")
    harmless = 0
    for bit in range(8 * len(data)):
        changed = bytearray(data)
        changed[bit // 8] ^= 1 << bit % 8
        try:
            assert content(bytes(changed)) == content(data)
            harmless += 1
        except StreamError:
            continue
    # A zstd frame has a few bits that mean nothing.
    assert harmless <= (0 if form else len(data) // 10)


def test_seeded_splices_of_bytes():
    draw, samples = random.Random(0), [output("girr-enum 12"), output("girr-enum 12 --raw")]
    for _ in range(3000):
        data = draw.choice(samples)
        first = draw.randrange(len(data))
        changed = (
            data[:first] + draw.randbytes(draw.randint(0, 9)) + data[first + draw.randint(1, 9) :]
        )
        try:
            assert content(changed) == content(data)
        except StreamError:
            continue


def test_mutations_behind_the_checksums_stay_in_bounds(tmp_path):
    output("girr-enum 9 --raw > a; girr-enum 8 | girr-orbit --raw > b; girr-enum 2x4 --raw > c")
    script = Path(__file__).with_name("fuzzing.py")
    done = run(
        f"{sys.executable} {script} a b c", NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=str(tmp_path)
    )
    assert done.returncode == 0, done.stderr.decode()
    accepted, rejected, megabytes = map(int, done.stdout.split())
    assert accepted > 100
    assert rejected > 1000
    assert megabytes < 700


def test_missing_and_repeated_records():
    records = [msgpack.packb(r) for r in msgpack.Unpacker(io.BytesIO(output("girr-enum 24 --raw")))]
    assert content(b"".join(records))
    swapped = [records[0], records[2], records[1], *records[3:]]
    for changed in (records[:1] + records[2:], records[:2] + records[1:], swapped):
        with pytest.raises(StreamError, match="missing or out of order"):
            content(b"".join(changed))


def test_a_decompression_bomb_is_refused_early():
    head = output("girr-enum 5 --raw")[:7] + b"\xa1x\xc6\xff\xff\xff\xff"
    frame = zstandard.compress(bytes(1 << 26))
    with pytest.raises(StreamError, match="longer than 16 MB"):
        content(zstandard.compress(head) + frame * 1000)


def test_a_newer_version_has_its_own_error():
    data = output("girr-enum 5 --raw")
    with pytest.raises(NewerFormatError):
        content(data[:6] + b"\x7f" + data[7:])


TOOLS = [
    "girr-cat",
    "girr-orbit",
    "girr-inhom",
    "girr-check",
    f"girr-image {EXAMPLES}/example14.lp --point x4=1,x5=1",
    "girr-lift --ineq 'x4 + x5 <= 2'",
]


@pytest.mark.parametrize("tool", TOOLS)
def test_each_tool_refuses_bad_input_and_keeps_the_old_file(tool, tmp_path):
    image = f"| {TOOLS[4]}" if "lift" in tool else ""
    good, raw = output(f"girr-enum 7 {image}"), output(f"girr-enum 7 {image} --raw")
    Path("out").write_text("old")
    for data, cause in [
        (good[:-1], "cut short"),
        (raw[:-60] + bytes([raw[-60] ^ 1]) + raw[-59:], "damaged"),
        (b"", "empty"),
        (b"1 0 0 0 0 1\n", "text"),
        (raw[:6] + b"\x7f" + raw[7:], "newer"),
    ]:
        refused(f"{tool} -o out", cause, data)
    refused(f"{tool} > /dev/full", "No space left", good)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("out", "old")]


def test_the_wrong_kind_of_stream():
    output(f"girr-enum 7 > reps; girr-inhom reps > inhom; {TOOLS[4]} reps > z")
    for command in ("girr-inhom inhom", "girr-orbit z", f"{TOOLS[4]} inhom", f"{TOOLS[5]} reps"):
        refused(command, "wrong kind")


def test_a_killed_producer(tmp_path):
    with start("girr-enum 80", stdout=subprocess.PIPE) as producer:
        data = producer.stdout.read(1 << 20)
        producer.send_signal(signal.SIGKILL)
        data += producer.stdout.read()
    refused("girr-cat --format stream -o out", "cut short", data)
    assert not list(tmp_path.iterdir())


def test_a_full_disk_leaves_no_file(tmp_path):
    refused("ulimit -f 100; girr-enum 48 -o out", "out: File too large")
    assert not list(tmp_path.iterdir())
