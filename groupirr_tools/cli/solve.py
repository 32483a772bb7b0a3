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
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..errors import GirrError
from ..inputs.system import System
from ..systems.question import METHODS, basis_question
from . import long_runs, options
from .runtime import Parser, note, run, warn
from .solve_output import PROGRAMS, SUFFIXES, Results
from .stand_in import TORIC, WITHOUT_EFFECT, ProgramResults, chosen_program
from .status import StatusLine

if TYPE_CHECKING:
    from ..systems.solver import Solver

_4TI2_UNSUPPORTED = re.compile(r"-(m|r|l+|l[1-9]|b\w*)|--(maxnorm|backup(=.*)?|log(=[^0].*)?)")


class _SolveParser(Parser):
    def _parse_optional(self, arg_string: str):  # type: ignore[no-untyped-def]
        if _4TI2_UNSUPPORTED.fullmatch(arg_string):
            raise GirrError(f"4ti2's option {arg_string} is not supported")
        # `-inf,0` and `-x+y=0` are values, but `-j=2` and `-oa=b` are options.
        if re.match(r"-inf|-[^-].*[=~\u2261\u2264\u2265]", arg_string, re.I):
            if not re.fullmatch(r"-[jp]=\w+|-o\S*", arg_string):
                return None
        return super()._parse_optional(arg_string)


def _bounds(infinity: str) -> Callable[[str], list[int | None]]:
    def bound(word: str) -> int | None:
        if word.lower().removeprefix("+") in (infinity, "*"):
            return None
        if not re.fullmatch(r"[+-]?\d{1,300}", word):
            raise argparse.ArgumentTypeError(f"'{word:.40}' is not a whole number or {infinity}")
        return int(word)

    return lambda text: [bound(word) for word in options.words(text.replace("\u2212", "-"))]


def _remark(args: argparse.Namespace, *remarks: str) -> None:
    for remark in () if args.quiet else remarks:
        note("solve", remark)


def _identity(system: System) -> list[Any]:
    return [
        list(system.constraints),
        list(system.unknowns),
        system.lattice and list(map(list, system.lattice)),
    ]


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
    with long_runs.long_run("solve", args, lambda: [_identity(system), asked]) as run:
        results = ProgramResults(
            _solver(args, system, args.program == "graver", status, run), status
        )
        results.write_4ti2(project.name, suffixes)
    for part, count in results.counts.items():
        _remark(args, f"wrote {count:,} to {project.name}.{suffixes[part]}")
    return 0  # also without a solution: to a caller of 4ti2, 1 means bad input


def _write(args: argparse.Namespace, results: Results) -> None:
    parts = [args.only] if args.only else results.parts
    if args.count:
        import json

        totals = {part: results.count(part) for part in parts}
        as_text = [f"{part}\t{total}" for part, total in totals.items()]
        options.print_lines(args, [json.dumps(totals)] if args.format == "jsonl" else as_text)
    elif args.format == "4ti2":
        project = re.sub(rf"\.({'|'.join(SUFFIXES.values())})$", "", args.output)
        wanted = parts if args.only else [*parts, "free"]
        results.write_4ti2(project, {part: SUFFIXES[part] for part in wanted})
    else:
        sections = (results.section(part, args.format in (None, "stream")) for part in parts)
        options.write_output("solve", args, sections, progress=False)


def _solve(args: argparse.Namespace, status: StatusLine) -> int:
    from ..inputs.sources import read_statement, source_of

    if args.precision or args.verbosity or args.modes:
        raise GirrError("4ti2's options go only with --as")
    if args.only not in (None, "free") and (args.only == "graver") != args.graver:
        raise GirrError(f"--only {args.only} {'excludes' if args.graver else 'needs'} --graver")
    if args.format == "4ti2" and not args.count and args.output in (None, "-"):
        raise GirrError("--format 4ti2 writes files such as PROJECT.zhom: give -o PROJECT")
    statement = read_statement([source_of(argument) for argument in args.system or ["-"]])
    names = [unknown.name for unknown in statement.unknowns]
    lower, upper = (b * len(names) if b and len(b) == 1 else b for b in (args.lower, args.upper))
    system = statement.system(lower, upper, args.free or (), args.graver)
    idle = [] if lower else statement.idle_bounds(system, "--lower {}")
    for remark in () if args.quiet else [*statement.remarks, *idle]:
        warn("solve", remark)
    has_heading = sys.stdout.isatty() and not args.output and args.format in (None, "text")
    if statement.named and not (has_heading or args.count):
        _remark(args, f"columns {' '.join(names)}")
    asked = [args.graver, args.method, args.only, args.count, args.limit]
    with long_runs.long_run("solve", args, lambda: [_identity(system), asked]) as run:
        results = Results(_solver(args, system, args.graver, status, run), status, args.limit)
        _write(args, results)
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
    add("system", nargs="*", metavar="CONSTRAINT|FILE", help="such as 'x + 2y = 3z', or FILE.in")
    add("--graver", action="store_true", help="the Graver basis: every unknown takes either sign")
    add("--lower", type=_bounds("-inf"), metavar="L,L", help="one bound for all, or one each")
    add("--upper", type=_bounds("inf"), metavar="U,U", help="with --graver alone, bounds on |x|")
    add("--free", type=options.words, metavar="NAME,NAME", help="unknowns without any bound")
    add("--only", choices=tuple(SUFFIXES), help="only this part")
    add("--count", action="store_true", help="only print how many there are")
    add("--limit", type=options.integer(1), metavar="N", help="stop after N vectors")
    add("--method", choices=METHODS, default="auto")
    add("--as", dest="program", choices=(*PROGRAMS, *TORIC), help="stand in for this 4ti2 program")
    add("-q", "--quiet", action="store_true", help="no progress line or notes on the input")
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
    long_runs.add_resume(parser)
    long_runs.add_machines(parser)
    options.add_threads(parser)
    options.add_output(parser, (*options.FORMATS, "4ti2"))
    run(parser, _command)
