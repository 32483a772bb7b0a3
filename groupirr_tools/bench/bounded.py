"""All solutions of bounded systems: girr-solve beside Normaliz and CP-SAT, on one thread.

Each counts the same system, as a whole process. A list is a TSV file with the columns `input`, a
path from the list's folder, and `options`: `--upper U` or `--as zsolve`.
"""

import json
import re
import shlex
import shutil
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ..errors import GirrError
from ..inputs.fourti2 import Project
from ..inputs.sources import read_statement
from ..inputs.system import System
from .contest import OURS, Entrant, Reader, Run, Summary, attempt, contest
from .hilbert import lines
from .paper import EXAMPLES
from .report import Measurement, read_rows
from .timing import tool

_OWN_LIST = EXAMPLES / "bounded" / "list.tsv"
_FAR = 10**6  # CP-SAT needs finite bounds; this stands in where no row implies one


class _Case(NamedTuple):
    path: Path
    options: list[str]
    system: System


def _system(path: Path, options: list[str]) -> System:
    if options == ["--as", "zsolve"]:
        return Project(str(path)).system("zsolve")
    statement = read_statement([path])
    if options and not re.fullmatch(r"--upper \d+", " ".join(options)):
        raise GirrError(f"{path.name}: the options are --upper U or --as zsolve")
    return statement.system(upper=[int(options[1])] * len(statement.unknowns) if options else None)


def _number(pattern: str, name: str | None = None) -> Reader:
    def read(folder: Path, output: str) -> Summary:
        text = (folder / name).read_text() if name else output
        return Summary(int(re.findall(pattern, text)[0]))

    return read


def _ours(case: _Case, folder: Path) -> Run:
    path, options, _ = case
    if "--as" in options:
        for file in path.parent.glob(f"{path.name}.*"):
            shutil.copyfile(file, folder / f"p{file.suffix}")
        return f"{tool('solve')} --as zsolve -q -j 1 p", _number(r"\d+", "p.zinhom")
    arguments = shlex.join([str(path.absolute()), *options])
    return f"{tool('solve')} {arguments} --count -j 1; [ $? -le 1 ]", _number(r"inhom\t(\d+)")


def _normaliz(case: _Case, folder: Path) -> Run:
    system = case.system
    kinds: dict[str, list[list[int]]] = {"equations": [], "inequalities": [], "congruences": []}
    for c in system.constraints:
        row = [-a if c.sense == "<=" else a for a in [*c.coefficients(system.width), -c.rhs]]
        kind = "congruences" if c.modulus else "equations" if c.sense == "=" else "inequalities"
        kinds[kind].append([*row, c.modulus] if c.modulus else row)
    for j, unknown in enumerate(system.unknowns):
        for sign, bound in ((1, unknown.lower), (-1, unknown.upper)):
            if bound is not None:
                kinds["inequalities"].append(
                    [sign * (k == j) for k in range(system.width)] + [-sign * bound]
                )
    body = "".join(
        f"inhom_{kind} {len(rows)}\n{lines(rows)}" for kind, rows in kinds.items() if rows
    )
    (folder / "p.in").write_text(f"amb_space {system.width}\n{body}LatticePoints\n")
    return "normaliz -x=1 p", _number(r"(\d+) (?:lattice points|module generators)", "p.out")


def _cp_sat(case: _Case, folder: Path) -> Run | None:
    system = case.system
    polytope = system.polytope()
    if all(c.modulus for c in system.constraints) and None in polytope.most:
        return None  # its points are endless
    bounds = [
        (-_FAR if low is None else low, _FAR if high is None else high)
        for low, high in zip(polytope.least, polytope.most, strict=True)
    ]
    rows = [(list(c.terms.items()), c.sense, c.rhs, c.modulus) for c in system.constraints]
    (folder / "p.json").write_text(json.dumps([bounds, rows, [], True]))
    script = Path(__file__).with_name("cp_sat.py")
    return shlex.join([sys.executable, "-P", str(script), "p.json"]), _number(r"\d+")


def bounded(path: str | None, time_limit: float) -> Iterator[Measurement]:
    """A peer that is not installed is left out. We get twenty times as long as a peer."""
    listing = Path(path or _OWN_LIST)
    entrants: dict[str, Entrant[_Case]] = {OURS: _ours}
    if shutil.which("normaliz"):
        entrants["Normaliz"] = _normaliz
    if find_spec("ortools"):
        entrants["CP-SAT"] = _cp_sat
    for entry in read_rows(listing):
        if "input" not in entry:
            raise GirrError(f"{listing} needs the column input")
        file, options = listing.parent / entry["input"], entry.get("options", "").split()
        case = _Case(file, options, _system(file, options))
        attempt(_ours, case, time_limit)  # compiles the kernels
        rows = contest(case, entrants, 20 * time_limit, time_limit)
        if "solutions" in entry:
            rows[OURS]["ok"] = rows[OURS].get("solutions") == int(entry["solutions"])
        yield from ({"problem": file.stem} | row for row in rows.values())
