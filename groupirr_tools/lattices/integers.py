"""Integer linear algebra that cannot overflow: int64 while that is safe, Python integers after."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..array_types import Exact

SAFE = 1 << 62


def magnitude(array: Exact) -> int:
    return int(np.maximum.reduce(np.abs(array), None, initial=0))


def integers(values: Any) -> Exact:
    array = np.array(values, object)
    return array.astype(np.int64) if max(map(abs, array.flat), default=0) < SAFE else array


def dot(left: Exact, right: Exact) -> Any:
    if left.dtype != object and right.dtype != object:
        left, right = left.astype(np.int64, copy=False), right.astype(np.int64, copy=False)
        largest = magnitude(left) * magnitude(right) * left.shape[-1]
        if largest < 1 << 53 and left.ndim == right.ndim == 2:  # doubles are exact, and far quicker
            return (left.astype(float) @ right.astype(float)).astype(np.int64)
        if largest < SAFE:
            return left @ right
    return left.astype(object) @ right.astype(object)


def floats(array: Exact) -> NDArray[np.float64]:
    """The same direction in floating point, also for integers past its range."""
    if array.dtype == object:
        array = array >> max(0, magnitude(array).bit_length() - 900)
    return array.astype(np.float64)


def primitive(rows: Exact) -> Exact:
    """Each row divided by its greatest common divisor, and in machine words if all fit."""
    common = np.gcd.reduce(rows, axis=1, initial=0)
    if len(divided := np.flatnonzero(common > 1)):
        rows = rows.copy()
        rows[divided] //= common[divided, None]
    return integers(rows) if rows.dtype == object else rows


def ranks(rows: Exact) -> NDArray[np.int64]:
    """Machine words that compare within each column as the entries do."""
    if rows.dtype != object:
        return rows
    columns = [np.unique(column, return_inverse=True)[1] for column in rows.T]
    return np.array(columns, np.int64).reshape(rows.shape[::-1]).T


def sorted_rows(rows: Exact) -> Exact:
    return rows[np.lexsort(ranks(rows).T[::-1])] if rows.size else rows
