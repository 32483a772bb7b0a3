"""Strengthen an integer program with rounds of cuts, each proved in exact arithmetic.

examples:
  girr-cut model.mps -o stronger.mps
  girr-cut model.mps --cuts cuts.girr --time-limit 10 && girr-check --model model.mps cuts.girr

Exit 1 means that the LP relaxation is infeasible or unbounded. After Ctrl-C the cuts found so
far are written, and the exit status is 130.
"""

import argparse
import contextlib
import json
import signal
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..cuts.deadline import until
from ..cuts.state import DEFAULT_FAMILIES, FAMILIES, State
from ..errors import GirrError
from ..files import atomic_output
from ..models.model import Model
from ..models.writers import write_model
from . import options
from .runtime import Parser, note, on_signal, run

_ENDINGS = {
    "integral": "the LP optimum is integral",
    "no_cut": "no further cut was found",
    "stalled": "the bound stopped moving",
    "time_limit": "the time is up",
    "interrupted": "interrupted",
    "numerical": "the LP is too badly scaled to go on in floating point",
    "infeasible": "the cuts prove that the model is infeasible",
    "no_usable_row": "the model has no usable row",
    "lp_infeasible": "the LP relaxation is infeasible, so there is nothing to cut",
    "lp_unbounded": "the LP relaxation is unbounded, so it has no optimum to cut off",
}


def _report(model: Model, state: State, seconds: float, form: str | None) -> Iterator[str]:
    facts: dict[str, Any] = {
        "bound": state.bound,
        "cuts": len(state.cuts),
        "seconds": round(seconds, 2),
    }
    if form == "jsonl":
        final = {"status": state.status, "lp_bound": state.lp_bound} | facts
        final |= {"rounds": state.round, "unused_rows": len(state.left_out)} | model.reading()
        yield json.dumps(final if state.status else {"round": state.round} | facts)
    elif not state.status:
        cuts = f"cuts {len(state.cuts):<5}"
        yield f"round {state.round:<4} bound {state.bound:<16.10g} {cuts} {seconds:.1f} s"
    else:
        if remark := options.rounding_remark(model):
            yield remark
        if state.left_out:
            name, reason = next(iter(state.left_out.items()))
            yield f"{len(state.left_out)} row(s) not used, and kept as they are: {name} {reason}"
        moved = (
            "" if state.bound is None else f"; bound {state.lp_bound:.10g} -> {state.bound:.10g}"
        )
        yield f"{_ENDINGS[state.status]}{moved}; {len(state.cuts)} cut(s)"


class _NothingToWrite(Exception):
    pass


def _cut(args: argparse.Namespace) -> int:
    started, interrupted = time.monotonic(), threading.Event()
    if unknown := set(args.families) - set(FAMILIES):
        raise GirrError(f"--families takes {', '.join(FAMILIES)}, not {unknown.pop()}")
    if "-" in (args.output, args.cuts):
        raise GirrError("standard output shows the rounds: -o and --cuts need file names")
    if args.output and args.cuts and Path(args.output).resolve() == Path(args.cuts).resolve():
        raise GirrError("-o and --cuts name the same file")
    if args.portable and not args.output:
        raise GirrError("--portable needs -o")
    model = options.load_model(args.model, args.literal)
    from ..cuts.results import Results
    from ..stream.writer import write_sections

    # Both files open first: a path that cannot be written should not cost a minute's work.
    with contextlib.suppress(_NothingToWrite), contextlib.ExitStack() as stack:
        output, stream = (
            name and stack.enter_context(atomic_output(name)) for name in (args.output, args.cuts)
        )
        on_signal(signal.SIGINT, lambda *_: interrupted.set())
        for state in until(model, args.families, started + args.time_limit, interrupted):
            if state.status:
                results = Results(model, state.cuts)
                state = replace(state, cuts=results.cuts)
            for line in _report(model, state, time.monotonic() - started, args.format):
                print(line, flush=True)
        if str(state.status).startswith("lp_"):
            raise _NothingToWrite
        if output:
            stronger = results.stronger_model()
            if remark := write_model(output, stronger, args.output, portable=args.portable):
                note("cut", remark)
        if stream:
            write_sections(stream, [results.section()])
        return 130 if state.status == "interrupted" else 0
    return 1


def main() -> None:
    parser = Parser("cut", __doc__)
    add = parser.add_argument
    add("model", metavar="MODEL", help="an LP or MPS file")
    add("-o", "--output", metavar="FILE", help="the model with its cuts: .mps or .lp, also .gz")
    add("--cuts", metavar="FILE", help="the cuts and their proofs, for girr-check")
    add("--time-limit", type=options.seconds, default=60.0, metavar="S", help="default: 60")
    add(
        "--families",
        type=options.words,
        default=DEFAULT_FAMILIES,
        metavar="F,F",
        help=f"default: {','.join(DEFAULT_FAMILIES)}; also pairs",
    )
    add("--format", choices=("text", "jsonl"), type=str.lower)
    options.add_literal(parser)
    options.add_portable(parser)
    run(parser, _cut)
