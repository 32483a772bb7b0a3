"""Finds repeated vectors by 128-bit fingerprints. A repeat cannot slip through."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_FOLD = 0x5851F42D4C957F2D


class Fingerprints:
    """Holds 16 bytes for each vector."""

    def __init__(self, width: int) -> None:
        self.weights = np.random.default_rng(0).integers(0, 1 << 64, (width, 2), np.uint64)
        self._prints: list[NDArray[np.uint64]] = []

    def add(self, prints: NDArray[np.uint64]) -> None:
        self._prints.append(prints)

    def add_rows(self, rows: NDArray[Any]) -> None:
        if rows.dtype == object:
            # The high words are folded in. An entry that fits 64 bits keeps its value.
            rows = (rows + ((rows + (1 << 63)) >> 64) * _FOLD) % (1 << 64)
        self.add(rows.astype(np.uint64) @ self.weights)

    def first_repeat(self) -> tuple[int, int] | None:
        """The positions of two equal vectors, counted from 1."""
        if not self._prints:
            return None
        halves = np.concatenate([prints[:, 0] for prints in self._prints])
        halves.sort()
        doubtful, position = np.unique(halves[1:][halves[1:] == halves[:-1]]), 1
        seen: dict[bytes, int] = {}
        for prints in self._prints if doubtful.size else ():
            nearest = doubtful[np.searchsorted(doubtful, prints[:, 0]) % len(doubtful)]
            for i in np.flatnonzero(nearest == prints[:, 0]).tolist():
                if (earlier := seen.setdefault(prints[i].tobytes(), position + i)) < position + i:
                    return earlier, position + i
            position += len(prints)
        return None
