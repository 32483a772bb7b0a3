"""Redo the paper's tables, and measure speed. A row with ok = NO gives exit 1.

examples:
  girr-bench table1
  girr-bench lifting --dimensions 10,15 --moduli 2..10,exact --format tsv -o lifting.tsv
  girr-bench peers --format tsv -o peers.tsv
  girr-bench plot peers.tsv -o peers.png
  girr-bench markov --problems tables-335,k5-binary
  girr-bench questions --problems coins,claw
  girr-bench cones --problems tsp-7,magic-6
  girr-bench cuts models/ --time-limit 10
  girr-bench families models/ --optima optima.tsv --time-limit 5
  girr-bench frobenius --time-limit 10
"""

import argparse
import pkgutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import bench
from ..bench.report import lines, read_rows
from ..cuts.progress import DEFAULT_FAMILIES, SOLVERS, require_families
from ..errors import GirrError
from ..files import atomic_output
from ..parallel import usable_cores
from . import options
from .runtime import Parser, run

_REQUIRED = object()
_PARTS = ("start", "search", "streams", "lifting", "groups")
_THREADS: dict[str, Any] = {"jobs": usable_cores()}
_MODELS = {"path": _REQUIRED, "time_limit": 60}
_SAMPLE = {"instances": 30, "objectives": 10, "seed": 0}
_KNAPSACKS = _THREADS | _SAMPLE | {"dimensions": (10, 15, 20, 30), "settings": (1, 2, 3)}
_PEERS = {"orders": None, "congruences": None, "equations": None, "baseline": ()}

# Each experiment is a function in bench/, which is imported only when it runs. With it come the
# options that it takes as keyword arguments, and their defaults.
_EXPERIMENTS: dict[str, tuple[str, dict[str, Any]]] = {
    "table1": ("paper:table1", _THREADS),
    "table2": ("paper:table2", {}),
    "examples": ("paper:examples", {}),
    "lifting": ("lifting:lifting", _KNAPSACKS | {"moduli": range(2, 31), "objectives": 40}),
    "moduli": ("lifting:lifting", _KNAPSACKS | {"moduli": (30, 61, 127, 251, "exact")}),
    "bounds": ("lifting:bounds", _KNAPSACKS | {"moduli": (17,), "settings": (1, 2)}),
    "peers": ("peers:peers", _PEERS | {"zero_sum_python": sys.executable, "time_limit": 10}),
    "bounded": ("bounded:bounded", {"path": None, "time_limit": 10}),
    "questions": ("questions:questions", {"problems": None, "time_limit": 10}),
    "markov": ("markov:markov", {"path": None, "problems": None, "time_limit": 120}),
    "cones": ("cones:cones", {"path": None, "problems": None, "time_limit": 600}),
    "speed": ("speed:speed", {"parts": _PARTS, "baseline": ()}),
    "cuts": ("cuts:cuts", _MODELS | {"families": DEFAULT_FAMILIES, "optima": None}),
    "families": ("families:families", _MODELS | {"optima": None, "jobs": 1}),
    "frobenius": ("frobenius:frobenius", _MODELS | {"path": None, "families": DEFAULT_FAMILIES}),
    "solve": ("solving:solve", _MODELS | {"solver": None, "seeds": 3, "families": None, "jobs": 1}),
    "primal": ("primal:primal", _MODELS | {"method": "branch", "relaxations": None, "jobs": 1}),
    "vertices": ("vertices:vertices", _THREADS | {"orders": range(2, 101)}),
    "kernels": ("kernels:kernels", _THREADS),
}


def _numbers(least: int, most: int, *names: str) -> Callable[[str], list[int | str]]:
    """A list such as `2..10,17`, which may also hold the `names`."""

    def parse(text: str) -> list[int | str]:
        values: list[int | str] = []
        for word in options.words(text):
            if word in names:
                values.append(word)
            else:
                ends = list(map(options.integer(least, most), word.split("..", 1)))
                values += range(ends[0], ends[-1] + 1)
        if not values:
            raise argparse.ArgumentTypeError("the list is empty")
        return list(dict.fromkeys(values))

    return parse


