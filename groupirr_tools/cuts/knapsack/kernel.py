"""Separates a point from one knapsack row on binaries with GUBs, exactly, and lifts the result.

The items that the point has at 0 or 1 are held there. Row generation finds the most violated facet
on the others. The held ones are then lifted one GUB at a time, from a *front*: the undominated
pairs of weight and gain that the items so far can reach. The front also gives the right-hand
side, in integers, so the cut is valid whatever the floating-point LP did.
"""

import math
from typing import Any

from numpy import uintp

from ...durations import STEPS_OF_A_KNAPSACK_CUT, STEPS_OF_AN_ITEM
from ...jit import helper, kernel
from ...jit.bitsets import matrix
from ...lp.dual_simplex import BOX, SOLVED, dual_simplex
from ...models.propagation import INFINITE
from ...oracles.knapsack import FOUND, NO_POINT, best_point, merge_fronts

MAX_SUPPORT, MAX_POINTS, MAX_FRONT = 80, 1000, 1 << 15
# Slots of an output's counts.
CUTS, STEPS = range(2)
_AT_ZERO, _AT_ONE, _FREE = range(3)
_INTEGRAL = 1e-6
_FACET_SIZE, _LARGEST = 1000, 1 << 26
_NONE = -INFINITE
_INDEX = (1 << 24) - 1  # a sort key ends with an index


@helper
def _sort(keys: Any) -> None:
    gap = len(keys)
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for i in range(gap, len(keys)):
            key, at = keys[uintp(i)], i
            while at >= gap and keys[uintp(at - gap)] > key:
                keys[uintp(at)], at = keys[uintp(at - gap)], at - gap
            keys[uintp(at)] = key


@helper
def _load_items(data: Any, items: Any, i: int, side: int) -> tuple[int, int, int]:
    """The number of items, the room left by those held at 1, and the number that are free."""
    room, count, free, heaviest = data.upper[i] if side > 0 else -data.lower[i], 0, 0, 0
    for e in range(data.rows.starts[i], data.rows.starts[i + 1]):
        j, weight = data.rows.columns[uintp(e)], side * data.entries[uintp(e)]
        if not data.binary[uintp(j)]:
            room -= weight * data.fixed[uintp(j)]
            continue
        item, x = items[uintp(count)], data.point[uintp(j)]
        item.column, item.weight, item.gain, item.stage, count = j, weight, 0, -1, count + 1
        item.state = _AT_ZERO if x < _INTEGRAL else _AT_ONE if x > 1 - _INTEGRAL else _FREE
        if item.state == _AT_ONE:
            room -= weight
        elif item.state == _FREE:
            free, heaviest = free + 1, heaviest + max(weight, 0)
    return count, room, free if heaviest > room else -1


@helper
def _choose_gubs(data: Any, work: Any, count: int) -> int:
    """Disjoint GUBs, first those that the point fills most fractionally. Returns how many."""
    met, chosen = 0, 0
    for k in range(count):
        j = work.items[k].column
        work.item_of[j], x = k + 1, data.point[j]
        for gub in data.gubs[
            data.gub_starts[j] : min(data.gub_starts[j + 1], data.gub_starts[j] + 20)
        ]:
            if not work.merit[uintp(gub)]:
                work.keys[met], met = gub, met + 1
            work.merit[uintp(gub)] += 1 + (int(1000 * max(0.0, min(x, 1 - x))) << 20)
    shared = 0
    for gub in work.keys[:met]:
        if work.merit[gub] & 0xFFFFF > 1:
            work.keys[shared], shared = (-work.merit[gub] << 24) + gub, shared + 1
        work.merit[gub] = 0
    _sort(work.keys[:shared])
    work.stamp[0] += 1
    for key in work.keys[:shared]:
        gub, clash = key & _INDEX, False
        members = data.rows.columns[data.rows.starts[gub] : data.rows.starts[gub + 1]]
        for j in members:
            clash |= work.taken[uintp(j)] == work.stamp[0]
        if not clash:
            for j in members:
                work.taken[uintp(j)] = work.stamp[0]
                if work.item_of[uintp(j)]:
                    work.items[work.item_of[uintp(j)] - 1].stage = chosen
            work.chosen[chosen], chosen = gub, chosen + 1
    for item in work.items[:count]:
        work.item_of[item.column] = 0
    return chosen


@helper
def _link_stages(data: Any, work: Any, count: int, stages: int) -> int:
    """A stage is a GUB's items, or one other item. Lists them in `keys`, in the order of lifting.

    First come those whose move makes room, for until then some others cannot move at all.
    """
    for s in range(stages):
        work.first[s], work.keys[s] = -1, INFINITE
    for k in range(count):
        item = work.items[k]
        if item.stage < 0:
            work.first[stages], work.keys[stages] = -1, INFINITE
            item.stage = stages
            stages += 1
        item.next, work.first[item.stage] = work.first[item.stage], k
        makes_room = item.state == (_AT_ONE if item.weight > 0 else _AT_ZERO)
        turn = 1 if item.state == _FREE else 0 if makes_room or item.state == _AT_ONE else 2
        key = (turn << 56) + (data.rank[item.column] << 24) + item.stage
        work.keys[item.stage] = min(work.keys[item.stage], key)
    _sort(work.keys[:stages])
    return stages


