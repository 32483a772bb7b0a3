"""Write the vectors z of Theorem 12: the steps from a point whose group image is irreducible.

examples:
  girr-enum 17 | girr-image knapsack.lp --point x1=1,x2=1,x3=1
  girr-image knapsack.lp --point @point.txt --db db --modulus 17
  girr-image knapsack.lp --of x1=-1,x4=1 --modulus 6      one group image, zero element first
"""

import argparse
import json
from pathlib import Path

from ..errors import GirrError
from ..groups.group import Group
from ..models.arguments import parse_moduli, parse_point, require_feasible
from ..models.integer_form import IntegerForm, choose_rows
from ..models.model import Model
from ..stream.header import Section
from . import options
from .runtime import Parser, run


def _print_image(args: argparse.Namespace, model: Model, group: Group) -> None:
    from ..lifting.images import group_image

    rows, z = choose_rows(IntegerForm.of(model), args.rows), parse_point(args.of, model, "--of")
    if any(step.denominator != 1 for step in z):
        raise GirrError("--of needs whole numbers")
    if len(group.moduli) == 1:
        group = Group(group.moduli * len(rows))
    if len(group.moduli) != len(rows):
        raise GirrError(f"{len(group.moduli)} moduli for {len(rows)} rows")
    elements = [[e.terms.get(j, 0) for e in rows] for j in range(len(z))]
    zero, *x = group_image([int(step) for step in z], elements, group)
    as_json = json.dumps({"group": str(group), "zero": zero, "x": x})
    as_text = " ".join(map(str, [zero, *x]))
    options.print_lines(args, [as_json if args.format == "jsonl" else as_text])


def _image(args: argparse.Namespace) -> None:
    if (args.of is None) == (args.point is None):
        raise GirrError("give either --point or --of")
    if args.model == "-" and not (args.files or args.db or args.of):
        raise GirrError("standard input cannot hold both the model and the stream")
    model = options.widened_with_note("image", options.load_model(args.model, args.literal))
    group = args.modulus and Group(tuple(parse_moduli(args.modulus)))
    if not group and (args.of or args.db):
        raise GirrError(f"{'--of' if args.of else '--db'} needs --modulus")
    if args.of:
        if args.files or args.db:
            raise GirrError("--of reads no stream")
        return _print_image(args, model, group)
    point = parse_point(args.point, model)
    require_feasible(point, model)
    options.note_left_out("image", model)
    if args.db:
        if args.files:
            raise GirrError("give either --db or stream files")
        path = Path(args.db, f"{group}.girr")
        if not path.exists():
            raise GirrError(f"{path} is missing: girr-enum {group} --db {args.db} builds it")
        args.files = [str(path)]
    from ..lifting.database import moves

    def convert(section: Section) -> Section:
        if group and section.header.solution_group() != group:
            raise GirrError(f"the stream's group is {section.header.group}, not {group}")
        return moves(section, model, point, args.rows)

    options.write_output("image", args, map(convert, options.read_inputs(args)))


def main() -> None:
    parser = Parser("image", __doc__)
    add = parser.add_argument
    add("model", metavar="MODEL", help="an LP or MPS file")
    options.add_inputs(parser)
    add("--point", metavar="P", help="x1=1,x2=1 (the rest are 0), a full list, or @FILE")
    add("--rows", type=options.words, metavar="R,R", help="the rows to use (default: all)")
    add("--of", metavar="Z", help="print the group image of this vector (Definition 11)")
    add("--modulus", metavar="D", help="for --of and --db: 17, or one for each row")
    add("--db", metavar="DIR", help="read DIR/D.girr")
    options.add_literal(parser)
    options.add_output(parser)
    run(parser, _image)
