"""Expand representatives to all solutions, each once.

examples:
  girr-enum 40 | girr-orbit | girr-cat --count
  girr-orbit --reduce all.girr -o representatives.girr
"""

import argparse
from functools import partial

from . import options
from .runtime import Parser, run


def _orbit(args: argparse.Namespace) -> None:
    from ..irreducibles.orbits import expand, reduce

    convert = reduce if args.reduce else partial(expand, threads=options.threads(args))
    sections = map(convert, options.read_inputs(args))
    options.write_output("orbit", args, sections)


def main() -> None:
    parser = Parser("orbit", __doc__)
    options.add_inputs(parser)
    parser.add_argument(
        "--reduce",
        action="store_true",
        help="go back to representatives; holds them in memory if the input has part-orbits",
    )
    options.add_threads(parser)
    options.add_output(parser)
    run(parser, _orbit)
