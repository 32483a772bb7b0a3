"""The solutions of a bounded system, in constant memory. They are all irreducible.

A solution is start + t . basis for an integer vector t. Fourier-Motzkin elimination gives the range
of each entry of t from those before it. On a short basis, few of these ranges lead nowhere.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ...array_types import Integers
from ...groups.lattices import Matrix, echelon, shortened, split
from ...lp.exact import dot, integers
from ..homogenised import Homogenised
from ..limits import as_words

_MAX_DIMENSION, _MAX_ROWS = 24, 3000
_BATCH = 1 << 20  # entries
# A row (c, a) says c + a . t >= 0. It comes with the set of first rows that it is a sum of.
_Rows = list[tuple[list[int], int]]


def _without_last(rows: _Rows, eliminated: int) -> _Rows | None:
    """None if the last entry is unbounded, or if the rows grow too many."""
    above, below = ([row for row in rows if sign * row[0][-1] > 0] for sign in (1, -1))
    if not 0 < len(above) * len(below) < 200 * _MAX_ROWS:
        return None
    kept = [(row[:-1], sources) for row, sources in rows if not row[-1]]
    for (p, p_sources), (q, q_sources) in itertools.product(above, below):
        # Chernikov's rule: a sum of more rows than this is implied by the others.
        if (p_sources | q_sources).bit_count() <= eliminated + 2:
            row = [b * p[-1] - a * q[-1] for a, b in zip(p[:-1], q[:-1], strict=True)]
            divisor = math.gcd(*row[1:]) or 1
            kept.append(([a // divisor for a in row], p_sources | q_sources))
            if len(kept) > _MAX_ROWS:
                return None
    return kept


class Polytope:
    def __init__(self, frame: Matrix, levels: list[Matrix], form: Homogenised) -> None:
        self._frame, self._levels = integers(frame), levels
        self._down = np.where(form.free, np.iinfo(np.int64).max, form.down)
        self._up = np.array(form.up)

    @classmethod
    def of(cls, generators: Matrix, form: Homogenised) -> "Polytope | None":
        """None unless the distances' signs alone bound the system, and that is cheap to see."""
        start, others = split(generators, -1)
        signed = np.logical_and(form.down, form.up) & np.logical_not(form.free)
        if start is None or start[-1] != 1 or signed.any() or len(others) > 2 * _MAX_DIMENSION:
            return None
        if not 0 < len(basis := echelon(others)) <= _MAX_DIMENSION:
            return None
        frame = np.vstack([start, shortened(basis)[::-1]])
        distances = [j for j, free in enumerate(form.free) if not free]
        rows = [((frame[:, j] * (-1 if form.down[j] else 1)).tolist(), 1 << j) for j in distances]
        levels = []
        for eliminated in range(len(basis)):
            levels.append(integers([row for row, _ in rows if row[-1]]))
            if (projected := _without_last(rows, eliminated)) is None:
                return None
            rows = projected
        return cls(frame, levels[::-1], form)

    def _extensions(self, prefixes: Matrix, rows: Matrix, size: int) -> Iterator[Matrix]:
        """Each (1, t1, ..., tk) with every next entry that these rows allow."""
        levels, factors = dot(prefixes, rows[:, :-1].T), rows[:, -1]
        least = -(levels[:, factors > 0] // factors[factors > 0]).min(axis=1)
        most = (levels[:, factors < 0] // -factors[factors < 0]).min(axis=1)
        counts = np.maximum(most - least + 1, 0)
        ends = as_words(np.cumsum(counts.astype(object)))
        for first in range(0, int(ends[-1]), size):
            numbers = np.arange(first, min(first + size, int(ends[-1])))
            owners = np.searchsorted(ends, numbers, "right")
            yield np.column_stack([prefixes[owners], most[owners] - (ends[owners] - 1 - numbers)])

    def _points(self, prefixes: Matrix, size: int) -> Iterator[Integers]:
        if (depth := prefixes.shape[1] - 1) < len(self._levels):
            for longer in self._extensions(prefixes, self._levels[depth], size):
                yield from self._points(longer, size)
            yield np.zeros((0, len(self._up)), np.int64)
        else:
            steps = as_words(dot(prefixes, self._frame))
            yield steps[((-self._down <= steps) & (steps <= self._up)).all(axis=1)]

    def points(self, batch: int = _BATCH) -> Iterator[Integers]:
        """Dead ends give empty batches, so the caller can always stop."""
        widest = max(self._frame.shape[1], *map(len, self._levels))
        return self._points(np.ones((1, 1), np.int64), max(1, batch // widest))
