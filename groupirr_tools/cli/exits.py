"""How every command starts and ends: signals, and an error as one line. Imports nothing heavy."""

import contextlib
import gc
import os
import signal
from collections.abc import Callable
from types import FrameType
from typing import NoReturn

from .. import files
from ..errors import GirrError


def on_signal(number: int, handler: Callable[[int, FrameType | None], None]) -> None:
    """A signal that the caller ignores, as under `nohup` or `&`, stays ignored."""
    if signal.getsignal(number) != signal.SIG_IGN:
        signal.signal(number, handler)


def die_by_signal(number: int, frame: FrameType | None = None) -> NoReturn:
    """Leave at once: an exception could be swallowed by the compiler, or wait for threads."""
    for path in list(files.unfinished):
        with contextlib.suppress(OSError):
            os.unlink(path)
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(128 + number)


def cause(error: Exception) -> str:
    return " ".join(_described(error).split())


def _described(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, GirrError | OSError):
        return str(error)
    return f"internal error, please report it (GIRR_DEBUG=1 shows where): {error!r:.200}"


def prepare() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        on_signal(number, die_by_signal)
    # Both save start-up time: the matrices here are small, and imports make no garbage.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
