"""Users' files: atomic output, and text in whatever encoding it was saved."""

import codecs
import contextlib
import io
import os
import stat
import sys
from collections.abc import Iterator
from typing import Any, BinaryIO, cast

from .errors import GirrError

Name = str | os.PathLike[str]  # pathlib takes longer to import than a small job to solve
MAX_TEXT = 256 << 20
_MAX_HELD = 32 << 20  # bytes of a pipe that stay in memory
_BLOCK = 1 << 16
_HEAD = 4
_GZIP = b"\x1f\x8b"
_OTHER_PACKERS = {
    b"\xfd7zX": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"PK\x03\x04": "zip",
    **{b"BZh%d" % level: "bzip2" for level in range(1, 10)},
}
unfinished: set[str] = set()  # for a signal handler to remove
os.register_at_fork(after_in_child=unfinished.clear)


@contextlib.contextmanager
def named_in_errors(name: Name) -> Iterator[None]:
    """The system's errors name a file when it is opened, but not when it is used."""
    try:
        yield
    except OSError as error:
        if error.errno and error.filename is None:
            error.filename = str(name)
        raise


class Output(io.FileIO):
    """Names itself in its own errors, so that it need not take the blame for any other."""

    def write(self, data: Any) -> int:
        with named_in_errors(self.name):
            return super().write(data)

    def close(self) -> None:
        with named_in_errors(self.name):  # a network's file system may report a full disk only now
            super().close()


def sync_folder(folder: Name) -> None:
    """Make a rename durable. Some file systems cannot, and need not."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextlib.contextmanager
def atomic_output(
    name: Name | None, unless_empty: bool = False, durable: bool = True
) -> Iterator[BinaryIO]:
    """A file that appears whole or not at all; standard output for None or `-`.

    With `unless_empty`, writing nothing leaves the old file, or none. A `durable` file outlasts a
    power cut.
    """
    if name is None or name == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if not name:
        raise GirrError("the output file's name is empty")
    folder, last = os.path.split(target := os.path.realpath(name))
    part = os.path.join(folder, f".{last[:200]}.{os.urandom(4).hex()}.part")
    unfinished.add(part)
    try:
        # A descriptor's file is also open in the caller, which would lose it if it were replaced.
        is_descriptor = str(name).startswith(("/dev/fd/", "/dev/std", "/proc/self/fd/"))
        if is_descriptor or (os.path.exists(name) and not os.path.isfile(name)):
            with io.BufferedWriter(Output(name, "ab")) as device:
                yield device
            return
        with io.BufferedWriter(Output(part, "xb")) as file:
            yield file
            file.flush()
            if unless_empty and not file.tell():
                return
            with named_in_errors(name):
                if os.path.exists(target):
                    os.fchmod(file.fileno(), stat.S_IMODE(os.stat(target).st_mode))
                if durable:
                    os.fsync(file.fileno())
        os.replace(part, target)
        if durable:
            sync_folder(folder)
    except OSError as error:
        if error.filename == part:
            error.filename = str(name)
        raise
    finally:
        with contextlib.suppress(OSError):
            os.unlink(part)
        unfinished.discard(part)


def display_name(name: Name) -> str:
    return "standard input" if name == "-" else str(name)


@contextlib.contextmanager
def open_input(name: Name, what: str) -> Iterator[BinaryIO]:
    if name != "-":
        with named_in_errors(name), open(name, "rb") as file:
            yield file
    elif sys.stdin is None or sys.stdin.isatty():
        raise GirrError(f"expected {what} on standard input; pipe one in or name a file")
    else:
        with named_in_errors(display_name(name)):
            yield sys.stdin.buffer


class Prefixed(io.RawIOBase):
    """Bytes that were read to tell a file's type, then the rest of it."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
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


def _too_large(name: str) -> GirrError:
    return GirrError(f"{name} is past the limit of {MAX_TEXT >> 20} MB")


