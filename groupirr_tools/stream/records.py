"""Batches as msgpack records with a checksum, and back."""

import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import msgpack

from ..errors import GirrError, StreamError
from .header import RECORD_TYPE, Header

if TYPE_CHECKING:
    from ..groups.sequences import Lists

MAX_RECORD = 16 << 20
MAX_COUNT = 1 << 20
_LONG_ROWS_PER_RECORD = 1024
_CRC_KEY = b"\xa3crc\xc4\x04"


def seal(fields: dict[str, Any]) -> bytes:
    """Pack a record whose last four bytes are the CRC-32 of those before."""
    packer = msgpack.Packer(autoreset=False)
    packer.pack(fields | {"crc": bytes(4)})
    body = packer.getbuffer()[:-4]  # a view, since a record has megabytes
    if len(body) + 4 > MAX_RECORD:
        raise GirrError(f"a record would pass the stream format's limit of {MAX_RECORD >> 20} MB")
    return b"".join([body, zlib.crc32(body).to_bytes(4, "big")])


def unseal(data: bytes) -> dict[str, Any]:
    checksum = zlib.crc32(memoryview(data)[:-4]).to_bytes(4, "big")
    if not data.endswith(_CRC_KEY + checksum):
        raise StreamError("damaged stream: a record fails its checksum")
    try:
        record = msgpack.unpackb(data)
    except (ValueError, TypeError):
        record = None
    if not isinstance(record, dict):
        raise StreamError("damaged stream: a record is not a map")
    return record


def _long_rows(rows: list[Any], wide: bool) -> bytes:
    """From Python's integers, of any size if the header has said so."""
    entries = [int(entry) for row in rows for entry in row]
    bits = max(map(abs, entries)).bit_length() + 1
    width = next((w for w in (1, 2, 4) if bits <= 8 * w), -(-bits // 64) * 8)
    if width > 8 and not wide:
        raise GirrError("an entry passes 2^63, which this stream cannot hold: use --format jsonl")
    data = b"".join(entry.to_bytes(width, "little", signed=True) for entry in entries)
    return seal({"type": "rows", "count": len(rows), "width": width, "data": data})


def encode(batch: Any, wide: bool = False) -> Iterator[bytes]:
    """The records of one batch; none for an empty one."""
    if isinstance(batch, dict):
        yield seal({"type": "result", "count": 1, "result": batch})
    elif hasattr(batch, "norms"):
        if batch.size:
            arrays = {name: array.tobytes() for name, array in batch._asdict().items()}
            yield seal({"type": "lists", "count": batch.size} | arrays)
    elif isinstance(batch, list) or batch.dtype == object:
        for first in range(0, len(batch), _LONG_ROWS_PER_RECORD):
            yield _long_rows(list(batch[first : first + _LONG_ROWS_PER_RECORD]), wide)
    else:
        step = max(1, (1 << 19) // batch.shape[1])
        for first in range(0, len(batch), step):
            rows = batch[first : first + step]
            largest = max(int(rows.max()), -int(rows.min()))
            width = next(w for w in (1, 2, 4, 8) if largest < 1 << 8 * w - 1)
            data = rows.astype(f"<i{width}").tobytes()
            yield seal({"type": "rows", "count": len(rows), "width": width, "data": data})


def _array(record: dict[str, Any], key: str, kind: Any, length: int) -> Any:
    import numpy as np

    data, kind = record.get(key), np.dtype(kind)
    if not isinstance(data, bytes) or len(data) != length * kind.itemsize:
        raise StreamError(f"damaged stream: a batch's '{key}' has the wrong length")
    return np.frombuffer(bytearray(data), kind)


def _lists(record: dict[str, Any], count: int, order: int) -> "Lists":
    """Kernels do not check bounds, so everything that they rely on is checked here."""
    from ..groups.sequences import Lists, element_type

    kind = element_type(order)
    shared, norms = _array(record, "shared", kind, count), _array(record, "norms", kind, count)
    if shared[0] or (shared[1:] > norms[:-1]).any() or (shared > norms).any():
        raise StreamError("damaged stream: a list shares more elements than there are")
    if norms.min() < 1 or norms.max() > order:
        raise StreamError("damaged stream: a list is empty or longer than the group's order")
    elements = _array(record, "elements", kind, int((norms - shared).sum(dtype="int64")))
    if elements.min() < 1 or elements.max() >= order:
        raise StreamError("damaged stream: a list holds an element outside the group")
    return Lists(shared, norms, elements)


def decode(record: dict[str, Any], header: Header) -> Any:
    count, kind = record.get("count"), record.get("type")
    if kind != RECORD_TYPE[header.kind] or type(count) is not int or not 0 < count <= MAX_COUNT:
        raise StreamError("damaged stream: a record does not fit its header")
    if header.group:
        return _lists(record, count, header.group.order)
    if kind == "result":
        if count != 1 or not isinstance(record.get("result"), dict):
            raise StreamError("damaged stream: a result is malformed")
        return record["result"]
    width, size = record.get("width"), count * header.row_length
    is_long = type(width) is int and 8 < width < MAX_RECORD and header.version > 2
    if type(width) is not int or not (width in (1, 2, 4, 8) or is_long):
        raise StreamError("damaged stream: a batch has no valid width")
    if not is_long:
        return _array(record, "data", f"<i{width}", size).reshape(count, header.row_length)
    entries = _array(record, "data", f"V{width}", size).astype(object)
    entries[:] = [int.from_bytes(entry, "little", signed=True) for entry in entries]
    return entries.reshape(count, header.row_length)
