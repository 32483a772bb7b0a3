"""Write the irreducible integer solutions of equations, inequalities and congruences.

examples:
  girr-solve '3 3 1 = 2 mod 4'                        the matrices C (inhom) and D (hom)
  girr-solve 'x + 2y = 3z' 'x + y = 0 mod 2'          a Hilbert basis, over x, y, z >= 0
  girr-solve '3 5 -7 = 1' '1 1 1 <= 9' --lower 0,0,-inf --format jsonl
  girr-solve --graver '1 2 3 4 = 0'                   one of each pair x and -x
  girr-solve problem.in --format 4ti2 -o problem      problem.zinhom and problem.zhom
  girr-solve --graver long.mat --resume state -o basis  goes on after a kill
  girr-solve --as hilbert problem                     problem.mat to problem.hil, as 4ti2 does

Exit 1 means that the system has no solution.
"""

import argparse
import re
from typing import TYPE_CHECKING, Any

from ..errors import GirrError
from ..inputs.system import System
from ..systems.question import METHODS, basis_question
from . import long_runs, options, systems
from .runtime import note, run, warn
from .solve_output import PROGRAMS, SUFFIXES, Results
from .stand_in import TORIC, WITHOUT_EFFECT, ProgramResults, chosen_program
from .status import StatusLine

if TYPE_CHECKING:
    from ..systems.solver import Solver

_4TI2_UNSUPPORTED = re.compile(r"-(m|r|l+|l[1-9]|b\w*)|--(maxnorm|backup(=.*)?|log(=[^0].*)?)")


class _SolveParser(systems.SystemParser):
    def _parse_optional(self, arg_string: str):  # type: ignore[no-untyped-def]
        if _4TI2_UNSUPPORTED.fullmatch(arg_string):
            raise GirrError(f"4ti2's option {arg_string} is not supported")
        return super()._parse_optional(arg_string)


def _remark(args: argparse.Namespace, *remarks: str) -> None:
    for remark in () if args.quiet else remarks:
        note("solve", remark)


def _solver(
    args: argparse.Namespace, system: System, graver: bool, status: StatusLine, run: Any
) -> "Solver":
    from ..systems.solver import Solver

    threads, question = options.threads(args), basis_question(graver)
    return Solver(system, args.method, threads, status.show, run=run, question=question)


def _toric_stand_in(args: argparse.Namespace, status: StatusLine) -> int:
    from ..toric.bases import basis_of
    from .toric_programs import run_program

    options.refuse_with(args, f"--as {args.program}", "shard", "scheduler")
    if args.modes:
        raise GirrError(f"-H and -G do not go with --as {args.program}")
    name, threads = args.system[0], options.threads(args)
    with long_runs.long_run("solve", args, lambda: [args.program, name]) as run:
        path = run_program(args.program, name, lambda job: basis_of(job, threads, status.show, run))
    status.clear()
    _remark(args, f"wrote {path}")
    return 0


def _stand_in(args: argparse.Namespace, status: StatusLine) -> int:
    from ..inputs.fourti2 import Project

    unused = "graver lower upper free only count limit shard output format raw".split()
    options.refuse_with(args, "--as", *unused)
    if len(args.system) != 1:
        raise GirrError(f"--as {args.program} takes one PROJECT, the name of PROJECT.mat")
    if args.program in TORIC:
        return _toric_stand_in(args, status)
    args.program, project = chosen_program(args.program, args.modes or []), Project(args.system[0])
    system = project.system(args.program)
    _remark(args, *project.remarks)
    suffixes, asked = PROGRAMS[args.program], [args.program, args.method]
    with long_runs.long_run("solve", args, lambda: [systems.identity(system), asked]) as run:
        results = ProgramResults(
            _solver(args, system, args.program == "graver", status, run), status
        )
        results.write_4ti2(project.name, suffixes)
    for part, count in results.counts.items():
        _remark(args, f"wrote {count:,} to {project.name}.{suffixes[part]}")
    return 0  # also without a solution: to a caller of 4ti2, 1 means bad input


def _solve(args: argparse.Namespace, status: StatusLine) -> int:
    if args.precision or args.verbosity or args.modes:
        raise GirrError("4ti2's options go only with --as")
    if args.only not in (None, "free") and (args.only == "graver") != args.graver:
        raise GirrError(f"--only {args.only} {'excludes' if args.graver else 'needs'} --graver")
    if args.format == "binomials" and not args.graver:
        raise GirrError("--format binomials shows moves: add --graver, or use girr-markov")
    systems.require_project(args, "zhom")
    statement = systems.statement_of(args)
    system = systems.system_of("solve", args, statement, args.graver)
    asked = [args.graver, args.method, args.only, args.count, args.limit]
    with long_runs.long_run("solve", args, lambda: [systems.identity(system), asked]) as run:
        results = Results(_solver(args, system, args.graver, status, run), status, args.limit)
        systems.write_results("solve", args, results, SUFFIXES)
        if results.solvable():
            return 0
    if statement.if_unsolvable and not args.quiet:
        warn("solve", statement.if_unsolvable)
    else:
        _remark(args, "the system has no solution")
    return 1


def _command(args: argparse.Namespace) -> int:
    status = StatusLine("solve", not args.quiet)
    try:
        return (_stand_in if args.program else _solve)(args, status)
    finally:
        status.clear()


def main() -> None:
    parser = _SolveParser("solve", __doc__)
    add = parser.add_argument
    systems.add_options(parser, tuple(SUFFIXES), "with --graver alone, bounds on |x|")
    add("--graver", action="store_true", help="the Graver basis: every unknown takes either sign")
    add("--method", choices=METHODS, default="auto")
    add("--as", dest="program", choices=(*PROGRAMS, *TORIC), help="stand in for this 4ti2 program")
    add(
        "-p",
        "--precision",
        choices=("32", "64", "gmp", "arbitrary"),
        metavar="P",
        help="taken with --as, and without effect: results are always exact",
    )
    add(*WITHOUT_EFFECT, dest="verbosity", action="store_true", help=argparse.SUPPRESS)
    for flag, program in (("-H", "hilbert"), ("-G", "graver")):
        add(flag, dest="modes", action="append_const", const=program, help=argparse.SUPPRESS)
    long_runs.add_machines(parser)
    run(parser, _command)
