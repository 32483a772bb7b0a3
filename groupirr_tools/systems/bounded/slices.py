"""Enumeration by linear programs, for simplices and other shapes that fill little of a ball.

The basis is made short beside the polytope's own widths. On each level, two LPs give the range of
one coordinate within the slice that the earlier ones have fixed.

Margin: the LPs only suggest multipliers. Any multipliers >= 0 give a true bound, once what they
leave of the objective is paid for by the box |z| <= reach. Let M be |b| + |a| . reach for a row
a . z + b <= 0. Every sum that involves this row has at most three roundings for each of the
rank + 2 terms, so it is off by less than `_ERROR` M times the row's multiplier. Each b is lowered
by `_MARGIN` M beforehand, which is ten times that.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...array_types import Exact, Floats, Integers
from ...errors import TooLarge
from ...lattices.reduction import divided
from . import slices_kernel
from .frame import MAX_RANK, Frame, Leaves
from .tree import STATE_SLOTS, Tree

_ERROR = 3 * (MAX_RANK + 2) * 2.0**-52
_MARGIN = 10 * _ERROR
_ROUNDS = 12
_FAR = 1e7  # beside rows and constants of about 1
_MAX_ENTRIES = 1 << 24


class _Work(NamedTuple):
    state: Integers
    path: Integers
    last: Integers
    height: int
    units: Floats  # z is t times these powers of two
    reach: Floats
    rows: Floats  # those of each level in turn
    row_starts: Integers
    rest: Floats
    # The remaining arrays hold the state of each LP, two for each level.
    inverses: Floats
    inverse_starts: Integers
    bases: Integers
    spaces: Floats
    pivots: Integers


def _maxima(rows: Floats, aims: Floats) -> tuple[Floats, Floats] | None:
    """Bounds on the aims, and what each leaves to the box. None if there seems to be no point."""
    size, aims, out = aims.shape[1], aims.copy(), np.zeros(len(aims))
    space = (
        np.full(size, _FAR),
        np.zeros((size, size)),
        np.zeros(size, np.int64),
        np.zeros((4, size)),
    )
    return (out, aims) if slices_kernel.maximise(rows, aims, *space, out) else None


def _inequalities(frame: Frame, widths: Exact) -> tuple[Floats, Floats, list[int]]:
    """The rows (a, b), the units of their coordinates, and the limit that each row comes from."""
    exact, places = frame.inequalities(frame.start, frame.basis)
    rows = divided(exact.T, widths[places]).T.copy()
    units = np.exp2(np.round(np.log2(np.abs(rows[:, :-1]).max(axis=0) + 1e-140)))
    rows[:, :-1] /= units
    return rows, units, places


def _reach(rows: Floats) -> Floats:
    """A proof that the rows bound z, as a bound on each |z_i|.

    The multipliers for z_i and -z_i give |z_i| <= bound + left . |z|, with a small `left`.
    They come from other constants where these seem to allow no point.
    """
    size = rows.shape[1] - 1
    aims, scale = np.vstack([np.eye(size), -np.eye(size)]), max(np.abs(rows[:, -1]).max(), 1.0)
    wider = np.column_stack([rows[:, :-1], np.minimum(rows[:, -1] / scale, 0) - 1e-3])
    if (found := _maxima(wider, aims)) is not None:
        bounds, remainders = found
        # No constant is below 1e-3 in size, so the bounds also limit the multipliers' rounding.
        left = np.abs(remainders).sum(axis=1) + 1e-10 * size * bounds
        if left.max() < 0.5:
            each_way = (bounds + 2 * left * bounds.max()).reshape(2, size)
            return np.asarray(scale * each_way.max(axis=0) * 1.01)
    raise TooLarge("the system is not seen to be bounded")


def _rounded(frame: Frame) -> tuple[Frame, Exact]:
    """Measure the forms' widths and shorten the basis in turn, until the widths stay."""
    stated = [(low, high, terms) for terms, low, high, _ in frame.limits]
    centre = np.array([high if low is None else low for low, high, _ in stated], object)
    widths = np.array(
        [
            max(map(abs, terms.values())) if low is None or high is None else max(high - low, 1)
            for low, high, terms in stated
        ],
        object,
    )
    for _ in range(_ROUNDS):
        frame = frame.reshaped(widths, centre)
        rows, _, places = _inequalities(frame, widths)
        # One more unit on each side keeps a flat polytope from having widths of 0.
        rows[:, -1] -= divided(np.ones(len(places), object), widths[places])
        scale = max(np.abs(rows[:, -1]).max(), 1e-140)
        rows[:, -1] = rows[:, -1] / scale - 1e-8
        if (found := _maxima(rows, -rows[:, :-1])) is None:
            break
        if np.abs(found[1]).max() > 1e-3:
            raise TooLarge("the system is not seen to be bounded")
        slacks: dict[int, float] = {}  # how far each form gets from its side
        for j, slack in zip(places, ((found[0] - rows[:, -1]) * scale).tolist(), strict=True):
            slacks[j] = min(slack, slacks.get(j, slack))
        measured = [max(int(Fraction(slacks[j]) * width), 1) for j, width in enumerate(widths)]
        changes = divided(np.array(measured, object), widths)
        if changes.max() < 3 * changes.min():
            return frame, np.array(measured, object)
        widths = np.array(measured, object)
    return frame, widths


class SliceTree(Tree):
    def __init__(self, frame: Frame) -> None:
        self.depth = depth = len(frame.basis)
        if frame.size < depth:
            raise TooLarge("the system is not bounded")
        if frame.size * depth**2 > _MAX_ENTRIES:
            raise TooLarge(
                f"--method lattice takes limits times dimensions squared up to {_MAX_ENTRIES:,}"
            )
        frame, widths = _rounded(frame)
        self._leaves = Leaves(frame)
        self.leaf_effort, self.meaning = self._leaves.effort, self._leaves.meaning
        rows, self._units_of_z, _ = _inequalities(frame, widths)
        self._reach = _reach(rows)
        rows[:, -1] -= _MARGIN * (np.abs(rows) @ np.append(self._reach, 1))
        self.step_effort = len(rows)
        self._height, sizes = len(rows), np.arange(depth, 0, -1)
        self._rows = np.concatenate([rows[:, [*range(size), -1]].ravel() for size in [*sizes, 0]])
        self._row_starts = np.cumsum([0, *(len(rows) * (sizes + 1))])
        self._inverse_starts = np.cumsum([0, *np.repeat(sizes**2, 2)])
        if (self._reach / self._units_of_z).max() > 2.0**50 and not self.is_empty():
            raise TooLarge("the polytope is over 2^50 points long, which is the limit")

    def work_space(self) -> Any:
        depth = self.depth
        path, last = np.zeros((2, depth), np.int64)
        return _Work(
            np.zeros(STATE_SLOTS, np.int64),
            path,
            last,
            self._height,
            self._units_of_z,
            self._reach,
            self._rows.copy(),
            self._row_starts,
            rest=np.zeros(depth),
            inverses=np.empty(self._inverse_starts[-1]),
            inverse_starts=self._inverse_starts,
            bases=np.zeros((2 * depth, depth), np.int64),
            spaces=np.zeros((2 * depth, 4 * depth)),
            pivots=np.zeros(2 * depth, np.int64),
        )

    def advance(self, work: Any, tasks: Integers, out: Integers, probe: bool) -> int:
        return int(slices_kernel.advance(work, tasks, out, probe))

    def points(self, leaves: Integers) -> Exact:
        return self._leaves.points(leaves)
