"""The enumeration of `slices` in exact arithmetic, for numbers that floating point cannot resolve.

It is a thousand times slower for each node, so it suits small answers behind large numbers.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from ...array_types import Exact
from ...errors import TooLarge
from ...lattices.exact_reduction import exactly_shortened
from ...lattices.integers import integers
from ...lp.simplex import Simplex, among
from ...lp.status import INFEASIBLE, UNBOUNDED
from ...runs.turns import MILLISECOND, Turn
from .frame import Frame

_PIVOT_ENTRY = 200  # effort
_RESOLUTION = 1 << 10  # of the ratios between the widths


def _whole_range(rows: Exact, aim: Exact) -> Generator[Turn, None, range]:
    """The whole values that aim . t can take where a . t + b <= 0 for all rows (a, b)."""
    ends = []
    for sign in (-1, 1):
        yield Turn(MILLISECOND // 4 + _PIVOT_ENTRY * rows.size * len(aim))
        outcome = Simplex(integers(sign * aim), among(rows)).solve()
        if outcome.status == INFEASIBLE:
            return range(0)
        if outcome.status == UNBOUNDED:
            raise TooLarge("the system is not bounded")
        ends.append(math.floor(sign * (aim @ np.array(outcome.vector, object))))
    return range(-ends[0], ends[1] + 1)


def _points(frame: Frame, start: Exact, basis: Exact) -> Iterator[Turn]:
    """Those of start + t . basis. The last vector is the longest, so it has the fewest values."""
    last = np.eye(len(basis), dtype=int)[-1].astype(object)
    values = yield from _whole_range(frame.inequalities(start, basis)[0], last)
    for value in values:
        moved = start + value * basis[-1]
        if len(basis) > 1:
            yield from _points(frame, moved, basis[:-1])
        else:
            yield Turn(_PIVOT_ENTRY * len(moved), moved[None, frame.size :])


def rational_points(frame: Frame) -> Iterator[Turn]:
    rows, widths = frame.inequalities(frame.start, frame.basis)[0], []
    for form in frame.basis[:, : frame.size].T:
        values = yield from _whole_range(rows, form)
        if not values:
            return
        widths.append(values.stop - values.start)
    weights = [_RESOLUTION * max(widths) // width for width in widths]
    if (basis := exactly_shortened(frame.basis.tolist(), weights)) is None:
        raise TooLarge("the system is not bounded")
    yield from _points(frame, frame.start, np.array(basis, object))
