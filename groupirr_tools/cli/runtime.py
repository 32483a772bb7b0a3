"""Arguments, notes and exit codes, the same in every tool. Imports nothing heavy."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Callable
from typing import Any, NoReturn

from .. import __version__
from ..errors import GirrError
from ..files import Output
from .exits import cause, die_by_signal, prepare


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog, width=78)  # asking the terminal would import shutil on every run


class Parser(argparse.ArgumentParser):
    def __init__(self, tool: str, doc: str | None) -> None:
        """`doc` is a summary, a blank line, then examples."""
        summary, _, examples = (doc or "").partition("\n\n")
        super().__init__(
            prog=f"girr-{tool}",
            description=summary,
            epilog=examples,
            formatter_class=_Formatter,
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


def _named_in_its_errors(stdout: Any) -> io.TextIOWrapper:
    raw = Output(stdout.fileno(), "wb", closefd=False)
    raw.name = "standard output"
    return io.TextIOWrapper(
        raw if stdout.write_through else io.BufferedWriter(raw),  # as under PYTHONUNBUFFERED
        stdout.encoding,
        stdout.errors,
        line_buffering=stdout.line_buffering,
        write_through=stdout.write_through,
    )


def run(parser: Parser, command: Callable[[argparse.Namespace], int | None]) -> NoReturn:
    # A closed stream is only an error once something is written to it.
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
    stdout = sys.stdout or open(os.open(os.devnull, os.O_RDONLY), "w")  # noqa: SIM115
    sys.stdout = _named_in_its_errors(stdout)
    prepare()
    try:
        status = command(parser.parse_intermixed_args()) or 0
        sys.stdout.flush()
    except BrokenPipeError:
        die_by_signal(signal.SIGPIPE)
    except Exception as error:
        if os.environ.get("GIRR_DEBUG"):
            raise
        print(f"{parser.prog}: {cause(error)}", file=sys.stderr)
        status = 2
    sys.stderr.flush()
    os._exit(status)  # unloading the libraries takes longer than a small job
