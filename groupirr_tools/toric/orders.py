"""Costs as a term order, as in 4ti2."""

import math
from collections.abc import Sequence

from ..errors import GirrError
from ..lattices.plain import Vector, dot, minus, split
from ..lattices.steps import Steps
from .gradings import Directions, partition
from .lattice import Lattice


def _without_minimum(direction: Sequence[int]) -> GirrError:
    shown = " ".join(map(str, direction))
    return GirrError(f"the cost has no minimum on a fibre: it falls without end along {shown}")


def well_ordering(
    lattice: Lattice, costs: Sequence[Sequence[int]], steps: Steps
) -> list[Sequence[int]]:
    """The costs, and then the sum of the columns that are still unbounded where all costs tie."""
    width, face = lattice.width, lattice.basis
    if not (lattice.unbounded or lattice.free_basis):
        return list(costs)
    for cost in costs:
        valued = [(*vector, -dot(cost, vector)) for vector in face]  # with the gain as a column
        line, _ = split(lattice.split_on(valued, lattice.columns)[1], width, steps)
        ray = line or Directions(valued, lattice.columns, steps).ray_that_raises([width])
        if ray:
            raise _without_minimum([a // math.gcd(*ray[:width]) for a in ray[:width]])
        face = [vector[:width] for vector in split(valued, width, steps)[1]]
    ray = partition(face, lattice.columns, width, steps).ray
    rest = [int(j in lattice.columns and ray[j] > 0) for j in range(width)]
    return [*costs, rest] if any(rest) else list(costs)


def oriented(
    lattice: Lattice, costs: Sequence[Sequence[int]], vectors: Sequence[Vector]
) -> list[Vector]:
    """Each with the sign that makes its positive part the worse point."""
    order = well_ordering(lattice, costs, Steps(math.inf))
    columns = [*lattice.bounded, *lattice.unbounded]

    def is_backwards(vector: Vector) -> bool:
        ranks = [*(dot(cost, vector) for cost in order), *(-vector[j] for j in columns)]
        return next(filter(None, ranks), 0) < 0

    return [minus(vector, 2, vector) if is_backwards(vector) else vector for vector in vectors]
