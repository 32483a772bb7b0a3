"""Reads streams. Whatever is not a whole, undamaged stream raises `StreamError`."""

import contextlib
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import msgpack

from ..errors import GirrError, NewerFormatError, StreamError
from ..files import display_name, open_input
from .header import VERSION, Header, Section
from .records import MAX_RECORD, decode, unseal
from .source import Layer, plain_layers, refuse_other_compressors

_MAGIC = b"\xa4girr"
_CUT = "the stream is cut short: its producer failed, or the file is incomplete"


def _next_record(layer: Layer) -> bytes:
    """Skipping finds a record's end without building anything from unchecked bytes."""
    scanner, pieces, size = msgpack.Unpacker(max_buffer_size=2 * MAX_RECORD, read_size=4096), [], 0
    while size <= MAX_RECORD:
        if not (piece := layer.read(min(max(size, 1024), 1 << 18))):
            raise StreamError(_CUT)
        pieces.append(piece)
        size += len(piece)
        scanner.feed(piece)
        try:
            scanner.skip()
        except msgpack.OutOfData:
            continue
        except ValueError:
            raise StreamError("damaged stream: a record is not msgpack") from None
        data = b"".join(pieces)
        layer.unread(data[scanner.tell() :])
        return data[: scanner.tell()]
    raise StreamError(f"damaged stream: a record is longer than {MAX_RECORD >> 20} MB")


def _check_start(head: bytes, first: bool) -> None:
    if len(head) < 7 and (head[0] >> 4 == 8 or b"\x28\xb5\x2f".startswith(head)):
        raise StreamError(_CUT)
    if head[1:6] != _MAGIC or head[0] >> 4 != 8:  # a small map whose first key is "girr"
        refuse_other_compressors(head)
        if not first:
            raise StreamError("damaged stream: other data follows its end")
        if all(byte >= 32 or byte in b"\0\t\r\n" for byte in head):
            raise StreamError("this is text, not a stream (girr-cat --from text reads vectors in)")
        raise StreamError("this is not a girr stream")
    if head[6] > VERSION:
        raise NewerFormatError(
            f"the stream's format version is newer than {VERSION}; upgrade groupirr-tools"
        )
    if not head[6]:
        raise StreamError("damaged stream: format version 0 does not exist")


@contextlib.contextmanager
def _blame(name: str) -> Iterator[None]:
    try:
        yield
    except GirrError as error:
        raise type(error)(f"{name}: {error}") from None
    except OSError as error:
        error.filename = error.filename or name
        raise


class _Body:
    """The batches after a header. The trailer is verified before the iteration ends."""

    def __init__(self, layer: Layer, name: str) -> None:
        data = _next_record(layer)
        self.header = Header.from_record(unseal(data))
        self.more: bool | None = None
        self._layer, self._name = layer, name
        self._count, self._chain = 0, zlib.crc32(data[-4:])

    def __iter__(self) -> Iterator[Any]:
        with _blame(self._name):
            while self.more is None:
                data = _next_record(self._layer)
                record = unseal(data)
                if record.get("type") == "trailer":
                    if (record.get("count"), record.get("chain")) != (self._count, self._chain):
                        raise StreamError("damaged stream: records are missing or out of order")
                    self.more = bool(record.get("more"))
                elif record.get("type") == "header":
                    raise StreamError("a stream is cut short, and another follows it")
                else:
                    batch = decode(record, self.header)
                    self._count += record["count"]
                    self._chain = zlib.crc32(data[-4:], self._chain)
                    yield batch


def read_file(file: BinaryIO, name: str) -> Iterator[Section]:
    layers, body = plain_layers(file), None
    while True:
        with _blame(name):
            layer = next(layers, None)
            if layer is None:
                if body is None:
                    raise StreamError("the input is empty, not a stream")
                if body.more:
                    raise StreamError(_CUT)
                return
            _check_start(layer.peek(7), body is None)
            body = _Body(layer, name)
        yield Section(body.header, body)
        for _ in body:  # what the caller left unread is verified all the same
            pass


def read_sections(names: Iterable[str | Path]) -> Iterator[Section]:
    """The streams of each file in turn; `-` is standard input."""
    for name in names:
        with open_input(name, "a stream") as file:
            yield from read_file(file, display_name(name))
