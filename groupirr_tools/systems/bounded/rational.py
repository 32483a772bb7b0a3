"""The enumeration of `slices` in exact arithmetic, for numbers that floating point cannot resolve.

It is a thousand times slower for each node, so it suits small answers behind large numbers.
"""

import math
import random
from collections.abc import Generator, Iterator

import numpy as np

from ...array_types import Exact
from ...errors import TooLarge
from ...lattices.exact_reduction import exactly_shortened
from ...lattices.integers import dot, integers
from ...lp.simplex import Simplex, among
from ...lp.status import INFEASIBLE, UNBOUNDED
from ...runs.turns import MILLISECOND, Turn
from .frame import Frame

_PIVOT_ENTRY, _DRAW_ENTRY = 200, 1500  # effort
_DRAWS = 500  # in one turn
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


def _short_basis(frame: Frame) -> Generator[Turn, None, Exact | None]:
    """Short beside the polytope's own widths. None if it is seen to have no point."""
    rows, widths = frame.inequalities(frame.start, frame.basis)[0], []
    for form in frame.basis[:, : frame.size].T:
        values = yield from _whole_range(rows, form)
        if not values:
            return None
        widths.append(values.stop - values.start)
    weights = [_RESOLUTION * max(widths) // width for width in widths]
    if (basis := exactly_shortened(frame.basis.tolist(), weights)) is None:
        raise TooLarge("the system is not bounded")
    return np.array(basis, object)


def rational_points(frame: Frame) -> Iterator[Turn]:
    if (basis := (yield from _short_basis(frame))) is not None:
        yield from _points(frame, frame.start, basis)


def random_points(frame: Frame, draw: random.Random) -> Iterator[Turn]:
    """Draws uniformly from a box around the polytope, and keeps what falls inside, without end.

    In a short basis the box fits so well that few dimensions need few draws, whatever the sizes.
    """
    if (basis := (yield from _short_basis(frame))) is None:
        return
    rows, box = frame.inequalities(frame.start, basis)[0], []
    for unit in np.eye(len(basis), dtype=object):
        box.append((yield from _whole_range(rows, unit)))
    while all(box):
        tried = [
            [*(draw.randrange(side.start, side.stop) for side in box), 1] for _ in range(_DRAWS)
        ]
        inside = integers(tried)[(dot(integers(tried), integers(rows.T)) <= 0).all(axis=1)]
        points = dot(inside, integers(np.vstack([basis, frame.start])[:, frame.size :]))
        yield Turn(_DRAWS * _DRAW_ENTRY * (len(box) + 1), points)
