"""The real polyhedron that a system states, and its circuits."""

import os

import numpy as np

from ..array_types import Exact
from ..errors import GirrError
from ..lattices.integers import dot, integers
from ..polyhedra.circuits import EITHER, FREE, circuits
from ..polyhedra.constraints import Constraint
from ..polyhedra.description import kernel_basis
from ..polyhedra.polyhedron import Describe, Polyhedron, Side
from .fourti2 import Project
from .generators import Generators
from .statement import Statement
from .system import System


def project_statement(path: str) -> Statement:
    """PROJECT.mat or PROJECT.lat of 4ti2, with the files beside it."""
    os.stat(path)  # a missing file is not to be replaced by its sibling
    project = Project(path)
    system, has_ranges = project.system("cone"), any(map(project.has, ("sign", "lb", "ub")))
    statement = Statement(system.unknowns, system.constraints, has_ranges, remarks=project.remarks)
    return statement._replace(lattice=system.lattice)


def constraints_of(system: System) -> Side:
    """Congruences do not count, and a lattice counts only by its span."""
    stated, width = [c for c in system.constraints if not c.modulus], system.width
    for j, unknown in enumerate(system.unknowns):
        ends = (">=", unknown.lower), ("<=", unknown.upper)
        stated += [Constraint.of({j: 1}, sense, end) for sense, end in ends if end is not None]
    if system.lattice is not None:
        normals = kernel_basis(integers(system.lattice).reshape(-1, width))
        stated += [Constraint.of(normal, "=", 0) for normal in normals.tolist()]

    def forms(sense: str) -> Exact:
        rows = [[*c.coefficients(width), -c.rhs] for c in stated if c.sense == sense]
        return integers(rows).reshape(-1, width + 1)

    is_cone = not any(c.rhs for c in stated)
    return Side(np.vstack([forms(">="), -forms("<=")]), forms("="), False, is_cone)


def side_of(system: System, generators: Generators | None, describe: Describe) -> Side:
    """The generators themselves if they all solve the system, and otherwise constraints."""
    stated = constraints_of(system)
    if generators is None:
        return stated
    rows, lines = (integers(part).reshape(-1, system.width + 1) for part in generators)
    given = Side(rows, lines, True, is_cone=not (rows[:, -1] != 0).any())
    spanning = np.vstack([given.with_level(), lines, -lines])
    if (dot(spanning, np.vstack([stated.rows, stated.linear, -stated.linear]).T) >= 0).all():
        return given
    facets = Polyhedron(given, describe).other
    rows, linear = np.vstack([stated.rows, facets.rows]), np.vstack([stated.linear, facets.linear])
    return Side(rows, linear, False, stated.is_cone and given.is_cone)


def circuits_of(system: System, describe: Describe) -> tuple[Exact, Exact]:
    """With the lines. An unknown takes the signs that its bounds allow."""
    stated = constraints_of(system)
    if not stated.is_cone:
        raise GirrError("circuits need every right-hand side and every bound to be 0")
    signs = [EITHER if unknown.signed else FREE for unknown in system.unknowns]
    return circuits(stated.linear[:, :-1], signs, describe, stated.rows[:, :-1])
