"""The family `mixed`: the mixed-integer group function on single rows and short sums of rows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..aggregation_kernel import search_sums
from ..cut import Candidate, Floats, Integers
from ..mixed import SECONDS_A_VISIT, MixedCuts, Sparse
from ..optimum import Optimum
from ..subject import Subject
from ..table import Table
from .base import Family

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


class _Search(NamedTuple):
    total: Sparse
    trial: Sparse
    terms: NDArray[Any]
    sums: NDArray[Any]
    divisors: Floats
    seed: Integers


class MixedRows(Family):
    share = 0.3

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self._draw = np.random.default_rng(0)

    def _links(self, table: Table, slacks: Floats) -> _Links:
        rows = table.rows
        continuous = ~table.integer[rows.columns]
        is_link = (np.diff(rows.starts) == 2) & (rows.sums(continuous) == 1)
        entries = np.flatnonzero(is_link[table.row_of] & continuous)
        distances = slacks[table.row_of[entries]] / np.abs(rows.values[entries])
        order = np.argsort(-distances, kind="stable")  # so that the nearest is written last
        entry, distance = np.full(table.size, -1), np.full(table.size, np.inf)
        entry[rows.columns[entries[order]]] = entries[order]
        distance[rows.columns[entries[order]]] = distances[order]
        usable = ~is_link & ~table.integer[table.size :]
        return _Links(table.row_of, *table.by_column(usable), entry, distance)

    def candidates(self, optimum: Optimum, limit: float) -> list[Candidate]:
        table = self.subject.table
        rows, cuts = table.rows, MixedCuts(table, optimum.x, self.subject.prover)
        levels = cuts.data.point[table.size :]
        slacks = np.maximum(np.minimum(levels - rows.lower, rows.upper - levels), 0)
        is_mixed = ~table.integer[table.size :] & (table.scales != 0)
        has_sizes = rows.sums(np.abs(rows.values) != 1) > 0
        first_rows = np.flatnonzero(
            (is_mixed | (optimum.open_rows & has_sizes)) & np.isfinite(slacks)
        )
        nearness = np.minimum(slacks / table.lengths, 1)[first_rows] + 0.1 * self._draw.random(
            len(first_rows)
        )
        count = len(table.lower)
        search = _Search(
            Sparse.zeros(count),
            Sparse.zeros(count),
            np.empty(table.size + 1, _TERM),
            np.zeros(1, _SUMS),
            np.zeros(16),
            self._draw.integers(1 << 62, size=1),
        )
        visits, first_rows = (
            int((limit - self.effort) / SECONDS_A_VISIT),
            first_rows[np.argsort(nearness)],
        )
        search_sums(
            cuts.data, self._links(table, slacks), search, cuts.work, cuts.out, first_rows, visits
        )
        self.effort += cuts.effort + 3e-4 + 5e-8 * len(rows.values)
        return cuts.candidates()
