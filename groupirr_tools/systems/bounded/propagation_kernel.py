"""The loop of the enumeration by propagation. `propagation` explains it.

Invariant: every solution that agrees with the path lies between `lower` and `upper`, and `least`
and `most` are the exact extremes of each row within those bounds. The trail holds what each change
replaced, so going back restores both. At a leaf all bounds meet, and every row is within its sides.
"""

from typing import Any

from numpy import uintp

from ...jit import helper, kernel
from .tree import EFFORT, LEVEL, SLICE, TASK

TRAIL, QUEUE = range(2)  # slots of `tops`
_VISIT, _NODE = 3, 10  # effort


@helper
def _shift(rows: Any, work: Any, j: int, low: int, high: int) -> None:
    rise, fall = low - work.lower[uintp(j)], high - work.upper[uintp(j)]
    work.lower[uintp(j)], work.upper[uintp(j)] = low, high
    for e in range(rows.column_starts[uintp(j)], rows.column_starts[uintp(j + 1)]):
        i, a = uintp(rows.column_rows[uintp(e)]), rows.column_values[uintp(e)]
        work.least[i] += a * (rise if a > 0 else fall)
        work.most[i] += a * (fall if a > 0 else rise)


@helper
def _narrow(rows: Any, work: Any, j: int, low: int, high: int) -> None:
    top = uintp(work.tops[TRAIL])
    work.trail[top, 0], work.trail[top, 1] = j, work.lower[uintp(j)]
    work.trail[top, 2] = work.upper[uintp(j)]
    work.tops[TRAIL] += 1
    _shift(rows, work, j, low, high)
    for i in rows.column_rows[rows.column_starts[uintp(j)] : rows.column_starts[uintp(j + 1)]]:
        work.queue[uintp(work.tops[QUEUE])] = i
        work.tops[QUEUE] += not work.queued[uintp(i)]
        work.queued[uintp(i)] = True
        work.state[EFFORT] += 3 * _VISIT


@helper
def _undo(rows: Any, work: Any, mark: int) -> None:
    for top in range(work.tops[TRAIL] - 1, mark - 1, -1):
        change = work.trail[uintp(top)]
        _shift(rows, work, change[0], change[1], change[2])
    work.tops[TRAIL] = mark


@helper
def _tighten(rows: Any, work: Any, i: int) -> bool:
    """By one row. Says whether it can still hold."""
    above = rows.high[uintp(i)] - work.least[uintp(i)]
    below = work.most[uintp(i)] - rows.low[uintp(i)]
    if above < 0 or below < 0:
        return False
    if min(above, below) >= min(rows.widest[uintp(i)], work.most[uintp(i)] - work.least[uintp(i)]):
        return True
    work.state[EFFORT] += _VISIT * (rows.starts[uintp(i + 1)] - rows.starts[uintp(i)]) // 2
    for e in range(rows.starts[uintp(i)], rows.starts[uintp(i + 1)]):
        j, a = rows.columns[uintp(e)], rows.values[uintp(e)]
        low, high = work.lower[uintp(j)], work.upper[uintp(j)]
        # The end of the trail is kept for the path's own values. Skipping a bound loses nothing.
        if abs(a) * (high - low) > min(above, below) and work.tops[TRAIL] < rows.trail_room:
            up, down = (above, below) if a > 0 else (below, above)
            if abs(a) > 1:
                up, down = up // abs(a), down // abs(a)
            if high - down > low + up:
                return False
            _narrow(rows, work, j, max(low, high - down), min(high, low + up))
    return True


@helper
def _propagate(rows: Any, work: Any) -> bool:
    alive = True
    while work.tops[QUEUE]:
        work.tops[QUEUE] -= 1
        i = work.queue[uintp(work.tops[QUEUE])]
        work.queued[uintp(i)] = False
        alive = alive and _tighten(rows, work, i)
    return alive


@helper
def _take(rows: Any, work: Any, j: int, value: int) -> bool:
    """Give unknown j this value. Says whether a solution may be left."""
    work.state[EFFORT] += _NODE
    if work.lower[uintp(j)] == work.upper[uintp(j)]:
        return True
    _narrow(rows, work, j, value, value)
    return _propagate(rows, work)


@helper
def _follow(rows: Any, work: Any, task: Any, kept: int, probe: bool) -> int:
    """Walk a task's path, of which `kept` values are in place. Returns how many are now."""
    given, effort, level = len(task) - 2, work.state[EFFORT], 0
    while level < min(kept, given - probe) and work.path[level] == task[level]:
        level += 1
    _undo(rows, work, work.marks[level])
    while level < given:
        work.state[EFFORT], work.path[level] = effort, task[level]
        if not _take(rows, work, level, task[level]):
            break
        level += 1
        work.marks[level] = work.tops[TRAIL]
    return level


@kernel
def advance(rows: Any, work: Any, tasks: Any, out: Any, probe: bool) -> int:
    """As `Tree.advance`. The unknowns are numbered in the order of the levels."""
    state, path, last, depth = work.state, work.path, work.last, len(work.path)
    level, given, count, kept = state[LEVEL], tasks.shape[1] - 2, 0, 0
    while probe or (state[EFFORT] < SLICE and count < len(out)):
        if level < given:
            if state[TASK] == len(tasks):
                break
            task, state[TASK] = tasks[state[TASK]], state[TASK] + 1
            kept = _follow(rows, work, task, kept, probe)
            if probe:
                task[given], task[given + 1] = work.lower[given], work.upper[given]
                task[given + 1] = task[given + 1] if kept == given else task[given] - 1
            elif kept == given:
                level, path[given], last[given] = given, task[given] - 1, task[given + 1]
        elif path[uintp(level)] == last[uintp(level)]:
            level -= 1
        else:
            _undo(rows, work, work.marks[uintp(level)])
            path[uintp(level)] += 1
            if not _take(rows, work, level, path[uintp(level)]):
                continue
            if level + 1 < depth:
                level += 1
                work.marks[uintp(level)] = work.tops[TRAIL]
                path[uintp(level)] = work.lower[uintp(level)] - 1
                last[uintp(level)] = work.upper[uintp(level)]
            else:
                for j in range(depth):
                    out[count, j] = path[j]
                count += 1
    state[LEVEL] = level if level >= given else -1
    return count
