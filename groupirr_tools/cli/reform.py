"""Add the extended formulation x = C lambda + D mu of a group relaxation to a model.

examples:
  girr-reform knapsack.lp --modulus 4 -o extended.lp
  girr-reform model.mps --basis --aggregate --rounds 3 -o extended.mps

Exit 1 means that the relaxation has no solution, so neither has the model.
"""

import argparse

from ..errors import GirrError
from ..files import atomic_output
from ..models.arguments import parse_moduli
from ..models.files.writers import write_model
from ..models.integer_form import IntegerForm, assign_moduli, choose_rows
from ..models.tolerance import restored
from . import options
from .runtime import Parser, note, run


def _reform(args: argparse.Namespace) -> int:
    if args.basis == (args.modulus is not None):
        raise GirrError("give either --modulus or --basis")
    stated = options.load_model(args.model, args.literal)
    model = options.widened_with_note("reform", stated)
    from ..reform.congruences import by_moduli
    from ..reform.extended import Reformulation

    work = Reformulation(model, args.aggregate, args.max_columns)
    with atomic_output(args.output) as file:
        if args.basis:
            options.refuse_with(args, "--basis", "rows")
            for bound, added in work.dual_scheme(args.rounds or 1, args.max_order or 1000):
                note("reform", f"LP bound {bound:.10g}; {added}")
            if work.stopped:
                note("reform", f"stopped after {work.rounds} round(s): {work.stopped}")
        else:
            options.refuse_with(args, "--modulus", "rounds", "max_order")
            form = IntegerForm.of(model)
            pairs = assign_moduli(form, choose_rows(form, args.rows), parse_moduli(args.modulus))
            options.note_left_out("reform", model)
            note("reform", str(work.add(by_moduli(form, pairs))))
        extended = restored(model, stated)
        if remark := write_model(file, extended, args.output, args.format, args.portable):
            note("reform", remark)
    if work.infeasible:
        note("reform", "the relaxation has no solution, so the model is infeasible")
    return int(work.infeasible)


def main() -> None:
    parser = Parser("reform", __doc__)
    add = parser.add_argument
    add("model", metavar="MODEL", help="an LP or MPS file")
    add("--modulus", metavar="D", help="4, or one for each row (3,5)")
    add("--basis", action="store_true", help="Gomory's corner polyhedron at the LP optimum")
    add("--rows", type=options.words, metavar="R,R", help="the rows for --modulus (default: all)")
    add("--aggregate", action="store_true", help="link sums of variables with one group element")
    add("--rounds", type=options.integer(1), metavar="R", help="repeat --basis at each new optimum")
    add("--max-order", type=options.integer(2, 1 << 20), metavar="N", help="for --basis (1000)")
    add(
        "--max-columns", type=options.integer(0), default=20_000, metavar="N", help="to add (20000)"
    )
    options.add_output(parser, ("lp", "mps"))
    options.add_literal(parser)
    options.add_portable(parser)
    run(parser, _reform)
