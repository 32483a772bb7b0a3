"""4ti2's markov, groebner, normalform, minimize and zbasis. A tiny job imports nothing heavy."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from ..errors import GirrError
from ..files import atomic_output
from ..inputs.fourti2 import LatticeProject
from ..lattices.plain import Vector, solution_lattice
from ..lattices.steps import Steps
from ..stream.export import write_matrix
from ..stream.header import MOVES, Header, Section
from ..toric.bases import Basis, Job
from ..toric.lattice import Lattice
from ..toric.normal_forms import normal_forms
from ..toric.orders import oriented
from ..toric.task import Limit
from ..toric.truncation import best_point, is_grading, limits_of_point

Solve = Callable[[Job], Basis]
_BATCH = 1 << 12  # rows that become text at a time
# Each option's letter as getopt takes it, and its values, where None is any number.
# As in 4ti2, the start of a name or of a value is enough.
_Options = dict[str, tuple[str, str | None]]
_COMMON: _Options = {
    "quiet": ("q", None),
    "precision": ("p:", "32 64 arbitrary gmp"),
    "output-freq": ("f:", None),
}
CONE_OPTIONS = _COMMON | {
    "matrix": ("m", None),
    "support": ("s", None),
    "order": ("o:", "maxinter minindex maxcutoff mincutoff"),
}
_OPTIONS = _COMMON | {
    "algorithm": ("a:", "fifo weighted unbounded"),
    "generation": ("g:", "hybrid project-and-lift max-min saturation"),
    "truncation": ("t:", "ip lp weight none"),
    "minimal": ("m:", "yes no"),
    "auto-reduce-freq": ("r:", None),
}


def parsed(arguments: list[str], options: _Options = _OPTIONS) -> tuple[str, str]:
    """The project, and the method of truncation. No other option has an effect."""
    import getopt

    letters = "".join(letter for letter, _ in options.values())
    words = [name + "=" * (":" in letter) for name, (letter, _) in options.items()]
    try:
        given, names = getopt.gnu_getopt(arguments, letters, words)
    except getopt.GetoptError as error:
        raise GirrError(error.msg) from None
    chosen = {"truncation": "weight"}
    for flag, value in given:
        for name, (letter, values) in options.items():
            if ":" in letter and flag in (f"-{letter[0]}", f"--{name}"):
                choices = values.split() if values else [value] * value.isdecimal()
                if not (fitting := [word for word in choices if value and word.startswith(value)]):
                    raise GirrError(f"{flag} does not take '{value:.40}'")
                chosen[name] = fitting[0]
    if len(names) != 1:
        raise GirrError("give one PROJECT, the name of PROJECT.mat")
    return names[0], chosen["truncation"]


def _limits(project: LatticeProject, truncation: str) -> list[Limit]:
    limits = [Limit(*pair) for pair in project.weights()]
    point = project.row("zsol") if project.has("zsol") and truncation != "none" else None
    if not (limits or point):
        return []
    if point and truncation != "weight":
        raise GirrError(f"4ti2's truncation '{truncation}' is not supported")
    lattice = Lattice(project.lattice_system(), Steps(math.inf))
    if not all(is_grading(lattice, limit.weights) for limit in limits):
        raise GirrError(
            f"{project.name}.weights must be at least 0, and 0 on the lattice and its free columns"
        )
    return limits + (limits_of_point(lattice, point) if point else [])


def _normal_forms(project: LatticeProject) -> list[Vector]:
    lattice = Lattice(project.lattice_system(), Steps(math.inf))
    basis = oriented(lattice, project.costs(), project.rows("gro"))
    return normal_forms(project.rows("feas"), basis, lattice.columns)


def _kernel(project: LatticeProject) -> list[Vector]:
    rows = project.rows("mat")
    return solution_lattice(rows, [0] * len(rows), project.width, None, (), Steps(math.inf))


def write_rows(project: LatticeProject, suffix: str, rows: Any) -> str:
    header = Header(MOVES, columns=("",) * project.width)
    batches = (rows[k : k + _BATCH] for k in range(0, len(rows), _BATCH))
    with atomic_output(path := f"{project.name}.{suffix}", durable=False) as file:
        write_matrix(file, [Section(header, batches)], "4ti2")
    return path


def _write_point(path: str, point: Sequence[int]) -> str:
    """4ti2 heads a single vector with its length alone."""
    with atomic_output(path, durable=False) as file:
        file.write(f"{len(point)}\n{' '.join(map(str, point))}\n".encode())
    return path


def run_program(
    program: str, project: LatticeProject, solve: Solve, truncation: str = "weight"
) -> str:
    """Returns the file that it wrote."""
    if program == "zbasis":
        return write_rows(project, "lat", _kernel(project))
    if program == "normalform":
        return write_rows(project, "nf", _normal_forms(project))
    system = project.lattice_system()
    if program == "minimize":
        best = best_point(system, project.row("cost"), project.row("zsol"), solve)
        return _write_point(f"{project.name}.min", best)
    limits = _limits(project, truncation)
    suffix, costs = ("gro", project.costs()) if program == "groebner" else ("mar", None)
    return write_rows(project, suffix, solve(Job(system, costs, limits)).vectors)
