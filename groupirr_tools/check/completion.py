"""Finds the minimal nonzero points of a lattice in a box, by Pottier's completion.

Let the list hold the points that are minimal in the columns before k. With both signs of the
Hermite row whose pivot is in column k, if there is one, any point z of the box is, up to column k,
a sum of listed points that lie below z in the columns before k. Two terms of opposite sign in
column k can be replaced by listed points below their sum, once every such sum reduces to 0. That
lessens the terms' total size in column k, so in the end they all lie below z there too.
"""

import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import helper, kernel
from .distances import SAFE, Interval, largest, outside
from .lattices import Condition, pivot_column, solution_basis

WORK = 2_000_000_000  # A comparison of two points' signs costs 1.
MAX_COLUMNS, MAX_POINTS = 150, 20_000
_COMPARISON, _CALL = 16, 50_000
# Entries stay below this, so that a product of two cannot overflow.
_MAX_ENTRY = 1 << 31


class _TooHard(Exception):
    """The work, the room or the size of the numbers has run out."""


class _List(NamedTuple):
    points: Any
    signs: Any  # For each point, a bit for each sign that it has in a compared column
    work: Any


@helper
def _signs(x: Any, columns: int) -> int:
    bits = 0
    for j in range(columns):
        if x[j]:
            bits |= 1 << ((2 * j + (x[j] < 0)) % 62)
    return bits


@helper
def _next_below(listed: Any, start: int, stop: int, x: Any, columns: int) -> int:
    """The first point from `start` on that lies below x in the first columns, or else `stop`."""
    absent, points, signs = ~_signs(x, columns), listed.points, listed.signs
    for i in range(start, stop):
        if not signs[i] & absent:
            listed.work[0] += _COMPARISON
            j = 0
            while j < columns and min(x[j], 0) <= points[i, j] <= max(x[j], 0):
                j += 1
            if j == columns:
                listed.work[0] += i - start + columns
                return i
    listed.work[0] += stop - start + columns
    return stop


@kernel
def _set_signs(listed: Any, count: int, columns: int) -> int:
    for i in range(count):
        listed.signs[i] = _signs(listed.points[i], columns)
    return count


@kernel
def _mark_minimal(listed: Any, count: int, columns: int, minimal: Any) -> bool:
    """Returns False if the work runs out."""
    for i in range(len(minimal)):
        x = listed.points[i]
        minimal[i] = (
            _next_below(listed, 0, i, x, columns) == i
            and _next_below(listed, i + 1, count, x, columns) == count
        )
        if listed.work[0] > WORK:
            return False
    return True


@helper
def _reduce(listed: Any, count: int, x: Any, columns: int) -> bool:
    """Subtract listed points from x while one lies below it. False if an entry grows too large."""
    i = 0
    while _signs(x, columns):
        i = _next_below(listed, i, count, x, columns)
        if i == count:
            break
        below, times = listed.points[i], 2 * _MAX_ENTRY
        for j in range(columns):
            if below[j]:
                times = min(times, x[j] // below[j])
        for j in range(len(x)):
            x[j] -= times * below[j]
            if abs(x[j]) >= _MAX_ENTRY:
                return False
        listed.work[0] += 4 * _COMPARISON + len(x)
    return True


@kernel
def _add_sums(listed: Any, count: int, i: int, partners: Any, k: int, limits: Any) -> int:
    """List what is left of point i plus each partner. Returns the new count, or -1 to give up."""
    points = listed.points
    for p in partners:
        listed.work[0] += _COMPARISON
        x, suits = points[count], points[i, k] * points[p, k] < 0
        for j in range(k):
            if not suits:
                break
            suits = points[i, j] * points[p, j] >= 0
            suits = suits and limits[0, j] <= points[i, j] + points[p, j] <= limits[1, j]
        if suits:
            for j in range(len(x)):
                x[j] = points[i, j] + points[p, j]
                if abs(x[j]) >= _MAX_ENTRY:
                    return -1
            if not _reduce(listed, count, x, k + 1):
                return -1
            listed.signs[count] = _signs(x, k + 1)
            count += listed.signs[count] != 0
        if count == len(points) or listed.work[0] > WORK:
            return -1
    return count


def _completed(listed: _List, start: NDArray[Any], k: int, limits: NDArray[Any]) -> NDArray[Any]:
    """The points that are minimal up to column k."""
    points, count = listed.points, len(start)
    if count >= len(points) or largest(start) >= _MAX_ENTRY:
        raise _TooHard
    points[:count] = start
    _set_signs(listed, count, k + 1)

    def by_norm(first: int, stop: int) -> list[tuple[int, int]]:
        norms = abs(points[first:stop, :k]).sum(axis=1).tolist()
        return [(norm, i) for i, norm in enumerate(norms, first) if points[i, k]]

    # Any order would be right. Small points first leaves few that prove reducible later.
    waiting, paired, done = sorted(by_norm(0, count)), np.zeros(len(points), np.int64), 0
    while waiting:
        _, i = heapq.heappop(waiting)
        listed.work[0] += _CALL
        before, count = count, _add_sums(listed, count, i, paired[:done], k, limits)
        if count < 0:
            raise _TooHard
        paired[done], done = i, done + 1
        for entry in by_norm(before, count):
            heapq.heappush(waiting, entry)
    minimal = np.zeros(count, np.bool_)
    if not _mark_minimal(listed, count, k + 1, minimal):
        raise _TooHard
    return np.asarray(points[:count][minimal])


def minimal_points(conditions: Sequence[Condition], box: Sequence[Interval]) -> NDArray[Any] | None:
    """Each as a row, or None if that is too much work."""
    width = len(box)
    if width > MAX_COLUMNS:
        return None
    pivots = {pivot_column(row): row for row in solution_basis(conditions, width)}
    if any(abs(a) >= _MAX_ENTRY for row in pivots.values() for a in row):
        return None
    lower = [-SAFE if least is None else max(least, -SAFE) for least, _ in box]
    upper = [SAFE if most is None else min(most, SAFE) for _, most in box]
    limits, points = np.array([lower, upper], np.int64), np.zeros((0, width), np.int64)
    room = np.zeros((MAX_POINTS, width), np.int64)
    listed = _List(room, np.zeros(MAX_POINTS, np.int64), np.zeros(1, np.int64))
    try:
        for k in range(width):
            if k in pivots:
                row = np.array(pivots[k], np.int64)
                points = np.vstack([row, -row, points - points[:, [k]] // row[k] * row])
            points = _completed(listed, points, k, limits)
            points = points[~outside(points[:, [k]], [box[k]])]
    except _TooHard:
        return None
    return points


def minimal_among(points: NDArray[Any], either_sign: bool) -> NDArray[np.bool_] | None:
    """Which points have no other below them, or None if that is too much work."""
    if largest(points) >= SAFE:
        return None
    others = np.ascontiguousarray(np.vstack([points, -points]) if either_sign else points, np.int64)
    listed = _List(others, np.zeros(len(others), np.int64), np.zeros(1, np.int64))
    _set_signs(listed, len(others), others.shape[1])
    minimal = np.zeros(len(points), np.bool_)
    return minimal if _mark_minimal(listed, len(others), others.shape[1], minimal) else None
