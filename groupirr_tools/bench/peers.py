"""One problem, one run, one thread a process: us beside other solvers, with results compared."""

import shlex
import shutil
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from .contest import Run, Summary, attempt, read_stream, read_table
from .hilbert import Problem, girr_solve, other_solvers, seconds_without_start
from .report import Row
from .timing import CommandFailed, measure, tool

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


Peer = Callable[[Problem, Path], Run | None]


def _master(n: int) -> Problem:
    return Problem(f"Z_{n}", [range(1, n)], n)


def _is_master(case: Problem) -> bool:
    return case == _master(case.modulus)


def _ours(case: Problem, folder: Path, how: str = "") -> Run:
    if not _is_master(case):
        return girr_solve(case, folder)
    command = f"{tool('enum')} {case.modulus} -j 1 {how} | {tool('orbit')} -j 1 > p.girr"
    return command, read_stream(case.width)


def _algorithm_9(case: Problem, folder: Path) -> Run | None:
    return _ours(case, folder, "--algorithm paper") if _is_master(case) else None


def _zero_sum(python: str) -> Peer:
    def run(case: Problem, folder: Path) -> Run | None:
        command = f"{shlex.join([python, '-c', _ZERO_SUM, str(case.modulus)])} > p.txt"
        return (command, read_table("p.txt", 0, case.width)) if _is_master(case) else None

    return run


def _counter(command: str) -> Peer:
    def run(case: Problem, folder: Path) -> Run | None:
        line = f"cd {shlex.quote(str(Path.cwd()))}; {command} {case.modulus}"
        return (
            (line, lambda _, shown: Summary(int(shown.split()[2]), None))
            if _is_master(case)
            else None
        )

    return run


def _roster(baselines: Sequence[str], python: str) -> dict[str, Peer | None]:
    """None for a peer that is absent."""
    python = str(Path(shutil.which(python) or python).absolute())
    try:
        measure(shlex.join([python, "-c", "import zero_sum_sequences"]))
        zero_sum = _zero_sum(python)
    except CommandFailed:
        zero_sum = None
    return {
        "girr": _ours,
        "girr --count": _counter(f"{tool('enum')} -j 1 --count"),
        "Algorithm 9": _algorithm_9,
        **other_solvers(),
        "zero-sum-sequences": zero_sum,
    } | {f"baseline {k or ''}".strip(): _counter(command) for k, command in enumerate(baselines)}


def peers(
    orders: Sequence[int], congruences: int, baselines: Sequence[str], python: str, timeout: float
) -> Iterator[Row]:
    """A peer that runs out of time on one order is not tried on larger ones."""
    roster = _roster(baselines, python)
    present = {name: peer for name, peer in roster.items() if peer}
    problems = list(map(_master, sorted(orders)))
    for coefficients, n in list(CONGRUENCES.items())[:congruences]:
        problems.append(Problem(f"{len(coefficients)} columns", [coefficients], n))
    for warm_up in (_ours, _algorithm_9):
        attempt(partial(warm_up, _master(6)), 600)
    attempt(partial(_ours, Problem("warm-up", [(1, 2, 3)], 7)), 600)
    retired = set()
    for case in problems:
        # Timed first, since it also compiles the kernels that this congruence needs.
        bare = None if _is_master(case) else seconds_without_start(case)
        reference = None
        for name, peer in present.items():
            if _is_master(case) and name in retired:
                continue
            row, summary = attempt(partial(peer, case), timeout)
            if not row:
                continue
            if summary is None:
                retired.add(name)
            elif reference is None:
                reference = summary
            else:
                row["ok"] = (
                    summary.size == reference.size and None in (summary.digest, reference.digest)
                ) or summary == reference
            if name == "girr" and not _is_master(case):
                row["seconds_without_start"] = bare
            yield {"problem": case.name, "modulus": case.modulus, "peer": name} | row
    yield from (
        {"peer": name, "note": "not installed: skipped"} for name in roster if name not in present
    )
