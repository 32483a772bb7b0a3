"""The family `mixed`: the mixed-integer group function on single rows and short sums of rows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import durations
from ...array_types import Floats, Integers
from ...models.arrays import ModelArrays
from ..cut import Candidate
from ..family import Family
from ..optimum import Optimum
from .candidates import MixedCuts, Sparse
from .row_sums_kernel import search_sums

_TERM = np.dtype(
    [("column", np.int64), ("a", float), ("t", float), ("span", float), ("upper", bool)], align=True
)
_SUMS = np.dtype(
    [(name, float) for name in ("b", "rising", "falling", "rising_squares", "falling_squares")],
    align=True,
)


class _Links(NamedTuple):
    row_of: Integers
    # The entries of each variable, by which a sum can grow:
    entries: Integers
    starts: Integers
    # A continuous variable's entry in its nearest row of the form y <= M x, and its distance:
    entry: Integers
    distance: Floats


class _SumSpace(NamedTuple):
    total: Sparse
    trial: Sparse
    terms: NDArray[Any]
    sums: NDArray[Any]
    divisors: Floats
    seed: Integers


class RowSums(Family):
    share = 0.3

    def _links(self, arrays: ModelArrays, slacks: Floats) -> _Links:
        rows = arrays.rows
        continuous = ~arrays.integer[rows.columns]
        is_link = (np.diff(rows.starts) == 2) & (rows.sums(continuous) == 1)
        entries = np.flatnonzero(is_link[arrays.row_of] & continuous)
        distances = slacks[arrays.row_of[entries]] / np.abs(rows.values[entries])
        order = np.argsort(-distances, kind="stable")  # so that the nearest is written last
        entry, distance = np.full(arrays.size, -1), np.full(arrays.size, np.inf)
        entry[rows.columns[entries[order]]] = entries[order]
        distance[rows.columns[entries[order]]] = distances[order]
        usable = ~is_link & ~arrays.integer[arrays.size :]
        return _Links(arrays.row_of, *arrays.by_column(usable), entry, distance)

    def candidates(self, optimum: Optimum, limit: float) -> list[Candidate]:
        arrays = self.problem.arrays
        rows, cuts = arrays.rows, MixedCuts(self.problem, arrays, optimum.x)
        levels = cuts.data.point[arrays.size :]
        slacks = np.maximum(np.minimum(levels - rows.lower, rows.upper - levels), 0)
        is_mixed = ~arrays.integer[arrays.size :] & (arrays.scales != 0)
        has_sizes = rows.sums(np.abs(rows.values) != 1) > 0
        promising = is_mixed | (optimum.open_rows & has_sizes)
        first_rows = np.flatnonzero(promising & np.isfinite(slacks))
        noise = 0.1 * self.draw.random(len(first_rows))
        nearness = np.minimum(slacks / arrays.lengths, 1)[first_rows] + noise
        count = len(arrays.lower)
        search = _SumSpace(
            Sparse.zeros(count),
            Sparse.zeros(count),
            np.empty(arrays.size + 1, _TERM),
            np.zeros(1, _SUMS),
            np.zeros(16),
            self.draw.integers(1 << 62, size=1),
        )
        visits = int((limit - self.duration) / durations.KERNEL_STEP)
        first_rows = first_rows[np.argsort(nearness)]
        links = self._links(arrays, slacks)
        search_sums(cuts.data, links, search, cuts.work, cuts.out, first_rows, visits)
        self.duration += cuts.duration + durations.ROW_SUMS_CALL.of(len(rows.values))
        return cuts.candidates()
