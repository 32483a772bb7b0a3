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
