"""Maximises over one inequality with bounds and GUBs, exactly, whatever its coefficients.

Only partial solutions that no other beats in both weight and gain are kept, so small gains keep
the work small even where the row's exact group would be huge.
"""

import threading
from typing import Any

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..array_types import Integers
from ..jit import helper, kernel
from ..models.propagation import INFINITE

# A state is a partial solution: the state `parent` with one more option taken.
STATE = np.dtype([(name, np.int64) for name in ("weight", "gain", "parent", "option")], align=True)
# An option adds `amount` to a column, and each stage takes one of its options. After it, no weight
# above `ceiling` can be completed, and every weight below `floor` fits whatever follows.
OPTION = np.dtype(
    [(name, np.int64) for name in ("column", "amount", "ends_stage", "floor", "ceiling")],
    align=True,
)
FOUND, NO_POINT, TOO_MANY = range(3)
_MAX_STATES = 1 << 21
_local = threading.local()


class TooManyStates(Exception):
    """The undominated partial solutions do not fit in memory."""


@helper
def _add_option(options: Any, count: int, column: int, amount: int, ends_stage: bool) -> int:
    option = options[count]
    option.column, option.amount, option.ends_stage = column, amount, ends_stage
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
                    count = _add_option(options, count, k, 1, False)
            if count and not options[count - 1].ends_stage:
                count = _add_option(options, count, j, 0, True)
        else:
            sign = -1 if weights[j] < 0 else 1
            x[j], left, size = upper[j] if sign < 0 else lower[j], upper[j] - lower[j], 1
            while left > 0 and sign * gains[j] > 0:
                count = _add_option(options, count, j, sign * min(size, left), False)
                count = _add_option(options, count, j, 0, True)
                left, size = left - size, 2 * size
        j = end
    return count


@helper
def _set_windows(weights: Any, capacity: int, options: Any) -> bool:
    """Give each option its floor and ceiling. Says whether the lightest choices fit."""
    floor = ceiling = capacity
    lightest = heaviest = 0
    for option in options[::-1]:
        if option.ends_stage:
            floor, ceiling, lightest, heaviest = floor - heaviest, ceiling - lightest, 0, 0
        option.floor, option.ceiling = floor, ceiling
        weight = weights[option.column] * option.amount
        lightest, heaviest = min(lightest, weight), max(heaviest, weight)
    return ceiling - lightest >= 0


@helper
def merge_fronts(states: Any, kept: Any, moved: Any, start: int, step: Any, window: Any) -> int:
    """Write from `start` on the undominated among two ranges of states. Returns their end.

    Each range is sorted by weight, and so is the result. Those of `moved` first take the `step`:
    an option's number, weight and gain. `window` is a floor and a ceiling, as in an `OPTION`.
    """
    (rival, end), (source, last), (number, weight, gain) = kept, moved, step
    (floor, ceiling), to, best = window, start, -INFINITE
    while rival < end or source < last:
        heavier = max(floor, states[uintp(source)].weight + weight) if source < last else INFINITE
        if rival < end and states[uintp(rival)].weight <= heavier:
            state = states[uintp(rival)]
            w, g, parent, chosen = state.weight, state.gain, state.parent, state.option
            rival += 1
        else:
            w, g, parent, chosen = heavier, states[uintp(source)].gain + gain, source, number
            source += 1
        if w > ceiling:
            break
        if g > best:
            to -= to > start and states[uintp(to - 1)].weight == w
            state = states[uintp(to)]
            state.weight, state.gain, state.parent, state.option = w, g, parent, chosen
            to, best = to + 1, g
    return to


@kernel
def best_point(
    row: Any, gains: Any, lower: Any, upper: Any, x: Any, options: Any, states: Any
) -> int:
    """Maximise gains . x. Afterwards `states[0].option` says how many states that took."""
    weights, capacity, gub = row
    count = _plan(weights, gub, gains, lower, upper, x, options)
    for j in range(len(x)):
        capacity -= weights[j] * x[j]
    states[0].option = 0
    if not _set_windows(weights, capacity, options[:count]):
        return NO_POINT
    states[0].weight = states[0].gain = 0
    # states[first:last] end the last stage, and states[rival:end] are this stage's so far.
    first, last, rival, end = 0, 1, 1, 1
    for number in range(count):
        if 2 * end - rival + last - first > len(states):
            return TOO_MANY
        option = options[number]
        step = number, weights[option.column] * option.amount, gains[option.column] * option.amount
        window = option.floor, option.ceiling
        rival, end = end, merge_fronts(states, (rival, end), (first, last), end, step, window)
        if option.ends_stage:
            first, last, rival = rival, end, end
    state, states[0].option = last - 1, end
    while state:
        option, state = options[states[state].option], states[state].parent
        x[option.column] += option.amount
    return FOUND


def _states() -> NDArray[Any]:
    """One arena for each thread."""
    if not hasattr(_local, "states"):
        _local.states = np.empty(_MAX_STATES, STATE)
    return _local.states


class KnapsackOracle:
    """weights . x <= capacity. `gub` numbers each column's GUB or is -1; a GUB's are adjacent."""

    def __init__(self, weights: Integers, capacity: int, gub: Integers, spans: Integers) -> None:
        self._row, self.states = (weights, capacity, gub), 0  # of the last run
        pieces = sum(int(span).bit_length() for span in spans)
        self._options = np.empty(2 * pieces + 2, OPTION)

    def maximise(self, gains: Integers, lower: Integers, upper: Integers) -> Integers | None:
        """A best point within the bounds, or None if there is no point."""
        x = np.empty_like(lower)
        status = best_point(self._row, gains, lower, upper, x, self._options, _states())
        self.states = _MAX_STATES if status == TOO_MANY else int(_states()[0]["option"])
        if status == TOO_MANY:
            raise TooManyStates
        return x if status == FOUND else None
