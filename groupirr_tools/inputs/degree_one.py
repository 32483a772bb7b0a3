"""Normaliz's goal `Deg1Elements`: the points of a cone at which a grading has its least value."""

import math
from collections.abc import Sequence

import numpy as np

from ..lattices.integers import integers
from ..lp.status import OPTIMAL
from ..polyhedra.constraints import Constraint
from ..polyhedra.half_spaces import exact_lp
from .generators import Generators
from .homogenised import Homogenised
from .statement import Rational, Statement, integral
from .system import System, Unknown


def _implied_equations(cone: Statement) -> list[Constraint]:
    """The inequalities that are tight on the whole cone."""
    width = len(cone.unknowns)
    rows = [  # each says row . x >= 0
        [a if c.sense == ">=" else -a for a in c.coefficients(width)]
        for c in cone.constraints
        if c.sense != "="
    ]
    for j, unknown in enumerate(cone.unknowns):
        if not unknown.free:
            rows.append([(k == j) * (1 if unknown.lower == 0 else -1) for k in range(width)])
    equations = [
        c.coefficients(width) for c in cone.constraints if c.sense == "=" and not c.modulus
    ]
    table = [[*(-a for a in row), 0] for row in [*rows, *equations]]
    table += [[*row, 0] for row in equations]
    # If the sum of the remaining rows is unbounded, its ray shows that some are not tight.
    lp = exact_lp(integers(table).reshape(-1, width + 1))
    while rows:
        found = lp.maximise(integers(np.array(rows, object).sum(axis=0)))
        if found.status == OPTIMAL:
            break
        ray = np.array(found.vector, object)
        rows = [row for row in rows if not np.array(row, object) @ ray]
    return [Constraint.of(row, "=", 0) for row in rows]


def _equations(cone: Statement) -> list[Constraint]:
    """Those of the cone's span, and the congruences."""

    def of_span(vectors: Sequence[Sequence[int]]) -> list[Constraint]:
        return Generators([], [[*vector, 0] for vector in vectors]).constraints(len(cone.unknowns))

    in_lattice = [] if cone.lattice is None else of_span(cone.lattice)
    if cone.generators and not cone.constraints and all(u.free for u in cone.unknowns):
        vectors = [row[:-1] for part in cone.generators for row in part]
        if not any(c.level(vector) for c in in_lattice for vector in vectors):
            return of_span(vectors)  # nothing cuts the cone, so its facets are not needed
    cone = cone._replace(constraints=[*cone.constraints, *in_lattice]).with_facets()
    return [c for c in cone.constraints if c.sense == "="] + _implied_equations(cone)


def of_degree_one(cone: Statement, grading: Sequence[Rational], divided: bool) -> Statement:
    """If `divided`, the grading is first divided by its common divisor on the cone's lattice."""
    level = integral(grading, "=", 1)
    if divided:
        span = System(
            [Unknown(u.name, None) for u in cone.unknowns], _equations(cone), cone.lattice
        )
        lattice = Homogenised.of(span).lattice(span)
        common = math.gcd(*(level.level(vector) for vector in lattice)) or 1
        level = level._replace(low=common, high=common)
    cone = cone._replace(if_unsolvable="no element has degree 1")
    if cone.generators and not cone.generators.lines:
        points = [
            [*(level.rhs * a for a in ray[:-1]), level.level(ray)] for ray in cone.generators.rows
        ]
        if all(point[-1] > 0 for point in points):
            return cone._replace(generators=Generators(points))
    return cone._replace(constraints=[*cone.constraints, level])
