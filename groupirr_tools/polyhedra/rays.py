"""A direction in which a model's objective improves without end."""

from dataclasses import replace
from fractions import Fraction

from ..lp.scaled import ScaledLP
from ..models.model import Model
from ..rationals import scaled
from .verdicts import exact_vertex


def improving_ray(model: Model) -> dict[int, int]:
    """Empty if none is found. It is a vertex of the cone of directions, within the unit cube."""

    def zero(bound: Fraction | None, otherwise: Fraction | None = None) -> Fraction | None:
        return otherwise if bound is None else Fraction(0)

    if all(v.lower is not None and v.upper is not None for v in model.variables):
        return {}
    one = Fraction(1)
    variables = [
        replace(v, lower=zero(v.lower, -one), upper=zero(v.upper, one)) for v in model.variables
    ]
    rows = [replace(row, lower=zero(row.lower), upper=zero(row.upper)) for row in model.rows]
    cone = Model(variables, rows, model.maximise)
    lp = ScaledLP(cone)
    ray = (lp.finds_optimum() and exact_vertex(cone, lp)) or {}
    change = sum(model.variables[j].cost * step for j, step in ray.items())
    if not (change > 0 if model.maximise else change < 0):
        return {}
    return {j: step for j, step in sorted(zip(ray, scaled(ray.values())[0], strict=True)) if step}
