"""One problem, one run, one thread a process: us beside other solvers, with results compared."""

import shlex
import shutil
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from .baseline import with_baseline
from .contest import (
    OURS,
    PATIENCE,
    Entrant,
    Run,
    Summary,
    attempt,
    contest,
    read_stream,
    read_table,
)
from .equations import COUNT, time_equations
from .hilbert import Problem, girr_solve, other_solvers, seconds_without_start
from .report import Measurement
from .timing import CommandFailed, measure, tool

_ORDERS = (4, 8, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64)
# Random coefficients, from few columns with a large modulus to many with a small one.
CONGRUENCES = {
    (339564, 993909): 1000003,
    (792, 2472, 6469): 10007,
    (75955, 561914, 861169): 1000003,
    (60, 97, 375, 597): 1009,
    (615, 1409, 3518, 8314): 10007,
    (72, 93, 247, 429, 445): 1009,
    (16, 32, 58, 109, 142, 145): 211,
    (64, 591, 597, 643, 646, 971): 1009,
    (6, 7, 18, 29, 38, 51, 72, 75): 101,
    (61, 74, 158, 215, 277, 287, 293, 418): 503,
    (13, 14, 24, 25, 48, 71, 74, 75, 82, 88): 101,
    (4, 5, 14, 21, 28, 32, 35, 37, 40, 44, 46, 50): 61,
}
_ZERO_SUM = """
import sys
from zero_sum_sequences import AdditiveSequenceSpace, FiniteAdditiveGroup
n = int(sys.argv[1])
group = FiniteAdditiveGroup.cyclic_product(n)
for atom in AdditiveSequenceSpace(group, davenport_bound=n).enumerate_atom_catalogue():
    terms = [term[0] for term in atom]
    if any(terms):
        print(*(terms.count(g) for g in range(1, n)))
"""


def _master(n: int) -> Problem:
    return Problem(f"Z_{n}", [range(1, n)], n)


def _enumerate(options: str, case: Problem, folder: Path) -> Run:
    command = f"{tool('enum')} {case.modulus} -j 1 {options} | {tool('orbit')} -j 1 > p.girr"
    return command, read_stream(case.width)


def _zero_sum(python: str, case: Problem, folder: Path) -> Run:
    command = shlex.join([python, "-c", _ZERO_SUM, str(case.modulus)])
    return f"{command} > p.txt", read_table("p.txt", 0, case.width)


def _count(command: str, case: Problem, folder: Path) -> Run:
    line = f"cd {shlex.quote(str(Path.cwd()))}; {command} {case.modulus}"
    return line, lambda _, shown: Summary(int(shown.split()[2]))


def _roster(baselines: Sequence[str], python: str) -> dict[str, Entrant[Problem] | None]:
    """The entrants for all of Z_n, with None for one that is not installed."""
    python = str(Path(shutil.which(python) or python).absolute())
    try:
        measure(shlex.join([python, "-c", "import zero_sum_sequences"]))
        zero_sum = partial(_zero_sum, python)
    except CommandFailed:
        zero_sum = None
    return {
        OURS: partial(_enumerate, ""),
        "girr --count": partial(_count, f"{tool('enum')} -j 1 --count"),
        "Algorithm 9": partial(_enumerate, "--algorithm paper"),
        **other_solvers(),
        "zero-sum-sequences": zero_sum,
        **{f"baseline {k or ''}".strip(): partial(_count, c) for k, c in enumerate(baselines)},
    }


def _rows(
    case: Problem, entrants: dict[str, Entrant[Problem]], limit: float
) -> Iterator[Measurement]:
    for row in contest(case, entrants, limit, limit).values():
        row.pop("times_ours", None)  # some entrants only count, so this table has no ratios
        yield {"problem": case.name, "modulus": case.modulus} | row


def _time_orders(
    orders: Sequence[int], entrants: dict[str, Entrant[Problem]], limit: float
) -> Iterator[Measurement]:
    """An entrant that does not finish one order is not tried on larger ones."""
    for name in (OURS, "Algorithm 9"):
        attempt(entrants[name], _master(6), PATIENCE)  # compiles the kernels
    for n in sorted(orders):
        rows = list(_rows(_master(n), entrants, limit))
        entrants = {row["peer"]: entrants[row["peer"]] for row in rows if "seconds" in row}
        yield from rows


def _time_congruences(count: int, limit: float) -> Iterator[Measurement]:
    entrants: dict[str, Entrant[Problem]] = {OURS: girr_solve}
    entrants |= {name: solver for name, solver in other_solvers().items() if solver}
    attempt(girr_solve, Problem("warm-up", [(1, 2, 3)], 7), PATIENCE)
    for coefficients, n in list(CONGRUENCES.items())[:count]:
        case = Problem(f"{len(coefficients)} columns", [coefficients], n)
        bare = seconds_without_start(case)  # first, since it also compiles the kernels
        ours, *theirs = _rows(case, entrants, limit)
        yield ours | {"seconds_without_start": bare}
        yield from theirs


def peers(
    orders: Sequence[int] | None,
    congruences: int | None,
    equations: int | None,
    baseline: Sequence[str],
    zero_sum_python: str,
    time_limit: float,
) -> Iterator[Measurement]:
    """Whoever names a subset of the orders or congruences gets no equations unless they ask."""
    if equations is None:
        equations = COUNT if orders is None and congruences is None else 0
    if congruences is None:
        congruences = len(CONGRUENCES)

    def experiment(baselines: Sequence[str]) -> Iterator[Measurement]:
        roster = _roster(baselines, zero_sum_python)
        present = {name: entrant for name, entrant in roster.items() if entrant}
        yield from _time_orders(orders or _ORDERS, present, time_limit)
        yield from _time_congruences(congruences, time_limit)
        for name in roster:
            if name not in present:
                yield {"peer": name, "note": "not installed: skipped"}
        yield from time_equations(equations, time_limit)

    return with_baseline(experiment, baseline, "peer")
