"""Solves a small model with an equation by listing its points, where those are few.

An equation with large coefficients is thin in a direction that is no variable's, so branching on
variables gets nowhere (Aardal and Lenstra, 2004). girr-solve's enumeration follows that direction.
"""

import itertools
from fractions import Fraction

from ..errors import TooLarge
from ..lp.exact import dot, integers
from ..models.integer_form import IntegerForm
from ..models.model import Model
from ..rationals import scaled
from ..systems.homogenised import Homogenised
from ..systems.polytope import Polytope
from ..systems.system import Constraint, System, Unknown

_MAX_VARIABLES, _MAX_ROWS, _LARGE = 12, 3, 1000
_BATCHES, _BATCH = 300, 1 << 16


def best_listed_point(model: Model) -> list[Fraction] | None:
    """An optimal point. None if the model is of another kind, or has too many points or none."""
    size = len(model.variables)
    if size > _MAX_VARIABLES or len(model.rows) > _MAX_ROWS:
        return None
    form = IntegerForm.of(model)
    thin = any(
        e.room == 0 and max(map(abs, e.terms.values()), default=0) > _LARGE for e in form.equations
    )
    if (
        not thin
        or not all(v.integer for v in model.variables)
        or any(low is None for low, _ in form.bounds)
    ):
        return None
    constraints = []
    for e in form.equations:
        row = [e.terms.get(j, 0) for j in range(size)]
        constraints.append(Constraint(row, "=" if e.room == 0 else "<=", e.rhs))
        constraints += [Constraint(row, ">=", e.rhs - e.room)] if e.room else []
    for j, (_, high) in enumerate(form.bounds):
        constraints += (
            [] if high is None else [Constraint([int(k == j) for k in range(size)], "<=", high)]
        )
    system = System([Unknown("", low) for low, _ in form.bounds], constraints)
    gains = integers(scaled(v.cost if model.maximise else -v.cost for v in model.variables)[0])
    homogenised = Homogenised.of(system)
    if system.homogeneous or not (
        polytope := Polytope.of(homogenised.lattice(system), homogenised)
    ):
        return None
    batches = polytope.points(_BATCH)
    try:
        listed = (steps[:, :size] for steps in itertools.islice(batches, _BATCHES) if len(steps))
        winners = [steps[dot(steps, gains).argmax()] for steps in listed]
        if not winners or next(batches, None) is not None:
            return None
    except TooLarge:
        return None
    best = max(winners, key=lambda step: dot(step, gains)).tolist()
    return [
        Fraction(unknown.origin + step) for unknown, step in zip(system.unknowns, best, strict=True)
    ]
