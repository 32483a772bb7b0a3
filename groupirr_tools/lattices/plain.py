"""What `hermite` does, on tuples, so that it needs no numpy."""

from collections.abc import Sequence
from operator import mul

from .steps import Steps

Vector = tuple[int, ...]


def dot(left: Sequence[int], right: Sequence[int]) -> int:
    return sum(map(mul, left, right))


def minus(vector: Vector, times: int, other: Vector) -> Vector:
    return tuple([a - times * b for a, b in zip(vector, other, strict=True)]) if times else vector


def _nearest(vector: Vector, pivot: Vector, column: int) -> Vector:
    return minus(vector, (2 * vector[column] + pivot[column]) // (2 * pivot[column]), pivot)


def split(rows: Sequence[Vector], column: int, steps: Steps) -> tuple[Vector | None, list[Vector]]:
    """A vector with the least positive entry in the column, and generators of those with 0."""
    live, rest = [row for row in rows if row[column]], [row for row in rows if not row[column]]
    while live:
        steps.spend(len(live) * (len(live[0]) + 20))
        live.sort(key=lambda row: abs(row[column]))
        pivot = live[0] if live[0][column] > 0 else minus(live[0], 2, live[0])
        others = [_nearest(row, pivot, column) for row in live[1:]]
        rest += [row for row in others if not row[column] and any(row)]
        live = [pivot, *(row for row in others if row[column])]
        if len(live) == 1:
            return pivot, rest
    return None, rest


def reduced(vector: Vector, echelon_basis: Sequence[Vector]) -> Vector:
    """The one representative of its class whose entries at the pivots are least."""
    for row in echelon_basis:
        vector = _nearest(vector, row, next(j for j, a in enumerate(row) if a))
    return vector


def echelon(rows: Sequence[Vector], steps: Steps) -> list[Vector]:
    basis: list[Vector] = []
    for column in range(len(rows[0]) if rows else 0):
        pivot, rows = split(rows, column, steps)
        if pivot:
            basis = [*(reduced(row, [pivot]) for row in basis), pivot]
    return basis


def solution_lattice(
    rows: Sequence[Sequence[int]],
    moduli: Sequence[int],
    width: int,
    within: Sequence[Sequence[int]] | None,
    fixed: Sequence[int],
    steps: Steps,
) -> list[Vector]:
    height, zeros = len(rows), (0,) * width
    if within is None:
        generators = [
            (*(row[j] for row in rows), *zeros[:j], 1, *zeros[j + 1 :]) for j in range(width)
        ]
    else:
        generators = [(*(dot(row, vector) for row in rows), *vector) for vector in within]
    generators += [
        (*(d * (k == i) for k in range(height)), *zeros) for i, d in enumerate(moduli) if d
    ]
    for column in [*(height + j for j in fixed), *range(height)]:
        generators = split(generators, column, steps)[1]
    return [vector[height:] for vector in generators]
