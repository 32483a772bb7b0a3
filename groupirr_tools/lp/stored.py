"""Vectors that are listed, not searched for. Past a few megabytes they wait in a scratch file."""

import tempfile
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..array_types import Exact
from ..lattices.integers import dot, floats

_IN_MEMORY = 32 << 20
_OFFERED = 64


class StoredVectors:
    def __init__(self, batches: Iterable[Exact], width: int) -> None:
        self._width, self._held, self._spilled = width, list[Exact](), 0
        self._file: Any = None
        size, step = 0, max(1, (1 << 19) // max(width, 1))
        for batch in batches:
            for first in range(0, len(batch), step):
                piece = batch[first : first + step]
                size += piece.nbytes
                if size <= _IN_MEMORY or piece.dtype == object:
                    self._held.append(piece)
                else:
                    self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
                    np.save(self._file, piece)
                    self._spilled += 1

    def _pieces(self) -> Iterator[Exact]:
        yield from self._held
        if self._file:
            self._file.seek(0)
            yield from (np.load(self._file) for _ in range(self._spilled))

    def promising(self, gains: NDArray[np.float64]) -> Exact:
        top = np.zeros((0, self._width), np.int64)
        for piece in self._pieces():
            piece = np.concatenate([top, piece[piece.astype(float) @ gains > 0]])
            top = piece[np.argsort(-(piece.astype(float) @ gains), kind="stable")[:_OFFERED]]
        return top

    def best(self, gains: Exact) -> Exact:
        winner, most, rough = np.zeros(self._width, np.int64), 0, floats(gains)
        for piece in self._pieces():
            # Only what is negative by far more than rounding can explain is skipped.
            values = piece.astype(float)
            piece = piece[values @ rough >= -1e-9 * (np.abs(values) @ (np.abs(rough) + 1))]
            exact = dot(piece, gains)
            if exact.size and exact.max() > most:
                winner, most = piece[int(exact.argmax())], int(exact.max())
        return winner if winner.dtype == object else winner.astype(np.int64)
