"""What one fibre needs: the truncation that a point of it asks for, and its best point."""

import math
from collections.abc import Callable, Sequence

from ..errors import GirrError
from ..inputs.system import System, Unknown
from ..lattices.plain import Vector, dot
from ..lattices.steps import Steps
from .bases import Basis, Job
from .gradings import Directions
from .lattice import Lattice
from .normal_forms import normal_forms
from .orders import well_ordering
from .task import Limit


def is_grading(lattice: Lattice, weights: Sequence[int]) -> bool:
    """Whether a `Limit` may have these weights."""
    free = set(range(lattice.width)) - set(lattice.columns)
    if min(weights) < 0 or any(weights[j] for j in free):
        return False
    return not any(dot(weights, vector) for vector in lattice.basis)


def limits_of_point(lattice: Lattice, point: Sequence[int]) -> list[Limit]:
    """In the grading that makes the point lightest, among those whose weights sum to 1.

    A grading gives the point a mean entry. If the span cannot raise all bounded entries to that
    mean, the proof is a grading with a lower mean (Dinkelbach, 1967). The start lies above all.
    """
    bounded, width, steps = lattice.bounded, lattice.width, Steps(math.inf)
    if not bounded:
        return []
    span = [(*vector, 0) for vector in lattice.basis]
    weights, most, total = [0] * width, max(point) + 1, 1
    while True:
        above_mean = (*(a * total - most for a in point), 1)
        directions = Directions([above_mean, *span], [*bounded, width], steps)
        if directions.ray_that_raises([width]):
            return [Limit(weights, most)]
        grading = directions.grading([width])
        weights = [grading.get(j, 0) for j in range(width)]
        common = math.gcd(*weights)
        weights = [a // common for a in weights]
        most, total = dot(weights, point), sum(weights)


def best_point(
    system: System, cost: Sequence[int], point: Vector, solve: Callable[[Job], Basis]
) -> Vector:
    """The cheapest of the fibre in this point's class. The point itself may be negative."""
    width, costs = system.width, [cost]
    lattice = Lattice(system, Steps(math.inf))
    debt = [max(-a, 0) * (j in lattice.columns) for j, a in enumerate(point)]
    if any(debt):
        # It is lent once, and repaying comes first. With both columns, no other becomes unbounded.
        well_ordering(lattice, costs, Steps(math.inf))  # a refusal shows only the given columns
        generators = [(*debt, 1, -1), *((*vector, 0, 0) for vector in lattice.basis)]
        system = System([*system.unknowns, Unknown("owed"), Unknown("repaid")], [], generators)
        point = (*(a + b for a, b in zip(point, debt, strict=True)), 1, 0)
        costs = [[0] * width + [1, 0], [*cost, 0, 0]]
        lattice = Lattice(system, Steps(math.inf))
    basis = solve(Job(system, costs, limits_of_point(lattice, point)))
    [best] = normal_forms([point], basis.vectors, lattice.columns)
    if any(debt) and best[width]:
        raise GirrError("the fibre has no point")
    return best[:width]
