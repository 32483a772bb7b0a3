"""The vectors that a race has passed on, so that none is passed on twice."""

from typing import Any

import numpy as np
from numpy import uintp

from ..array_types import Exact, Integers, Mask
from ..jit import kernel


@kernel
def _look_up(stored: Any, table: Any, rows: Any, first: int, found: Any) -> None:
    """Mark the rows that the table holds. With `first` >= 0, enter them as stored from there on."""
    for i in range(len(rows)):
        key = 0
        for j in range(rows.shape[1]):
            key = (key ^ key >> 29) * 0x5851F42D4C957F2D + rows[i, j]
        slot = ((key ^ key >> 32) * 0x2545F4914F6CDD1D >> 24) & (len(table) - 1)
        while table[slot] and not found[i]:
            difference = 0
            for j in range(rows.shape[1]):
                difference |= stored[uintp(table[slot] - 1), j] ^ rows[i, j]
            found[i], slot = difference == 0, (slot + 1) & (len(table) - 1)
        if first >= 0 and not found[i]:
            table[slot] = first + i + 1


def _by_size(rows: Exact) -> tuple[Mask, Integers, list[tuple[int, ...]]]:
    """Which rows fit in machine words; those rows; and the others."""
    if rows.dtype != object:
        return np.ones(len(rows), bool), np.ascontiguousarray(rows, np.int64), []
    fit = np.asarray(((rows >= -(1 << 63)) & (rows < 1 << 63)).all(axis=1))
    return fit, rows[fit].astype(np.int64, order="C"), list(map(tuple, rows[~fit].tolist()))


class Seen:
    """Rows are only held until the first question, which most races never ask."""

    def __init__(self) -> None:
        self.count = self.entries = 0
        self._waiting: list[Exact] = []
        self._wide: set[tuple[int, ...]] = set()
        self._stored, self._table, self._used = np.zeros((0, 0), np.int64), np.zeros(0, np.int32), 0

    def add(self, rows: Exact) -> None:
        self._waiting.append(rows.copy())  # a view would keep its whole buffer alive
        self.count, self.entries = self.count + len(rows), self.entries + rows.size

    def _index(self, width: int) -> None:
        if self.count >= len(self._stored):
            self._waiting.append(self._stored[: self._used].reshape(-1, width))
            capacity, self._used = 2 << self.count.bit_length(), 0
            self._stored = np.empty((capacity, width), np.int64)
            self._table = np.zeros(2 * capacity, np.int32)
        while self._waiting:
            _, rows, wide = _by_size(self._waiting.pop())
            self._wide.update(wide)
            self._stored[self._used : self._used + len(rows)] = rows
            _look_up(self._stored, self._table, rows, self._used, np.zeros(len(rows), bool))
            self._used += len(rows)

    def without(self, rows: Exact) -> Exact:
        """Those of the rows that have not been added."""
        self._index(rows.shape[1])
        fit, narrow, wide = _by_size(rows)
        known, found = np.zeros(len(rows), bool), np.zeros(len(narrow), bool)
        _look_up(self._stored, self._table, narrow, -1, found)
        known[fit], known[~fit] = found, [row in self._wide for row in wide]
        return rows[~known]
