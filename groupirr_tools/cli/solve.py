"""Write the irreducible integer solutions of equations, inequalities and congruences.

examples:
  girr-solve '3 3 1 = 2 mod 4'                        the matrices C (inhom) and D (hom)
  girr-solve 'x + 2y = 3z' 'x + y = 0 mod 2'          a Hilbert basis, over x, y, z >= 0
  girr-solve '3 5 -7 = 1' '1 1 1 <= 9' --lower 0,0,-inf --format jsonl
  girr-solve '6a + 9b + 20c = 100' --limit 1          one solution
  girr-solve '6a + 9b + 20c = 100' --minimize a+b+c   the best ones
  girr-solve model.lp 'x <= 3' --best --count         the model's optimum, and how many attain it
  girr-solve '1 5 10 25 = 100' --sample 5 --seed 1    random ones
  girr-solve --graver '1 2 3 4 = 0'                   one of each pair x and -x
  girr-solve problem.in --format 4ti2 -o problem      problem.zinhom and problem.zhom
  girr-solve --graver long.mat --resume state -o basis  goes on after a kill
  girr-solve --as hilbert problem                     problem.mat to problem.hil, as 4ti2 does

Exit 1 means that the system has no solution, or that the objective is unbounded.
"""

import argparse
import os
import re
import sys
from typing import TYPE_CHECKING, Any

from ..errors import GirrError, Unbounded
from ..inputs.system import System
from ..systems.question import INHOM, METHODS, Objective, Question, basis_question
from . import long_runs, options, systems
from .runtime import note, run, warn
from .solve_output import PROGRAMS, SUFFIXES, Results
from .stand_in import CONES, TORIC, WITHOUT_EFFECT, ProgramResults, chosen_program
from .status import StatusLine

if TYPE_CHECKING:
    from ..inputs.statement import Statement
    from ..systems.solver import Solver

_OBJECTIVE_OPTION = re.compile("--(min|max)imi[sz]e")
_4TI2_UNSUPPORTED = re.compile(r"-(m|r|l+|l[1-9]|b\w*)|--(maxnorm|backup(=.*)?|log(=[^0].*)?)")


class _SolveParser(systems.SystemParser):
    def _parse_optional(self, arg_string: str):  # type: ignore[no-untyped-def]
        if _4TI2_UNSUPPORTED.fullmatch(arg_string):
            raise GirrError(f"4ti2's option {arg_string} is not supported")
        return super()._parse_optional(arg_string)

    def parse_intermixed_args(self, args: Any = None, namespace: Any = None) -> Any:
        """In `--minimize -x`, the second word is a value."""
        words: list[str] = []
        for word in sys.argv[1:] if args is None else args:
            if words and _OBJECTIVE_OPTION.fullmatch(words[-1]) and not word.startswith("--"):
                words[-1] += f"={word}"
            else:
                words.append(word)
        return super().parse_intermixed_args(words, namespace)


def _remark(args: argparse.Namespace, *remarks: str) -> None:
    for remark in () if args.quiet else remarks:
        note("solve", remark)


def _solver(
    args: argparse.Namespace, system: System, question: Question, status: StatusLine, run: Any
) -> "Solver":
    from ..systems.solver import Solver

    threads = options.threads(args)
    if question == Question(question.parts):
        return Solver(system, args.method, threads, status.show, run=run, question=question)
    from ..optimise.answers import Answers

    if args.output:
        os.stat(os.path.dirname(args.output) or ".")  # fail before the work
    return Answers(
        system, question, method=args.method, threads=threads, progress=status.show, run=run
    )


def _toric_or_cone_stand_in(args: argparse.Namespace, status: StatusLine) -> int:
    from ..inputs.fourti2 import ConeProject, LatticeProject
    from ..toric.bases import basis_of
    from .toric_programs import run_program

    options.refuse_with(args, f"--as {args.program}", "shard", "scheduler")
    if args.modes:
        raise GirrError(f"-H and -G do not go with --as {args.program}")
    program, threads, show = args.program, options.threads(args), status.show
    project = (ConeProject if program in CONES else LatticeProject)(args.system[0])
    with long_runs.long_run("solve", args, lambda: [program, project.identity()]) as run:
        if isinstance(project, ConeProject):
            from .cone_programs import run_cone_program

            path = run_cone_program(program, project, run or long_runs.on_machines(args), show)
        else:
            path = run_program(program, project, lambda job: basis_of(job, threads, show, run))
    status.clear()
    _remark(args, *dict.fromkeys(project.remarks), f"wrote {path}")
    return 0


