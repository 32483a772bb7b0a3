"""Checks a solver's point against the model, and writes it as `NAME VALUE` lines."""

from collections.abc import Sequence
from fractions import Fraction
from typing import BinaryIO

from .model import Model, Row, Variable
from .tolerance import TOLERANCE, bound_allowance, magnifier, row_allowance

_ONE = Fraction(1)


def _within(item: Row | Variable, level: Fraction | int, spare: Fraction | int) -> bool:
    too_low = item.lower is not None and level + spare < item.lower
    return not too_low and (item.upper is None or level - spare <= item.upper)


def checked_point(model: Model, x: Sequence[float | Fraction]) -> list[Fraction] | None:
    """x with its integer variables rounded, if that is feasible.

    An all-integer row must hold exactly, or within its allowance if its numbers are rounded ones.
    Any other may be missed by `TOLERANCE` times the largest of 1 and the sizes of its terms,
    once the row is magnified.
    """
    point = []
    for variable, value in zip(model.variables, x, strict=True):
        if variable.integer:
            exact, spare = Fraction(round(value)), 0 if model.literal else bound_allowance(variable)
        else:
            exact = Fraction(str(value))
            spare = TOLERANCE * max(_ONE, abs(exact))
        if not _within(variable, exact, spare):
            return None
        if not variable.integer:
            exact = exact if variable.lower is None else max(exact, variable.lower)
            exact = exact if variable.upper is None else min(exact, variable.upper)
        point.append(exact)
    used = {j for j, value in enumerate(point) if value}
    for row in model.rows:
        terms = [row.terms[j] * point[j] for j in row.terms.keys() & used]
        if not _within(row, level := sum(terms), 0):
            if all(model.variables[j].integer for j in row.terms):
                spare = 0 if model.literal else row_allowance(row)
            else:
                spare = TOLERANCE * max([_ONE / magnifier(row), *map(abs, terms)])
            if not _within(row, level, spare):
                return None
    return point


def missed_rows(model: Model, point: Sequence[Fraction]) -> list[str]:
    """The all-integer rows that a checked point fits only as they are widened."""
    return [
        row.name
        for row in model.rows
        if row_allowance(row)
        and all(model.variables[j].integer for j in row.terms)
        and not _within(row, sum(a * point[j] for j, a in row.terms.items()), 0)
    ]


def objective_at(model: Model, point: Sequence[Fraction | int]) -> Fraction:
    return model.offset + sum(v.cost * x for v, x in zip(model.variables, point, strict=True) if x)


def write_point(file: BinaryIO, model: Model, point: Sequence[Fraction | int]) -> None:
    for variable, value in zip(model.variables, point, strict=True):
        short = value.denominator > 1 and Fraction(repr(float(value))) == value
        file.write(f"{variable.name} {float(value) if short else value}\n".encode())
