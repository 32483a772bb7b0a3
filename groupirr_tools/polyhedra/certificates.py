"""Exact certificates from floating-point hints. A wrong hint can only fail to prove."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from ..models.model import Model
from .elimination import CONSTANT, Vector, snapped
from .half_spaces import half_spaces

_NOISE = 1e-9  # a sum this far below its terms is taken to be 0 but for rounding


def _exact(hint: Sequence[float]) -> Vector:
    return {j: Fraction(value) for j, value in enumerate(hint) if value}


def _dot(terms: Vector, values: Vector) -> Fraction:
    return Fraction(sum(a * values[j] for j, a in terms.items() if j in values))


def _cancels(terms: Vector, values: Vector) -> bool:
    products = [float(a * values[j]) for j, a in terms.items() if j in values]
    return bool(products) and abs(sum(products)) <= _NOISE * sum(map(abs, products))


def _columns(model: Model, multipliers: Vector) -> dict[int, Vector]:
    columns: dict[int, Vector] = defaultdict(dict)
    for i in multipliers:
        for j, a in model.rows[i].terms.items():
            columns[j][i] = a
    return columns


def _contradicts(model: Model, multipliers: Vector) -> bool:
    """Whether this sum of rows, as `>=`, asks for more than the variables' bounds allow."""
    shortfall = Fraction(0)
    for i, y in multipliers.items():
        side = model.rows[i].lower if y > 0 else model.rows[i].upper
        if y and side is None:
            return False
        shortfall += y * (side or 0)
    for j, column in _columns(model, multipliers).items():
        a = _dot(column, multipliers)
        bound = model.variables[j].upper if a > 0 else model.variables[j].lower
        if a and bound is None:
            return False
        shortfall -= a * (bound or 0)
    return shortfall > 0


def proves_infeasible(model: Model, dual_ray: Sequence[float], deadline: float) -> bool:
    """By Farkas's lemma. A column with an infinite bound must cancel, or lean the safe way."""
    guess = {
        i: y
        for i, y in _exact(dual_ray).items()
        if (model.rows[i].lower if y > 0 else model.rows[i].upper) is not None
    }
    if _contradicts(model, guess):
        return True
    cancelling = [
        column
        for j, column in _columns(model, guess).items()
        if None in (model.variables[j].lower, model.variables[j].upper) and _cancels(column, guess)
    ]
    return _contradicts(model, snapped(guess, cancelling, deadline))


def proves_ray(model: Model, primal_ray: Sequence[float], deadline: float) -> bool:
    """Whether the objective improves along a direction that no bound or row ever stops."""
    guess = {
        j: step
        for j, step in _exact(primal_ray).items()
        if (model.variables[j].upper if step > 0 else model.variables[j].lower) is None
    }
    ray = snapped(guess, [row.terms for row in model.rows if _cancels(row.terms, guess)], deadline)
    change = sum(model.variables[j].cost * step for j, step in ray.items())
    improves = change > 0 if model.maximise else change < 0
    return improves and all(_dot(half.terms, ray) <= 0 for half in half_spaces(model))


def vertex(
    model: Model, hint: Sequence[float], fixed: Vector, tight: Vector, deadline: float
) -> Vector | None:
    """The point with these variables and rows at these values, if it is feasible."""
    equations = [
        model.rows[i].terms | {CONSTANT: _dot(model.rows[i].terms, fixed) - side}
        for i, side in tight.items()
    ]
    guess = {j: Fraction(value) for j, value in enumerate(hint) if j not in fixed}
    point = snapped(guess, equations, deadline) | fixed
    return point if all(_dot(h.terms, point) <= h.high for h in half_spaces(model)) else None
