"""What Markov and Gröbner bases read beyond a system: a project of 4ti2, and costs."""

import math
import os
import re
from collections.abc import Sequence
from fractions import Fraction

from ..errors import GirrError
from ..lattices.plain import Vector
from .expressions import CONSTANT, RATIONAL, difference, number
from .fourti2 import LatticeProject
from .statement import Statement


def is_project(path: str) -> bool:
    return path.endswith((".mat", ".lat"))


def read_project(path: str, with_costs: bool) -> tuple[Statement, list[Vector]]:
    os.stat(path)  # a missing file is not to be replaced by its sibling
    project = LatticeProject(path[:-4])
    system, costs = project.lattice_system(), project.costs() if with_costs else []
    remarks = project.remarks + [
        f"{project.name}.{suffix} is ignored: only girr-solve --as truncates a basis"
        for suffix in filter(project.has, ("zsol", "weights"))
    ]
    statement = Statement(system.unknowns, system.constraints, remarks=remarks)
    return statement._replace(lattice=system.lattice), costs


def _coefficients(text: str, names: Sequence[str]) -> Sequence[Fraction | int]:
    words = text.replace(",", " ").split()
    if all(map(RATIONAL.fullmatch, words)):
        if len(words) != len(names) or re.search(r",\s*,", text):
            raise GirrError(f"it needs one coefficient for each of the {len(names)} columns")
        return list(map(number, words))
    terms = difference(text, "0")
    if strangers := terms.keys() - {CONSTANT, *names}:
        raise GirrError(f"the system has no unknown named '{min(strangers):.40}'")
    return [terms.get(name, 0) for name in names]


def parse_cost(text: str, names: Sequence[str]) -> Vector:
    """From coefficients, or a sum of names. Scaling to whole numbers keeps the order."""
    try:
        row = _coefficients(text.replace("\u2212", "-"), names)
    except GirrError as error:
        raise GirrError(f"the cost '{text:.40}': {error}") from None
    scale = math.lcm(*(a.denominator for a in row))
    return tuple(int(a * scale) for a in row)
