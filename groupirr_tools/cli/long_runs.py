"""The options of a long run: --shard, --scheduler and --resume."""

import argparse
import contextlib
import itertools
import os
import re
import signal
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from ..errors import GirrError
from ..stream.header import Section
from . import options
from .exits import die_by_signal, on_signal
from .runtime import note

if TYPE_CHECKING:
    from ..runs.run import Run
    from ..runs.state import State

_INTERVAL = 40.0  # seconds between two saves
_GRACE = 25  # seconds after a signal. Slurm's SIGKILL follows its SIGTERM by 30.


def _shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,6})/(\d{1,6})", text.strip())
    if not match or int(match[1]) >= int(match[2]):
        raise argparse.ArgumentTypeError(f"'{text}' is not I/K with 0 <= I < K < 1000000")
    return int(match[1]), int(match[2])


def add_machines(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--shard", type=_shard, metavar="I/K", help="part I of K, counted from 0")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")


def add_resume(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--resume", metavar="DIR", help="keep the state there, and go on from it")
    add("--checkpoint", type=options.seconds, metavar="S", help=f"for --resume ({_INTERVAL:.0f} s)")


def _save_on_signals(state: "State") -> None:
    def stop(number: int, _: Any) -> None:
        # No turn may come, as behind a full pipe. A second signal also ends the wait.
        for later in (number, signal.SIGALRM):
            signal.signal(later, lambda *_: die_by_signal(number))
        signal.alarm(_GRACE)
        state.save_soon(lambda: die_by_signal(number))

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        on_signal(number, stop)


def on_machines(args: argparse.Namespace) -> "Run":
    """The run that -j, --shard and --scheduler ask for."""
    from ..runs.run import Run

    cluster = None
    if args.scheduler:
        from ..runs.cluster import Cluster

        cluster = Cluster(args.scheduler)
    return Run(options.threads(args), args.shard or (0, 1), cluster)


@contextlib.contextmanager
def long_run(tool: str, args: argparse.Namespace, job: Callable[[], Any]) -> Iterator["Run | None"]:
    """None without any of the options, so that a small job imports nothing more.

    `job` gives what is asked for, as the name under which its state is kept.
    """
    if args.checkpoint is not None and args.resume is None:
        raise GirrError("--checkpoint needs --resume")
    if args.resume == "" or (args.resume and os.path.isfile(args.resume)):
        raise GirrError(f"--resume needs a folder, and '{args.resume}' is not one")
    if not args.resume:
        yield on_machines(args) if args.shard or args.scheduler else None
        return
    from dataclasses import replace
    from pathlib import Path

    from ..runs.state import kept_in

    def waiting() -> None:
        note(tool, f"waiting for another run of this job to finish with {args.resume}")

    run = on_machines(args)
    interval = _INTERVAL if args.checkpoint is None else args.checkpoint
    with kept_in(Path(args.resume), [tool, job(), run.shard], interval, waiting) as state:
        _save_on_signals(state)
        yield replace(run, state=state)


def as_shard(section: Section, run: "Run | None") -> Section:
    """Says in the header which shard it is, and of which plan. The first batch settles the plan."""
    if not (run and run.is_sharded):
        return section
    batches = iter(section.batches)
    first = list(itertools.islice(batches, 1))
    header = section.header.within(shard=list(run.shard), plan=run.plan())
    return Section(header, itertools.chain(first, batches))
