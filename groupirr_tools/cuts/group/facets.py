"""Separates a point from a point set on its fractional support, then lifts the other columns."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...array_types import Floats, Integers, Mask
from ...lattices.integers import magnitude
from ...lp.generation import RowGeneration
from ...lp.status import OPTIMAL
from ...rationals import scaled
from ..optimum import INTEGRAL
from .point_sets import PointSet, TooHard
from .proof import SMALL_COEFFICIENT

_MAX_SUPPORT = 80
_WEIGHT_SCALE = 1 << 24
_TOGETHER = 25  # columns, above which one LP for all costs more than it gains


class _Differences:
    """A point set's members as the vectors (x - origin, 1) of row generation."""

    def __init__(self, points: PointSet, frozen: Mask, origin: Integers) -> None:
        self._points, self._frozen, self._origin = points, frozen, origin

    def _vector(self, gains: Integers) -> Integers:
        x = self._points.best(gains, self._frozen, self._origin)
        return np.append(x - self._origin, 1) if x is not None else np.zeros(len(gains) + 1, int)

    def promising(self, gains: Floats) -> Integers:
        return self._vector(self._points.rounded(gains[:-1]))[None]

    def best(self, gains: NDArray[Any]) -> Integers:
        return self._vector(gains[:-1])


def _small(points: PointSet, direction: NDArray[Any]) -> Integers:
    if (largest := magnitude(direction)) > SMALL_COEFFICIENT:
        direction = (2 * SMALL_COEFFICIENT * direction.astype(object) + largest) // (2 * largest)
    gains = direction.astype(np.int64)
    gains[(gains > 0) & points.open_above | (gains < 0) & points.open_below] = 0
    return gains // (np.gcd.reduce(gains) or 1)


def _facet(points: PointSet, frozen: Mask, origin: Integers) -> Integers | None:
    """max y . (point - origin) over y . (x - origin) <= 1: a vertex of this LP is a facet."""
    free = np.flatnonzero(~frozen)
    fixed = np.append(np.zeros(len(frozen), np.int64), -1)
    program = RowGeneration(_Differences(points, frozen, origin), free.tolist(), fixed)
    offset = (points.point - origin)[free]
    weights = np.rint(offset * _WEIGHT_SCALE / np.abs(offset).max()).astype(np.int64)
    y = program.estimate(weights)
    if y is None or y @ offset < 1 + 1e-5:
        return None
    direction = np.zeros(len(frozen), object)
    direction[free] = scaled(program.maximise(weights).vector)[0]
    return _small(points, direction)


def _lift_one(
    points: PointSet, gains: Integers, rhs: int, j: int, frozen: Mask, at: Integers
) -> None:
    """Free column j, and give it the best integer coefficient for gains . (x - at) <= rhs."""
    sign, frozen[j] = 1 if at[j] == points.lower[j] and not points.open_below[j] else -1, False
    step = start = int(np.abs(gains) @ (points.upper - points.lower)) + abs(rhs) + 1
    while True:
        gains[j] = sign * step
        x = points.best(gains, frozen, at)
        excess = -1 if x is None else int(gains @ (x - at)) - rhs
        if x is None or excess <= 0:
            break
        step -= -(-excess // abs(int(x[j] - at[j])))
    if step == start or (step > 0 and (points.open_below[j] or points.open_above[j])):
        gains[j] = 0  # it cannot move yet, and a large coefficient would only hurt the later ones


def _lift_together(
    points: PointSet, gains: Integers, rhs: int, frozen: Mask, at: Integers, prices: Floats
) -> Integers | None:
    """Algorithm 16: one LP for all coefficients, in which cheap columns weigh most."""
    lifted = np.flatnonzero(frozen)
    all_free = _Differences(points, np.zeros_like(frozen), at)
    program = RowGeneration(all_free, lifted.tolist(), np.append(gains, -rhs))
    sign = np.where(at == points.lower, 1, -1)[lifted]
    rank = np.argsort(np.argsort(-prices[lifted]))
    outcome = program.maximise(sign * (len(lifted) + rank))
    if outcome.status != OPTIMAL:
        return None
    numerators, scale = scaled(outcome.vector)
    direction = gains.astype(object) * scale
    direction[lifted] = numerators
    return _small(points, direction)


class _Partial(NamedTuple):
    """gains . (x - origin) <= rhs, valid for as long as the held columns stay at the origin."""

    gains: Integers
    rhs: int
    origin: Integers


def _held_columns(points: PointSet, nearest: Integers) -> Mask:
    """The columns in which the point lies at a bound."""
    at_lower = (nearest == points.lower) & ~points.open_below
    at_upper = (nearest == points.upper) & ~points.open_above
    return (np.abs(points.point - nearest) < INTEGRAL) & (at_lower | at_upper)


def _violated_on_support(points: PointSet, held: Mask, nearest: Integers) -> _Partial | None:
    origin = points.best(points.preferred, held, nearest)
    if origin is None:  # no member agrees with the held columns, so 0 <= -1 is valid there
        return _Partial(np.zeros(len(held), np.int64), -1, nearest)
    if np.abs(points.point - origin).max(initial=0) < INTEGRAL:
        return None
    if (gains := _facet(points, held, origin)) is None:
        return None
    rhs = int(gains @ _Differences(points, held, origin).best(np.append(gains, 0))[:-1])
    violated = gains @ (points.point - origin) >= rhs + INTEGRAL
    return _Partial(gains, rhs, origin) if violated else None


def _lift_in_turn(
    points: PointSet, gains: Integers, rhs: int, frozen: Mask, at: Integers, prices: Floats
) -> Integers:
    """Lift one by one. Columns that make room go first, as others may not move until then."""
    fills_gub = (points.gub >= 0) & (at == 1)
    makes_room = np.where(at == points.lower, 1, -1) * points.preferred > 0
    order = np.lexsort((prices, ~makes_room, ~fills_gub))
    for j in order[frozen[order]].tolist():
        _lift_one(points, gains, rhs, j, frozen, at)
    return gains


def separate(points: PointSet, prices: Floats) -> Integers | None:
    """Gains under which the LP point beats the whole set; `prices` orders the lifting.

    Hold the columns that are at a bound, find a violated facet on the others, and then lift the
    held ones: all together if they are few, and else one at a time.
    """
    nearest = np.rint(points.point).astype(np.int64)
    held = _held_columns(points, nearest)
    if (~held).sum() > _MAX_SUPPORT:
        raise TooHard
    if (partial := _violated_on_support(points, held, nearest)) is None:
        return None
    gains, rhs, origin = partial
    held &= points.lower < points.upper
    prices = prices[points.columns]
    if 0 < held.sum() <= _TOGETHER:
        if (lifted := _lift_together(points, gains, rhs, held, origin, prices)) is not None:
            return lifted
    return _lift_in_turn(points, gains, rhs, held, origin, prices)
