"""What girr-markov and girr-groebner share."""

import argparse
import os

from ..errors import GirrError
from ..inputs.system import System
from ..lattices.plain import Vector
from . import long_runs, options, systems
from .runtime import Parser
from .solve_output import Results
from .status import StatusLine

SUFFIXES = {"markov": "mar", "groebner": "gro", "normal": "nf", "free": "zfree"}


def add_options(parser: Parser, part: str) -> None:
    systems.add_options(parser, (part, "free"), "only inf: moves respect no upper bound")
    add = parser.add_argument
    add("--table", metavar="3x3x4", help="the moves of contingency tables of this shape")
    add("--margins", metavar="12,13,23", help="the fixed ones; default: all that omit one axis")
    for refused in ("--shard", "--scheduler"):
        add(refused, help=argparse.SUPPRESS)


def read_lattice(tool: str, args: argparse.Namespace) -> tuple[System, list[Vector]]:
    """The system, and the costs that its files give."""
    from ..inputs.lattices import is_project, read_project
    from ..toric.lattice import require_lattice

    options.refuse_with(args, f"girr-{tool}, which runs on one machine", "shard", "scheduler")
    systems.require_project(args, SUFFIXES[tool])
    if args.format == "4ti2" and args.output:
        os.stat(os.path.dirname(args.output) or ".")  # fail before the work
    costs: list[Vector] = []
    if args.table is not None:
        from ..inputs.contingency import table_statement

        if args.system:
            raise GirrError("--table does not go with constraints or a file")
        statement = table_statement(args.table, args.margins)
    elif args.margins is not None:
        raise GirrError("--margins needs --table")
    elif len(args.system) == 1 and is_project(args.system[0]):
        statement, costs = read_project(args.system[0], with_costs=tool == "groebner")
    else:
        statement = systems.statement_of(args)
    system = systems.system_of(tool, args, statement)
    require_lattice(system)
    return system, costs


def write_moves(
    tool: str,
    args: argparse.Namespace,
    system: System,
    costs: list[Vector] | None = None,
    points: list[Vector] | None = None,
) -> None:
    from ..toric.bases import Job
    from .moves_solver import MovesSolver

    status, job = StatusLine(tool, not args.quiet), Job(system, costs)
    try:
        with long_runs.long_run(tool, args, lambda: [systems.identity(system), costs]) as run:
            solver = MovesSolver(job, points, options.threads(args), status.show, run)
            systems.write_results(tool, args, Results(solver, status, args.limit), SUFFIXES)
    finally:
        status.clear()
