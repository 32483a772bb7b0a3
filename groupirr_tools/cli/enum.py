"""Write one representative of each orbit of homogeneous irreducible solutions.

examples:
  girr-enum 6                          the 11 representatives of Z_6
  girr-enum 2..52 --count              group, orbits and solutions
  girr-enum 52 -o 52.girr
  girr-enum 1000 --max-norm 3
  girr-enum 101 --support 3,17,40      every solution on these elements
  girr-enum 2..64 --db db              build what is missing or damaged
  girr-enum 90 --shard 3/64 -o part-3.girr
"""

import argparse
import functools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import GirrError
from ..groups.group import parse_groups
from ..stream.header import Section
from . import long_runs, options
from .runtime import Parser, note, run

if TYPE_CHECKING:
    from ..irreducibles.job import Job
    from ..irreducibles.output import Step
    from ..runs.run import Run


def _jobs(args: argparse.Namespace) -> list["Job"]:
    """Every job is checked before the first one starts."""
    groups = [group for text in args.groups for group in parse_groups(text)]
    from ..irreducibles.job import Job

    shard = args.shard or (0, 1)
    jobs = [Job(g, args.max_norm, args.support and g.support(args.support), shard) for g in groups]
    if args.algorithm == "paper":
        from ..irreducibles import paper

        options.refuse_with(args, "--algorithm paper", "db", "scheduler")
        for job in jobs:
            paper.check(job)
    return jobs


class _Enumerator:
    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args

    @functools.cached_property
    def _run(self) -> "Run":
        """Made on first use, since a database that is up to date needs no cluster."""
        return long_runs.on_machines(self._args)

    def steps(self, job: "Job", skipped: int = 0, done: int = 0) -> Iterator["Step | None"]:
        from ..irreducibles import search

        if self._args.algorithm == "paper":
            from ..irreducibles.paper import algorithm_9

            return algorithm_9(job)
        return options.with_progress(
            search.steps(job, self._run, not self._args.count, skipped),
            lambda step: step.counts.orbits if step else 0,
            lambda: search.estimate(job),
            desc=f"girr-enum {job.group}",
            initial=done,
            unit_scale=True,
            smoothing=0,
        )

    def count_line(self, job: "Job") -> str:
        from ..irreducibles.search import total

        counts = total(self.steps(job))
        if self._args.format == "jsonl":
            return json.dumps(
                {"group": str(job.group)} | counts._asdict() | {"by_norm": dict(counts.by_norm)}
            )
        return f"{job.group}\t{counts.orbits}\t{counts.solutions}"


def _update(args: argparse.Namespace, jobs: list["Job"]) -> None:
    options.refuse_with(args, "--db", "count", "support", "shard", "output", "format", "raw")
    from ..irreducibles.database import update

    def waiting() -> None:
        note("enum", f"waiting for another run to finish with {args.db}")

    steps = _Enumerator(args).steps
    interval = 5.0 if args.checkpoint is None else args.checkpoint
    built = update(Path(args.db), jobs, steps, options.threads(args), interval, waiting)
    note("enum", f"{args.db}: built {built}, and {len(set(jobs)) - built} were up to date")


def _enumerate(args: argparse.Namespace) -> None:
    jobs, enumerator = _jobs(args), _Enumerator(args)
    if args.db is not None:
        _update(args, jobs)
    elif args.checkpoint is not None:
        raise GirrError("--checkpoint needs --db")
    elif args.count:
        options.print_lines(args, map(enumerator.count_line, jobs))
    else:
        from ..irreducibles.search import batches

        sections = (Section(job.header(), batches(enumerator.steps(job))) for job in jobs)
        options.write_output("enum", args, sections, progress=False)


def main() -> None:
    parser = Parser("enum", __doc__)
    add = parser.add_argument
    add(
        "groups",
        nargs="+",
        metavar="GROUP",
        help="40, a range 2..52, or a product: 2x4x8, C2xC4, 2^5",
    )
    add("--count", action="store_true", help="only print GROUP, ORBITS and SOLUTIONS")
    add("--max-norm", type=options.integer(1), metavar="K", help="at most K elements")
    add("--support", type=options.words, metavar="G,G", help="all solutions on these elements")
    add(
        "--algorithm",
        choices=("search", "paper"),
        default="search",
        help="paper: Algorithm 9, which holds all solutions in memory",
    )
    add("--db", metavar="DIR", help="bring DIR/GROUP.girr up to date for each group")
    add("--checkpoint", type=options.seconds, metavar="S", help="for --db (5 s)")
    long_runs.add_machines(parser)
    options.add_threads(parser)
    options.add_output(parser)
    run(parser, _enumerate)
