"""What Markov and Gröbner bases read beyond a system: a project of 4ti2, and costs."""

import math
import os
from collections.abc import Sequence

from ..lattices.plain import Vector
from .fourti2 import LatticeProject
from .objectives import parse_sum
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


def parse_cost(text: str, names: Sequence[str]) -> Vector:
    """From coefficients, or a sum of names. Scaling to whole numbers keeps the order."""
    row = parse_sum(text, names, "cost")[0]
    scale = math.lcm(*(a.denominator for a in row))
    return tuple(int(a * scale) for a in row)
