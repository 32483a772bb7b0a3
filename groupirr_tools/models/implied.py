"""The continuous variables that a model's rows force to be whole. `check` follows the same rule."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from .model import Model, Row, Variable

_PASSES = 8


def _without(row: Row, fixed: dict[int, Fraction]) -> Row:
    if fixed.keys().isdisjoint(row.terms):
        return row
    shift = sum(a * fixed[j] for j, a in row.terms.items() if j in fixed)
    lower, upper = (None if side is None else side - shift for side in (row.lower, row.upper))
    return Row(row.name, {j: a for j, a in row.terms.items() if j not in fixed}, lower, upper)


def _forced_integer(row: Row, variables: Sequence[Variable]) -> int | None:
    """An equation's one continuous variable, if its coefficient divides all the other numbers."""
    others = [j for j in row.terms if not variables[j].integer]
    if len(others) != 1 or row.upper is None:
        return None
    divisor = row.terms[others[0]]
    return None if any(a % divisor for a in [row.upper, *row.terms.values()]) else others[0]


def with_implied_integers(model: Model) -> Model:
    """Fixed continuous variables leave the rows, and those that must be whole are marked so.

    The result is the model itself if nothing changes.
    """
    variables = list(model.variables)
    if all(variable.integer for variable in variables):
        return model
    fixed = {
        j: v.lower
        for j, v in enumerate(variables)
        if not v.integer and v.lower is not None and v.lower == v.upper
    }
    rows, changed = [_without(row, fixed) for row in model.rows], bool(fixed)
    equations = [row for row in rows if row.lower == row.upper]
    for _ in range(_PASSES):
        found = {_forced_integer(row, variables) for row in equations}
        if not (marked := [j for j in found if j is not None]):
            break
        for j in marked:
            variables[j], changed = replace(variables[j], integer=True), True
    return replace(model, variables=variables, rows=rows) if changed else model
