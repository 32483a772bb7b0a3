"""Rows of doubles, in the compressed form that solvers and kernels take."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..array_types import Floats, Integers
from .model import Row


def limit(value: Fraction | None, side: int) -> float:
    """A lower (`side` -1) or upper (+1) bound as a double."""
    return side * math.inf if value is None else value.numerator / value.denominator


class SparseRows(NamedTuple):
    """Row i has the entries from `starts[i]` to `starts[i + 1]`."""

    starts: Integers
    columns: Integers
    values: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "SparseRows":
        return cls(
            np.cumsum([0, *(len(row.terms) for row in rows)]),
            np.fromiter((j for row in rows for j in row.terms), np.int64),
            np.fromiter(
                (a.numerator / a.denominator for r in rows for a in r.terms.values()), float
            ),
            np.array([limit(row.lower, -1) for row in rows], float),
            np.array([limit(row.upper, 1) for row in rows], float),
        )

    def sums(self, entries: NDArray[Any]) -> Floats:
        """For each row, the sum of these numbers, one for each of its entries."""
        sums = np.add.reduceat(np.append(entries, 0.0), self.starts[:-1])
        return np.where(np.diff(self.starts) > 0, sums, 0.0)

    def levels(self, x: Floats) -> Floats:
        return self.sums(self.values * x[self.columns])

    def lengths(self) -> Floats:
        """Euclidean, and 1 for an empty row."""
        lengths = np.sqrt(self.sums(self.values**2))
        return np.where(lengths > 0, lengths, 1.0)
