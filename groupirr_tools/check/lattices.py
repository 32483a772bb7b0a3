"""Integer lattices, by Euclid's algorithm on Python's integers."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

Vector = list[int]


class Condition(NamedTuple):
    """coefficients . x is a multiple of the modulus. With the modulus 0, this is an equation."""

    coefficients: Vector
    modulus: int


def pivot_column(row: Sequence[int]) -> int:
    return next(j for j, a in enumerate(row) if a)


def _reduced(row: Vector, by: Vector, column: int) -> Vector:
    times = row[column] // by[column]
    return [a - times * b for a, b in zip(row, by, strict=True)] if times else row


def hermite(generators: Iterable[Vector]) -> list[Vector]:
    """The Hermite basis. Two sets generate the same lattice exactly if it is the same."""
    rows = list(generators)
    basis: list[Vector] = []
    for j in range(len(rows[0]) if rows else 0):
        active, rows = [row for row in rows if row[j]], [row for row in rows if not row[j]]
        while len(active) > 1:
            least, *others = sorted(active, key=lambda row: abs(row[j]))
            others = [_reduced(row, least, j) for row in others]
            rows += [row for row in others if not row[j]]
            active = [least, *(row for row in others if row[j])]
        if active:
            pivot = active[0] if active[0][j] > 0 else [-a for a in active[0]]
            basis = [*(_reduced(row, pivot, j) for row in basis), pivot]
    return basis


def _unit(j: int, width: int) -> Vector:
    return [int(i == j) for i in range(width)]


def modulus_vectors(conditions: Sequence[Condition]) -> list[Vector]:
    """For each congruence, the change in the left-hand sides that it does not notice."""
    return [
        [modulus * a for a in _unit(i, len(conditions))]
        for i, (_, modulus) in enumerate(conditions)
        if modulus
    ]


def solution_basis(conditions: Sequence[Condition], width: int) -> list[Vector]:
    """The Hermite basis of the vectors that meet the conditions."""
    height = len(conditions)
    rows = [[c.coefficients[j] for c in conditions] + _unit(j, width) for j in range(width)]
    rows += [vector + [0] * width for vector in modulus_vectors(conditions)]
    return [row[height:] for row in hermite(rows) if not any(row[:height])]


def membership(generators: Iterable[Vector], width: int) -> list[Condition]:
    """Conditions that a vector meets exactly if it is an integer combination of the generators.

    Column by column, x fixes the multiplier of one Hermite row, which must be an integer, or else
    has an entry that the earlier multipliers must account for.
    """
    pivots = {pivot_column(row): row for row in hermite(generators)}
    multipliers: dict[int, list[Fraction]] = {}
    conditions = []
    for j in range(width):
        rest = [Fraction(a) for a in _unit(j, width)]
        for k, multiplier in multipliers.items():
            if entry := pivots[k][j]:
                rest = [a - entry * b for a, b in zip(rest, multiplier, strict=True)]
        if j in pivots:
            rest = multipliers[j] = [a / pivots[j][j] for a in rest]
        scale = math.lcm(*(a.denominator for a in rest))
        if j not in pivots or scale > 1:
            conditions.append(Condition([int(a * scale) for a in rest], scale * (j in pivots)))
    return conditions
