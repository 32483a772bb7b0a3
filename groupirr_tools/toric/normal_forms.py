"""Normal forms: the best point of each point's fibre, from a Gröbner basis. Exact at any size.

A vector of the basis is subtracted wherever its *lead*, the positive part in the constrained
columns, lies below the point. Few points import nothing heavy.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

from ..errors import GirrError
from ..lattices.plain import Vector, minus

_BLOCK = 4096  # vectors in one bit set, so that the index grows in step with the basis
_PATIENCE = 200  # subtractions, after which a point counts as far
_MANY = 2000  # points, from which on numpy repays its import
_SWEEPS = 50
_HALF_WORD = 1 << 31  # a product of two smaller numbers cannot overflow

Lead = list[tuple[int, int]]  # columns, with their entries
Move = tuple[Lead, Sequence[int]]


class _Block:
    """For each column and height, a bit set of the moves whose lead is no higher there."""

    def __init__(self, moves: Sequence[Move]) -> None:
        self._moves, self._all = moves, (1 << len(moves)) - 1
        exactly: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for k, (lead, _) in enumerate(moves):
            for j, height in lead:
                exactly[j][height] |= 1 << k
        self._columns = []
        for j, by_height in exactly.items():
            heights, fitting = sorted(by_height), [self._all - sum(by_height.values())]
            for height in heights:
                fitting.append(fitting[-1] | by_height[height])
            self._columns.append((j, heights, fitting))

    def move_below(self, point: Vector) -> Move | None:
        left = self._all
        for j, heights, fitting in self._columns:
            left &= fitting[bisect_right(heights, point[j])]
            if not left:
                return None
        return self._moves[left.bit_length() - 1]


def _descended(point: Vector, blocks: list[_Block], most: int | None = None) -> Vector | None:
    """None if that takes more than `most` subtractions."""
    for _ in count() if most is None else range(most):
        move = next(filter(None, (block.move_below(point) for block in blocks)), None)
        if move is None:
            return point
        lead, vector = move
        point = minus(point, min([point[j] // height for j, height in lead]), tuple(vector))
    return None


def _by_doubling(point: Vector, blocks: list[_Block]) -> Vector:
    """For a far point, where moves that take turns might each fit only once at a time.

    Twice the normal form of half the point is near the answer, however large the point is. That
    holds for a whole Gröbner basis. With only a part of one, a far point may still take long.
    """
    bits = max(map(abs, point)).bit_length()
    form = tuple([a >> bits for a in point])
    for bit in reversed(range(bits)):
        doubled = tuple([2 * a + (b >> bit & 1) for a, b in zip(form, point, strict=True)])
        form = _descended(doubled, blocks) or doubled
    return form


def _swept(points: Sequence[Sequence[int]], moves: list[Move]) -> tuple[list[Vector], list[int]]:
    """Applies each move to all points at once. Also returns the places of the unfinished points."""
    import numpy as np

    table = np.array(points, np.int64).T.copy()
    unfinished = np.arange(len(points))
    for _ in range(_SWEEPS):
        part, moved = table[:, unfinished].copy(), np.zeros(len(unfinished), bool)
        for lead, vector in moves:
            times = np.minimum.reduce([part[j] // height for j, height in lead])
            if times.any() and not _subtracted(part, times, vector):
                return list(map(tuple, table.T.tolist())), unfinished.tolist()
            moved |= times > 0
        table[:, unfinished] = part
        unfinished = unfinished[moved]
        if len(unfinished) < len(moves):
            break
    return list(map(tuple, table.T.tolist())), unfinished.tolist()


def _subtracted(table: Any, times: Any, vector: Sequence[int]) -> bool:
    """False once an entry has outgrown half a word."""
    for j, a in enumerate(vector):
        if a:
            table[j] -= a * times
            if abs(table[j]).max() >= _HALF_WORD:
                return False
    return True


def _are_short(rows: Sequence[Sequence[int]]) -> bool:
    return max(map(max, rows)) < _HALF_WORD and min(map(min, rows)) > -_HALF_WORD


def require_in_fibres(points: Sequence[Sequence[int]], columns: Sequence[int]) -> None:
    for number, point in enumerate(points, 1):
        for j in columns if min(point) < 0 else ():
            if point[j] < 0:
                raise GirrError(f"point {number} is negative in column {j + 1}, which is not free")


def _moves(vectors: Sequence[Sequence[int]], columns: Sequence[int]) -> list[Move]:
    moves = []
    for number, vector in enumerate(vectors, 1):
        if lead := [(j, vector[j]) for j in columns if vector[j] > 0]:
            moves.append((lead, vector))
        elif any(vector[j] for j in columns):
            raise GirrError(f"this is no Gröbner basis: vector {number} applies without end")
    return moves


def normal_forms(
    points: Any, basis: Any, columns: Sequence[int], free: Sequence[Vector] = ()
) -> list[Vector]:
    """`points` and `basis` are arrays or lists of rows. `columns` are those that stay at least 0.

    `free` is an echelon basis of the moves that change only other columns. With it, the points of
    one fibre get the same entries there too.
    """
    points, basis = (rows.tolist() if hasattr(rows, "tolist") else rows for rows in (points, basis))
    require_in_fibres(points, columns)
    moves = _moves(basis, columns)
    if 0 < len(moves) <= len(points) >= _MANY and _are_short(points) and _are_short(basis):
        forms, unfinished = _swept(points, moves)
    else:
        forms, unfinished = list(map(tuple, points)), list(range(len(points)))
    blocks = [_Block(moves[first : first + _BLOCK]) for first in range(0, len(moves), _BLOCK)]
    for k in unfinished:
        forms[k] = _descended(forms[k], blocks, _PATIENCE) or _by_doubling(forms[k], blocks)
    for vector in free:
        j = next(j for j, a in enumerate(vector) if a)
        forms = [minus(form, form[j] // vector[j], vector) for form in forms]
    return forms
