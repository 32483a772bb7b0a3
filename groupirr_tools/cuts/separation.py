"""Separates a point from a space on its fractional support, then lifts the other columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..lifting.exact import magnitude, scaled
from ..lifting.generation import RowGeneration
from ..lifting.simplex import LIFTED
from .proof import MAX_COEFFICIENT
from .spaces import Mask, Space, TooHard
from .system import Floats, Integers

INTEGRAL = 1e-6
_MAX_SUPPORT = 80
_WEIGHT_SCALE = 1 << 24
_TOGETHER = 25  # columns, above which one LP for all costs more than it gains


class _Points:
    """A space's points as the vectors (x - origin, 1) of row generation."""

    def __init__(self, space: Space, frozen: Mask, origin: Integers) -> None:
        self._space, self._frozen, self._origin = space, frozen, origin

    def _vector(self, gains: Integers) -> Integers:
        x = self._space.best(gains, self._frozen, self._origin)
        return np.append(x - self._origin, 1) if x is not None else np.zeros(len(gains) + 1, int)

    def promising(self, gains: Floats) -> Integers:
        return self._vector(self._space.rounded(gains[:-1]))[None]

    def best(self, gains: NDArray[Any]) -> Integers:
        return self._vector(gains[:-1])


def _small(space: Space, direction: NDArray[Any]) -> Integers:
    if (largest := magnitude(direction)) > MAX_COEFFICIENT:
        direction = (2 * MAX_COEFFICIENT * direction.astype(object) + largest) // (2 * largest)
    gains = direction.astype(np.int64)
    gains[(gains > 0) & space.open_above | (gains < 0) & space.open_below] = 0
    return gains // (np.gcd.reduce(gains) or 1)


def _facet(space: Space, frozen: Mask, origin: Integers) -> Integers | None:
    """max y . (point - origin) over y . (x - origin) <= 1: a vertex of this LP is a facet."""
    free = np.flatnonzero(~frozen)
    fixed = np.append(np.zeros(len(frozen), np.int64), -1)
    rows = RowGeneration(_Points(space, frozen, origin), free.tolist(), fixed)
    offset = (space.point - origin)[free]
    weights = np.rint(offset * _WEIGHT_SCALE / np.abs(offset).max()).astype(np.int64)
    y = rows.estimate(weights)
    if y is None or y @ offset < 1 + 1e-5:
        return None
    direction = np.zeros(len(frozen), object)
    direction[free] = scaled(rows.maximise(weights).vector)[0]
    return _small(space, direction)


def _lift_one(space: Space, gains: Integers, rhs: int, j: int, frozen: Mask, at: Integers) -> None:
    """Free column j, and give it the best integer coefficient for gains . (x - at) <= rhs."""
    sign, frozen[j] = 1 if at[j] == space.lower[j] and not space.open_below[j] else -1, False
    step = start = int(np.abs(gains) @ (space.upper - space.lower)) + abs(rhs) + 1
    while True:
        gains[j] = sign * step
        x = space.best(gains, frozen, at)
        excess = -1 if x is None else int(gains @ (x - at)) - rhs
        if x is None or excess <= 0:
            break
        step -= -(-excess // abs(int(x[j] - at[j])))
    if step == start or (step > 0 and (space.open_below[j] or space.open_above[j])):
        gains[j] = 0  # it cannot move yet, and a large coefficient would only hurt the later ones


def _lift_together(
    space: Space, gains: Integers, rhs: int, frozen: Mask, at: Integers, prices: Floats
) -> Integers | None:
    """Algorithm 16: one LP for all coefficients, in which cheap columns weigh most."""
    lifted = np.flatnonzero(frozen)
    rows = RowGeneration(
        _Points(space, frozen & False, at), lifted.tolist(), np.append(gains, -rhs)
    )
    sign = np.where(at == space.lower, 1, -1)[lifted]
    rank = np.argsort(np.argsort(-prices[lifted]))
    outcome = rows.maximise(sign * (len(lifted) + rank))
    if outcome.status != LIFTED:
        return None
    numerators, scale = scaled(outcome.vector)
    direction = gains.astype(object) * scale
    direction[lifted] = numerators
    return _small(space, direction)


def separate(space: Space, prices: Floats) -> Integers | None:
    """Gains under which the point beats all of the space; `prices` orders the lifting."""
    nearest = np.rint(space.point).astype(np.int64)
    whole = np.abs(space.point - nearest) < INTEGRAL
    at_bound = (nearest == space.lower) & ~space.open_below | (
        nearest == space.upper
    ) & ~space.open_above
    frozen, gains, rhs = whole & at_bound, np.zeros(len(whole), np.int64), -1
    if (~frozen).sum() > _MAX_SUPPORT:
        raise TooHard
    at = space.best(space.preferred, frozen, nearest)
    if at is None:
        at = nearest
    else:
        facet = (
            None
            if np.abs(space.point - at).max(initial=0) < INTEGRAL
            else _facet(space, frozen, at)
        )
        if facet is None:
            return None
        gains, rhs = facet, int(facet @ _Points(space, frozen, at).best(np.append(facet, 0))[:-1])
        if gains @ (space.point - at) < rhs + INTEGRAL:
            return None
    frozen &= space.lower < space.upper
    prices = prices[space.columns]
    if (
        0 < frozen.sum() <= _TOGETHER
        and (found := _lift_together(space, gains, rhs, frozen, at, prices)) is not None
    ):
        return found
    # First the columns whose move makes room, for until then some others cannot move at all.
    makes_room = np.where(at == space.lower, 1, -1) * space.preferred > 0
    order = np.lexsort((prices, ~makes_room, ~((space.gub >= 0) & (at == 1))))
    for j in order[frozen[order]].tolist():
        _lift_one(space, gains, rhs, j, frozen, at)
    return gains
