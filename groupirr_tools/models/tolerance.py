"""Rows and bounds whose digits are finer than a solver's tolerance, and how far they are widened.

With 1/7 printed as 0.1428571, seven of it miss 1 by 3e-7. A solver accepts that, and so does its
user. Such a row is widened before anything is derived from it, so what is proved holds for the
digits, for the fractions behind them, and for the solver's points. Integers and decimals of up to
four places are never widened: a Frobenius knapsack is infeasible by 1 in 10^8. A row of small
numbers is first magnified, so that its units do not decide what fits it.
"""

import math
from collections.abc import Container
from dataclasses import replace
from fractions import Fraction

from .model import Model, Row, Variable

TOLERANCE = Fraction(1, 10**6)  # that of HiGHS and of SCIP, for rows and for being whole
_SHORT = 10**4  # the largest common denominator of short decimals
_NEARLY_WHOLE = 4  # variables of a row that a solver may leave that far from an integer
_SMALL = 100  # a coefficient below its inverse is small
_TYPED_DIGITS, _TYPED_SPREAD = 5, 10**7


def _is_fine(*numbers: Fraction | None) -> bool:
    return math.lcm(*{a.denominator for a in numbers if a is not None}) > _SHORT


def _is_typed(size: Fraction) -> bool:
    """A decimal of few significant digits, wherever its point is."""
    return float(f"{float(size):.{_TYPED_DIGITS}g}") == float(size)


def magnifier(row: Row) -> int:
    """The power of ten that brings a row of small numbers to the size that tolerances assume.

    The largest coefficient decides, since the least may be noise. But where the row is fine only
    by the place of its decimal points, as a big-M row in small units is, the least decides.
    """
    if not any(0 < _SMALL * abs(a.numerator) < a.denominator for a in row.terms.values()):
        return 1
    sizes = {abs(a) for a in row.terms.values() if a}
    least, largest = min(sizes), max(sizes)
    is_typed = largest <= _TYPED_SPREAD * least and all(map(_is_typed, sizes))
    is_shrunk = _is_fine(*sizes) and (largest < 1 or least < 10 * TOLERANCE)
    size, factor = least if is_typed and is_shrunk else largest, 1
    if _SMALL * size < 1:
        while size * factor < 1:
            factor *= 10
    return factor


def multiplied(row: Row, factor: Fraction | int) -> Row:
    """The row times a positive factor."""
    if factor == 1:
        return row
    lower, upper = (None if side is None else side * factor for side in (row.lower, row.upper))
    return Row(row.name, {j: a * factor for j, a in row.terms.items()}, lower, upper)


def _slip(row: Row) -> Fraction:
    """What integer variables that are only nearly whole can add to the row, in tolerances."""
    decimals = (abs(a) for a in row.terms.values() if a.denominator > 1)
    return _NEARLY_WHOLE * max(decimals, default=Fraction(0))


def _strict_allowance(row: Row) -> Fraction:
    factor = magnifier(row)
    return TOLERANCE * (1 + _slip(multiplied(row, factor))) / factor


def row_allowance(row: Row, strict: bool = False, magnify: bool = True) -> Fraction:
    """By how much a solver's point may miss this row; 0 if its numbers are exact.

    SCIP's tolerance grows with the side, and HiGHS's does not. `strict` follows HiGHS.
    """
    if not _is_fine(row.lower, row.upper, *row.terms.values()):
        return Fraction(0)
    if magnify and (factor := magnifier(row)) > 1:
        return row_allowance(multiplied(row, factor), strict) / factor
    if len(row.terms) == 1 and (a := next(iter(row.terms.values()))):
        if not _is_fine(*(b / a for b in (row.lower, row.upper) if b is not None)):
            return Fraction(0)  # a short bound in other units, such as 1e-13 z <= 1
    side = max(abs(b) for b in (row.lower, row.upper, Fraction(1)) if b is not None)
    return _strict_allowance(row) if strict else TOLERANCE * math.ceil(side + _slip(row))


def allowances_beside_cuts(model: Model, guessed: Container[str] = ()) -> dict[int, Fraction]:
    """How far to widen each row beside cuts, so that a solver does not find its LP empty.

    That concerns the rows in which integers must fit: all-integer rows, and equations with
    fractions on integer variables. The `guessed` rows reach the solver with rounded digits.
    """
    found = {}
    for i, row in enumerate(() if model.literal else model.rows):
        if row.name in guessed or row_allowance(row):
            on_integers = [a for j, a in row.terms.items() if model.variables[j].integer]
            is_equation = row.lower == row.upper and any(a.denominator > 1 for a in on_integers)
            if is_equation or len(on_integers) == len(row.terms):
                found[i] = _strict_allowance(row)
    return found


def bound_allowance(variable: Variable) -> Fraction:
    fine = [abs(b) for b in (variable.lower, variable.upper) if b is not None and _is_fine(b)]
    return TOLERANCE * (bool(fine) if variable.integer else math.ceil(max(fine, default=0)))


def _moved(bound: Fraction | None, by: Fraction) -> Fraction | None:
    return None if bound is None else bound + by


def wider(row: Row, spare: Fraction) -> Row:
    return Row(row.name, row.terms, _moved(row.lower, -spare), _moved(row.upper, spare))


def widened(model: Model, strict: bool = False, magnify: bool = True) -> Model:
    """The model with its fine rows and bounds widened. A literal or widened one stays as it is.

    Inequalities must hold for every solver's points. A tool that reports points is `strict`.
    A proof that lists no row as magnified is checked without `magnify`.
    """
    if model.literal or model.widened:
        return model
    rows, variables, places = list(model.rows), list(model.variables), []
    for i, row in enumerate(rows):
        if not (row.lower is row.upper is None) and (spare := row_allowance(row, strict, magnify)):
            rows[i] = wider(row, spare)
            places.append(row.name)
    for j, v in enumerate(variables):
        if spare := bound_allowance(v):
            lower = _moved(v.lower, -spare * _is_fine(v.lower))
            variables[j] = replace(v, lower=lower, upper=_moved(v.upper, spare * _is_fine(v.upper)))
            places.append(f"bounds of {v.name}")
    if not places:
        return model
    small = [row.name for row in model.rows if magnify and magnifier(row) > 1]
    return replace(model, variables=variables, rows=rows, widened=places, magnified=small)


def restored(extended: Model, stated: Model) -> Model:
    """A widened model that has grown, with the rows and bounds of `stated` back in their places."""
    if not extended.widened:
        return extended
    variables = stated.variables + extended.variables[len(stated.variables) :]
    rows = stated.rows + extended.rows[len(stated.rows) :]
    return replace(extended, variables=variables, rows=rows, widened=[], magnified=[])
