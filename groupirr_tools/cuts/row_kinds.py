"""Tells knapsack rows, generalised upper bounds (GUBs) and rows of ones from the others."""

from typing import NamedTuple

import numpy as np

from ..array_types import Mask
from ..models.arrays import ModelArrays

MAX_ENTRY = 2.0**40


class RowKinds(NamedTuple):
    binary: Mask  # of variables
    on_binaries: Mask  # rows with nothing but binary and fixed variables, and moderate numbers
    gub: Mask
    unit: Mask  # rows of ones and minus ones

    @classmethod
    def of(cls, arrays: ModelArrays) -> "RowKinds":
        rows, size = arrays.rows, arrays.size
        plain = arrays.declared & arrays.integer[:size]
        lower = arrays.lower[:size]
        upper = arrays.upper[:size]
        binary = plain & (lower == 0) & (upper == 1)
        fixed = plain & (lower == upper) & (abs(lower) < 1024)
        sides = np.maximum(abs(rows.upper), np.where(np.isinf(rows.lower), 0, abs(rows.lower)))
        counts = np.diff(rows.starts)
        moderate = (arrays.lengths < MAX_ENTRY) & (sides < MAX_ENTRY) & (counts < 4096 * 64)
        on_binaries = (rows.sums(~(binary | fixed)[rows.columns]) == 0) & moderate
        like_side = (rows.values == rows.upper[arrays.row_of]) & binary[rows.columns]
        gub = (rows.sums(~like_side) == 0) & (rows.upper > 0) & (counts > 1) & moderate
        return cls(binary, on_binaries, gub, rows.sums(abs(rows.values) != 1) == 0)
