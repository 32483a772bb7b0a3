"""Recognises a market split: a model for the exact optimiser's enumeration, and not for a solver.

That is a model of a few dense equations in bounded integers, perhaps with slacks that the objective
minimises (Cornuéjols and Dawande, 1999). Branching on its variables gets nowhere.
"""

import math
from collections import Counter
from dataclasses import replace

from ..models.model import Model, Row
from .exact.incumbent import Incumbent

_MAX_VARIABLES, _MAX_ROWS = 120, 12
_LEAST_COEFFICIENT = 10  # that the largest of each row must reach
_MAX_POINTS = 10_000  # where there are more, a solver has no trouble


def _slacks(model: Model) -> set[int]:
    """The variables from 0 up that stand in one row, and that the objective would rather have 0."""
    uses, gains = Counter(j for row in model.rows for j in row.terms), model.whole_gains()
    return {
        j
        for j, v in enumerate(model.variables)
        if uses[j] == 1 and v.lower == 0 and (v.upper == 0 or (gains[j] < 0 and v.upper != 1))
    }


def _is_dense_equation(model: Model, row: Row, slacks: set[int]) -> bool:
    own = [abs(a) for j, a in row.terms.items() if j not in slacks]
    is_dense = 2 * len(own) >= len(model.variables) - len(slacks)
    is_equation = row.upper is not None and row.lower == row.upper
    return is_equation and is_dense and max(own, default=0) >= _LEAST_COEFFICIENT


def _has_whole_slacks(model: Model, row: Row) -> bool:
    """Whether its continuous slacks are whole at some optimum, given that their bounds are.

    Fix the integer variables. The slacks stand in no other row, so what is left is an LP with one
    equation, coefficients of 1 and -1 and a whole side. All its vertices are whole.
    """
    loose = [a for j, a in row.terms.items() if not model.variables[j].integer]
    is_whole = all(a.denominator == 1 for a in [row.upper or 0, *row.terms.values()])
    return not loose or (is_whole and all(abs(a) == 1 for a in loose))


def _has_many_points(model: Model) -> bool:
    """A guess, which takes the rows' values on the box for independent and normally distributed."""
    ranges = [(int(v.lower or 0), int(v.upper or 0)) for v in model.variables]
    logarithm = sum(math.log(high - low + 1) for low, high in ranges)
    for row in model.rows:
        terms = [(a, *ranges[j]) for j, a in row.terms.items()]
        mean = sum(a * (low + high) / 2 for a, low, high in terms)
        if variance := sum(a * a * ((high - low + 1) ** 2 - 1) / 12 for a, low, high in terms):
            logarithm -= math.log(math.tau * math.ceil(variance)) / 2
            logarithm -= float(((row.upper or 0) - mean) ** 2 / variance) / 2
    return logarithm > math.log(_MAX_POINTS)


def as_market_split(model: Model) -> Model | None:
    """An all-integer model whose optima are optima of this one. None if it is no market split."""
    if len(model.variables) > _MAX_VARIABLES or not 0 < len(model.rows) <= _MAX_ROWS:
        return None
    slacks = _slacks(model)
    for j, v in enumerate(model.variables):
        bounds = [b for b in (v.lower, v.upper) if b is not None]
        if any(b.denominator > 1 for b in bounds) or bounds != sorted(bounds):
            return None
        if j not in slacks and not (v.integer and len(bounds) == 2):
            return None
    for row in model.rows:
        if not (_is_dense_equation(model, row, slacks) and _has_whole_slacks(model, row)):
            return None
    has_other_costs = any(v.cost for j, v in enumerate(model.variables) if j not in slacks)
    if has_other_costs and (slacks or _has_many_points(model)):
        return None
    return replace(model, variables=[replace(v, integer=True) for v in model.variables])


def first_bands(split: Incumbent) -> tuple[int, ...]:
    """Slacks may cost 0, then 1, 2, 4, 8 and 16, since each level makes the search much longer.

    Without slacks, one search sees all of the few points.
    """
    if _slacks(split.model):
        return 0, 0, 0, 1, 3, 7
    widths = (int((v.upper or 0) - (v.lower or 0)) for v in split.model.variables)
    return (sum(abs(gain) * width for gain, width in zip(split.gains, widths, strict=True)),)
