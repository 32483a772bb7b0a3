"""The one place that calls an LP relaxation infeasible or unbounded, and only with a proof."""

import contextlib
import functools
import math
import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import highspy
import numpy as np

from ..lattices.integers import integers
from ..lp.generation import TimeUp
from ..lp.highs import Status
from ..lp.scaled import ScaledLP
from ..lp.status import FAILED, INFEASIBLE, OPTIMAL, UNBOUNDED
from ..models.model import Model, Row, Variable
from .certificates import proves_infeasible, proves_ray, vertex
from .elimination import Vector
from .half_spaces import exact_lp, half_spaces, integer_table

_SECONDS = 20  # for each attempt in exact arithmetic
_MAX_DENSE = 4_000_000  # entries, up to which the exact simplex method takes a whole model


def _soon() -> float:
    return time.monotonic() + _SECONDS


def _at_bounds(items: Sequence[Variable | Row], statuses: list[Any]) -> Vector:
    kinds, values = highspy.HighsBasisStatus, {}
    for j, (item, status) in enumerate(zip(items, statuses, strict=True)):
        bound = {kinds.kLower: item.lower, kinds.kUpper: item.upper}.get(status)
        if bound is not None:
            values[j] = Fraction(bound)
    return values


def exact_vertex(model: Model, lp: ScaledLP) -> Vector | None:
    """The point of HiGHS's basis in rationals, if it is feasible there too."""
    basis = lp.solver.getBasis()
    fixed = _at_bounds(model.variables, basis.col_status)
    tight = _at_bounds(model.rows, basis.row_status)
    return vertex(model, lp.point().tolist(), fixed, tight, _soon())


def _has_point(model: Model) -> bool:
    lp = ScaledLP(model)
    lp.set_costs(np.zeros(len(model.variables)))
    return lp.finds_optimum() and exact_vertex(model, lp) is not None


def _is_plainly_empty(model: Model) -> bool:
    """Crossed bounds, which no sum of rows shows."""
    items: list[Variable | Row] = [*model.variables, *model.rows]
    crossed = (x.lower is not None and x.upper is not None and x.lower > x.upper for x in items)
    return any(crossed) or any(not half.terms and half.high < 0 for half in half_spaces(model))


def _confirmed(model: Model, lp: ScaledLP, claim: Any) -> str | None:
    if claim != Status.kUnbounded and (ray := lp.dual_ray()) is not None:
        if proves_infeasible(model, ray.tolist(), _soon()):
            return INFEASIBLE
    if claim != Status.kInfeasible and (ray := lp.primal_ray()) is not None:
        if proves_ray(model, ray.tolist(), _soon()) and _has_point(model):
            return UNBOUNDED
    return None


def _by_exact_simplex(model: Model) -> str:
    size = len(model.variables)
    if 2 * size * (size + len(model.rows)) > _MAX_DENSE:
        return FAILED
    program = exact_lp(integer_table(half_spaces(model), size))
    program.deadline = _soon()
    gains = model.whole_gains()
    status = program.maximise(integers(gains)).status
    return FAILED if status == OPTIMAL else status  # there is an optimum, but HiGHS has no basis


def solve(lp: ScaledLP, exact_model: Callable[[], Model], deadline: float = math.inf) -> str:
    """OPTIMAL, which is HiGHS's word; INFEASIBLE or UNBOUNDED, which are proved; or FAILED.

    `exact_model` gives what `lp` now holds. It is called only if HiGHS finds no optimum.
    """
    model = functools.cache(exact_model)
    for claim in lp.attempts(deadline):
        if claim == Status.kOptimal:
            return OPTIMAL
        if claim == Status.kTimeLimit:
            return FAILED
        if _is_plainly_empty(model()):
            return INFEASIBLE
        if claim in (Status.kInfeasible, Status.kUnbounded, Status.kUnboundedOrInfeasible):
            with contextlib.suppress(TimeUp):
                if verdict := _confirmed(model(), lp, claim):
                    return verdict
    try:
        return _by_exact_simplex(model())
    except TimeUp:
        return FAILED
