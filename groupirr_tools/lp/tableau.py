"""Rows of a simplex tableau as congruences.

A row of the basis inverse combines the equations A x + s = b so that all basic columns but one
vanish. Over a common denominator d its entries are integers, and modulo d the last basic column
vanishes too. What is left is a congruence in the nonbasic columns.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..lattices.smith import Quotient, quotient
from ..models.integer_form import Equation


class RowCombination(NamedTuple):
    """multipliers . (A x + s) = multipliers . b (mod modulus)"""

    multipliers: NDArray[np.int64]
    modulus: int


def common_denominator(values: NDArray[np.float64], most: int, tolerance: Any) -> int | None:
    """A small number whose product with each value is whole, within the tolerance."""
    denominator = 1
    while True:
        products = values * denominator
        errors = np.abs(products - np.rint(products)) - tolerance
        if errors.max() <= 0:
            return denominator
        worst = Fraction(products[errors.argmax()] % 1)
        factor = worst.limit_denominator(most // denominator).denominator
        if factor == 1:
            return None
        denominator *= factor


def row_combination(inverse_row: NDArray[np.float64], max_modulus: int) -> RowCombination | None:
    """One row of the basis inverse, if its denominator is small.

    Any integer multipliers give a valid congruence, so a rounding error costs only strength.
    """
    if (d := common_denominator(inverse_row, max_modulus, 1e-7)) is None:
        return None
    return RowCombination(np.rint(inverse_row * d % d).astype(np.int64) % d, d)


def row_group(
    rows: Sequence[Equation], basic: Iterable[int], relations: Sequence[Sequence[int]] = ()
) -> Quotient:
    """All rows of the tableau at once, exactly: Z^rows modulo the basic columns and `relations`."""
    return quotient([*relations, *([e.terms.get(j, 0) for e in rows] for j in basic)])
