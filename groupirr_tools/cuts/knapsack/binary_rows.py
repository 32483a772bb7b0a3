"""Half of the family `rows`: one side of a row on binaries, with GUBs, in compiled code."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import durations
from ...array_types import Floats, Integers, Mask
from ...models.sparse import SparseRows
from ...oracles.knapsack import OPTION, STATE
from ..cut import Candidate, Cut
from ..family import Family
from ..optimum import Optimum
from ..problem import CutProblem
from ..row_kinds import MAX_ENTRY, RowKinds
from .kernel import CUTS, MAX_FRONT, MAX_POINTS, MAX_SUPPORT, STEPS, separate_rows

_MAX_STATES = 1 << 17
_ITEM = np.dtype(
    [(name, np.int64) for name in ("column", "weight", "gain", "state", "stage", "next")],
    align=True,
)


class _Data(NamedTuple):
    rows: SparseRows
    entries: Integers
    lower: Integers
    upper: Integers
    # For each variable:
    binary: Mask
    fixed: Integers  # its value, if it is not binary
    gub_starts: Integers
    gubs: Integers
    point: Floats
    rank: Integers  # by its price


class _Work(NamedTuple):
    items: NDArray[Any]
    first: Integers  # the first item of each stage
    keys: Integers
    chosen: Integers  # the rows of the GUBs in use
    merit: Integers  # of each GUB
    item_of: Integers  # 1 + a variable's item
    taken: Integers  # equals `stamp` for the variables of chosen GUBs
    stamp: Integers
    fronts: NDArray[Any]  # three buffers of MAX_FRONT states


class _FacetLP(NamedTuple):
    """The LP on the free items, and its oracle."""

    items: Integers
    weights: Integers
    gub: Integers
    gains: Integers
    origin: Integers
    x: Integers
    zeros: Integers
    basis: Integers
    ones: Integers
    point: Floats
    rows: Floats
    inverse: Floats
    work: Floats
    options: NDArray[Any]
    states: NDArray[Any]


class _Output(NamedTuple):
    counts: Integers
    starts: Integers  # of each cut's entries and GUBs
    sides: Integers
    rhs: Integers
    gubs: Integers
    columns: NDArray[np.int32]
    values: NDArray[np.int32]


def _zeros(*shape: int) -> Integers:
    return np.zeros(shape, np.int64)


class BinaryRows(Family):
    share = 0.3

    def __init__(self, problem: CutProblem) -> None:
        super().__init__(problem)
        arrays, rows, kinds = problem.arrays, problem.arrays.rows, RowKinds.of(problem.arrays)
        usable = kinds.on_binaries & ~kinds.gub
        # A row of ones and minus ones has facets of its own only together with GUBs.
        entries, starts = arrays.by_column(kinds.gub)
        meets_gubs = rows.sums(np.diff(starts)[rows.columns] > 0) > 1
        usable &= ~kinds.unit | (meets_gubs & (np.diff(rows.starts) < 200))
        self._sides = np.argwhere(
            np.column_stack([np.isfinite(rows.lower), usable]) & usable[:, None]
        )
        self._sides[:, 1], self._next = 2 * self._sides[:, 1] - 1, 0
        lower, upper, fixed = (
            np.clip(bounds, -2 * MAX_ENTRY, 2 * MAX_ENTRY).astype(np.int64)
            for bounds in (rows.lower, rows.upper, arrays.lower[: arrays.size])
        )
        words = np.clip(rows.values, -MAX_ENTRY, MAX_ENTRY).astype(np.int64)
        self._data = rows, words, lower, upper, kinds.binary, fixed, starts, arrays.row_of[entries]
        longest, height, n = int(np.diff(rows.starts).max(initial=0)) + 1, len(lower), MAX_SUPPORT
        self._work = _Work(
            np.zeros(longest, _ITEM),
            first=_zeros(2 * longest),
            keys=_zeros(2 * longest + height),
            chosen=_zeros(longest),
            merit=_zeros(height),
            item_of=_zeros(arrays.size),
            taken=_zeros(arrays.size),
            stamp=_zeros(1),
            fronts=np.zeros(3 * MAX_FRONT, STATE),
        )
        self._facet_lp = _FacetLP._make(
            [
                *_zeros(8, n),
                np.ones(n, np.int64),
                *(np.zeros(length) for length in (n, MAX_POINTS * (n + 1), n * n, 4 * n)),
                np.zeros(2 * n + 2, OPTION),
                np.zeros(_MAX_STATES, STATE),
            ]
        )

    def candidates(self, optimum: Optimum, limit: float) -> list[Candidate]:
        order = np.roll(np.arange(len(self._sides)), -self._next)
        order = order[optimum.open_rows[self._sides[order, 0]]]
        if not len(order):
            return []
        arrays, sides, count = self.problem.arrays, self._sides[order], len(order)
        room = int(np.diff(arrays.rows.starts)[sides[:, 0]].sum())
        columns, values = np.empty((2, room), np.int32)
        out = _Output(
            _zeros(2),
            _zeros(count + 1, 2),
            _zeros(count),
            _zeros(count),
            _zeros(room),
            columns,
            values,
        )
        data = _Data(*self._data, optimum.x, np.argsort(np.argsort(optimum.prices, kind="stable")))
        steps = int((limit - self.duration) / durations.KERNEL_STEP)
        done = separate_rows(data, self._work, self._facet_lp, out, sides, steps)
        self._next = int(order[done % count])
        in_kernel = out.counts[STEPS] * durations.KERNEL_STEP
        self.duration += in_kernel + durations.RANKING.of(arrays.size)
        found, starts, names = [], out.starts[: out.counts[CUTS] + 1].tolist(), arrays.sources
        for (i, side), rhs, first, last in zip(
            sides[out.sides].tolist(), out.rhs.tolist(), starts, starts[1:], strict=False
        ):
            entries, gubs = map(slice, first, last)
            gub_names = [names[g] for g in out.gubs[gubs].tolist()]
            proof = {"knapsack": {names[i]: side}, "gub": gub_names} | self.problem.reading
            cut = Cut(columns[entries].copy(), values[entries].copy(), rhs, proof)
            found.append(Candidate.of(cut))
        return found
