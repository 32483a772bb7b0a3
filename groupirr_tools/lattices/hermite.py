"""Lattices in Z^n, as matrices of Python integers whose rows generate them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[Any]


def _nearest_quotients(values: Matrix, divisor: int) -> Matrix:
    return (2 * values + divisor) // (2 * divisor)


def split(generators: Matrix, column: int) -> tuple[Matrix | None, Matrix]:
    """A vector with the least positive entry in this column, and generators of those with 0 there.

    The vector is None if the column is 0 throughout. This is Euclid's algorithm on the rows.
    """
    rows = generators.copy()
    while len(live := np.flatnonzero(rows[:, column])):
        sizes = np.abs(rows[live, column])
        least = live[sizes == sizes.min()]
        i = least[np.abs(rows[least]).sum(axis=1).argmin()]  # a short pivot keeps entries small
        pivot = rows[i] if rows[i, column] > 0 else -rows[i]
        if len(live) == 1:
            return pivot, np.delete(rows, i, axis=0)
        others, used = live[live != i], np.flatnonzero(pivot)
        times = _nearest_quotients(rows[others, column], pivot[column])
        rows[np.ix_(others, used)] -= np.outer(times, pivot[used])
    return None, rows


def echelon(generators: Matrix) -> Matrix:
    """A basis in Hermite's normal form, with the least entries above each pivot."""
    basis = generators[:0]
    for column in range(generators.shape[1]):
        pivot, generators = split(generators, column)
        if pivot is not None:
            basis = np.vstack([reduced(basis, pivot[None]), pivot])
    return basis


def reduced(vectors: Matrix, echelon_basis: Matrix) -> Matrix:
    """The one representative of each vector's class whose entries at the pivots are least."""
    for row in echelon_basis:
        column = np.flatnonzero(row)[0]
        vectors = vectors - np.outer(_nearest_quotients(vectors[:, column], row[column]), row)
    return vectors


def solution_lattice(
    rows: Sequence[Sequence[int]],
    moduli: Sequence[int],
    width: int,
    within: Sequence[Sequence[int]] | None = None,
    fixed: Sequence[int] = (),
) -> Matrix:
    """Generators of the vectors x for which each row . x is 0, or a multiple of its modulus.

    They lie in the lattice that `within` generates, and are 0 in the `fixed` columns.
    """
    height = len(rows)
    values, vectors = np.array(rows, object).reshape(height, width).T, np.eye(width, dtype=object)
    if within is not None:
        vectors = np.array(within, object).reshape(-1, width)
        values = vectors @ values
    wraps = np.zeros((height, height + width), object)
    wraps[range(height), range(height)] = moduli
    generators = np.vstack([np.hstack([values, vectors]), wraps[np.flatnonzero(moduli)]])
    for column in [*(height + j for j in fixed), *range(height)]:
        generators = split(generators, column)[1]
    return generators[:, height:]
