"""Restates what solvers read differently. The feasible points stay the same."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, gcd

from ...notation import MAX_EXACT
from ..model import Model, Namespace, Row, Variable
from ..tolerance import multiplied
from .written_numbers import survives

_MAX_ENTRY = 10**15  # HiGHS refuses a matrix entry from here on
_RANGE_ERROR = 1e-12


def as_plain_minimisation(model: Model) -> Model:
    """A minimisation without an objective constant, and with the same optimal points."""
    sign = -1 if model.maximise else 1
    variables = [replace(v, cost=sign * v.cost) for v in model.variables]
    if model.offset:
        name = Namespace(model.names).unused("constant")
        # lp_solve's search misses optima if a continuous column with a cost stands in no row.
        integer = any(v.integer for v in variables)
        variables.append(Variable(name, Fraction(1), Fraction(1), integer, sign * model.offset))
    return Model(variables, model.rows)


def _with_integer_bounds(variable: Variable) -> Variable:
    """GLPK refuses to solve with a fractional bound on an integer variable."""
    lower, upper = variable.lower, variable.upper
    if variable.integer and lower is not None and lower.denominator != 1:
        variable = replace(variable, lower=Fraction(ceil(lower)))
    if variable.integer and upper is not None and upper.denominator != 1:
        variable = replace(variable, upper=Fraction(floor(upper)))
    return variable


def _exactly_writable(row: Row) -> Row:
    """The row in integers, if its own numbers would be lost and those are small enough."""
    numbers = list(row.terms.values())
    numbers += [side for side in (row.lower, row.upper) if side is not None]
    if all(map(survives, numbers)):
        return row
    # Looking at the denominators one by one gives up before their multiple grows long.
    largest = max(abs(number) for number in numbers)
    factor = 1
    for number in numbers:
        factor *= number.denominator // gcd(factor, number.denominator)
        if factor * largest >= _MAX_ENTRY:
            return row
    return multiplied(row, factor)


def _fits_range(lower: Fraction, upper: Fraction) -> bool:
    """MPS gives the lower side and a width, whose sign is ignored; solvers add them as doubles."""
    width = upper - lower
    error = abs(float(lower) + float(width) - float(upper))
    tolerance = _RANGE_ERROR * max(1.0, abs(float(upper)))
    return 0 < width <= MAX_EXACT and survives(width) and error <= tolerance


def _restated_rows(row: Row, ranges: bool, namespace: Namespace) -> Iterator[Row]:
    if row.lower is None and row.upper is None:
        return
    row = _exactly_writable(row)
    lower, upper = row.lower, row.upper
    if lower is None or upper is None or lower == upper or (ranges and _fits_range(lower, upper)):
        yield row
    else:
        yield replace(row, upper=None)
        yield replace(row, name=namespace.unused(f"{row.name}_upper"), lower=None)


def restated(model: Model, is_mps: bool) -> Model:
    """The model as it is written. Every row has a side, and only in MPS two different ones."""
    namespace = Namespace([row.name for row in model.rows])
    variables = [_with_integer_bounds(variable) for variable in model.variables]
    variables = variables or [Variable("nothing", upper=Fraction(0))]
    rows = list(model.rows)
    for j, v in enumerate(variables):
        if v.lower is not None and v.upper is not None and v.lower > v.upper:
            # Solvers refuse crossed bounds, or drop the lower one; a row is plainly infeasible.
            rows.append(Row(namespace.unused(f"{v.name}_upper"), {j: Fraction(1)}, None, v.upper))
            variables[j] = replace(v, upper=None)
    rows = [part for row in rows for part in _restated_rows(row, is_mps, namespace)]
    if not rows and not is_mps:  # GLPK refuses an LP file without rows
        rows = [Row("nothing", {}, Fraction(0))]
    return replace(model, variables=variables, rows=rows)
