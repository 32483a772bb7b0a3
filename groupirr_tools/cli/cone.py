"""Write the rays and vertices of a polyhedron, its facets, or the circuits of a matrix.

examples:
  girr-cone '1 2 -3 = 0'                              the extreme rays, over x >= 0
  girr-cone '2x + 3y <= 7' 'x <= 3'                   the vertices
  girr-cone points.ext --count                        the facets, from generators
  girr-cone problem.in --facets                       constraints without the redundant ones
  girr-cone --circuits matrix.mat                     one of each pair x and -x
  girr-solve '3 4 5 6 <= 9' --upper 1 | girr-cone     the facets of the integer hull
  girr-vertex --group 13 --rhs 12 | girr-cone         those of Gomory's corner polyhedron

By default it writes the description that the input is not.
Exit 1 means that the polyhedron is empty.
"""

import argparse
import contextlib
import os
import re
import zlib
from functools import partial
from typing import TYPE_CHECKING

from ..errors import GirrError
from ..files import open_input
from ..inputs.system import System, Unknown
from ..stream.polyhedra import PARTS
from . import long_runs, options, systems
from .runtime import note, run, warn
from .solve_output import Results
from .status import StatusLine

if TYPE_CHECKING:
    from ..inputs.generators import Generators

_SUFFIXES = {
    "ray": "ray",
    "vertex": "ver",
    "line": "qfree",
    "facet": "fac",
    "equation": "eqn",
    "circuit": "cir",
}


def _is_stream(args: argparse.Namespace) -> bool:
    """Looks at the start of the first file, and leaves it all to be read."""
    args.system = args.system or ["-"]
    name = args.system[0]
    if name != "-" and not os.path.isfile(name):
        if "-" in args.system or not os.path.exists(name) or os.path.isdir(name):
            return False
        with open(name, "rb") as pipe:  # it can be opened only once
            os.dup2(pipe.fileno(), 0)
        name = args.system[0] = "-"
    with open_input(name, "constraints or a stream") as file:
        head = file.peek(1024)  # type: ignore[attr-defined]
    with contextlib.suppress(zlib.error):
        head = zlib.decompressobj(31).decompress(head, 8)  # if it is gzipped
    return head.startswith(b"\x28\xb5\x2f\xfd") or head[1:6] == b"\xa4girr"


def _stated(args: argparse.Namespace) -> tuple[System, "Generators | None"]:
    """The system leaves out what the generators say, unless circuits are asked for."""
    from ..inputs.polyhedra import project_statement

    if len(args.system) == 1 and args.system[0].endswith((".mat", ".lat")):
        statement = project_statement(args.system[0])
    else:
        statement = systems.statement_of(args)
    generators, circuits = statement.generators, args.wanted == "circuits"
    statement = statement if circuits else statement._replace(generators=None)
    if circuits and args.upper:
        args.lower = args.lower or [None]  # the bound is on x, not on |x| as for a Graver basis
    system = systems.system_of("cone", args, statement, circuits and not statement.has_ranges)
    if not args.quiet and any(constraint.modulus for constraint in system.constraints):
        warn("cone", "congruences are ignored: for the integer hull, use girr-solve | girr-cone")
    return system, generators


def _write(args: argparse.Namespace, results: Results) -> None:
    if args.format == "4ti2" and not args.count:
        project = re.sub(rf"\.({'|'.join(_SUFFIXES.values())})$", "", args.output)
        parts = [args.only] if args.only else results.parts
        results.write_4ti2(project, {part: _SUFFIXES[part] for part in parts})
    else:
        systems.write_results("cone", args, results, _SUFFIXES)


def _cone(args: argparse.Namespace, status: StatusLine) -> int:
    from ..inputs.generators import described
    from ..inputs.polyhedra import side_of
    from ..runs.run import Run
    from .cone_solver import ConeSolver

    options.refuse_with(args, "girr-cone, which runs on one machine", "shard", "scheduler")
    systems.require_project(args, "ray")
    if args.format == "binomials":
        raise GirrError("--format binomials shows moves: use girr-markov")
    if args.output:
        os.stat(os.path.dirname(args.output) or ".")  # fail before the work
    side = generators = None
    if _is_stream(args):
        from ..inputs.hulls import hull_of
        from ..stream.reader import read_sections

        options.refuse_with(args, "a stream as input", "lower", "upper", "free")
        if args.wanted == "circuits":
            raise GirrError("--circuits needs a matrix or constraints, not a stream")
        names, side = hull_of(read_sections(args.system))
        system = System(list(map(Unknown, names)), [])
    else:
        system, generators = _stated(args)
    wanted = args.wanted or ("facets" if generators or (side and side.are_generators) else "rays")
    if args.only not in (None, *PARTS[wanted]):
        needed = next(name for name, parts in PARTS.items() if args.only in parts)
        raise GirrError(f"--only {args.only} needs --{needed}")
    job = [systems.identity(system), generators, side, wanted]
    with long_runs.long_run("cone", args, lambda: job) as kept:
        describe = partial(described, run=kept or Run(options.threads(args)), progress=status.show)
        solver = ConeSolver(
            system, lambda: side or side_of(system, generators, describe), wanted, describe
        )
        _write(args, Results(solver, status, args.limit))
    if not solver.has_solution() and not args.quiet:
        note("cone", "the polyhedron is empty")
    return int(not solver.has_solution())


def _command(args: argparse.Namespace) -> int:
    status = StatusLine("cone", not args.quiet)
    try:
        return _cone(args, status)
    finally:
        status.clear()


def main() -> None:
    parser = systems.SystemParser("cone", __doc__)
    systems.add_options(parser, tuple(_SUFFIXES), "one bound for all, or one each")
    add = parser.add_mutually_exclusive_group().add_argument
    for name, parts in PARTS.items():
        shown = f"the parts {', '.join(parts)}"
        add(f"--{name}", dest="wanted", action="store_const", const=name, help=shown)
    for refused in ("--shard", "--scheduler"):
        parser.add_argument(refused, help=argparse.SUPPRESS)
    run(parser, _command)