def _arguments(args: argparse.Namespace, defaults: dict[str, Any]) -> dict[str, Any]:
    """The options that were given, and the defaults of the others."""
    args.time_limit = args.time_limit or None  # 0 also asks for the default
    given = {name: value for name in defaults if (value := getattr(args, name)) is not None}
    chosen = defaults | given
    if _REQUIRED in chosen.values() or (args.path is not None and "path" not in chosen):
        raise GirrError(
            "families, cuts, solve and primal take a FOLDER, plot takes a FILE, frobenius, "
            "markov and cones may take a FOLDER, bounded a FILE, and the others take neither"
        )
    return chosen


def _plot(path: str, output: str) -> None:
    from ..bench.plots import plot

    form = Path(output).suffix.lower()[1:]
    if form not in ("png", "svg", "pdf"):
        raise GirrError("plot needs -o with a name that ends in .png, .svg or .pdf")
    with atomic_output(output) as file:
        plot(read_rows(path), file, form)


def _bench(args: argparse.Namespace) -> int:
    if args.experiment == "plot":
        _plot(**_arguments(args, {"path": _REQUIRED, "output": ""}))
        return 0
    function, defaults = _EXPERIMENTS[args.experiment]
    arguments = _arguments(args, defaults)
    require_families(args.families or ())
    with atomic_output(args.output) as file:
        found = pkgutil.resolve_name(f"{bench.__name__}.{function}")(**arguments)
        rows = list(options.with_progress(found, desc=args.experiment, unit=" rows"))
        file.write("".join(f"{line}\n" for line in lines(rows, args.format)).encode())
    return int(any(row.get("ok") is False for row in rows))


def main() -> None:
    parser = Parser("bench", __doc__)
    add, names = parser.add_argument, [*_EXPERIMENTS, "plot"]
    add("experiment", choices=names, metavar="EXPERIMENT", help=", ".join(names))
    add(
        "path",
        nargs="?",
        metavar="FOLDER|FILE",
        help="a folder of models or matrices, or the file for plot or bounded",
    )
    options.add_threads(parser)
    options.add_output(parser, ("text", "tsv", "jsonl"))
    add = parser.add_argument_group(
        "lifting (Tables 3 to 6), moduli (up to exact), bounds (beside Gomory)"
    ).add_argument
    add("--dimensions", type=_numbers(4, 200), metavar="N,N")
    add("--settings", type=_numbers(1, 3), metavar="S,S", help="1: u=1 (8), 2: u=1 (9), 3: u=2 (8)")
    add("--moduli", type=_numbers(2, 10**6, "exact"), metavar="M,M", help="such as 2..30,exact")
    add("--instances", type=options.integer(1), metavar="N")
    add("--objectives", type=options.integer(1), metavar="N")
    add("--seed", type=options.integer(0), metavar="N")
    add = parser.add_argument_group("the other experiments").add_argument
    add(
        "--baseline",
        action="append",
        metavar="COMMAND",
        help="COMMAND N prints N, orbits, solutions (default: our C search, built with cc)",
    )
    add("--orders", type=_numbers(2, 256), metavar="N,N")
    add("--congruences", type=options.integer(0, 12), metavar="N", help="the first N of 12")
    add("--equations", type=options.integer(0), metavar="N", help="the first N of 21")
    add("--zero-sum-python", metavar="PYTHON", help="one with zero-sum-sequences")
    add(
        "--time-limit",
        type=options.seconds,
        metavar="S",
        help="for each run (peers, bounded and questions 10, markov 120, cones 600, others 60)",
    )
    add("--problems", type=options.words, metavar="P,P", help="for markov, cones and questions")
    add("--method", choices=("branch", "tableau"), help="for primal")
    add("--relaxations", type=options.words, metavar="R,R", help="for primal: row,modulo,corner")
    add(
        "--optima",
        metavar="FILE",
        help="for cuts and families: TSV with the columns model and optimum",
    )
    add("--solver", choices=SOLVERS, help="for solve (default: both)")
    add("--seeds", type=options.integer(1), metavar="N", help="for solve (3)")
    add("--parts", type=options.words, metavar="P,P", help=",".join(_PARTS))
    add("--families", type=options.words, metavar="F,F", help="as for girr-cut")
    run(parser, _bench)
