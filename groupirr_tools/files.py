"""Users' files: atomic output, and text in whatever encoding it was saved."""

import codecs
import contextlib
import gzip
import io
import os
import stat
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .errors import GirrError

MAX_TEXT = 256 << 20
unfinished: set[Path] = set()  # for a signal handler to remove
os.register_at_fork(after_in_child=unfinished.clear)


def sync_folder(folder: Path) -> None:
    """Make a rename durable. Some file systems cannot, and need not."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextlib.contextmanager
def atomic_output(name: str | Path | None) -> Iterator[BinaryIO]:
    """A file that appears whole or not at all; standard output for None or `-`."""
    if name is None or name == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if not name:
        raise GirrError("the output file's name is empty")
    target = Path(name).resolve()
    part = target.parent / f".{target.name[:200]}.{os.urandom(4).hex()}.part"
    unfinished.add(part)
    try:
        if os.path.exists(name) and not os.path.isfile(name):
            with open(name, "wb") as device:
                yield device
            return
        with open(part, "xb") as file:
            yield file
            file.flush()
            if target.exists():
                os.fchmod(file.fileno(), stat.S_IMODE(target.stat().st_mode))
            os.fsync(file.fileno())
        os.replace(part, target)
        sync_folder(target.parent)
    except OSError as error:
        if error.filename in (None, part, str(part)):
            error.filename = str(name)
        raise
    finally:
        with contextlib.suppress(OSError):
            part.unlink()
        unfinished.discard(part)


def display_name(name: str | Path) -> str:
    return "standard input" if name == "-" else str(name)


@contextlib.contextmanager
def open_input(name: str | Path, what: str) -> Iterator[BinaryIO]:
    if name != "-":
        with open(name, "rb") as file:
            yield file
    elif sys.stdin is None or sys.stdin.isatty():
        raise GirrError(f"expected {what} on standard input; pipe one in or name a file")
    else:
        yield sys.stdin.buffer


class Prefixed(io.RawIOBase):
    """Bytes that were read to tell a file's type, then the rest of it."""

    def __init__(self, head: bytes, rest: BinaryIO | gzip.GzipFile) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data, self._head = self._head[: len(buffer)], self._head[len(buffer) :]
        data = data or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _legacy(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = bytes(error.object[error.start : error.start + 1])
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("girr-legacy", _legacy)


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if head[:1] == b"\0" else "utf-8"


def text_lines(file: BinaryIO, name: str) -> Iterator[str]:
    """The lines of a text file, gzipped or not. Bytes that are not UTF-8 read as Windows-1252."""
    try:
        head = file.read(4)
        rest: BinaryIO | gzip.GzipFile = file
        if head.startswith(b"\x1f\x8b"):
            rest = gzip.GzipFile(fileobj=io.BufferedReader(Prefixed(head, file)))
            head = rest.read(4)
        text = io.TextIOWrapper(
            io.BufferedReader(Prefixed(head, rest)), _encoding(head), "girr-legacy"
        )
        while line := text.readline(MAX_TEXT):
            if "\0" in line:
                raise GirrError(f"{name} is not a text file")
            yield line.replace("\ufeff", "").replace("\u2212", "-").rstrip("\n\x1a")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise GirrError(f"{name} is a damaged gzip file: {error}") from None


def read_lines(name: str | Path, what: str) -> list[str]:
    lines, size = [], 0
    with open_input(name, what) as file:
        for line in text_lines(file, display_name(name)):
            lines.append(line)
            size += len(line) + 1
            if size > MAX_TEXT:
                raise GirrError(f"{display_name(name)} is past the limit of {MAX_TEXT >> 20} MB")
    return lines
