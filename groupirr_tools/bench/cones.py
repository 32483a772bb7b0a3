"""Rays and facets beside Normaliz and 4ti2, on one thread.

Each problem becomes the rays of a cone that is given by rows, since by duality the facets of
generators are such rays too. Each entrant reads these rows in its own format, and writes text.
"""

import itertools
import shutil
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ..errors import GirrError
from ..inputs.generators import described
from ..inputs.hulls import hull_of
from ..inputs.polyhedra import constraints_of, project_statement, side_of
from ..inputs.sources import read_statement
from ..polyhedra.polyhedron import Side
from ..runs.run import Run as Threads
from ..stream.header import Section
from ..systems.solver import Solver
from .contest import OURS, PATIENCE, Reader, Run, Summary, attempt, contest, program
from .hilbert import lines
from .report import Measurement
from .timing import tool

_KNAPSACKS = {
    "knapsack-11": "18 25 27 36 42 58 67 70 73 82 93 <= 236",
    "knapsack-13": "14 17 20 21 31 37 42 49 56 84 87 87 95 <= 256",
}
_BUILT_IN = [*_KNAPSACKS, "tsp-7", "magic-6"]


def _binary_hull(source: str | Path) -> Side:
    statement = read_statement([source])
    solver = Solver(statement.system(upper=[1] * len(statement.unknowns)))
    return hull_of(Section(solver.header(part), solver.rows(part)) for part in solver.parts)[1]


def _tours(cities: int) -> Side:
    edges, points = list(itertools.combinations(range(cities), 2)), set()
    for order in itertools.permutations(range(1, cities)):
        tour = list(map(set, itertools.pairwise([0, *order, 0])))
        points.add((*(int(set(edge) in tour) for edge in edges), 1))
    rows = np.array(sorted(points))
    return Side(rows, rows[:0], True)


def _magic_squares(size: int) -> Side:
    cells = np.eye(size * size, size * size + 1, dtype=np.int64)
    grid = cells.reshape(size, size, -1)
    sums = np.vstack([grid.sum(axis=1), grid.sum(axis=0), grid.trace(), grid[::-1].trace()])
    return Side(cells, sums[1:] - sums[0], False, is_cone=True)


def problem(name: str, file: Path | None = None) -> Side:
    if file is None and name not in _KNAPSACKS:
        return _tours(7) if name == "tsp-7" else _magic_squares(6)
    if file is None or file.suffix == ".txt":
        return _binary_hull(file or _KNAPSACKS[name])
    if file.suffix == ".mat":
        return constraints_of(project_statement(str(file)).system())
    statement = read_statement([file])
    system = statement._replace(generators=None).system()
    return side_of(system, statement.generators, partial(described, run=Threads()))


def _cone(side: Side) -> tuple[list[list[int]], list[list[int]]]:
    if side.is_cone:
        return side.rows[:, :-1].tolist(), side.linear[:, :-1].tolist()
    return side.with_level().tolist(), side.linear.tolist()


def _counted(name: str) -> Reader:
    """Only the counts are compared, since each program has its own vectors modulo the lines."""
    return lambda folder, _: Summary(int((folder / name).read_text().split(maxsplit=1)[0]))


def _normaliz_file(side: Side, folder: Path) -> None:
    kinds = ("cone", "subspace") if side.are_generators else ("inequalities", "equations")
    rows, linear = _cone(side)
    blocks = (f"{kind} {len(m)}\n{lines(m)}" for kind, m in zip(kinds, (rows, linear), strict=True))
    (folder / "p.in").write_text(f"amb_space {len((rows + linear)[0])}\n{''.join(blocks)}")


def _ours(side: Side, folder: Path) -> Run:
    _normaliz_file(side, folder)
    return f"{tool('cone')} p.in -q -j 1 --format 4ti2 -o p", _counted(
        "p.fac" if side.are_generators else "p.ray"
    )


def _normaliz(side: Side, folder: Path) -> Run:
    _normaliz_file(side, folder)
    suffix = "cst" if side.are_generators else "ext"
    return f"normaliz -s -x=1 --{suffix} p", _counted(f"p.{suffix}")


def _fourti2(side: Side, folder: Path) -> Run:
    """Its unknowns are free, unless the rows say just that they are nonnegative."""
    rows, linear = _cone(side)
    width = len((rows + linear)[0])
    is_orthant = sorted(rows, reverse=True) == np.eye(width, dtype=int).tolist()
    rows = [] if is_orthant else rows
    height = len(rows + linear)
    (folder / "p.mat").write_text(lines([(height, width), *rows, *linear]))
    (folder / "p.rel").write_text(lines([(1, height), [1] * len(rows) + [0] * len(linear)]))
    (folder / "p.sign").write_text(lines([(1, width), [int(is_orthant)] * width]))
    return f"{program('rays')} -q -p 64 p", _counted("p.ray")


def cones(
    path: str | None, problems: Sequence[str] | None, time_limit: float
) -> Iterator[Measurement]:
    """All have the same time limit."""
    files = sorted(Path(path).iterdir()) if path else []
    named = {file.stem: file for file in files if file.suffix in (".in", ".mat", ".txt")}
    if not (known := list(named) if path else _BUILT_IN):
        raise GirrError(f"{path} holds no .in, .mat or .txt file")
    if strangers := set(problems or ()).difference(known):
        raise GirrError(f"there is no problem {min(strangers)}: choose from {', '.join(known)}")
    peers = {"Normaliz": (shutil.which("normaliz"), _normaliz), "4ti2": (program("rays"), _fourti2)}
    entrants = {OURS: _ours} | {name: entrant for name, (found, entrant) in peers.items() if found}
    attempt(_ours, _tours(5), PATIENCE)  # compiles the kernels
    for name in problems or known:
        side = problem(name, named.get(name))
        for peer, row in contest(side, entrants, time_limit, time_limit).items():
            if peer == OURS and row.get("note", "").startswith("failed"):
                row["ok"] = False
            yield {"problem": name, "rays or facets": row.pop("solutions", None)} | row
    for name in sorted(peers.keys() - entrants.keys()):
        yield {"peer": name, "note": "not installed: skipped"}
