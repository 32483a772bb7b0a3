"""The automorphisms of a product group, acting on batches of solutions."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import GirrError
from .chain import canonicalise, chain_of, transversal, work_space
from .group import Group
from .packing import pack
from .sequences import Lists, Sequences

_MAX_TABLE_ENTRIES = 1 << 24
_MAX_ORBIT = 1 << 28  # elements in the lists of one orbit, before repeats are dropped


def _distinct(rows: NDArray[np.uint16]) -> NDArray[np.uint16]:
    rows = np.sort(np.ascontiguousarray(rows), axis=1)
    packed = np.ascontiguousarray(rows, ">u2").view(f"V{2 * rows.shape[1]}")
    return np.unique(packed).view(">u2").reshape(-1, rows.shape[1]).astype(np.uint16)


class Automorphisms:
    """Each automorphism is one product of a map from every level."""

    def __init__(self, group: Group) -> None:
        self._group, self.chain = group, chain_of(group)
        self._levels = []
        for level in range(len(group.moduli)):
            maps = np.empty((group.order, group.order), np.uint16)
            count = transversal(self.chain, level, maps, work_space(self.chain))
            self._levels.append(maps[:count].copy())
        self.size = math.prod(map(len, self._levels))

    @functools.cached_property
    def table(self) -> NDArray[np.uint16]:
        table = self._levels[-1]
        for maps in reversed(self._levels[:-1]):
            table = np.ascontiguousarray(maps[:, table]).reshape(-1, self._group.order)
        return table

    def orbit_sizes(self, draws: NDArray[np.int64]) -> NDArray[Any]:
        """From the numbers that `greater_image` gives for each level."""
        return self.size // draws.astype(np.int64 if self.size < 1 << 32 else object).prod(axis=1)

    def _with_draws(self, batch: Sequences, levels: int) -> tuple[Sequences, NDArray[np.int64]]:
        result = Sequences(batch.starts, batch.elements.copy())
        draws = np.empty((batch.size, levels), np.int64)
        canonicalise(self.chain, result, draws, work_space(self.chain))
        return result, draws

    def canonical(self, batch: Sequences) -> Sequences:
        """Each list's representative, sorted."""
        return self._with_draws(batch, 0)[0]

    def _orbit(self, members: NDArray[Any], size: int) -> Iterator[Lists]:
        rows, norm = members[None].astype(np.uint16), len(members)
        for maps in reversed(self._levels):
            if max(size, len(maps) * len(rows)) * norm > _MAX_ORBIT:
                raise GirrError(f"an orbit of {size:,} solutions is too large to expand in memory")
            rows = _distinct(maps[:, rows].reshape(-1, norm))
        for piece in np.array_split(rows, -(-rows.size // (1 << 20))):
            plain = Sequences.of_norms(np.full(len(piece), norm), piece.ravel())
            yield pack(plain, self._group.order)

    @property
    def listed(self) -> NDArray[np.uint16] | None:
        return self.table if self.size * self._group.order <= _MAX_TABLE_ENTRIES else None

    def split(self, batch: Sequences) -> tuple[Lists, Iterator[Lists]]:
        best, draws = self._with_draws(batch, len(self._levels))
        sizes = self.orbit_sizes(draws)
        free = (sizes == self.size) & (self.listed is not None)
        others = (
            self._orbit(best.elements[best.starts[i] : best.starts[i + 1]], int(sizes[i]))
            for i in np.flatnonzero(~free).tolist()
        )
        return pack(best, self._group.order, free), itertools.chain.from_iterable(others)


@functools.lru_cache(maxsize=2)
def automorphisms(group: Group) -> Automorphisms:
    return Automorphisms(group)
