"""Tightens bounds by equations sum(a_k v_k) = 0, in machine words. It skips what may overflow."""

from typing import Any

from numpy import uintp

from ..jit import helper, kernel

INFINITE = 1 << 61
_PASSES = 20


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
    """Says whether any point may be left."""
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
