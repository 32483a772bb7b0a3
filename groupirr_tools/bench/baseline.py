"""Builds count.c, the plain C search that our speed is measured against."""

import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from ..errors import GirrError
from .report import Measurement

SOURCE = Path(__file__).with_name("count.c")
_COMPILERS = ("cc", "gcc", "clang")
_NARROW_ORDER = 64  # the largest order whose subsets fit one machine word


class NoBaseline(GirrError):
    """The baseline cannot be built or run on this machine."""


def _compile(compiler: str, program: Path, *flags: str) -> str:
    """Returns the program's path, quoted for the shell."""
    compilation = [compiler, "-O3", "-march=native", *flags, str(SOURCE), "-o", str(program)]
    # The trial run shows a temporary folder that forbids execution.
    trial = [str(program), "2"]
    for command in (compilation, trial):
        try:
            done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        except OSError as error:
            raise NoBaseline(f"cannot run {command[0]}: {error.strerror}") from None
        if done.returncode:
            complaint = done.stderr.strip().splitlines() or [f"exit {done.returncode}"]
            raise NoBaseline(f"{Path(command[0]).name} failed: {complaint[0]:.200}")
    return shlex.quote(str(program))


def build(folder: Path) -> str:
    """Compile into `folder`. Returns a shell command that takes one order, from 2 to 128."""
    compiler = next(filter(None, map(shutil.which, _COMPILERS)), None)
    if compiler is None:
        raise NoBaseline("no C compiler")
    narrow = _compile(compiler, folder / "count")
    wide = _compile(compiler, folder / "count-wide", "-DWIDE")
    # The wide build is the slower, and would flatter us at orders that the narrow one can count.
    choice = f'if [ "$1" -le {_NARROW_ORDER} ]; then {narrow} "$1"; else {wide} "$1"; fi'
    return f"count() {{ {choice}; }}; count"


def with_baseline(
    experiment: Callable[[Sequence[str]], Iterable[Measurement]],
    given: Sequence[str],
    name_column: str,
) -> Iterator[Measurement]:
    """Run an experiment beside the `given` baseline commands, or else beside count.c.

    If count.c cannot be built, a last row says why, with "baseline" in its `name_column`.
    """
    if given:
        yield from experiment(given)
        return
    with tempfile.TemporaryDirectory() as folder:
        try:
            command = build(Path(folder))
        except NoBaseline as cause:
            yield from experiment([])
            yield {name_column: "baseline", "note": f"{cause}: skipped"}
        else:
            yield from experiment([command])
