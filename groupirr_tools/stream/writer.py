"""Writes streams. Each record is compressed on its own, so threads do not change the bytes."""

import itertools
import threading
import zlib
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import zstandard

from ..parallel import chain_in_order
from .header import Header, Section, batch_size
from .records import encode, seal

COMPRESSOR = f"zstd {zstandard.ZSTD_VERSION}"  # another version may write other bytes
_local = threading.local()


def _compress(record: bytes, level: int, column: int) -> bytes:
    """The two columns of `column` bytes that start a batch compress better on their own."""
    compressors = _local.__dict__.setdefault("compressors", {})
    if level not in compressors:
        compressors[level] = zstandard.ZstdCompressor(level=level, write_checksum=True)
    cuts = [0, column + 32, 2 * column + 40, len(record)] if column > 1024 else [0, len(record)]
    view = memoryview(record)
    return b"".join(compressors[level].compress(view[a:b]) for a, b in itertools.pairwise(cuts))


class Writer:
    """One stream. `count` and `chain` are all that is needed to go on after a pause."""

    def __init__(self, file: BinaryIO, header: Header, raw: bool = False) -> None:
        self.count = self.chain = 0
        self._file, self._header = file, header
        # Representatives are kept, and the rest mostly passes through a pipe.
        self._level = 0 if raw else 3 if header.representatives else 1

    def _frame(self, record: bytes, column: int = 0) -> tuple[bytes, bytes]:
        return _compress(record, self._level, column) if self._level else record, record[-4:]

    def _put(self, frame: bytes, crc: bytes) -> None:
        self._file.write(frame)
        self.chain = zlib.crc32(crc, self.chain)

    def begin(self) -> None:
        self._put(*self._frame(seal(self._header.to_record())))
        self._file.flush()  # lets the next tool start up, or refuse, while this one works

    def write(self, batches: Iterable[Any], threads: int = 1) -> None:
        def frames(batch: Any) -> Iterator[tuple[int, list[tuple[bytes, bytes]]]]:
            column = batch.norms.nbytes if hasattr(batch, "norms") else 0
            records = encode(batch, wide=self._header.version > 2)
            yield batch_size(batch), [self._frame(record, column) for record in records]

        batches = iter(batches)  # the first needs no thread, and a small job has no other
        first = (result for batch in itertools.islice(batches, 1) for result in frames(batch))
        rest = chain_in_order(frames, batches, min(threads, 8))
        for count, framed in itertools.chain(first, rest):
            self.count += count
            for frame, crc in framed:
                self._put(frame, crc)

    def end(self, more: bool = False) -> None:
        """`more` promises another stream, so that a cut between the two is noticed."""
        trailer = {"type": "trailer", "count": self.count, "chain": self.chain, "more": more}
        self._put(*self._frame(seal(trailer)))


def write_sections(
    file: BinaryIO, sections: Iterable[Section], raw: bool = False, threads: int = 1
) -> None:
    writer = None
    for header, batches in sections:
        if writer:
            writer.end(more=True)
        writer = Writer(file, header, raw)
        writer.begin()
        writer.write(batches, threads)
    if writer:
        writer.end()
