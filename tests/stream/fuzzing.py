"""Feeds mutated streams to every consumer. test_damage.py runs it with bounds checks on."""

import io
import random
import re
import sys
import zlib
from pathlib import Path

import msgpack

from groupirr_tools import GirrError
from groupirr_tools.check.solutions import check_solutions
from groupirr_tools.check.verdict import Wrong
from groupirr_tools.irreducibles.inhomogeneous import inhomogeneous
from groupirr_tools.irreducibles.orbits import expand, reduce
from groupirr_tools.stream.export import write_lines
from groupirr_tools.stream.reader import read_file

ODD = [
    None,
    True,
    -1,
    0,
    1,
    2,
    255,
    1 << 40,
    0.5,
    "",
    "lists",
    b"",
    b"\0",
    [],
    [0],
    [7],
    [2, 2],
    {},
]


def sealed(records):
    """With right checksums, so that the mutation reaches the code behind them."""
    data, chain = b"", 0
    for record in records:
        if record.get("type") == "trailer":
            record["chain"] = chain
        record.pop("crc", None)
        body = msgpack.packb(record | {"crc": bytes(4)})[:-4]
        crc = zlib.crc32(body).to_bytes(4, "big")
        data, chain = data + body + crc, zlib.crc32(crc, chain)
    return data


def mutated(data, draw):
    records = list(msgpack.Unpacker(io.BytesIO(data)))
    record = draw.choice(records)
    key = draw.choice(list(record))
    if isinstance(record[key], bytes) and draw.random() < 0.8:
        changed = bytearray(record[key])
        for _ in range(draw.randint(1, 3)):
            changed[draw.randrange(len(changed))] = draw.choice([0, 1, 2, 3, 5, 7, 8, 9, 255])
        record[key] = bytes(changed)
    elif key == "scope":
        record[key] = {draw.choice(["rhs", "support", "shard", "max_norm"]): draw.choice(ODD)}
    else:
        record[key] = draw.choice(ODD)
    return sealed(records)


def main():
    draw, accepted, rejected = random.Random(1), 0, 0
    samples = [Path(name).read_bytes() for name in sys.argv[1:]]
    for _ in range(1500):
        data = mutated(draw.choice(samples), draw)
        for convert in (expand, reduce, inhomogeneous, None):
            try:
                for section in read_file(io.BytesIO(data), "sample"):
                    if convert:
                        write_lines(io.BytesIO(), [convert(section)], "text")
                    else:
                        check_solutions(section, True)
                accepted += 1
            except (GirrError, Wrong):
                rejected += 1
    # getrusage would also count the peak of the process that started this one.
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    print(accepted, rejected, int(peak) // 1024)


if __name__ == "__main__":
    main()
