"""A group as plain tables."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray


def addition_table(moduli: tuple[int, ...]) -> NDArray[np.int16]:
    order = math.prod(moduli)
    table = np.zeros((order, order), np.int16)
    for digits, modulus in zip(np.unravel_index(np.arange(order), moduli), moduli, strict=True):
        column = digits.astype(np.int16)
        table *= modulus
        table += (column[:, None] + column) % modulus
    return table


def subgroup_sizes(moduli: tuple[int, ...]) -> NDArray[np.int64]:
    """The first `sizes[k]` elements are the subgroup on the last k coordinates."""
    return np.array([1, *itertools.accumulate(reversed(moduli), lambda a, b: a * b)])
