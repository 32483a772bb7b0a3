"""Numbers the vectors of a stream, so that a fault can name its vector, and finds repeats.

Equal vectors have equal 128-bit fingerprints, so a repeat cannot slip through.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .verdict import Wrong

_FOLD = 0x5851F42D4C957F2D


class Ledger:
    """The vectors that have passed so far. To find `duplicates`, it holds 16 bytes for each."""

    def __init__(self, width: int, duplicates: bool, noun: str = "vector") -> None:
        self.weights = np.random.default_rng(0).integers(0, 1 << 64, (width, 2), np.uint64)
        self.count = 0
        self._duplicates, self._noun = duplicates, noun
        self._prints: list[NDArray[np.uint64]] = []

    def wrong(self, index: int, fault: str) -> Wrong:
        """The error for one vector of the batch that is to be added next."""
        return Wrong(f"{self._noun} {self.count + index + 1} {fault}")

    def refute(self, faults: dict[str, NDArray[Any]]) -> None:
        """Each fault comes with a mark for the vectors of the next batch that have it."""
        for fault, marks in faults.items():
            if marks.any():
                raise self.wrong(int(marks.argmax()), fault)

    def add_fingerprints(self, prints: NDArray[np.uint64]) -> None:
        self.count += len(prints)
        if self._duplicates:
            self._prints.append(prints)

    def add(self, rows: NDArray[Any]) -> None:
        self.count += len(rows)
        if self._duplicates:
            if rows.dtype == object:
                # The high words are folded in. An entry that fits 64 bits keeps its value.
                rows = (rows + ((rows + (1 << 63)) >> 64) * _FOLD) % (1 << 64)
            self._prints.append(rows.astype(np.uint64) @ self.weights)

    def require_distinct(self, remark: str = "") -> None:
        if not self._prints:
            return
        halves = np.concatenate([prints[:, 0] for prints in self._prints])
        halves.sort()
        doubtful = np.unique(halves[1:][halves[1:] == halves[:-1]])
        if not doubtful.size:
            return
        numbers: dict[bytes, int] = {}
        first, noun = 1, self._noun
        for prints in self._prints:
            nearest = doubtful[np.searchsorted(doubtful, prints[:, 0]) % len(doubtful)]
            for i in np.flatnonzero(nearest == prints[:, 0]).tolist():
                earlier = numbers.setdefault(prints[i].tobytes(), first + i)
                if earlier < first + i:
                    raise Wrong(f"{noun} {first + i} is a duplicate of {noun} {earlier}{remark}")
            first += len(prints)
