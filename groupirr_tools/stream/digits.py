"""Integer matrices as lines of text, at the speed of a pipe."""

from typing import Any

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..jit import kernel


@kernel
def _spell(rows: Any, before: Any, between: Any, after: Any, out: Any) -> int:
    at = 0
    for row in rows:
        for byte in before:
            out[uintp(at)] = byte
            at += 1
        for entry in row:
            value = np.int64(entry)
            if value < 0:
                out[uintp(at)] = 45
                at, value = at + 1, -value
            digits, rest = 1, value
            while rest > 9:
                digits, rest = digits + 1, rest // 10
            for place in range(digits - 1, 0, -1):
                out[uintp(at + place)], value = 48 + value % 10, value // 10
            out[uintp(at)] = 48 + value
            out[uintp(at + digits)], out[uintp(at + digits + 1)] = between[0], between[-1]
            at += digits + len(between)
        at -= len(between)
        for byte in after:
            out[uintp(at)] = byte
            at += 1
    return at


def lines(rows: NDArray[Any], before: str = "", between: str = " ", after: str = "\n") -> bytes:
    """`between` has one or two characters."""
    if not rows.size:
        return b""
    pieces = [np.frombuffer(text.encode(), np.uint8) for text in (before, between, after)]
    digits = max(len(str(rows.max())), len(str(rows.min())))
    room = rows.size * (digits + 2) + len(rows) * (len(pieces[0]) + len(pieces[2]))
    out = np.empty(room, np.uint8)
    return out[: _spell(np.ascontiguousarray(rows), *pieces, out)].tobytes()
