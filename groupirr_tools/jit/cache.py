"""Object files on disk. Whatever goes wrong here costs a compilation, and nothing more."""

import contextlib
import fcntl
import hashlib
import itertools
import os
from collections.abc import Callable, Iterator
from pathlib import Path

_INSTALLED = Path(__file__).parent.parent / "__pycache__" / "kernels"
SHIPPED = Path(__file__).parent / "machine_code"  # filled when the package is built
_CHECKSUM = 32  # bytes of SHA-256 that start a file


def _is_ours(status: os.stat_result, folder: Path) -> bool:
    """The cache is code, so it must be ours, or as much the package's as its source is."""
    in_package = folder in (_INSTALLED, SHIPPED)
    return status.st_uid == os.getuid() or (
        in_package and status.st_uid == Path(__file__).stat().st_uid
    )


def _is_writable(folder: Path) -> bool:
    """Makes the folder if it is missing."""
    with contextlib.suppress(OSError):
        folder.mkdir(mode=0o755 if folder == _INSTALLED else 0o700, parents=True, exist_ok=True)
        return _is_ours(folder.lstat(), folder) and os.access(folder, os.W_OK | os.X_OK)
    return False


def _folders() -> Iterator[Path]:
    own = f"groupirr-tools-{os.getuid()}"  # in a folder that several users may share
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield (folder := Path(chosen, own))
        if _is_writable(folder):
            return
    yield _INSTALLED
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if user.is_absolute() and os.path.isdir(user.parent):
        yield user / "groupirr-tools"
    yield Path(os.environ.get("TMPDIR") or "/tmp", own)


def _sealed(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest() + code


def read(name: str) -> bytes | None:
    for folder in itertools.chain([SHIPPED], _folders()):
        with contextlib.suppress(OSError), open(folder / f"{name}.kernel", "rb") as file:
            if _is_ours(folder.lstat(), folder) and _is_ours(os.fstat(file.fileno()), folder):
                if (data := file.read()) == _sealed(name, data[_CHECKSUM:]):
                    return data[_CHECKSUM:]
    return None


def _write(folder: Path, name: str, code: bytes) -> None:
    part = folder / f".{name}.{os.urandom(4).hex()}.part"
    try:
        part.write_bytes(_sealed(name, code))
        part.replace(folder / f"{name}.kernel")
    finally:
        part.unlink(missing_ok=True)


def fetch(name: str, build: Callable[[], bytes]) -> bytes:
    """The stored code of this name, or else `build()`, which is then stored if it can be."""
    if (folder := next(filter(_is_writable, _folders()), None)) is None:
        return build()
    with contextlib.ExitStack() as stack:
        # A pipeline starts its tools together. The lock only saves them from compiling twice.
        with contextlib.suppress(OSError):
            fcntl.flock(stack.enter_context(open(folder / f".{name}.lock", "a")), fcntl.LOCK_EX)
        if code := read(name):
            return code
        code = build()
        with contextlib.suppress(OSError):
            _write(folder, name, code)
            (folder / f".{name}.lock").unlink()
        return code
