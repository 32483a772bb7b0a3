"""A group as plain tables."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class GroupTables(NamedTuple):
    add: NDArray[np.int16]
    sizes: NDArray[np.int64]  # the first `sizes[k]` elements are the subgroup on the last k factors
    divisors: NDArray[np.int64]  # a bit for each d of which the element is a multiple
    is_cyclic: bool

    @classmethod
    def of(cls, moduli: tuple[int, ...]) -> "GroupTables":
        order = math.prod(moduli)
        add, divisors = np.zeros((order, order), np.int16), np.zeros(order, np.int64)
        digits = np.array(np.unravel_index(np.arange(order), moduli))
        for column, modulus in zip(digits.astype(np.int16), moduli, strict=True):
            add *= modulus
            add += (column[:, None] + column) % modulus
        for bit, d in enumerate(d for d in range(1, order + 1) if order % d == 0):
            divisors[np.ravel_multi_index(tuple(d * digits), moduli, "wrap")] |= 1 << bit
        sizes = [1, *itertools.accumulate(reversed(moduli), lambda a, b: a * b)]
        return cls(add, np.array(sizes), divisors, len(moduli) == 1)