@helper
def _whole_gains(lp: Any, size: int) -> None:
    """The LP's solution as small integers: exactly if a small multiple is whole, else rounded."""
    y, largest, scale = lp.work[2 * size : 3 * size], 1e-30, float(_FACET_SIZE)
    for k in range(size):
        largest = max(largest, abs(y[k]))
    for multiple in range(1, _FACET_SIZE):
        k = 0
        while k < size and abs((y[k] / largest * multiple + 0.5) % 1 - 0.5) < 1e-6:
            k += 1
        if k == size:
            scale = float(multiple)
            break
    common = 0
    for k in range(size):
        lp.gains[k] = math.floor(y[k] / largest * scale + 0.5)
        common = math.gcd(common, lp.gains[k])
    for k in range(size):
        lp.gains[k] //= max(common, 1)


@helper
def _start_lp(lp: Any, size: int) -> int:
    """Maximise y . (point - origin) over y . (x - origin) <= 1. Returns the rows known at once."""
    inverse, work = matrix(lp.inverse, size, size), matrix(lp.work, 4, size)
    rows, known = matrix(lp.rows, MAX_POINTS, size + 1), 0
    for k in range(size):
        aim = lp.point[k] - lp.origin[k] + 1e-9 * (1 + k * 0.618 % 1)  # against cycling
        for other in range(size):
            inverse[k, other] = 0.0
        inverse[k, k], lp.basis[k] = -1.0 if aim < 0 else 1.0, -1 - k
        work[0, k], work[1, k] = abs(aim), BOX
        if lp.gub[k] < 0 or lp.weights[k] > 0:  # then a facet's gain has the weight's sign
            for other in range(size + 1):
                rows[known, other] = 0.0
            rows[known, k], known = -1.0 if lp.weights[k] > 0 else 1.0, known + 1
    return known


@helper
def _facet(lp: Any, size: int, room: int, counts: Any) -> bool:
    """Put in `lp.gains` a facet on the free items that the point violates, if there is one."""
    row, gains = (lp.weights[:size], room, lp.gub[:size]), lp.gains[:size]
    inverse, work = matrix(lp.inverse, size, size), matrix(lp.work, 4, size)
    rows, known = matrix(lp.rows, MAX_POINTS, size + 1), -1
    y, x = work[2], lp.x[:size]
    for k in range(size):
        gains[k] = -lp.weights[k]  # the lightest point is the origin
    while known < MAX_POINTS:
        status = best_point(row, gains, lp.zeros[:size], lp.ones[:size], x, lp.options, lp.states)
        if status != FOUND:
            for k in range(size):
                gains[k] = 0
            return status == NO_POINT
        counts[STEPS] += 2 * lp.states[0].option + size * (known + size) // 2 + 100
        if known < 0:
            for k in range(size):
                lp.origin[k] = x[k]
            known = _start_lp(lp, size)
        else:
            level, steps, largest = 0.0, 0, 1.0
            for k in range(size):
                level, steps = level + y[k] * (x[k] - lp.origin[k]), steps + (x[k] != lp.origin[k])
                largest = max(largest, abs(y[k]))
            if level <= 1 + 2e-8 * largest:
                _whole_gains(lp, size)
                return True
            scale = 1 / math.sqrt(steps)
            for k in range(size):
                rows[known, k] = (x[k] - lp.origin[k]) * scale
            rows[known, size], known = -scale, known + 1
        if dual_simplex(rows[:known], inverse, lp.basis[:size], work, 500) != SOLVED:
            return False
        reached = 0.0
        for k in range(size):
            reached += y[k] * (lp.point[k] - lp.origin[k])
            gains[k] = math.floor(y[k] * 2.0**32 + 0.5)
        if not 1 + 1e-5 < reached < 1e9:  # the second only if rounding has ruined the LP
            return False
    return False


@helper
def _add_stage(work: Any, stage: int, front: Any, ceiling: int, counts: Any) -> tuple[int, int]:
    """A front is its start in `work.fronts` and its length, which is -1 once it is too great.

    The new one may take an item of the stage.
    """
    (before, length), k = front, work.first[stage]
    current, count = front
    while k >= 0 and count >= 0:
        item, k = work.items[k], work.items[k].next
        if item.state == _FREE and (item.gain > 0 or item.weight < 0):
            counts[STEPS] += count + length
            if count + length > MAX_FRONT:
                return current, -1
            spare = (before + MAX_FRONT) % (3 * MAX_FRONT)
            if current != before:
                spare = 3 * MAX_FRONT - before - current
            kept, moved = (current, current + count), (before, before + length)
            step, window = (0, item.weight, item.gain), (_NONE, ceiling)
            end = merge_fronts(work.fronts, kept, moved, spare, step, window)
            current, count = spare, end - spare
    return current, count


