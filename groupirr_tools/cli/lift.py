"""Lift an inequality in all other variables at once (Algorithm 16), exactly.

examples:
  girr-lift knapsack.lp --point x1=1,x2=1,x3=1 --ineq 'x1 + x2 + x3 <= 3' --modulus 17
  girr-lift model.mps --point @x.txt --ineq 'a + b <= 1' --modulus auto --gub --format lp
  girr-enum 17 | girr-image knapsack.lp --point x1=1,x2=1,x3=1 |
      girr-lift --ineq 'x1 + x2 + x3 <= 3' --weights 49,25,43,39,33,37,16

Exit 1 means that some result is not a lifting: the LP was empty or unbounded.
"""

import argparse
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ..errors import GirrError
from ..models.integer_form import IntegerForm
from ..models.model import Model
from ..stream.header import LIFTINGS, Header, Section
from . import options
from .runtime import Parser, note, run

Liftings = Iterator[tuple[Model, Iterable[dict[str, Any]]]]


def _from_model(args: argparse.Namespace) -> Liftings:
    if len(args.files) != 1 or not args.point or not args.modulus:
        raise GirrError("without a database, girr-lift needs one MODEL, --point and --modulus")
    model = options.widened_with_note("lift", options.load_model(args.files[0], args.literal))
    from ..lifting.moduli import Settings, lift_model
    from ..lifting.problem import LiftingProblem

    problem = LiftingProblem.of(model, args.point, args.ineq, args.subspace)
    aims = problem.aims(args.weights, args.cut_off)
    settings = Settings(args.modulus, args.rows, args.gub, args.method or "group")
    if args.time_limit is not None:
        settings = replace(settings, time_limit=args.time_limit)
    results = lift_model(problem, aims, settings)
    options.note_left_out("lift", model)
    yield model, results


def _from_streams(args: argparse.Namespace) -> Liftings:
    options.refuse_with(
        args, "a stream; give MODEL, --point and --modulus", "gub", "rows", "method", "literal"
    )
    from ..lifting.database import lift_stream

    for section in options.read_inputs(args):
        yield lift_stream(section, args.ineq, args.subspace, args.weights, args.cut_off)


def _lift(args: argparse.Namespace) -> int:
    if len(args.ineq) > 1:
        raise GirrError("--ineq is given twice; a run lifts one inequality")
    if args.time_limit is not None and (args.modulus or "").lower() != "auto":
        raise GirrError("--time-limit needs --modulus auto")
    [args.ineq], statuses = args.ineq, set()

    def watched(results: Iterable[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        for result in results:
            statuses.add(result["status"])
            if (args.modulus or "").lower() == "auto":
                note("lift", f"chose modulus {','.join(map(str, result['modulus']))}")
            yield result

    def section(model: Model, results: Iterable[dict[str, Any]]) -> Section:
        header = Header(LIFTINGS, details={"model": model.to_record()})
        left_out = {"left_out": names} if (names := list(IntegerForm.of(model).left_out)) else {}
        return Section(header, (result | left_out | model.reading() for result in watched(results)))

    names_a_model = re.search(r"\.(lp|mps)(\.gz)?$", " ".join(args.files), re.I)
    direct = args.point or args.modulus or names_a_model
    liftings = _from_model(args) if direct else _from_streams(args)
    args.jobs = 1  # a result should show as soon as it is there
    options.write_output("lift", args, (section(*pair) for pair in liftings))
    return int(bool(statuses - {"lifted"}))


def main() -> None:
    parser = Parser("lift", __doc__)
    add = parser.add_argument
    add("files", nargs="*", metavar="MODEL|FILE", help="a model, or streams from girr-image")
    add("--ineq", action="append", required=True, metavar="I", help="such as 'x1 + x2 + x3 <= 3'")
    add("--subspace", type=options.words, metavar="X,X", help="default: those of I and the point")
    add("--weights", action="append", default=[], metavar="W", help="one for each lifted variable")
    add("--cut-off", action="append", default=[], metavar="POINT", help="weights from this point")
    add("--point", metavar="P", help="feasible and tight: x1=1,x2=1, a full list, or @FILE")
    add("--modulus", metavar="D", help="17, one for each row (3,5), auto or exact")
    add("--rows", type=options.words, metavar="R,R", help="the rows to use (default: all)")
    add("--gub", action="store_true", help="enforce disjoint generalised upper bounds")
    add("--method", choices=("group", "gomory"), help="gomory: the subadditive LP, as a baseline")
    add("--time-limit", type=options.seconds, metavar="S", help="for auto (10 s)")
    options.add_literal(parser)
    options.add_output(parser, (*options.FORMATS, "lp"))
    run(parser, _lift)
