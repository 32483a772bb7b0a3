"""Strengthen an integer program with rounds of cuts, each proved in exact arithmetic.

examples:
  girr-cut model.mps -o stronger.mps
  girr-cut model.mps --cuts cuts.girr --time-limit 10 && girr-check --model model.mps cuts.girr
  girr-cut model.mps --solve --solution best.txt

Exit 1 means that the LP relaxation is infeasible or unbounded. After Ctrl-C the cuts and the best
point so far are written, and the exit status is 130.
"""

import argparse
import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..cuts.progress import (
    DEFAULT_FAMILIES,
    SEARCH_FAMILIES,
    SOLVERS,
    Progress,
    Report,
    require_families,
)
from ..deadline import until
from ..errors import GirrError
from ..files import atomic_output
from ..models.files.writers import write_model
from ..models.model import Model
from ..models.points import write_point
from . import cut_report, options
from .exits import on_signal
from .runtime import Parser, note, run
from .status import StatusLine


def _check_options(args: argparse.Namespace) -> None:
    require_families(args.families or ())
    names = [name for name in (args.output, args.cuts, args.solution) if name]
    if "-" in names:
        raise GirrError(
            "standard output shows the rounds: -o, --cuts and --solution need file names"
        )
    if len({Path(name).resolve() for name in names}) < len(names):
        raise GirrError("two of -o, --cuts and --solution name the same file")
    if args.portable and not args.output:
        raise GirrError("--portable needs -o")
    if args.solver and not args.solve:
        raise GirrError("--solver needs --solve")


def _silence_libraries() -> None:
    """SCIP's LP solver writes remarks on its tolerances to descriptor 2, whatever it is told."""
    with contextlib.suppress(OSError):  # it may be closed
        sys.stderr = open(os.dup(2), "w", buffering=1)  # noqa: SIM115
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def _work(
    args: argparse.Namespace, model: Model, deadline: float, stop: threading.Event, report: Report
) -> None:
    if args.solve:
        from ..optimise.driver import Optimisation

        optimisation = Optimisation(
            model,
            deadline,
            args.families,
            report=report,
            interrupted=stop,
            threads=options.threads(args),
            wants_cuts=bool(args.output or args.cuts),
        )
        report(optimisation.run(args.solver))
        return
    from ..cuts.rounds import cutting_planes

    for state in cutting_planes(model, args.families or DEFAULT_FAMILIES, deadline):
        report(state)


def _states(args: argparse.Namespace, model: Model, started: float) -> Iterator[Progress]:
    """The state after each round, and the last one. The search only updates a status line."""
    deadline, interrupted = started + args.time_limit, threading.Event()
    on_signal(signal.SIGINT, lambda *_: interrupted.set())
    status = StatusLine("cut")
    work = partial(_work, args, model, deadline, interrupted)
    for state in until(work, Progress(), deadline, interrupted):
        if state.status is None and state.nodes is not None:
            status.show(cut_report.search_progress(state))
        else:
            status.clear()
            yield state


def _cut(args: argparse.Namespace) -> int:
    started = time.monotonic()
    _check_options(args)
    model = options.load_model(args.model, args.literal)
    if args.solver == "scip":
        _silence_libraries()
    from ..cuts.results import Results
    from ..stream.writer import write_sections

    lines = cut_report.as_json if args.format == "jsonl" else cut_report.as_text
    # The files open first: a path that cannot be written should not cost a minute's work.
    with contextlib.ExitStack() as stack:
        output, stream, solution = (
            name and stack.enter_context(atomic_output(name, unless_empty=True))
            for name in (args.output, args.cuts, args.solution)
        )
        for state in _states(args, model, started):
            if state.status:
                results = Results(model, state.cuts)
                state = replace(state, cuts=results.cuts)
            for line in lines(model, state, time.monotonic() - started, args.solve):
                print(line, flush=True)
        if state.status == "time_limit" and "groupirr_tools.jit.compiler_process" in sys.modules:
            note("cut", "some of the time went into compiling; girr-bench kernels does that once")
        no_optimum = str(state.status).startswith("lp_")
        if output and not no_optimum:
            stronger = results.stronger_model()
            if remark := write_model(output, stronger, args.output, portable=args.portable):
                note("cut", remark)
        if stream and not no_optimum:
            write_sections(stream, [results.section()])
        if solution and state.point:
            write_point(solution, model, state.point)
        elif solution:
            note("cut", f"no integer point was found, so {args.solution} is not written")
    return 1 if no_optimum else 130 if state.status == "interrupted" else 0


def main() -> None:
    parser = Parser("cut", __doc__)
    add = parser.add_argument
    add("model", metavar="MODEL", help="an LP or MPS file")
    add("-o", "--output", metavar="FILE", help="the model with its cuts: .mps or .lp, also .gz")
    add("--cuts", metavar="FILE", help="the cuts and their proofs, for girr-check")
    add("--solve", action="store_true", help="go on to the optimum")
    add("--solver", choices=SOLVERS, type=str.lower, help="for --solve (highs); scip is an extra")
    add("--solution", metavar="FILE", help="the best integer point found, as NAME VALUE lines")
    add("--time-limit", type=options.seconds, default=60.0, metavar="S", help="default: 60")
    add(
        "--families",
        type=options.words,
        metavar="F,F",
        help=f"default: {','.join(DEFAULT_FAMILIES)}, and with --solve "
        f"{','.join(SEARCH_FAMILIES)}; also pairs",
    )
    add("--format", choices=("text", "jsonl"), type=str.lower)
    options.add_literal(parser)
    options.add_portable(parser)
    run(parser, _cut)
