"""Turn homogeneous solutions into inhomogeneous ones (Algorithm 7).

examples:
  girr-enum 12 | girr-inhom                 representatives, all right-hand sides
  girr-enum 12 | girr-orbit | girr-inhom    all solutions
  girr-enum 12 | girr-inhom --rhs 5         all solutions with right-hand side 5
"""

import argparse

from ..stream.header import Section
from . import options
from .runtime import Parser, run


def _inhom(args: argparse.Namespace) -> None:
    from ..irreducibles.inhomogeneous import inhomogeneous

    def convert(section: Section) -> Section:
        group = section.header.solution_group()
        rhs = None if args.rhs is None else group.element(args.rhs)
        return inhomogeneous(section, rhs, options.threads(args))

    options.write_output("inhom", args, map(convert, options.read_inputs(args)))


def main() -> None:
    parser = Parser("inhom", __doc__)
    options.add_inputs(parser)
    parser.add_argument(
        "--rhs", metavar="K", help="every solution with this right-hand side (1:3 in a product)"
    )
    options.add_threads(parser)
    options.add_output(parser)
    run(parser, _inhom)