@helper
def _most(work: Any, front: Any, room: int) -> int:
    """The front's greatest gain within this room, or `_NONE`."""
    (start, high), low = front, 0
    while low < high:
        middle = (low + high) >> 1
        if work.fronts[start + middle].weight <= room:
            low = middle + 1
        else:
            high = middle
    return work.fronts[start + low - 1].gain if low else _NONE


@helper
def _front_without(work: Any, stages: int, left_out: int, ceiling: int, counts: Any) -> Any:
    work.fronts[0].weight = work.fronts[0].gain = 0
    front = 0, 1
    for stage in range(stages):
        if stage != left_out:
            front = _add_stage(work, stage, front, ceiling, counts)
    return front


@helper
def _lift(work: Any, count: int, stages: int, room: int, counts: Any) -> int:
    """Free every item, and return the right-hand side; `_NONE` if the numbers grow too large.

    Invariant: `front` holds every undominated choice of free items, one at most from each stage,
    whose weight is at most `ceiling`; `room` is the capacity less the items still held at 1.

    The ceiling loses nothing: `room` grows only by the items held at 1, and later items lighten a
    choice by no more than all the negative weights. An item that gains nothing and weighs at least
    0 is dominated by leaving it out. So at the end, when none is held, the greatest gain within
    `room` is the exact maximum over the row and its GUBs. That is what is returned. The running
    `rhs` only chooses the gains, and so decides how strong the cut is, never whether it holds.
    """
    ceiling = room
    for item in work.items[:count]:
        ceiling += max(-item.weight, 0) + max(item.weight, 0) * (item.state == _AT_ONE)
    front = _front_without(work, stages, -1, ceiling, counts)
    rhs = _most(work, front, room)
    rhs = -1 if rhs == _NONE else rhs  # nothing agrees with the held items, so 0 <= -1 holds there
    for key in work.keys[:stages]:
        stage, held, free, k = key & _INDEX, 0, 0, work.first[key & _INDEX]
        while k >= 0:
            item, k = work.items[k], work.items[k].next
            free, held = free + (item.state == _FREE), held + (item.state != _FREE)
        if not held:
            continue
        if free:
            front = _front_without(work, stages, stage, ceiling, counts)
        if front[1] < 0:
            return _NONE
        for state in (_AT_ONE, _AT_ZERO):
            k = work.first[stage]
            while k >= 0:
                item, k = work.items[k], work.items[k].next
                if item.state == state:
                    room += item.weight if state == _AT_ONE else 0
                    most = _most(work, front, room if state == _AT_ONE else room - item.weight)
                    if most != _NONE:
                        item.gain = most - rhs if state == _AT_ONE else rhs - most
                        rhs = most if state == _AT_ONE else rhs
                    if abs(item.gain) > _LARGEST:
                        return _NONE
                    item.state = _FREE
        front = _add_stage(work, stage, front, ceiling, counts)
    if front[1] < 0:
        return _NONE
    return max(_most(work, front, room), -count * _LARGEST - 1)


@helper
def _separate(data: Any, work: Any, lp: Any, out: Any, i: int, side: int) -> bool:
    count, room, size = _load_items(data, work.items, i, side)
    out.counts[STEPS] += 2 * count
    if not 0 <= size <= MAX_SUPPORT:
        return False
    gubs = _choose_gubs(data, work, count)
    stages, size = _link_stages(data, work, count, gubs), 0
    out.counts[STEPS] += STEPS_OF_AN_ITEM * count
    for stage in range(stages):  # a GUB's items must be adjacent
        k = work.first[stage]
        while k >= 0:
            item = work.items[k]
            if item.state == _FREE:
                lp.items[size], lp.weights[size] = k, item.weight
                lp.gub[size] = stage if stage < gubs else -1
                lp.point[size], size = data.point[item.column], size + 1
            k = item.next
    if not _facet(lp, size, room, out.counts):
        return False
    for k in range(size):
        work.items[lp.items[k]].gain = lp.gains[k]
    rhs = _lift(work, count, stages, room, out.counts)
    if rhs == _NONE:
        return False
    number, level = out.counts[CUTS], 0.0
    entry, named = out.starts[number, 0], out.starts[number, 1]
    for item in work.items[:count]:
        if item.gain:
            out.columns[entry], out.values[entry], entry = item.column, item.gain, entry + 1
            level += item.gain * data.point[item.column]
    for gub in work.chosen[:gubs]:
        out.gubs[named], named = gub, named + 1
    out.starts[number + 1, 0], out.starts[number + 1, 1], out.rhs[number] = entry, named, rhs
    return level > rhs + _INTEGRAL


@kernel
def separate_rows(data: Any, work: Any, lp: Any, out: Any, sides: Any, steps: int) -> int:
    """`sides` holds pairs of a row and +1 or -1. Returns how many are done in so many steps."""
    for done in range(len(sides)):
        if out.counts[STEPS] > steps:
            return done
        if _separate(data, work, lp, out, sides[done, 0], sides[done, 1]):
            out.sides[out.counts[CUTS]] = done
            out.counts[CUTS] += 1
            out.counts[STEPS] += STEPS_OF_A_KNAPSACK_CUT
    return len(sides)