@contextlib.contextmanager
def _unpacked(file: BinaryIO, name: str) -> Iterator[tuple[bytes, BinaryIO]]:
    """The first bytes of a file that may be gzipped, and the rest."""
    head, damage = file.read(_HEAD), tuple[type[Exception], ...]()
    try:
        if head.startswith(_GZIP):
            import gzip
            import zlib

            damage = EOFError, zlib.error, gzip.BadGzipFile
            file = cast(BinaryIO, gzip.GzipFile(fileobj=io.BufferedReader(Prefixed(head, file))))
            head = file.read(_HEAD)
        for magic, program in _OTHER_PACKERS.items():
            if head.startswith(magic):
                advice = "unpack it, or use gzip"
                if program == "zstd":  # as our own streams are
                    advice += "; if it is a stream of vectors, none is taken here"
                raise GirrError(f"{name} is compressed with {program}: {advice}")
        yield head, file
    except damage as error:
        raise GirrError(f"{name} is a damaged gzip file: {error}") from None


@contextlib.contextmanager
def _decoded(file: BinaryIO, name: str) -> Iterator[io.TextIOWrapper]:
    with _unpacked(file, name) as (head, rest):
        whole = io.BufferedReader(Prefixed(head, rest))
        yield io.TextIOWrapper(whole, _encoding(head), "girr-legacy")


def _cleaned(text: str, name: str) -> str:
    if "\0" in text:
        raise GirrError(f"{name} is not a text file")
    return text.replace("\ufeff", "").replace("\u2212", "-").replace("\x1a", "")


def text_lines(file: BinaryIO, name: str) -> Iterator[str]:
    """The lines of a text file, gzipped or not. Bytes that are not UTF-8 read as Windows-1252."""
    with _decoded(file, name) as text:
        while line := text.readline(MAX_TEXT):
            yield _cleaned(line, name).rstrip("\n")


class TextFile:
    """A text whose lines can be gone through again and again, without being held in memory."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._file, self._origin, self.name = file, file.tell(), name

    def _rewound(self) -> BinaryIO:
        self._file.seek(self._origin)
        return self._file

    def require_within_limit(self) -> None:
        """Counting bytes is many times quicker than decoding them, and needs no memory."""
        if self._file.seek(0, os.SEEK_END) - self._origin > MAX_TEXT:
            raise _too_large(self.name)
        with _unpacked(self._rewound(), self.name) as (head, rest):
            size = len(head)
            while rest is not self._file and (data := rest.read(1 << 20)):
                size += len(data)
                if size > MAX_TEXT:
                    raise _too_large(self.name)

    def start(self) -> str:
        """Enough of the text to tell its format. It may end within a line."""
        with _decoded(self._rewound(), self.name) as text:
            return _cleaned(text.read(_BLOCK), self.name)

    def blocks(self) -> Iterator[str]:
        """The text, in pieces of whole lines."""
        with _decoded(self._rewound(), self.name) as text:
            while block := text.read(_BLOCK):
                yield _cleaned(block + text.readline(), self.name)

    def __iter__(self) -> Iterator[str]:
        for block in self.blocks():
            yield from block.removesuffix("\n").split("\n")


@contextlib.contextmanager
def open_text(name: Name, what: str) -> Iterator[TextFile]:
    """A text file, as `text_lines` reads it, of at most MAX_TEXT bytes once unpacked."""
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(open_input(name, what))
        if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            import tempfile

            # A pipe passes only once. Its copy moves to the disk when it gets large.
            copy = stack.enter_context(tempfile.SpooledTemporaryFile(_MAX_HELD))
            while copy.tell() <= MAX_TEXT and (data := file.read(1 << 20)):
                with named_in_errors("the temporary folder"):
                    copy.write(data)
                    copy.flush()
            copy.seek(0)
            file = cast(BinaryIO, copy)
        text = TextFile(file, display_name(name))
        text.require_within_limit()
        yield text


def read_lines(name: Name, what: str) -> list[str]:
    with open_text(name, what) as text:
        return list(text)