def _stand_in(args: argparse.Namespace, status: StatusLine) -> int:
    from ..inputs.fourti2 import Project

    unused = "graver lower upper free only count limit shard output format raw".split()
    options.refuse_with(args, "--as", *unused, "minimize", "maximize", "best", "sample", "seed")
    if len(args.system) != 1:
        raise GirrError(f"--as {args.program} takes one PROJECT, the name of PROJECT.mat")
    if args.program in TORIC + CONES:
        return _toric_or_cone_stand_in(args, status)
    args.program, project = chosen_program(args.program, args.modes or []), Project(args.system[0])
    system = project.system(args.program)
    _remark(args, *project.remarks)
    suffixes, asked = PROGRAMS[args.program], [args.program, args.method]
    with long_runs.long_run("solve", args, lambda: [systems.identity(system), asked]) as run:
        question = basis_question(args.program == "graver")
        results = ProgramResults(_solver(args, system, question, status, run), status)
        results.write_4ti2(project.name, suffixes)
    for part, count in results.counts.items():
        _remark(args, f"wrote {count:,} to {project.name}.{suffixes[part]}")
    return 0  # also without a solution: to a caller of 4ti2, 1 means bad input


def _objective(args: argparse.Namespace, statement: "Statement") -> Objective | None:
    from ..inputs.objectives import Goal, with_goals

    goals = [Goal(text, False) for text in args.minimize or ()]
    goals += [Goal(text, True) for text in args.maximize or ()]
    stated = with_goals(statement, goals).objective
    if args.best:
        if stated and statement.model_objective:
            raise GirrError("--best asks for the model's own objective, but another is given")
        if not (stated := stated or statement.model_objective):
            raise GirrError("--best needs an LP or MPS model: use --minimize or --maximize")
    if stated and args.graver:
        raise GirrError("--graver does not go with an objective")
    return Objective(*stated) if stated else None


def _question(args: argparse.Namespace, statement: "Statement") -> Question:
    parts = (INHOM,) if args.sample else basis_question(args.graver).parts
    first_only = args.limit == 1 and not (args.graver or args.shard)
    return Question(parts, _objective(args, statement), first_only, args.sample or 0, args.seed)


def _results(args: argparse.Namespace, solver: Any, asked: Question, status: StatusLine) -> Results:
    results = Results(solver, status, args.limit)
    if asked.samples:
        results.details["samples"] = asked.samples
    if asked.objective:
        results.details["optimum"] = None if solver.optimum is None else str(solver.optimum)
        if solver.optimum is not None and not args.count:
            status.clear()
            _remark(args, f"optimum {solver.optimum}")
    return results


def _refuse_mixtures(args: argparse.Namespace) -> None:
    if args.precision or args.verbosity or args.modes:
        raise GirrError("4ti2's options go only with --as")
    if args.only not in (None, "free") and (args.only == "graver") != args.graver:
        raise GirrError(f"--only {args.only} {'excludes' if args.graver else 'needs'} --graver")
    if args.format == "binomials" and not args.graver:
        raise GirrError("--format binomials shows moves: add --graver, or use girr-markov")
    if args.sample:
        options.refuse_with(args, "--sample", "graver", "count", "limit", "shard", "scheduler")
        if args.only not in (None, "inhom"):
            raise GirrError(f"--only {args.only} does not go with --sample, which writes inhom")
    elif args.seed is not None:
        raise GirrError("--seed needs --sample")


def _solve(args: argparse.Namespace, status: StatusLine) -> int:
    _refuse_mixtures(args)
    systems.require_project(args, "zhom")
    statement = systems.statement_of(args, takes_objective=True)
    question = _question(args, statement)
    system = systems.system_of("solve", args, statement, args.graver)
    asked = [args.graver, args.method, args.only, args.count, args.limit]
    if question.objective or question.samples:  # other jobs keep the names of their saved states
        asked += [repr(question.objective), question.samples, question.seed]
    with long_runs.long_run("solve", args, lambda: [systems.identity(system), asked]) as run:
        try:
            solver = _solver(args, system, question, status, run)
        except Unbounded as verdict:
            status.clear()
            warn("solve", str(verdict))
            return 1
        results = _results(args, solver, question, status)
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
    for word in ("minimi", "maximi"):
        aim = f"only the solutions that {word}se this sum, or these coefficients"
        add(f"--{word}ze", f"--{word}se", action="append", metavar="EXPR", help=aim)
    add("--best", action="store_true", help="the same, for the model's own objective")
    add("--sample", type=options.integer(1), metavar="N", help="N uniformly random solutions")
    add("--seed", type=options.integer(0), metavar="S", help="makes --sample repeatable")
    add("--method", choices=METHODS, default="auto")
    programs = (*PROGRAMS, *TORIC, *CONES)
    add("--as", dest="program", choices=programs, help="stand in for this 4ti2 program")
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
