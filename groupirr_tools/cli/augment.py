"""From a feasible point of an all-integer model to better ones, or to a proof that there is none.

examples:
  girr-augment model.lp --point x1=1,x2=1
  girr-augment model.mps --point @start.txt --time-limit 10 --solution best.txt
  girr-augment model.lp --point x1=1,x2=1 --method tableau --trace

Exit 1 means that the model is unbounded. After Ctrl-C the best point so far is written, and the
exit status is 130.
"""

import argparse
import contextlib
import json
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping

from ..deadline import until
from ..errors import GirrError
from ..files import atomic_output
from ..models.arguments import parse_point, require_feasible
from ..models.model import Model
from ..models.points import objective_at, write_point
from ..optimise.augment.improvement import MAX_COLUMNS, METHODS, Improvement, require_all_integer
from . import options
from .exits import on_signal
from .runtime import Parser, run

_ENDINGS = {
    "optimal": "the point is optimal",
    "time_limit": "the time is up",
    "interrupted": "interrupted",
    "column_limit": "the columns are more than --max-columns allows",
    "unbounded": "the objective improves without end along the ray",
}


def _named(model: Model, values: Mapping[int, int]) -> dict[str, int]:
    return {model.variables[j].name: value for j, value in values.items() if value}


def _line(model: Model, step: Improvement, form: str | None) -> str:
    vector, point = _named(model, step.vector), _named(model, dict(enumerate(step.point)))
    if form == "jsonl":
        if not step.status:
            return json.dumps({"vector": vector, "objective": str(step.objective)})
        last = {"status": step.status, "objective": str(step.objective), "point": point}
        return json.dumps(last | ({"ray": vector} if vector else {}) | model.reading())
    moves = ", ".join(f"{name} {value:+}" for name, value in vector.items())
    if not step.status:
        return f"objective {step.objective}: {moves}"
    shown = ",".join(f"{name}={value}" for name, value in point.items()) or "0"
    ending = f"{_ENDINGS[step.status]} {moves}".rstrip()
    return f"{ending}; objective {step.objective} at {shown}"


def _augment(args: argparse.Namespace) -> int:
    deadline, interrupted = time.monotonic() + args.time_limit, threading.Event()
    if args.solution == "-":
        raise GirrError("standard output shows the steps: --solution needs a file name")
    if args.trace and args.method != "tableau":
        raise GirrError("--trace needs --method tableau")
    stated = options.load_model(args.model, args.literal)
    model = options.widened_with_note("augment", stated, strict=True)
    require_all_integer(model)
    require_feasible(point := parse_point(args.point, model), model)

    def work(report: Callable[[Improvement], None]) -> None:
        from ..optimise.augment.driver import augment

        for step in augment(model, point, args.method, deadline, args.max_columns, args.trace):
            report(step)

    start = Improvement(list(map(int, point)), objective_at(model, point), {})
    with contextlib.ExitStack() as stack:
        solution = args.solution and stack.enter_context(atomic_output(args.solution))
        on_signal(signal.SIGINT, lambda *_: interrupted.set())
        for step in until(work, start, deadline, interrupted):
            if step.trace:
                print(step.trace, file=sys.stderr, flush=True)
            else:
                print(_line(model, step, args.format), flush=True)
        if solution:
            write_point(solution, model, step.point)
    return {"unbounded": 1, "interrupted": 130}.get(str(step.status), 0)


def main() -> None:
    parser = Parser("augment", __doc__)
    add = parser.add_argument
    add("model", metavar="MODEL", help="an LP or MPS file")
    add(
        "--point",
        required=True,
        metavar="P",
        help="x1=1,x2=1 (the rest are 0), a full list, or @FILE",
    )
    add(
        "--method",
        choices=METHODS,
        default=METHODS[0],
        help="branch and bound (the default), or the paper's primal scheme",
    )
    add("--trace", action="store_true", help="show the tableau's steps on standard error")
    add("--time-limit", type=options.seconds, default=60.0, metavar="S", help="default: 60")
    add("--solution", metavar="FILE", help="the last point, as NAME VALUE lines")
    add(
        "--max-columns",
        type=options.integer(1),
        default=MAX_COLUMNS,
        metavar="N",
        help=f"default: {MAX_COLUMNS}",
    )
    add("--format", choices=("text", "jsonl"), type=str.lower)
    options.add_literal(parser)
    run(parser, _augment)
