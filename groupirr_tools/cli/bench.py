"""Redo the paper's tables, and measure speed. A row with ok = NO gives exit 1.

examples:
  girr-bench table1
  girr-bench lifting --dimensions 10,15 --moduli 2..10,exact --format tsv -o lifting.tsv
  girr-bench peers --format tsv -o peers.tsv
  girr-bench plot peers.tsv -o peers.png
  girr-bench cuts models/ --time-limit 10
  girr-bench families models/ --optima optima.tsv --time-limit 5
  girr-bench frobenius --time-limit 10
"""

import argparse
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path

from ..bench.baseline import with_baseline
from ..bench.report import Row, lines, read_rows
from ..cuts.progress import DEFAULT_FAMILIES, SOLVERS, require_families
from ..errors import GirrError
from ..files import atomic_output
from . import options
from .runtime import Parser, run

_ORDERS = (4, 8, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64)
_PARTS = ("start", "search", "streams", "lifting", "groups")
_LIFTING_DEFAULTS = {  # moduli, objectives, settings
    "lifting": ("2..30", 40, "1,2,3"),
    "moduli": ("30,61,127,251,exact", 10, "1,2,3"),
    "bounds": ("17", 10, "1,2"),
}


def _numbers(least: int, most: int, *names: str) -> Callable[[str], list[str]]:
    """A list such as `2..10,17`."""

    def parse(text: str) -> list[str]:
        values: list[str] = []
        for word in options.words(text):
            ends = (
                []
                if word in names
                else list(map(options.integer(least, most), re.split(r"\.\.", word, maxsplit=1)))
            )
            values += map(str, range(ends[0], ends[-1] + 1)) if ends else [word]
        if not values:
            raise argparse.ArgumentTypeError("the list is empty")
        return list(dict.fromkeys(values))

    return parse


def _lifting(args: argparse.Namespace) -> Iterable[Row]:
    from ..bench import lifting
    from ..bench.knapsacks import SETTINGS

    moduli, objectives, settings = _LIFTING_DEFAULTS[args.experiment]
    plan = lifting.Plan(
        list(map(int, args.dimensions)),
        [SETTINGS[int(number) - 1] for number in args.settings or settings.split(",")],
        args.moduli or _numbers(2, 10**6, "exact")(moduli),
        args.instances,
        args.objectives or objectives,
        args.seed,
        options.threads(args),
    )
    experiment = lifting.bounds if args.experiment == "bounds" else lifting.lifting
    return experiment(
        plan, lambda items, total: options.with_progress(items, total=total, desc="instances")
    )


def _peers(args: argparse.Namespace) -> Iterable[Row]:
    from ..bench.equations import COUNT, equations
    from ..bench.peers import peers

    # Whoever names a subset of the congruences gets no equations unless they ask.
    everything = args.orders is None and args.congruences is None
    count = COUNT * everything if args.equations is None else min(args.equations, COUNT)

    def experiment(baselines: Sequence[str]) -> Iterable[Row]:
        orders, seconds = list(map(int, args.orders or _ORDERS)), args.time_limit or 10
        congruences = 12 if args.congruences is None else args.congruences
        yield from peers(orders, congruences, baselines, args.zero_sum_python, seconds)
        yield from equations(count, seconds)

    return with_baseline(experiment, args.baseline, "peer")


def _speed(args: argparse.Namespace) -> Iterable[Row]:
    from ..bench.speed import speed

    if unknown := set(args.parts) - set(_PARTS):
        raise GirrError(f"--parts takes {', '.join(_PARTS)}, not {unknown.pop()}")
    if "search" not in args.parts:  # no other part runs the baseline
        return speed(args.parts, [])
    return with_baseline(lambda baselines: speed(args.parts, baselines), args.baseline, "figure")


def _rows(args: argparse.Namespace) -> Iterable[Row]:
    require_families(args.families or ())
    if args.experiment == "cuts":
        from ..bench.cuts import cuts
        from ..bench.families import read_optima

        known = {} if args.optima is None else read_optima(args.optima)
        return cuts(
            Path(args.path), args.time_limit or 60, args.families or DEFAULT_FAMILIES, known
        )
    if args.experiment == "bounded":
        from ..bench.bounded import OWN_LIST, bounded

        return bounded(Path(args.path or OWN_LIST), args.time_limit or 10)
    if args.experiment == "families":
        from ..bench.families import families, read_optima

        optima = None if args.optima is None else read_optima(args.optima)
        return families(Path(args.path), args.time_limit or 60, optima, args.jobs or 1)
    if args.experiment == "solve":
        from ..bench.solving import solving

        installed = [solver for solver in SOLVERS if solver != "scip" or find_spec("pyscipopt")]
        solvers, seconds = [args.solver] if args.solver else installed, args.time_limit or 60
        return solving(Path(args.path), solvers, args.seeds, seconds, args.families, args.jobs or 1)
    if args.experiment == "primal":
        from ..bench.primal import primal
        from ..optimise.augment.improvement import RELAXATIONS, USUAL_RELAXATIONS

        if not set(relaxations := args.relaxations or USUAL_RELAXATIONS) <= set(RELAXATIONS):
            raise GirrError(f"--relaxations takes {', '.join(RELAXATIONS)}")
        seconds = args.time_limit or 60
        return primal(Path(args.path), seconds, args.method, relaxations, args.jobs or 1)
    if args.experiment == "vertices":
        from ..bench.vertices import vertices

        return vertices(list(map(int, args.orders or range(2, 101))), options.threads(args))
    if args.experiment == "kernels":
        from ..bench.kernels import kernels

        return kernels(options.threads(args))
    if args.experiment == "frobenius":
        from ..bench.frobenius import frobenius

        keep_in = None if args.path is None else Path(args.path)
        return frobenius(keep_in, args.time_limit or 60, args.families or DEFAULT_FAMILIES)
    if args.experiment == "peers":
        return _peers(args)
    if args.experiment == "speed":
        return _speed(args)
    from ..bench import paper

    if args.experiment == "table1":
        return paper.table1(options.threads(args))
    return paper.table2() if args.experiment == "table2" else paper.examples()


