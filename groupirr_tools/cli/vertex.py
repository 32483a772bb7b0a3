"""Write the vertices of a corner polyhedron, each with costs that make it the only optimum.

examples:
  girr-vertex --group 12 --rhs 5                    search for them directly
  girr-vertex --group 2..40 --rhs -1 --count        group, right-hand side and vertices
  girr-enum 12 | girr-inhom --rhs 5 | girr-vertex --format jsonl
  girr-solve '3 3 1 = 2 mod 4' | girr-vertex | girr-check
"""

import argparse
import json
from collections.abc import Iterable, Iterator
from typing import Any

from ..errors import GirrError
from ..groups.group import Group, parse_groups
from ..stream.header import Header, Section
from . import long_runs, options
from .runtime import Parser, run
from .status import StatusLine


def _count_line(section: Section, form: str | None) -> str:
    details, count = section.header.details, sum(map(len, section.batches))
    facts = {"group": details["group"], "rhs": details["element"]} if "group" in details else {}
    if form == "jsonl":
        return json.dumps(facts | {"vertices": count})
    return "\t".join(map(str, [*(facts.values() or ["vertices"]), count]))


def _write(args: argparse.Namespace, sections: Iterable[Section]) -> None:
    if args.count:
        options.print_lines(args, (_count_line(section, args.format) for section in sections))
    else:
        options.write_output("vertex", args, sections, progress=not args.group)


def _filtered(args: argparse.Namespace) -> Iterator[Section]:
    from ..corner.streams import vertices_of

    found = False
    for section in options.read_inputs(args):
        if vertices := vertices_of(section):
            found = True
            yield vertices
    if not found:
        raise GirrError("the input has no part inhom, which vertices are taken from")


def _search(args: argparse.Namespace) -> None:
    jobs = [(group, group.element(args.rhs)) for group in parse_groups(args.group)]
    from ..corner.vertices import require_searchable, searched
    from ..runs.turns import batches

    for job in jobs:
        require_searchable(*job)
    status = StatusLine("vertex")
    with long_runs.long_run("vertex", args, lambda: [str(jobs), args.count]) as given:
        run = given or long_runs.on_machines(args)

        def found(group: Group, target: int) -> Iterator[Any]:
            turns = run.watched(searched(group, target, run, args.count), status.show)
            try:
                for rows in batches(turns):
                    if not args.count:
                        status.clear_for_output()
                    yield rows
            finally:
                status.clear()

        sections = (Section(Header.of_vertices(*job), found(*job)) for job in jobs)
        _write(args, (long_runs.as_shard(section, run) for section in sections))


def _vertex(args: argparse.Namespace) -> None:
    if (args.group is None) != (args.rhs is None):
        raise GirrError("--group and --rhs go together")
    if args.group is None:
        options.refuse_with(args, "a stream as input", "shard", "scheduler", "resume", "checkpoint")
        _write(args, _filtered(args))
    elif args.files:
        raise GirrError("give either a FILE, or --group and --rhs")
    else:
        _search(args)


def main() -> None:
    parser = Parser("vertex", __doc__)
    add = parser.add_argument
    options.add_inputs(parser)
    add("--group", help="40, a range 2..52, or a product: 2x4x8")
    add("--rhs", metavar="K", help="the right-hand side: 5, -1, or 1:3 in a product")
    add("--count", action="store_true", help="only print how many there are")
    long_runs.add_resume(parser)
    long_runs.add_machines(parser)
    options.add_threads(parser)
    options.add_output(parser)
    run(parser, _vertex)
