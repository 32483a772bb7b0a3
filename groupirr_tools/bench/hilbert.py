"""How girr-solve, 4ti2 and Normaliz are each asked for the same Hilbert basis, on one thread."""

import shutil
import timeit
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..inputs.system import System, numbered
from ..polyhedra.constraints import Constraint
from ..systems.solver import Solver
from .contest import Entrant, Run, program, read_stream, read_table
from .timing import tool


class Problem(NamedTuple):
    """Homogeneous equations over x >= 0, or one congruence."""

    name: str
    rows: Sequence[Sequence[int]]
    modulus: int = 0

    @property
    def width(self) -> int:
        return len(self.rows[0])


def lines(rows: Iterable[Iterable[int]], ending: str = "") -> str:
    return "".join(f"{' '.join(map(str, row))}{ending}\n" for row in rows)


def girr_solve(problem: Problem, folder: Path) -> Run:
    ending = f" = 0 mod {problem.modulus}" if problem.modulus else " = 0"
    (folder / "p.txt").write_text(lines(problem.rows, ending))
    return f"{tool('solve')} p.txt -j 1 > p.girr", read_stream(problem.width)


def seconds_without_start(problem: Problem) -> float:
    """Our search alone, the best of three. It enters no ratio, as no peer is timed this way."""
    constraints = [Constraint.of(row, "=", 0, problem.modulus) for row in problem.rows]
    system = System(numbered(problem.width), constraints)
    return min(timeit.repeat(lambda: list(Solver(system).rows("hom")), number=1, repeat=3))


def _four_ti_two(problem: Problem, folder: Path) -> Run:
    rows = [[*row, -problem.modulus] if problem.modulus else row for row in problem.rows]
    (folder / "p.mat").write_text(f"{len(rows)} {len(rows[0])}\n{lines(rows)}")
    return f"{program('hilbert')} -q -p 64 p", read_table("p.hil", 1, problem.width)


def _normaliz(mode: str, problem: Problem, folder: Path) -> Run:
    kind = "congruences" if problem.modulus else "equations"
    rows = lines(problem.rows, f" {problem.modulus}" if problem.modulus else "")
    (folder / "p.in").write_text(f"amb_space {problem.width}\n{kind} {len(problem.rows)}\n{rows}")
    return f"normaliz -x=1 -N {mode} --gen p", read_table("p.gen", 2, problem.width)


def other_solvers() -> dict[str, Entrant[Problem] | None]:
    """None for one that is not installed."""
    normaliz = shutil.which("normaliz")
    return {
        "4ti2": _four_ti_two if program("hilbert") else None,
        "Normaliz primal": partial(_normaliz, "-P") if normaliz else None,
        "Normaliz dual": partial(_normaliz, "-d") if normaliz else None,
    }
