"""Project-and-lift, as in the package `completion`, but on whole vectors and with every pair.

Invariant: `vectors` are the minimal ones within the bounds on the columns taken so far, one for
each class modulo `hidden`, which generates the vectors that are 0 on those columns.
"""

import heapq
import math
from collections.abc import Sequence
from operator import add

from ...inputs.homogenised import Homogenised
from ...lattices.plain import Vector, echelon, minus, reduced, split
from ...lattices.steps import OutOfSteps, Steps


def _with_column(
    seeds: list[Vector], taken: Sequence[int], column: int, form: Homogenised, steps: Steps
) -> list[Vector]:
    """Add the minimal sums of vectors with opposite signs in the column, shortest first."""
    if not min((v[column] for v in seeds), default=0) < 0 < max(v[column] for v in seeds):
        return seeds
    # The positive and the negative parts are the fields of one integer. A spare bit above each
    # shows whether a subtraction borrows, so one test compares all. Within the budget, no sum has
    # more than 2^30 seeds.
    bits = max(abs(v[j]) for v in seeds for j in [*taken, column]).bit_length() + 32
    spare = sum(1 << bits * (k + 1) - 1 for k in range(2 * len(taken) + 2))
    shifts = [(j, 2 * k * bits) for k, j in enumerate([*taken, column])]
    limited = [j for j in taken if 0 < form.down[j] < math.inf or 0 < form.up[j] < math.inf]

    def packed(v: Vector) -> int:
        return sum([v[j] << shift if v[j] > 0 else -v[j] << shift + bits for j, shift in shifts])

    found: list[Vector] = []
    parts: list[int] = []
    sides: tuple[list[tuple[Vector, int, int]], ...] = [], []
    waiting: list[tuple[int, Vector]] = []
    seen: set[Vector] = set()

    def keep(v: Vector, norm: int) -> None:
        found.append(v)
        parts.append(packed(v))
        if v[column]:
            signs = sum([1 << 2 * j + (v[j] < 0) for j in taken if v[j]])
            opposite = sum([1 << 2 * j + (v[j] > 0) for j in taken if v[j]])
            for w, theirs, other_norm in sides[v[column] > 0]:
                if not theirs & opposite and (total := tuple(map(add, v, w))) not in seen:
                    seen.add(total)
                    if all(-form.down[j] <= total[j] <= form.up[j] for j in limited):
                        heapq.heappush(waiting, (norm + other_norm, total))
            sides[v[column] < 0].append((v, signs, norm))
            steps.spend(40 + 15 * len(sides[v[column] > 0]))

    for v in seeds:
        keep(v, sum(abs(v[j]) for j in taken))
    while waiting:
        norm, v = heapq.heappop(waiting)
        steps.spend(30 + len(parts) // 2)
        if norm >> bits - 2:  # its entries might not fit their fields
            raise OutOfSteps
        whole = packed(v) | spare
        for part in parts:
            if whole - part & spare == spare:
                break
        else:
            keep(v, norm)
    return found


def _next_column(
    left: list[int], vectors: list[Vector], hidden: list[Vector], form: Homogenised
) -> int:
    def cost(j: int) -> tuple[int, ...]:
        """Columns in which a hidden vector is not 0 come first, then those with few pairs."""
        if modulus := math.gcd(*(row[j] for row in hidden)):
            return 0, modulus > 1, max(form.down[j], form.up[j]) > 1, modulus
        positive = sum(v[j] for v in vectors if v[j] > 0)
        negative = sum(-v[j] for v in vectors if v[j] < 0)
        return 1, positive * negative

    return min(left, key=cost)


def minimal_vectors(
    hidden: list[Vector], form: Homogenised, steps: Steps
) -> tuple[list[Vector], list[Vector]]:
    """The lattice's minimal vectors, and a basis of those that are 0 outside the free columns."""
    left = [j for j, free in enumerate(form.free) if not free and (form.down[j] or form.up[j])]
    vectors, taken = list[Vector](), list[int]()
    while left:
        steps.spend(len(left) * (20 + 2 * len(vectors) + len(hidden)))
        left.remove(j := _next_column(left, vectors, hidden, form))
        pivot, hidden = split(hidden, j, steps)
        axis = []
        if pivot:
            vectors = [minus(v, v[j] // pivot[j], pivot) for v in vectors]
            vectors += [minus(v, 1, pivot) for v in vectors if v[j]]
            axis = [pivot, minus(pivot, 2, pivot)]
        vectors = _with_column(vectors, taken, j, form, steps) + axis
        vectors = [v for v in vectors if -form.down[j] <= v[j] <= form.up[j]]
        taken.append(j)
    free_basis = echelon(hidden, steps)
    return [reduced(v, free_basis) for v in vectors], free_basis
