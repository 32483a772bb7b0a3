"""Takes a floating-point solution into a state, if it passes the check against the model."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..lp.scaled import ScaledLP
from ..models.model import Model
from ..models.points import checked_point, objective_at
from ..polyhedra.verdicts import exact_vertex
from .progress import Progress


def _with_continuous_redone(model: Model, x: Sequence[float | Fraction]) -> list[Fraction] | None:
    """Rounding an integer in a row with a large coefficient can leave the other variables off."""
    if all(variable.integer for variable in model.variables):
        return None
    variables = [
        replace(v, lower=Fraction(round(value)), upper=Fraction(round(value))) if v.integer else v
        for v, value in zip(model.variables, x, strict=True)
    ]
    lp = ScaledLP(fixed := replace(model, variables=variables))
    if not lp.finds_optimum():
        return None
    vertex = exact_vertex(fixed, lp)
    return checked_point(
        model, [vertex[j] for j in range(len(x))] if vertex else lp.point().tolist()
    )


def with_point(state: Progress, model: Model, x: Sequence[float | Fraction]) -> Progress:
    point = checked_point(model, x) or _with_continuous_redone(model, x)
    if point is None:
        return state
    value, sign = objective_at(model, point), -1 if model.maximise else 1
    if state.objective is not None and sign * value > sign * state.objective:
        return state
    return replace(state, point=point, objective=value)
