"""What the programs of girr-4ti2 run. It starts in a moment.

What it cannot do goes back to the program's script, which hands it to the real 4ti2.
"""

import os
import signal
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ..errors import GirrError
from ..files import atomic_output
from ..inputs.fourti2 import ConeProject, LatticeProject, Project, read_matrix
from ..inputs.system import System, numbered
from ..inputs.words import Words
from ..parallel import usable_cores
from ..polyhedra.constraints import Constraint
from .exits import cause, prepare
from .solve_output import PROGRAMS, Results
from .status import StatusLine

REFUSAL = "GIRR_4TI2_REFUSAL"  # the variable that tells the script why
TORIC = ("markov", "groebner", "normalform", "minimize", "zbasis")
CONES = ("rays", "circuits", "qsolve")
WITHOUT_EFFECT = (
    "-n -l0 --log=0 -u -uu -u0 -u1 -u2 --update --update=0 --update=1 --update=2 "
    "-v -vv -vvv -v0 -v1 -v2 -v3 --verbose --verbose=0 --verbose=1 --verbose=2 --verbose=3"
).split()
_PRECISIONS = ("32", "64", "gmp", "arb", "arbitrary")
_MODES = {"-H": "hilbert", "-G": "graver"}


class ProgramResults(Results):
    """4ti2's graver lists free vectors in PROJECT.gra, and its callers read no other file."""

    def _rows(self, part: str) -> Iterator[Any]:
        yield from super()._rows(part)
        if part == "graver":
            yield from super()._rows("free")


class _Identities(Results):
    """4ti2's ppi makes the last nonzero entry positive, where its graver takes the first."""

    def _rows(self, part: str) -> Iterator[Any]:
        for rows in super()._rows(part):
            if isinstance(rows, list):
                yield [x if next(filter(None, x[::-1])) > 0 else tuple(-a for a in x) for x in rows]
            else:
                last = rows[range(len(rows)), -1 - (rows[:, ::-1] != 0).argmax(1)]
                yield rows * last.clip(-1, 1)[:, None]


def chosen_program(program: str, modes: list[str]) -> str:
    if len(programs := {program, *modes} - {"zsolve"}) > 1:
        raise GirrError("a Hilbert basis (-H) does not go with a Graver basis (-G)")
    return programs.pop() if programs else "zsolve"


def _parsed(program: str, arguments: list[str]) -> tuple[str, str]:
    """The program, as -H and -G leave it, and the project."""
    words, modes, names = iter(arguments), [], []
    for word in words:
        if word in ("-p", "--precision"):
            word = f"-p{next(words, '')}"
        if word in _MODES:
            modes.append(_MODES[word])
        elif not word.startswith("-"):
            names.append(word)
        elif word not in ("-q", "--quiet", *WITHOUT_EFFECT):
            if word.removeprefix("--precision=").removeprefix("-p") not in _PRECISIONS:
                raise GirrError(f"4ti2's option {word} is not supported")
    if len(names) != 1:
        raise GirrError("give one PROJECT, the name of PROJECT.mat")
    return chosen_program(program, modes), names[0]


def _solve(kind: type[Results], system: System, project: str, program: str) -> None:
    from ..systems.question import basis_question
    from ..systems.solver import Solver

    solver = Solver(system, threads=usable_cores(), question=basis_question(program == "graver"))
    results = kind(solver, StatusLine(program, wanted=False))
    results.write_4ti2(project, PROGRAMS[program], durable=False)


def _partition_identities(arguments: list[str]) -> None:
    if len(arguments) != 1 or not arguments[0].isdecimal() or int(arguments[0]) < 2:
        raise GirrError("give one number, of at least 2")
    n = int(arguments[0])
    unknowns = [unknown._replace(lower=None, signed=True) for unknown in numbered(n)]
    row = range(1, n + 1)
    system = System(unknowns, [Constraint.of(row, "=", 0)])
    _solve(_Identities, system, f"ppi{n}", "graver")
    with atomic_output(f"ppi{n}.mat", durable=False) as file:
        file.write(f"1 {n}\n{' '.join(map(str, row))}\n".encode())


def _toric(program: str, arguments: list[str]) -> None:
    from ..toric.bases import basis_of
    from .toric_programs import parsed, run_program

    name, truncation = parsed(arguments)
    project = LatticeProject(name)
    run_program(program, project, lambda job: basis_of(job, usable_cores()), truncation)


def _cone(program: str, arguments: list[str]) -> None:
    from ..runs.run import Run
    from .cone_programs import run_cone_program
    from .toric_programs import CONE_OPTIONS, parsed

    name, _ = parsed(arguments, CONE_OPTIONS)
    run_cone_program(program, ConeProject(name), Run(usable_cores()))


def _output(arguments: list[str]) -> None:
    if len(arguments) != 2 or arguments[0] not in ("--degree", "--degrees"):
        raise GirrError("only --degrees FILE is supported")
    rows, _ = read_matrix(arguments[1], Words.integer, [])
    for norm, count in sorted(Counter(sum(map(abs, row)) for row in rows).items()):
        print(f"Norm = {norm},   number of elements = {count}", flush=True)


def main() -> None:
    program, script, *arguments = sys.argv[1:]
    surroundings = dict(os.environ)
    prepare()
    try:
        if program == "ppi":
            _partition_identities(arguments)
        elif program in TORIC:
            _toric(program, arguments)
        elif program in CONES:
            _cone(program, arguments)
        elif program == "output":
            _output(arguments)
        else:
            program, name = _parsed(program, arguments)
            project = Project(name)
            _solve(ProgramResults, project.system(program), project.name, program)
    except Exception as error:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would keep that
        os.execve("/bin/sh", ["sh", script, *arguments], surroundings | {REFUSAL: cause(error)})
    os._exit(0)
