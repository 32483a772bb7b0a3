"""Gomory's mixed-integer cut of a sum of rows, in floating point. `proof` has the derivation."""

import math
from typing import Any

from numpy import uintp

from ...durations import STEPS_OF_A_MIXED_CUT
from ...jit import helper, kernel
from ..gomory_function import gomory_function

NEAREST, FROM_LOWER, FROM_UPPER = range(3)
# Slots of an output's counts.
CUTS, VISITED = range(2)
_NOISE = 1e-11
_MIN_FRACTION = 1e-3


@helper
def add_to(sparse: Any, k: int, amount: float) -> None:
    if not sparse.listed[uintp(k)]:
        sparse.places[uintp(sparse.used[0])], sparse.listed[uintp(k)] = k, True
        sparse.used[0] += 1
    sparse.values[uintp(k)] += amount


@helper
def _add_row(sparse: Any, rows: Any, i: int, weight: float) -> int:
    """Add a multiple of row i. Returns the row's length."""
    values, listed, places, count = sparse.values, sparse.listed, sparse.places, sparse.used[0]
    for e in range(rows.starts[i], rows.starts[i + 1]):
        j = uintp(rows.columns[uintp(e)])
        places[uintp(count)] = j
        count, listed[j] = count + (not listed[j]), True
        values[j] += weight * rows.values[uintp(e)]
    sparse.used[0] = count
    return rows.starts[i + 1] - rows.starts[i]


@helper
def clear(sparse: Any) -> None:
    for k in sparse.places[: sparse.used[0]]:
        sparse.values[uintp(k)], sparse.listed[uintp(k)] = 0.0, False
    sparse.used[0] = 0


@helper
def counts_from_upper(data: Any, k: int, c: float, split: float) -> bool:
    """The better bound for a quantity with coefficient c, in a cut whose f will be `split`."""
    lower, upper = data.lower[uintp(k)], data.upper[uintp(k)]
    if math.isinf(lower) or math.isinf(upper):
        return math.isinf(lower)
    return data.point[uintp(k)] - lower > (upper - lower) * (split if c < 0 else 1 - split)


@helper
def _right_side(data: Any, work: Any, split: float) -> float:
    """Settle each quantity's bound, and return b. A free variable makes it infinite."""
    b, equation = 0.0, work.equation
    for k in equation.places[: equation.used[0]]:
        c = equation.values[uintp(k)]
        free = math.isinf(data.lower[uintp(k)]) and math.isinf(data.upper[uintp(k)])
        if free and data.integer[uintp(k)]:
            c -= math.floor(c + 0.5)  # a whole multiple of it does no harm
        if abs(c) * data.lengths[uintp(k)] < _NOISE:
            equation.values[uintp(k)] = 0.0
            continue
        if work.sides[uintp(k)] == NEAREST:
            prefers_upper = counts_from_upper(data, k, c, split)
            work.sides[uintp(k)] = FROM_UPPER if prefers_upper else FROM_LOWER
        from_upper = work.sides[uintp(k)] == FROM_UPPER
        b -= c * (data.upper[uintp(k)] if from_upper else data.lower[uintp(k)])
    return b


@helper
def _record(data: Any, work: Any, out: Any, rhs: float) -> None:
    cut, equation, number = work.cut, work.equation, out.counts[CUTS]
    entry, used, upper = out.starts[number, 0], out.starts[number, 1], out.starts[number, 2]
    for j in cut.places[: cut.used[0]]:
        if cut.values[j]:
            out.columns[entry], out.values[entry], entry = j, cut.values[j], entry + 1
    for k in equation.places[: equation.used[0]]:
        if k >= data.size and equation.values[k]:
            out.rows[used], out.weights[used], used = k - data.size, -equation.values[k], used + 1
        if work.sides[k] == FROM_UPPER:
            out.upper[upper], upper = k, upper + 1
    out.starts[number + 1, 0], out.starts[number + 1, 1] = entry, used
    out.starts[number + 1, 2], out.rhs[number] = upper, rhs
    out.counts[CUTS] += 1
    out.counts[VISITED] += STEPS_OF_A_MIXED_CUT


@helper
def has_room(data: Any, out: Any) -> bool:
    number = out.counts[CUTS]
    most = max(out.starts[number, 0], out.starts[number, 1], out.starts[number, 2])
    return number < len(out.rhs) and most + len(data.lower) <= len(out.columns)


@helper
def add_equation(sparse: Any, data: Any, i: int, weight: float) -> int:
    """Add a multiple of row i less its own quantity, which is 0. Returns the row's length."""
    length = _add_row(sparse, data.rows, i, weight)
    add_to(sparse, data.size + i, -weight)
    return length


@helper
def offer(data: Any, work: Any, out: Any, split: float) -> None:
    """Record the cut of `work.equation` if it cuts off the point, and clear the work space."""
    equation, cut = work.equation, work.cut
    b = _right_side(data, work, split)
    f = b - math.floor(b) if abs(b) < 1e9 else 0.0
    if _MIN_FRACTION < f < 1 - _MIN_FRACTION or (0 < f < 1 and equation.used[0] < 5):
        rhs = -f * (1 - f)
        for k in equation.places[: equation.used[0]]:
            sign = -1.0 if work.sides[uintp(k)] == FROM_UPPER else 1.0
            g = gomory_function(sign * equation.values[uintp(k)], f, data.integer[uintp(k)])
            if g * data.lengths[uintp(k)] > _NOISE and data.lower[uintp(k)] < data.upper[uintp(k)]:
                rhs -= sign * g * (data.upper[uintp(k)] if sign < 0 else data.lower[uintp(k)])
                if k < data.size:
                    add_to(cut, k, -sign * g)
                else:
                    out.counts[VISITED] += _add_row(cut, data.rows, k - data.size, -sign * g)
        level = 0.0
        for j in cut.places[: cut.used[0]]:
            if abs(cut.values[uintp(j)]) < _NOISE:
                cut.values[uintp(j)] = 0.0
            level += cut.values[uintp(j)] * data.point[uintp(j)]
        if level - rhs > 1e-3 * f * (1 - f) and has_room(data, out):
            _record(data, work, out, rhs)
    for k in equation.places[: equation.used[0]]:
        work.sides[uintp(k)] = NEAREST
    out.counts[VISITED] += 4 * (equation.used[0] + cut.used[0])
    clear(equation)
    clear(cut)


@kernel
def offer_weights(data: Any, work: Any, out: Any, weights: Any, split: float) -> None:
    """The cut from one weight for each row."""
    for i in range(len(weights)):
        if abs(weights[i]) * data.lengths[data.size + i] > _NOISE:
            out.counts[VISITED] += add_equation(work.equation, data, i, weights[i])
    offer(data, work, out, split)
