"""One irreducible vector of a system, from the optimiser."""

from collections.abc import Generator, Sequence

from ..inputs.system import System, Unknown
from ..polyhedra.constraints import Constraint
from ..runs.run import Run
from ..runs.turns import Turn
from .exact.incumbent import Incumbent
from .models_of_systems import model_of
from .optimiser import optimum

Found = Generator[Turn, None, list[int] | None]


def _best(system: System, gains: Sequence[int], run: Run) -> Found:
    point = (yield from optimum(Incumbent(model_of(system, gains)), run)).point
    return point and list(map(int, point[: system.width]))


def _steps(system: System) -> System:
    unknowns = [Unknown(u.name, *u.reach) for u in system.unknowns]
    rows = [Constraint.of(c.terms, c.sense, 0, c.modulus) for c in system.constraints]
    return System(unknowns, rows, system.lattice)


def _distance(system: System) -> list[int]:
    """The coefficients of the sum of a step's distances. No unknown may take either sign."""
    total = [0 if u.free else -1 if u.reach[1] == 0 else 1 for u in system.unknowns]
    for constraint in system.constraints:
        for j, a in constraint.terms.items():
            total[j] += a * {"=": 0, "<=": -1, ">=": 1}[constraint.sense]
    return total


def irreducible_below(system: System, point: list[int], is_step: bool, run: Run) -> Found:
    """Takes away the longest step that lies below the point, so that no other is left."""
    steps, distance = _steps(system), _distance(system)
    origin = [0] * system.width if is_step else system.origin
    unknowns = [
        u if u.free else Unknown(u.name, min(x - start, 0), max(x - start, 0))
        for u, x, start in zip(system.unknowns, point, origin, strict=True)
    ]
    rows = list(steps.constraints)
    for c in system.constraints:
        if c.sense != "=":
            slack = c.level(point) - (0 if is_step else c.rhs)
            rows.append(Constraint.of(c.terms, "<=" if c.sense == ">=" else ">=", slack))
    if is_step:  # which must not lose all of itself
        whole = Constraint.of(distance, "=", 0).level(point)
        rows.append(Constraint.of(distance, "<=", whole - 1))
    below = System(unknowns, rows, system.lattice)
    polytope = below.polytope()
    if set(polytope.least + polytope.most) == {0}:
        return point
    longest = yield from _best(below, distance, run)
    assert longest is not None  # the step 0 is one
    return [x - step for x, step in zip(point, longest, strict=True)]


def first_vector(system: System, is_step: bool, run: Run) -> Found:
    """An irreducible solution or step, or None if there is none."""
    searched = system
    if is_step:
        searched = _steps(system).with_constraints(Constraint.of(_distance(system), ">=", 1))
    point = yield from _best(searched, (), run)
    return point and (yield from irreducible_below(system, point, is_step, run))
