"""Maximises over one inequality with bounds and GUBs, exactly, whatever its coefficients.

Only partial solutions that no other beats in both weight and gain are kept, so small gains keep
the work small even where the row's exact group would be huge.
"""

from typing import Any

from numba import uintp

from ..jit import helper, kernel

FOUND, NO_POINT, TOO_MANY = range(3)
_WEIGHT, _GAIN, _PARENT, _OPTION = range(4)
_COLUMN, _AMOUNT, _ENDS_STAGE = range(3)
_HUGE = 1 << 62


@helper
def _option(options: Any, count: int, column: int, amount: int, ends: bool) -> int:
    options[count, _COLUMN], options[count, _AMOUNT] = column, amount
    options[count, _ENDS_STAGE] = ends
    return count + 1


@helper
def _plan(weights: Any, gub: Any, gains: Any, lower: Any, upper: Any, x: Any, options: Any) -> int:
    """Start x at its light end, and list the stages that can improve on it."""
    count = j = 0
    while j < len(x):
        end, taken = j + 1, lower[j]
        while end < len(x) and gub[j] >= 0 and gub[end] == gub[j]:
            taken, end = taken + lower[end], end + 1
        if end > j + 1:
            for k in range(j, end):
                x[k] = lower[k]
                if upper[k] and not taken and (gains[k] > 0 or weights[k] < 0):
                    count = _option(options, count, k, 1, False)
            if count and not options[count - 1, _ENDS_STAGE]:
                count = _option(options, count, j, 0, True)
        else:
            sign = -1 if weights[j] < 0 else 1
            x[j], left, size = upper[j] if sign < 0 else lower[j], upper[j] - lower[j], 1
            while left > 0 and sign * gains[j] > 0:
                count = _option(options, count, j, sign * min(size, left), False)
                count = _option(options, count, j, 0, True)
                left, size = left - size, 2 * size
        j = end
    return count


@helper
def _merge(states: Any, rival: int, end: int, before: Any, option: Any, window: Any) -> int:
    """Append the front of states[rival:end] and of `before` with the option; return its end.

    Weights past the window cannot be completed. Below it every completion fits, so they tie.
    """
    (source, last), (number, weight, gain), (floor, ceiling) = before, option, window
    to, best = end, -_HUGE
    while rival < end or source < last:
        moved = max(floor, states[uintp(source), _WEIGHT] + weight) if source < last else _HUGE
        if rival < end and states[uintp(rival), _WEIGHT] <= moved:
            state = states[uintp(rival)]
            w, g, parent, chosen = state[_WEIGHT], state[_GAIN], state[_PARENT], state[_OPTION]
            rival += 1
        else:
            w, g, parent, chosen = moved, states[uintp(source), _GAIN] + gain, source, number
            source += 1
        if w > ceiling:
            break
        if g > best:
            to -= to > end and states[uintp(to - 1), _WEIGHT] == w
            state = states[uintp(to)]
            state[_WEIGHT], state[_GAIN], state[_PARENT], state[_OPTION] = w, g, parent, chosen
            to, best = to + 1, g
    return to


@kernel
def solve(row: Any, gains: Any, lower: Any, upper: Any, x: Any, options: Any, states: Any) -> int:
    """Maximise gains . x subject to weights . x <= capacity. A GUB's columns are adjacent."""
    weights, capacity, gub = row
    count = _plan(weights, gub, gains, lower, upper, x, options)
    for j in range(len(x)):
        capacity -= weights[j] * x[j]
    floor = ceiling = capacity
    lightest = heaviest = 0
    for o in range(count - 1, -1, -1):
        if options[o, _ENDS_STAGE]:
            floor, ceiling, lightest, heaviest = floor - heaviest, ceiling - lightest, 0, 0
        weight = weights[options[o, _COLUMN]] * options[o, _AMOUNT]
        options[o, 3], options[o, 4] = floor, ceiling
        lightest, heaviest = min(lightest, weight), max(heaviest, weight)
    if ceiling - lightest < 0:
        return NO_POINT
    states[0, _WEIGHT] = states[0, _GAIN] = 0
    first, last, rival, end = 0, 1, 1, 1
    for o in range(count):
        if 2 * end - rival + last - first > len(states):
            return TOO_MANY
        j, amount = options[o, _COLUMN], options[o, _AMOUNT]
        option, window = (o, weights[j] * amount, gains[j] * amount), (options[o, 3], options[o, 4])
        rival, end = end, _merge(states, rival, end, (first, last), option, window)
        if options[o, _ENDS_STAGE]:
            first, last, rival = rival, end, end
    state = last - 1
    while state:
        o, state = states[state, _OPTION], states[state, _PARENT]
        x[options[o, _COLUMN]] += options[o, _AMOUNT]
    return FOUND
