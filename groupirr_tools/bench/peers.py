"""One problem, one run, one thread a process: us beside other solvers, with results compared."""

import shlex
import shutil
import timeit
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .. import api
from .contest import Run, Summary, attempt, program, read_stream, read_table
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


class Case(NamedTuple):
    coefficients: Sequence[int]
    modulus: int
    master: bool


Peer = Callable[[Case, Path], Run | None]


def _ours(case: Case, folder: Path, how: str = "") -> Run:
    a, n, master = case
    command = f"{tool('enum')} {n} -j 1 {how} | {tool('orbit')} -j 1"
    if not master:
        command = f"{tool('solve')} '{' '.join(map(str, a))} = 0 mod {n}' -j 1"
    return f"{command} > p.girr", read_stream(len(a))


def _algorithm_9(case: Case, folder: Path) -> Run | None:
    return _ours(case, folder, "--algorithm paper") if case.master else None


def _hilbert(command: str) -> Peer:
    def run(case: Case, folder: Path) -> Run:
        a, n, _ = case
        (folder / "p.mat").write_text(f"1 {len(a) + 1}\n{' '.join(map(str, a))} {-n}\n")
        return f"{command} -q -p 64 p", read_table("p.hil", 1, len(a))

    return run


def _normaliz(mode: str) -> Peer:
    def run(case: Case, folder: Path) -> Run:
        a, n, _ = case
        (folder / "p.in").write_text(
            f"amb_space {len(a)}\ncongruences 1\n{' '.join(map(str, a))} {n}\n"
        )
        return f"normaliz -x=1 -N {mode} --gen p", read_table("p.gen", 2, len(a))

    return run


def _zero_sum(python: str) -> Peer:
    def run(case: Case, folder: Path) -> Run | None:
        command = f"{shlex.join([python, '-c', _ZERO_SUM, str(case.modulus)])} > p.txt"
        width = len(case.coefficients)
        return (command, read_table("p.txt", 0, width)) if case.master else None

    return run


def _counter(command: str) -> Peer:
    def run(case: Case, folder: Path) -> Run | None:
        line = f"cd {shlex.quote(str(Path.cwd()))}; {command} {case.modulus}"
        return (
            (line, lambda _, shown: Summary(int(shown.split()[2]), None)) if case.master else None
        )

    return run


def _roster(baselines: Sequence[str], python: str) -> dict[str, Peer | None]:
    """None for a peer that is absent."""
    hilbert, normaliz = (
        program("hilbert"),
        shutil.which("normaliz"),
    )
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
        "4ti2": _hilbert(hilbert) if hilbert else None,
        "Normaliz primal": _normaliz("-P") if normaliz else None,
        "Normaliz dual": _normaliz("-d") if normaliz else None,
        "zero-sum-sequences": zero_sum,
    } | {f"baseline {k or ''}".strip(): _counter(command) for k, command in enumerate(baselines)}


def peers(
    orders: Sequence[int], congruences: int, baselines: Sequence[str], python: str, timeout: float
) -> Iterator[Row]:
    """A peer that runs out of time on one order is not tried on larger ones."""
    roster = _roster(baselines, python)
    present = {name: peer for name, peer in roster.items() if peer}
    problems = [Case(range(1, n), n, True) for n in sorted(orders)]
    problems += [Case(a, n, False) for a, n in list(CONGRUENCES.items())[:congruences]]
    for warm_up in (Case(range(1, 6), 6, True), Case((1, 2, 3), 7, False)):
        attempt(partial(_algorithm_9 if warm_up.master else _ours, warm_up), 600)
        attempt(partial(_ours, warm_up), 600)
    retired = set()
    for case in problems:
        label = f"Z_{case.modulus}" if case.master else f"{len(case.coefficients)} columns"
        # Timed first, since it also compiles the kernels that this congruence needs.
        bare = None if case.master else _in_process(case)
        reference = None
        for name, peer in present.items():
            if case.master and name in retired:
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
            if name == "girr" and not case.master:
                row["seconds_without_start"] = bare
            yield {"problem": label, "modulus": case.modulus, "peer": name} | row
    yield from (
        {"peer": name, "note": "not installed: skipped"} for name in roster if name not in present
    )


def _in_process(case: Case) -> float:
    """The best of three calls of the Python API."""
    return min(
        timeit.repeat(
            lambda: list(api.solve([case.coefficients], [0], [case.modulus])),
            number=1,
            repeat=3,
        )
    )
