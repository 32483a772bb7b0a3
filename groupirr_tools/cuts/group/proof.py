"""Turns a direction into a cut with small integer coefficients and a proved right-hand side."""

import contextlib
import math
from fractions import Fraction

import numpy as np

from ...array_types import Floats, Integers
from ...models.integer_form import without_slacks
from ..cut import MAX_CUT_COEFFICIENT, MAX_RHS, Cut
from .point_sets import PointSet, TooHard
from .slack_form import SlackForm

SMALL_COEFFICIENT = 1000


def _divided(rows: SlackForm, j: int, a: int, divisor: int, point: Floats) -> int:
    """Round so that the error counts at the bound nearest to the point, where it costs least."""
    low, high = rows.lower[j], rows.upper[j]
    return a // divisor if point[j] - low <= high - point[j] else -(-a // divisor)


def prove(rows: SlackForm, points: PointSet, gains: Integers, point: Floats) -> Cut:
    """The cut with these gains. Its coefficients are small, unless that costs much depth."""
    small = _prove(rows, points, gains, point, SMALL_COEFFICIENT)
    if np.abs(small.values).max(initial=0) < SMALL_COEFFICIENT // 2 and small.efficacy(point) > 0:
        return small
    with contextlib.suppress(TooHard):
        large = _prove(rows, points, gains, point, MAX_CUT_COEFFICIENT)
        if large.efficacy(point) > 1.2 * max(small.efficacy(point), 0):
            return large
    return small


def _prove(rows: SlackForm, points: PointSet, gains: Integers, point: Floats, limit: int) -> Cut:
    """The right-hand side is an exact maximum over the point set.

    Slacks are substituted out. Where that leaves large numbers, the coefficients are divided and
    rounded first, and the maximum is taken for the rounded ones.
    """
    on_points = dict(zip(points.columns.tolist(), gains.tolist(), strict=True))
    slacks = {j - rows.size: y for j, y in on_points.items() if j >= rows.size and y}
    terms, constant = without_slacks(
        {j: a for j, a in on_points.items() if j < rows.size},
        [(rows.equations[i], y) for i, y in slacks.items()],
    )
    largest, divisor = max(map(abs, terms.values()), default=0), math.gcd(*terms.values()) or 1
    if largest > limit * divisor:
        divisor = -(-largest // limit)
    most = -constant
    for j, a in terms.items():
        terms[j] = _divided(rows, j, a, divisor, point)
        error = terms[j] * divisor - a
        if j in on_points:
            on_points[j] += error
        elif error:
            bound = rows.upper[j] if error > 0 else rows.lower[j]
            if math.isinf(bound):
                raise TooHard
            most += error * int(bound)
    exact = np.array(list(on_points.values()), object)
    if ((exact > 0) & points.open_above | (exact < 0) & points.open_below).any():
        raise TooHard
    if (x := points.best(exact)) is None:
        return Cut.of({}, -1, points.claim)
    rhs = (most + int(exact @ x.astype(object))) // divisor
    if abs(rhs) > MAX_RHS:
        raise TooHard
    named = {rows.equations[i].name: str(Fraction(y, divisor)) for i, y in slacks.items()}
    proof = points.claim | ({"slacks": named} if named else {})
    return Cut.of({j: a for j, a in sorted(terms.items()) if a}, rhs, proof)
