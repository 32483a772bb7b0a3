"""The loop of the enumeration by linear programs. `slices` explains it, and argues its margin.

On the level with k coordinates left, a row (a, b) says a . z + b <= 0 for the first k of them.
From node to node only b changes, so each LP goes on from its last basis, which stays dual feasible.
"""

import math
from typing import Any

from numpy import uintp

from ...jit import helper, kernel
from ...jit.bitsets import matrix
from ...lp.dual_simplex import EMPTY, SOLVED, dual_simplex
from .tree import EFFORT, LEVEL, SLICE, TASK

_FRESH = 2000  # pivots, after which rounding may have spoilt an inverse
_HUGE = 2.0**60


@helper
def _restart(inverse: Any, basis: Any, space: Any, aim: Any, reach: Any) -> None:
    """From the corner of the box |z| <= reach. The nudges keep the method from cycling."""
    for i in range(len(basis)):
        weight = aim[i] + 1e-10 * (1 + i * 0.618 % 1)
        for j in range(len(basis)):
            inverse[i, j] = 0.0
        inverse[i, i], basis[i] = -1.0 if weight < 0 else 1.0, -1 - i
        space[0, i], space[1, i] = abs(weight), reach[i]


@helper
def _bound(rows: Any, basis: Any, multipliers: Any, rest: Any, reach: Any) -> float:
    """An upper bound on rest . z from any multipliers. `rest` ends as what they leave of it."""
    size, bound = len(basis), 0.0
    for i in range(size):
        if basis[i] >= 0 and multipliers[i] > 0:
            row = rows[uintp(basis[i])]
            bound -= multipliers[i] * row[size]
            for j in range(size):
                rest[j] -= multipliers[i] * row[j]
    for j in range(size):
        bound += abs(rest[j]) * reach[j]
    return bound


@helper
def _solve(rows: Any, inverse: Any, basis: Any, space: Any) -> tuple[int, int]:
    """The status, and about how many pivots it took."""
    size, pivots = len(basis), 0
    for i in range(size):
        if basis[i] >= 0:
            space[1, i] = -rows[uintp(basis[i]), size]
    while True:
        status, pivots = dual_simplex(rows, inverse, basis, space, 1), pivots + 1
        if status in (SOLVED, EMPTY) or pivots > 20 * size + 50:
            return status, pivots


@kernel
def maximise(
    rows: Any, aims: Any, reach: Any, inverse: Any, basis: Any, space: Any, out: Any
) -> bool:
    """For each aim, the bound that the rows alone give; the aim becomes what they leave of it.

    False if there seems to be no point.
    """
    for k in range(len(aims)):
        _restart(inverse, basis, space, aims[k], reach)
        if _solve(rows, inverse, basis, space)[0] == EMPTY:
            return False
        for j in range(len(basis)):
            space[3, j] = 0.0
        out[k] = _bound(rows, basis, space[0], aims[k], space[3])
    return True


@helper
def _take(work: Any, level: int, value: int) -> None:
    """Fix the last coordinate of this level's rows."""
    size = len(work.path) - level
    above = matrix(work.rows[work.row_starts[level] :], work.height, size + 1)
    below = matrix(work.rows[work.row_starts[level + 1] :], work.height, size)
    z = value * work.units[size - 1]
    for r in range(work.height):
        below[r, size - 1] = above[r, size] + z * above[r, size - 1]


@helper
def _extreme(work: Any, level: int, sign: int) -> float:
    """A safe upper bound on `sign` times the level's coordinate; below -reach if there is none."""
    size, rest = len(work.path) - level, work.rest
    rows = matrix(work.rows[work.row_starts[level] :], work.height, size + 1)
    lp = 2 * level + (sign > 0)
    inverse = matrix(work.inverses[work.inverse_starts[lp] :], size, size)
    basis, space = work.bases[lp, :size], matrix(work.spaces[lp], 4, size)
    for j in range(size):
        rest[j] = sign * (j == size - 1)
    if work.pivots[lp] == 0 or work.pivots[lp] > _FRESH:
        _restart(inverse, basis, space, rest, work.reach)
        work.pivots[lp] = 1
    status, pivots = _solve(rows, inverse, basis, space)
    work.pivots[lp] += pivots - 1 if status in (SOLVED, EMPTY) else _FRESH
    work.state[EFFORT] += pivots * (60 + (2 * size + work.height) * (size + 12) // 4)
    bound = _bound(rows, basis, space[0], rest, work.reach)
    if status == EMPTY:  # then the violated row and the basis should add up to 0 < 0
        row = rows[int(space[2, 0])]
        for j in range(size):
            rest[j], space[3, j] = -row[j], -space[3, j]
        if _bound(rows, basis, space[3], rest, work.reach) < row[size]:
            return -4 * work.reach[size - 1]
    return min(bound, work.reach[size - 1]) if bound == bound else work.reach[size - 1]


@helper
def _range(work: Any, level: int) -> tuple[int, int]:
    last = len(work.path) - level - 1
    reach, unit = work.reach[last], work.units[last]
    high = _extreme(work, level, 1) + 1e-12 * reach
    if high < -reach:
        return 0, -1
    low = -max(_extreme(work, level, -1), -4 * reach) - 1e-12 * reach
    low, high = min(max(low / unit, -_HUGE), _HUGE), min(max(high / unit, -_HUGE), _HUGE)
    return math.ceil(low), math.floor(high)


@kernel
def advance(work: Any, tasks: Any, out: Any, probe: bool) -> int:
    """As `Tree.advance`."""
    state, path, last, depth = work.state, work.path, work.last, len(work.path)
    level, given, count = state[LEVEL], tasks.shape[1] - 2, 0
    while probe or (state[EFFORT] < SLICE and count < len(out)):
        if level < given:
            if state[TASK] == len(tasks):
                break
            task, state[TASK] = tasks[state[TASK]], state[TASK] + 1
            for k in range(given):
                path[k] = task[k]
                _take(work, k, task[k])
            if probe:
                task[given], task[given + 1] = _range(work, given)
            else:
                level, path[given], last[given] = given, task[given] - 1, task[given + 1]
        elif path[level] >= last[level]:
            level -= 1
        elif level + 1 < depth:
            path[level] += 1
            _take(work, level, path[level])
            level += 1
            first, last[level] = _range(work, level)
            path[level] = first - 1
        else:
            path[level] += 1
            for j in range(depth):
                out[count, j] = path[j]
            count += 1
    state[LEVEL] = level if level >= given else -1
    return count
