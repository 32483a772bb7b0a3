"""Write a reduced Groebner basis: moves that lead from every solution to the cheapest.

examples:
  girr-groebner '1 5 10 25 = 0' --cost 1,1,1,1        exchanges that save coins
  girr-groebner 'x + 2y = 3z' --cost 'x + y' --cost z  the second cost breaks ties
  girr-groebner model.mat --format binomials          with model.cost and model.sign
  girr-groebner model.mat --reduce points.txt         the best point of each one's fibre
"""

import argparse
import re

from ..errors import GirrError
from ..inputs.system import System
from ..lattices.plain import Vector
from . import moves, options
from .runtime import run, warn
from .systems import SystemParser


class _GroebnerParser(SystemParser):
    def _parse_optional(self, arg_string: str):  # type: ignore[no-untyped-def]
        # The cost `-x` is a value. One that starts like an option needs `--cost=`.
        if re.match(r"-[^-hjoq]", arg_string):
            return None
        return super()._parse_optional(arg_string)


def _points(args: argparse.Namespace, system: System) -> list[Vector]:
    from ..inputs.points import read_points
    from ..toric.normal_forms import require_in_fibres

    points, remarks = read_points(args.reduce, system.names)
    require_in_fibres(points, [j for j, unknown in enumerate(system.unknowns) if not unknown.free])
    for remark in () if args.quiet else remarks:
        warn("groebner", remark)
    return points


def _groebner(args: argparse.Namespace) -> None:
    from ..inputs.lattices import parse_cost

    if args.reduce is not None:
        options.refuse_with(args, "--reduce", "only")
        args.only = "normal"  # so the file of an earlier part `free` is left alone
        if args.format == "binomials":
            raise GirrError("--format binomials shows moves, but --reduce writes points")
        if args.reduce == "-" and args.table is None and "-" in (args.system or ["-"]):
            raise GirrError("the system and the points cannot both come from standard input")
    system, costs = moves.read_lattice("groebner", args)
    costs = [parse_cost(text, system.names) for text in args.cost or ()] or costs
    points = None if args.reduce is None else _points(args, system)
    moves.write_moves("groebner", args, system, costs, points)


def main() -> None:
    parser = _GroebnerParser("groebner", __doc__)
    moves.add_options(parser, "groebner")
    add = parser.add_argument
    add("--cost", action="append", metavar="C", help="coefficients or a sum of names; repeatable")
    add("--reduce", metavar="FILE", help="write the normal forms of these points instead")
    run(parser, _groebner)
