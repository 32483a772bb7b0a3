"""Restates a model in units that suit a solver, whose tolerances are absolute.

The variables keep their units, so points and cuts need no translation. Moderate numbers stay as
they are, since any change sends a solver's search down another path.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from ..models.model import Model, Row
from ..models.tolerance import magnifier, multiplied, row_allowance
from ..rationals import scaled

_FINEST_STEP = Fraction(1, 10**4)  # between whole points: a hundred times a solver's tolerance
_MAX_WHOLE = 10**9
_SMALL_COST, _LARGE_COST = Fraction(1, 10**5), 10**8
_SMALL_OBJECTIVE = Fraction(1, 10)
_LARGE_ENTRY, _LARGE_STEP = 10**4, 1000


def _step(numbers: Collection[Fraction]) -> Fraction:
    """Their greatest common divisor."""
    whole, denominator = scaled(numbers)
    return Fraction(math.gcd(*whole), denominator)


def _cost_factor(model: Model) -> Fraction:
    sizes = {abs(v.cost) for v in model.variables if v.cost}
    if not sizes:
        return Fraction(1)
    least, largest = min(sizes), max(sizes)
    is_extreme = least < _SMALL_COST or not _SMALL_OBJECTIVE <= largest <= _LARGE_COST
    if all(v.integer for v in model.variables if v.cost):
        step = _step(sizes)
        is_blurred = step < _FINEST_STEP and largest < 10
        if (is_extreme or is_blurred) and largest <= _MAX_WHOLE * step:
            return 1 / step
    return min(1 / least, _LARGE_COST / largest) if is_extreme else Fraction(1)


def _row_factor(model: Model, row: Row) -> Fraction | int:
    entries = [a for a in row.terms.values() if a]
    if not entries:
        return 1
    factor = magnifier(row)
    is_large = all(abs(a.numerator) >= _LARGE_ENTRY * a.denominator for a in entries)
    if not all(model.variables[j].integer for j in row.terms):
        return 1 / min(map(abs, entries)) if is_large else factor
    if is_large or factor > 1 or model.literal:
        step = _step(entries)
        is_exact = model.literal or not row_allowance(row)
        is_moderate = 1 <= step < _LARGE_STEP
        if is_exact and not is_moderate and max(map(abs, entries)) <= _MAX_WHOLE * step:
            return 1 / step
    return factor


def for_solver(model: Model) -> tuple[Model, Fraction]:
    """The restated model, and the factor by which its objective was multiplied.

    The objective's constant is left out, as it would blur small gains.
    """
    factor = _cost_factor(model)
    variables = model.variables
    if factor != 1:
        variables = [replace(v, cost=v.cost * factor) for v in variables]
    rows = [multiplied(row, _row_factor(model, row)) for row in model.rows]
    return replace(model, variables=variables, rows=rows, offset=Fraction(0)), factor
