"""Exit codes, signals and one-line errors, the same in every tool. Imports nothing heavy."""

import argparse
import contextlib
import gc
import os
import signal
import sys
from collections.abc import Callable
from types import FrameType
from typing import NoReturn

from .. import __version__, files
from ..errors import GirrError


class Parser(argparse.ArgumentParser):
    def __init__(self, tool: str, doc: str | None) -> None:
        """`doc` is a summary, a blank line, then examples."""
        summary, _, examples = (doc or "").partition("\n\n")
        super().__init__(
            prog=f"girr-{tool}",
            description=summary,
            epilog=examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        self.add_argument("--version", action="version", version=f"%(prog)s {__version__}")

    def error(self, message: str) -> NoReturn:
        raise GirrError(f"{message} (see --help)")

    def _parse_optional(self, arg_string: str):  # type: ignore[no-untyped-def]
        # Values such as `-1,2,3` and `-x1+x2<=0` are not options.
        if arg_string[:1] == "-" and arg_string[:2] != "--" and arg_string[1:2] != "o":
            if arg_string[1:2].isdigit() or any(sign in arg_string for sign in "<>"):
                return None
        return super()._parse_optional(arg_string)


def note(tool: str, message: str) -> None:
    """A remark for a person. Success under cron is silent."""
    if sys.stderr.isatty():
        print(f"girr-{tool}: {message}", file=sys.stderr)


def warn(tool: str, message: str) -> None:
    """A remark that a script's log needs too, since the result is not all that was asked for."""
    print(f"girr-{tool}: {message}", file=sys.stderr)


def on_signal(number: int, handler: Callable[[int, FrameType | None], None]) -> None:
    """A signal that the caller ignores, as under `nohup` or `&`, stays ignored."""
    if signal.getsignal(number) != signal.SIG_IGN:
        signal.signal(number, handler)


def die_by_signal(number: int, frame: FrameType | None = None) -> NoReturn:
    """Leave at once: an exception could be swallowed by the compiler, or wait for threads."""
    for path in list(files.unfinished):
        with contextlib.suppress(OSError):
            path.unlink()
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(128 + number)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'standard output'}: {error.strerror}"
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, GirrError | OSError):
        return str(error)
    return f"internal error, please report it (GIRR_DEBUG=1 shows where): {error!r:.200}"


def run(parser: Parser, command: Callable[[argparse.Namespace], int | None]) -> NoReturn:
    # A closed stream is only an error once something is written to it.
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
    sys.stdout = sys.stdout or open(os.open(os.devnull, os.O_RDONLY), "w")  # noqa: SIM115
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        on_signal(number, die_by_signal)
    # Both save start-up time: the matrices here are small, and imports make no garbage.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    try:
        status = command(parser.parse_intermixed_args()) or 0
        sys.stdout.flush()
    except BrokenPipeError:
        die_by_signal(signal.SIGPIPE)
    except Exception as error:
        if os.environ.get("GIRR_DEBUG"):
            raise
        print(f"{parser.prog}: {' '.join(_cause(error).split())}", file=sys.stderr)
        status = 2
    sys.stderr.flush()
    os._exit(status)  # unloading the libraries takes longer than a small job
