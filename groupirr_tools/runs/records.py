"""Saved state as bytes: numbers, lists, maps and arrays, in records with a checksum."""

import hashlib
import struct
import zlib
from typing import Any, BinaryIO

import msgpack
import numpy as np

_ARRAY, _OBJECTS, _LONG = range(3)  # msgpack extension types
_FRAME = struct.Struct("<QQI")  # the lengths of the description and of the arrays; their CRC-32


def _narrowed(array: Any) -> Any:
    if array.dtype.kind != "i" or array.itemsize == 1 or not array.size:
        return array
    largest = max(int(array.max()), -int(array.min()))
    fitting = (kind for kind in (np.int8, np.int16, np.int32) if largest <= np.iinfo(kind).max)
    return array.astype(next(fitting, np.int64))


def _encoded(value: Any) -> list[Any]:
    """A description in msgpack, and then the bytes of each array."""
    arrays: list[Any] = []

    def other(item: Any) -> Any:
        if isinstance(item, np.generic):
            return item.item()
        if isinstance(item, int):
            return msgpack.ExtType(_LONG, hex(item).encode())
        if item.dtype == object:
            entries = [hex(entry) for entry in item.flat]
            return msgpack.ExtType(_OBJECTS, msgpack.packb([item.shape, entries]))
        stored = np.ascontiguousarray(_narrowed(item))
        arrays.append(stored.reshape(-1).view(np.uint8))
        return msgpack.ExtType(
            _ARRAY, msgpack.packb([item.shape, item.dtype.str, stored.dtype.str])
        )

    return [msgpack.packb(value, default=other), *arrays]


def _decoded(description: bytes, data: bytes) -> Any:
    offset = 0

    def other(code: int, payload: bytes) -> Any:
        nonlocal offset
        if code == _LONG:
            return int(payload, 16)
        if code == _OBJECTS:
            shape, entries = msgpack.unpackb(payload)
            return np.array([int(entry, 16) for entry in entries], object).reshape(shape)
        shape, kind, stored = msgpack.unpackb(payload)
        array = np.ndarray(shape, stored, data, offset)
        offset += array.nbytes
        return array.astype(kind)

    return msgpack.unpackb(description, ext_hook=other)


def digest(value: Any) -> str:
    hashed = hashlib.sha256()
    for piece in _encoded(value):
        hashed.update(piece)
    return hashed.hexdigest()


def _checksum(label: str, pieces: list[Any]) -> int:
    crc = zlib.crc32(label.encode())
    for piece in pieces:
        crc = zlib.crc32(piece, crc)
    return crc


def write_record(file: BinaryIO, value: Any, label: str) -> None:
    """The checksum covers the label, so a record cannot pass for another."""
    pieces = _encoded(value)
    file.write(_FRAME.pack(len(pieces[0]), sum(map(len, pieces[1:])), _checksum(label, pieces)))
    file.writelines(pieces)


def read_record(file: BinaryIO, size: int, label: str) -> Any:
    """None at the end of a file of this size, and for a damaged record."""
    if len(frame := file.read(_FRAME.size)) < _FRAME.size:
        return None
    *lengths, crc = _FRAME.unpack(frame)
    if sum(lengths) > size - file.tell():
        return None
    pieces = [file.read(length) for length in lengths]
    return _decoded(*pieces) if _checksum(label, pieces) == crc else None
