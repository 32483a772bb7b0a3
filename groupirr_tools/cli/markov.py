"""Write a minimal Markov basis: moves that connect the solutions for every right-hand side.

examples:
  girr-markov '1 1 1 1 = 0' '0 1 2 3 = 0'             the moves of a matrix
  girr-markov --table 3x3x4 --count                   tables with all two-way margins fixed
  girr-markov --table 2x3x3 --margins 12,13 --format binomials
  girr-markov model.mat --format 4ti2 -o model        model.mar, as 4ti2 writes it
  girr-markov --table 4x4x4 --resume state -o moves   goes on after a kill
"""

import argparse

from . import moves
from .runtime import run
from .systems import SystemParser


def _markov(args: argparse.Namespace) -> None:
    system, _ = moves.read_lattice("markov", args)
    moves.write_moves("markov", args, system)


def main() -> None:
    parser = SystemParser("markov", __doc__)
    moves.add_options(parser, "markov")
    run(parser, _markov)
