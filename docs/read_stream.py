"""Reads and verifies a file of solutions as the tools write it. format.md is the specification."""

import zlib
from collections.abc import Iterator

import msgpack
import zstandard


def solutions(path: str) -> Iterator[list[int]]:
    with open(path, "rb") as file:
        data = zstandard.ZstdDecompressor().stream_reader(file, read_across_frames=True)
        whole = False
        for record in msgpack.Unpacker(data):
            if zlib.crc32(msgpack.packb(record)[:-4]).to_bytes(4, "big") != record["crc"]:
                raise ValueError("damaged")
            if record["type"] == "header":
                if record["girr"] != 1:
                    raise ValueError("unknown version")
                order, chain, whole = 1, 0, False
                for modulus in record["group"]:
                    order *= modulus
                code = "B" if order < 2**8 else "H" if order < 2**16 else "I"
            elif record["type"] == "trailer":
                if record["chain"] != chain:
                    raise ValueError("records are missing")
                whole = not record["more"]
            else:
                keys = ("shared", "norms", "elements")
                shared, norms, elements = (memoryview(record[key]).cast(code) for key in keys)
                current, new = [], iter(elements)
                for kept, norm in zip(shared, norms, strict=True):
                    current = current[:kept] + [next(new) for _ in range(norm - kept)]
                    yield [current.count(g) for g in range(1, order)]
            chain = zlib.crc32(record["crc"], chain)
        if not whole:
            raise ValueError("cut short")
