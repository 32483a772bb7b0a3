"""Write one representative of each orbit of homogeneous irreducible solutions.

examples:
  girr-enum 6                          the 11 representatives of Z_6
  girr-enum 2..52 --count              group, orbits and solutions
  girr-enum 52 -o 52.girr
  girr-enum 1000 --max-norm 3
  girr-enum 101 --support 3,17,40      every solution on these elements
"""

import argparse
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..groups.group import parse_groups
from ..stream.header import Section
from . import options
from .runtime import Parser, run

if TYPE_CHECKING:
    from ..irreducibles.job import Job
    from ..irreducibles.search import Runner, Step


def _jobs(args: argparse.Namespace) -> list["Job"]:
    """Every job is checked before the first one starts."""
    groups = [group for text in args.groups for group in parse_groups(text)]
    from ..irreducibles.job import Job

    jobs = [Job(g, args.max_norm, args.support and g.support(args.support)) for g in groups]
    if args.algorithm == "paper":
        from ..irreducibles import paper

        for job in jobs:
            paper.check(job)
    return jobs


def _steps(args: argparse.Namespace, runner: "Runner", job: "Job") -> Iterator["Step"]:
    from ..irreducibles import search

    if args.algorithm == "paper":
        from ..irreducibles.paper import algorithm_9

        return algorithm_9(job)
    return runner(job, search.units(job), not args.count)


def _count_lines(args: argparse.Namespace, runner: "Runner", jobs: list["Job"]) -> Iterator[str]:
    from ..irreducibles.search import total

    for job in jobs:
        counts = total(_steps(args, runner, job))
        if args.format == "jsonl":
            yield json.dumps({"group": str(job.group)} | counts._asdict())
        else:
            yield f"{job.group}\t{counts.orbits}\t{counts.solutions}"


def _enumerate(args: argparse.Namespace) -> None:
    jobs = _jobs(args)
    from ..irreducibles import search

    runner = search.on_threads(options.threads(args))
    if args.count:
        options.print_lines(args, _count_lines(args, runner, jobs))
    else:
        sections = (
            Section(search.header(j), search.batches(_steps(args, runner, j))) for j in jobs
        )
        options.write_output("enum", args, sections, progress=False)


def main() -> None:
    parser = Parser("enum", __doc__)
    add = parser.add_argument
    add("groups", nargs="+", metavar="GROUP", help="40, a range 2..52, or a product 2x4x8")
    add("--count", action="store_true", help="only print GROUP, ORBITS and SOLUTIONS")
    add("--max-norm", type=options.integer(1), metavar="K", help="at most K elements")
    add("--support", type=options.words, metavar="G,G", help="all solutions on these elements")
    add(
        "--algorithm",
        choices=("search", "paper"),
        default="search",
        help="paper: Algorithm 9, which holds all solutions in memory",
    )
    options.add_threads(parser)
    options.add_output(parser)
    run(parser, _enumerate)