def _plot(args: argparse.Namespace) -> None:
    from ..bench.plots import plot

    form = Path(args.output or "").suffix.lower()[1:]
    if form not in ("png", "svg", "pdf"):
        raise GirrError("plot needs -o with a name that ends in .png, .svg or .pdf")
    with atomic_output(args.output) as file:
        plot(read_rows(args.path), file, form)


def _bench(args: argparse.Namespace) -> int:
    needs_path = args.experiment in ("cuts", "families", "solve", "primal", "plot")
    if args.experiment not in ("frobenius", "bounded") and needs_path != (args.path is not None):
        raise GirrError(
            "families, cuts, solve and primal take a FOLDER, plot takes a FILE, frobenius may "
            "take a FOLDER, bounded a FILE, and the others take neither"
        )
    if args.experiment == "plot":
        _plot(args)
        return 0
    with atomic_output(args.output) as file:
        if args.experiment in _LIFTING_DEFAULTS:
            rows = list(_lifting(args))
        else:
            rows = list(options.with_progress(_rows(args), desc=args.experiment, unit=" rows"))
        file.write("".join(f"{line}\n" for line in lines(rows, args.format)).encode())
    return int(any(row.get("ok") is False for row in rows))


def main() -> None:
    parser = Parser("bench", __doc__)
    experiments = (
        "table1",
        "table2",
        "examples",
        *_LIFTING_DEFAULTS,
        "peers",
        "bounded",
        "speed",
        "cuts",
        "families",
        "frobenius",
        "solve",
        "primal",
        "vertices",
        "kernels",
        "plot",
    )
    parser.add_argument(
        "experiment", choices=experiments, metavar="EXPERIMENT", help=", ".join(experiments)
    )
    parser.add_argument(
        "path",
        nargs="?",
        metavar="FOLDER|FILE",
        help="a folder of models, or the file for plot or bounded",
    )
    options.add_threads(parser)
    options.add_output(parser, ("text", "tsv", "jsonl"))
    add = parser.add_argument_group(
        "lifting (Tables 3 to 6), moduli (up to exact), bounds (beside Gomory)"
    ).add_argument
    add("--dimensions", type=_numbers(4, 200), default="10,15,20,30", metavar="N,N")
    add("--settings", type=_numbers(1, 3), metavar="S,S", help="1: u=1 (8), 2: u=1 (9), 3: u=2 (8)")
    add("--moduli", type=_numbers(2, 10**6, "exact"), metavar="M,M", help="such as 2..30,exact")
    add("--instances", type=options.integer(1), default=30, metavar="N")
    add("--objectives", type=options.integer(1), metavar="N")
    add("--seed", type=options.integer(0), default=0, metavar="N")
    add = parser.add_argument_group("the other experiments").add_argument
    add(
        "--baseline",
        action="append",
        default=[],
        metavar="COMMAND",
        help="COMMAND N prints N, orbits, solutions (default: our C search, built with cc)",
    )
    add(
        "--orders",
        type=_numbers(2, 256),
        metavar="N,N",
    )
    add(
        "--congruences",
        type=options.integer(0, 12),
        metavar="N",
        help="the first N of 12",
    )
    add("--equations", type=options.integer(0), metavar="N", help="the first N of 21")
    add(
        "--zero-sum-python",
        default=sys.executable,
        metavar="PYTHON",
        help="one with zero-sum-sequences",
    )
    add(
        "--time-limit",
        type=options.seconds,
        metavar="S",
        help="for each run (peers and bounded 10, others 60)",
    )
    add("--method", choices=("branch", "tableau"), default="branch", help="for primal")
    add("--relaxations", type=options.words, metavar="R,R", help="for primal: row,modulo,corner")
    add(
        "--optima",
        metavar="FILE",
        help="for cuts and families: TSV with the columns model and optimum",
    )
    add("--solver", choices=SOLVERS, help="for solve (default: both)")
    add("--seeds", type=options.integer(1), default=3, metavar="N", help="for solve (3)")
    add("--parts", type=options.words, default=_PARTS, metavar="P,P", help=",".join(_PARTS))
    add(
        "--families",
        type=options.words,
        metavar="F,F",
        help="as for girr-cut",
    )
    run(parser, _bench)
