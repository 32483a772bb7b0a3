"""The bytes of a file through any layers of compression, in bounded pieces."""

import zlib
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

import zstandard

from ..errors import StreamError

_ZSTD, _GZIP = b"\x28\xb5\x2f\xfd", b"\x1f\x8b\x08"
_MAX_LAYERS = 4
_MAX_WINDOW = 1 << 27
_BITE = 1024  # zstd expands 4 bytes to 128 KiB at most, so a bite to 32 MiB
_WIDE_WINDOW = (
    f"its zstd header asks for a window above {_MAX_WINDOW >> 20} MB, as zstd --long=28 does; "
    "pipe the file through zstd -dc --long=31"
)
# How the files of other compressors start, and the command that unpacks each.
_OTHER_COMPRESSORS = {
    b"\xfd7zXZ\0": ("xz", "xz -dc"),
    b"\x5d\0\0": ("lzma", "xz -dc"),
    b"LZIP": ("lzip", "lzip -dc"),
    b"BZh": ("bzip2", "bzip2 -dc"),
    b"\x04\x22\x4d\x18": ("lz4", "lz4 -dc"),
    b"\x1f\x9d": ("compress", "gzip -dc"),
    b"PK\x03\x04": ("zip", "funzip"),
    b"7z\xbc\xaf\x27\x1c": ("7-Zip", "7z e -so"),
}


def refuse_other_compressors(head: bytes) -> None:
    """Name the compressor and the remedy, if these first six bytes show one that we lack."""
    for magic, (name, command) in _OTHER_COMPRESSORS.items():
        if head.startswith(magic):
            raise StreamError(
                f"this is compressed with {name}, and only zstd and gzip are read; "
                f"unpack it with {command}"
            )


def _is_zstd(head: bytes) -> bool:
    skippable = head[1:4] == b"\x2a\x4d\x18" and head[0] >> 4 == 5
    return head == _ZSTD or skippable


class Layer:
    """A source of bytes that can look ahead."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._ahead = pieces, memoryview(b"")

    def read(self, most: int) -> memoryview:
        """At least one byte, unless the source is at its end."""
        if not self._ahead:
            self._ahead = memoryview(next(self._pieces, b""))
        piece, self._ahead = self._ahead[:most], self._ahead[most:]
        return piece

    def unread(self, data: bytes) -> None:
        if data:
            self._ahead = memoryview(data + self._ahead)

    def peek(self, count: int) -> bytes:
        while len(self._ahead) < count and (piece := next(self._pieces, b"")):
            self._ahead = memoryview(bytes(self._ahead) + piece)
        return bytes(self._ahead[:count])


def _frames(
    below: Layer, starts: Callable[[bytes], bool], new: Callable[[], Any]
) -> Iterator[bytes]:
    """The libraries' own readers end silently on a cut frame; this one does not."""
    while starts(below.peek(4)):
        frame = new()
        while not frame.eof:
            if not (bite := below.read(_BITE)):
                raise StreamError("the stream is cut short inside a compressed frame")
            try:
                piece = frame.decompress(bite)
            except (zstandard.ZstdError, zlib.error) as error:
                cause = str(error).rpartition(": ")[2].lower()
                if "too much memory" in cause:
                    raise StreamError(_WIDE_WINDOW) from None
                raise StreamError(f"damaged stream: cannot decompress it ({cause})") from None
            if piece:
                yield piece
        below.unread(frame.unused_data)


def plain_layers(file: BinaryIO) -> Iterator[Layer]:
    """Yield a layer whenever uncompressed bytes come next; the caller reads one stream from it."""
    read = getattr(file, "read1", file.read)
    layers = [Layer(iter(lambda: read(1 << 16), b""))]
    while layers:
        head = layers[-1].peek(4)
        if not head:
            layers.pop()
        elif not (_is_zstd(head) or head.startswith(_GZIP)):
            yield layers[-1]
        elif len(layers) > _MAX_LAYERS:
            raise StreamError(f"the stream is compressed more than {_MAX_LAYERS} times over")
        elif _is_zstd(head):
            new = zstandard.ZstdDecompressor(max_window_size=_MAX_WINDOW).decompressobj
            layers.append(Layer(_frames(layers[-1], _is_zstd, new)))
        else:
            frames = _frames(layers[-1], lambda h: h[:3] == _GZIP, lambda: zlib.decompressobj(31))
            layers.append(Layer(frames))
