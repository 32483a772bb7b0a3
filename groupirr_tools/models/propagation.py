"""Bound propagation: what a single row and the other variables' bounds imply for one variable.

From sum(a_k x_k) <= b, each a_j x_j is at most b less the least that the other terms can be.
`fill_bounds` uses that to replace infinite bounds, in integers of any size. Proofs rest on its
result, so `check` repeats it step for step. `tighten` is for the nodes of a search: it also moves
finite bounds, in machine words, and skips a row that might overflow.
"""

from collections.abc import Sequence
from typing import Any

from numpy import uintp

from ..jit import helper, kernel

Bounds = list[int | None]
INFINITE = 1 << 61  # stands for infinity in machine words; a sum of two such still fits
FILLING_PASSES = 8
_PASSES = 20


def fill_bounds(
    sides: Sequence[tuple[list[int], list[int], int]],
    lower: Bounds,
    upper: Bounds,
    integer: Sequence[bool],
    unit: int = 1,
    passes: int = FILLING_PASSES,
) -> None:
    """Replace infinite bounds, in passes, by the best whole ones that single rows imply.

    A side (columns, values, most) says values . x <= most. It and the bounds count in 1 / `unit`.
    """
    for _ in range(passes):
        found: dict[tuple[int, bool], int] = {}  # the most that x, or else -x, can be
        for columns, values, most in sides:
            least = [lower[j] if a > 0 else upper[j] for j, a in zip(columns, values, strict=True)]
            if (missing := least.count(None)) > 1:
                continue
            spare = most - sum(a * x for a, x in zip(values, least, strict=True) if x)
            for j, a, x in zip(columns, values, least, strict=True):
                if (x is None or not missing) and (upper[j] if a > 0 else lower[j]) is None:
                    whole, rest = divmod(spare + a * (x or 0), abs(a) * unit)
                    whole += bool(rest) and not integer[j]
                    found[j, a > 0] = min(whole, found.get((j, a > 0), whole))
        if not found:
            return
        for (j, from_above), whole in found.items():
            if from_above:
                upper[j] = whole * unit
            else:
                lower[j] = -whole * unit


@helper
def _by_one_side(columns: Any, values: Any, sign: int, lower: Any, upper: Any) -> int:
    """From sign * values . v <= 0. Returns the bounds that moved, or -1 if no point is left."""
    least, size, open_ends, moved = 0, 0.0, 0, 0
    for e in range(len(values)):
        a = sign * values[e]
        end = lower[uintp(columns[e])] if a > 0 else upper[uintp(columns[e])]
        if a and abs(end) == INFINITE:
            open_ends += 1
        else:
            least, size = least + a * end, size + abs(float(a) * end)
    if open_ends > 1 or size > INFINITE / 4:
        return 0
    if least > 0 and not open_ends:
        return -1
    for e in range(len(values)):
        a, k = sign * values[e], uintp(columns[e])
        end = lower[k] if a > 0 else upper[k]
        if a and (abs(end) == INFINITE or not open_ends):
            limit = (-least if open_ends else a * end - least) // abs(a)
            if a > 0 and limit < upper[k]:
                upper[k], moved = limit, moved + 1
            elif a < 0 and -limit > lower[k]:
                lower[k], moved = -limit, moved + 1
            if lower[k] > upper[k]:
                return -1
    return moved


@kernel
def tighten(starts: Any, columns: Any, values: Any, lower: Any, upper: Any) -> bool:
    """By the equations sum(a_k v_k) = 0, one for each row. Says whether any point may be left."""
    for _ in range(_PASSES):
        moved = 0
        for i in range(len(starts) - 1):
            for sign in (1, -1):
                first, end = starts[i], starts[i + 1]
                result = _by_one_side(columns[first:end], values[first:end], sign, lower, upper)
                if result < 0:
                    return False
                moved += result
        if not moved:
            break
    return True
