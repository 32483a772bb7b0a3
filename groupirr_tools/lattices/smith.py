"""The Smith normal form, which turns any quotient of Z^r into a product of cyclic groups."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Quotient(NamedTuple):
    """Z^r modulo a lattice: v lies in it when each `rows[i] . v` is a multiple of `moduli[i]`.

    Each modulus divides the next.
    """

    moduli: list[int]
    rows: list[list[int]]

    def coordinates(self, vector: Sequence[int]) -> list[int]:
        return [sum(a * b for a, b in zip(row, vector, strict=True) if b) for row in self.rows]

    def element(self, vector: Sequence[int]) -> tuple[int, ...]:
        """The vector's class, without the trivial factors."""
        return tuple(
            a % d for a, d in zip(self.coordinates(vector), self.moduli, strict=True) if d > 1
        )

    @property
    def factors(self) -> tuple[int, ...]:
        return tuple(d for d in self.moduli if d > 1)


def quotient(generators: Sequence[Sequence[int]]) -> Quotient:
    """For the lattice that these vectors span, which must have full rank."""
    matrix = np.array(generators, object).T
    height = len(matrix)
    rows = np.eye(height, dtype=int).astype(object)
    for k in range(height):
        while True:
            rest = matrix[k:, k:]
            places = np.argwhere(rest != 0)
            i, j = k + places[np.abs(rest[tuple(places.T)]).argmin()]
            matrix[[k, i]], rows[[k, i]] = matrix[[i, k]], rows[[i, k]]
            matrix[:, [k, j]] = matrix[:, [j, k]]
            pivot = matrix[k, k]
            for i in k + 1 + np.flatnonzero(matrix[k + 1 :, k]):
                times = matrix[i, k] // pivot
                matrix[i] -= times * matrix[k]
                rows[i] -= times * rows[k]
            if matrix[k + 1 :, k].any():
                continue
            matrix[k, k + 1 :] %= pivot
            if matrix[k, k + 1 :].any():
                continue
            if abs(pivot) == 1 or not len(strays := np.flatnonzero((rest % pivot).any(axis=1))):
                break
            matrix[k] += matrix[k + strays[0]]
            rows[k] += rows[k + strays[0]]
    return Quotient([abs(int(matrix[k, k])) for k in range(height)], rows.tolist())


def element_order(element: Sequence[int], moduli: Sequence[int]) -> int:
    return math.lcm(*(d // math.gcd(a, d) for a, d in zip(element, moduli, strict=True)))
