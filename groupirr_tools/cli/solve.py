"""Write the irreducible solutions of a congruence system: the matrices C (inhom) and D (hom).

examples:
  girr-solve '3 3 1 = 2 mod 4'
  girr-solve '1 2 3 = 0 mod 7' '1 0 -1 = 1 mod 2' --upper 4,4,inf --format jsonl
  girr-solve problem.in --format 4ti2 -o problem      problem.zinhom and problem.zhom

Exit 1 means that the system has no solution.
"""

import argparse
import contextlib
import json
import re
from collections.abc import Iterator
from typing import Any

from ..errors import GirrError
from ..files import atomic_output
from ..stream.header import Section
from ..systems.parsing import read_congruences
from . import options
from .runtime import Parser, note, run


def _bounds(text: str) -> list[int | None]:
    parse = options.integer(0)
    return [None if re.fullmatch(r"inf|\*", w, re.I) else parse(w) for w in options.words(text)]


def _write_4ti2(args: argparse.Namespace, sections: list[Section], homogeneous: bool) -> None:
    import numpy as np

    from ..stream.export import write_matrix

    if args.output in (None, "-"):
        raise GirrError("--format 4ti2 writes PROJECT.zinhom and PROJECT.zhom: give -o PROJECT")
    project = re.sub(r"\.z(in)?hom$", "", args.output)
    with contextlib.ExitStack() as files:
        for header, batches in sections:
            part = header.details["part"]
            if part == "inhom" and homogeneous:  # 4ti2 lists the origin there
                batches = [np.zeros((1, header.width), np.int64)]
            file = files.enter_context(atomic_output(f"{project}.z{part}"))
            write_matrix(file, [Section(header, batches)], "4ti2")
            file.flush()


def _solve(args: argparse.Namespace) -> int:
    matrix, rhs, moduli = zip(*read_congruences(args.system or ["-"]), strict=True)
    from ..systems.congruences import CongruenceSystem

    upper = args.upper * len(matrix[0]) if len(args.upper or ()) == 1 else args.upper
    system = CongruenceSystem(matrix, rhs, moduli, upper)
    from ..systems.congruence_solver import CongruenceSolver

    solver = CongruenceSolver(system, args.method, options.threads(args))
    counts = {"inhom": 0, "hom": 0}

    def counted(part: str) -> Iterator[Any]:
        for rows in solver.rows(part):
            counts[part] += len(rows)
            yield rows

    sections = [
        Section(solver.header(part), counted(part)) for part in counts if args.only in (None, part)
    ]
    if args.count:
        totals = {s.header.details["part"]: sum(map(len, s.batches)) for s in sections}
        as_text = [f"{part}\t{total}" for part, total in totals.items()]
        options.print_lines(args, [json.dumps(totals)] if args.format == "jsonl" else as_text)
    elif args.format == "4ti2":
        _write_4ti2(args, sections, system.homogeneous)
    else:
        options.write_output("solve", args, sections)
    unseen = args.only == "hom" and any(len(rows) for rows in solver.aggregated("inhom"))
    if system.homogeneous or counts["inhom"] or unseen:
        return 0
    note("solve", "the system has no solution")
    return 1


def main() -> None:
    parser = Parser("solve", __doc__)
    add = parser.add_argument
    add(
        "system", nargs="*", metavar="CONGRUENCE|FILE", help="such as '3 3 1 = 2 mod 4', or FILE.in"
    )
    add("--upper", type=_bounds, metavar="U,U", help="one bound for all columns, or one each")
    add("--only", choices=("inhom", "hom"), help="only C, or only D")
    add("--count", action="store_true", help="only print how many there are")
    add("--method", choices=("auto", "mask", "staircase"), default="auto")
    options.add_threads(parser)
    options.add_output(parser, (*options.FORMATS, "4ti2"))
    run(parser, _solve)
