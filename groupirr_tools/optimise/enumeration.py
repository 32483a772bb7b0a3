"""Solves a small model with an equation by listing its points, where those are few.

An equation with large coefficients is thin in a direction that is no variable's, so branching on
variables gets nowhere (Aardal and Lenstra, 2004). girr-solve's enumeration follows that direction.
"""

import itertools
from dataclasses import replace
from fractions import Fraction

from ..errors import TooLarge
from ..lp.exact import dot, integers
from ..models.integer_form import IntegerForm
from ..models.model import Model
from ..systems.bounded.polytope import Polytope
from ..systems.homogenised import Homogenised
from ..systems.system import Constraint, System, Unknown

_MAX_VARIABLES, _MAX_ROWS, _LARGE = 12, 3, 1000
_LISTINGS, _BATCHES, _BATCH = 30, 24, 1 << 15


def _as_system(model: Model) -> System | None:
    size = len(model.variables)
    if size > _MAX_VARIABLES or len(model.rows) > _MAX_ROWS:
        return None
    if not all(v.integer and v.lower is not None for v in model.variables):
        return None
    form, constraints = IntegerForm.of(model), []
    if not any(
        e.room == 0 and max([0, *map(abs, e.terms.values())]) > _LARGE for e in form.equations
    ):
        return None
    for e in form.equations:
        row = [e.terms.get(j, 0) for j in range(size)]
        constraints.append(Constraint(row, "=" if e.room == 0 else "<=", e.rhs))
        if e.room:
            constraints.append(Constraint(row, ">=", e.rhs - e.room))
    for j, (_, high) in enumerate(form.bounds):
        if high is not None:
            constraints.append(Constraint([int(k == j) for k in range(size)], "<=", high))
    return System([Unknown("", low) for low, _ in form.bounds], constraints)


def _best_of_some(system: System, gains: list[int]) -> tuple[list[int] | None, bool]:
    """The best of the first points, and whether those were all."""
    form = Homogenised.of(system)
    if system.homogeneous or not (polytope := Polytope.of(form.lattice(system), form)):
        return None, False
    batches, exact = polytope.points(_BATCH), integers(gains)
    listed = (
        steps[:, : system.width] for steps in itertools.islice(batches, _BATCHES) if len(steps)
    )
    try:
        winners = [steps[dot(steps, exact).argmax()] for steps in listed]
        complete = next(batches, None) is None
    except TooLarge:
        return None, False
    if not winners:
        return None, complete
    steps = max(winners, key=lambda step: dot(step, exact)).tolist()
    return [x.origin + step for x, step in zip(system.unknowns, steps, strict=True)], complete


def best_listed_point(model: Model) -> list[Fraction] | None:
    """An optimal point. None if the model is of another kind, or has no point, or is too large.

    Where the points are too many, a row on the objective keeps only the better ones.
    """
    if (system := _as_system(model)) is None:
        return None
    gains = model.whole_gains()
    best, complete = _best_of_some(system, gains)
    step, out_of_reach = 1, None
    for _ in range(_LISTINGS if best else 0):
        assert best is not None
        value = sum(a * x for a, x in zip(gains, best, strict=True))
        if complete or value + 1 == out_of_reach:
            return list(map(Fraction, best))
        aim, step = (
            value + step if out_of_reach is None else (value + out_of_reach + 1) // 2,
            4 * step,
        )
        better = replace(system, constraints=[*system.constraints, Constraint(gains, ">=", aim)])
        point, complete = _best_of_some(better, gains)
        if point:
            best = point
        elif complete:
            out_of_reach, complete = aim, False
        else:
            break
    return None
