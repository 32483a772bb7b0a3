"""Checks a solver's point against the model, and writes it as `NAME VALUE` lines."""

from collections.abc import Sequence
from fractions import Fraction
from typing import BinaryIO

from .model import Model, Row, Variable

TOLERANCE = Fraction(1, 10**6)  # times the largest of 1 and the sizes of a row's terms
_ONE = Fraction(1)


def _within(item: Row | Variable, level: Fraction | int, spare: Fraction | int) -> bool:
    too_low = item.lower is not None and level + spare < item.lower
    return not too_low and (item.upper is None or level - spare <= item.upper)


def checked_point(model: Model, x: Sequence[float | Fraction]) -> list[Fraction] | None:
    """x with its integer variables rounded, if that is feasible: exactly, on all-integer rows."""
    point = []
    for variable, value in zip(model.variables, x, strict=True):
        exact = Fraction(round(value)) if variable.integer else Fraction(str(value))
        if not _within(
            variable, exact, 0 if variable.integer else TOLERANCE * max(_ONE, abs(exact))
        ):
            return None
        exact = exact if variable.lower is None else max(exact, variable.lower)
        point.append(exact if variable.upper is None else min(exact, variable.upper))
    used = {j for j, value in enumerate(point) if value}
    for row in model.rows:
        terms = [row.terms[j] * point[j] for j in row.terms.keys() & used]
        if not _within(row, level := sum(terms), 0):
            if all(model.variables[j].integer for j in row.terms):
                return None
            if not _within(row, level, TOLERANCE * max([_ONE, *(abs(term) for term in terms)])):
                return None
    return point


def objective_at(model: Model, point: Sequence[Fraction | int]) -> Fraction:
    return model.offset + sum(v.cost * x for v, x in zip(model.variables, point, strict=True) if x)


def write_point(file: BinaryIO, model: Model, point: Sequence[Fraction | int]) -> None:
    for variable, value in zip(model.variables, point, strict=True):
        short = value.denominator > 1 and Fraction(repr(float(value))) == value
        file.write(f"{variable.name} {float(value) if short else value}\n".encode())
