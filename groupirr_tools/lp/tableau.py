"""Rows of a simplex tableau as congruences.

A row of the basis inverse combines the equations A x + s = b so that all basic columns but one
vanish. Over a common denominator d its entries are integers, and modulo d the last basic column
vanishes too. What is left is a congruence in the nonbasic columns.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..groups.smith import Quotient, quotient
from ..models.integer_form import Equation


class RowCombination(NamedTuple):
    """multipliers . (A x + s) = multipliers . b (mod modulus)"""

    multipliers: NDArray[np.int64]
    modulus: int


def row_combination(inverse_row: NDArray[np.float64], max_modulus: int) -> RowCombination | None:
    """One row of the basis inverse, if its denominator is small.

    Any integer multipliers give a valid congruence, so a rounding error costs only strength.
    """
    modulus = 1
    while True:
        values = inverse_row * modulus
        errors = np.abs(values - np.rint(values))
        if errors.max() <= 1e-7:
            return RowCombination(np.rint(values % modulus).astype(np.int64) % modulus, modulus)
        worst = Fraction(values[errors.argmax()] % 1)
        factor = worst.limit_denominator(max_modulus // modulus).denominator
        if factor == 1:
            return None
        modulus *= factor


def row_group(
    rows: Sequence[Equation], basic: Iterable[int], relations: Sequence[Sequence[int]] = ()
) -> Quotient:
    """All rows of the tableau at once, exactly: Z^rows modulo the basic columns and `relations`."""
    return quotient([*relations, *([e.terms.get(j, 0) for e in rows] for j in basic)])
