"""Short bases of lattices, by LLL (Lenstra, Lenstra and Lovász) and BKZ (Schnorr and Euchner).

Floating point only chooses the steps. They are applied exactly, so the lattice stays the same.
The kernel works on `triangle`, whose row k is basis vector k in Gram-Schmidt coordinates, and
records its steps in `change`. Long vectors are shortened in rounds, some 30 bits at a time.
"""

import math
from typing import Any

import numpy as np

from ..array_types import Exact, Floats
from ..errors import TooLarge
from ..jit import helper, kernel

_LARGEST_STEP = 2.0**24  # the product of two such is still exact in a double
_PRECISION = 2.0**-30  # a round takes each vector to be known to this share of its length
_ROUNDS, _TOURS = 300, 8
_GAIN = 0.99


@helper
def _subtract(triangle: Any, change: Any, k: int, j: int, times: float) -> bool:
    """Take vector j from vector k. Says whether `change` is still small enough to go on."""
    largest = 0.0
    for i in range(j + 1):
        triangle[k, i] -= times * triangle[j, i]
    for i in range(len(change)):
        change[k, i] -= times * change[j, i]
        largest = max(largest, abs(change[k, i]))
    return largest < _LARGEST_STEP


@helper
def _swap(triangle: Any, change: Any, k: int) -> None:
    """Exchange the vectors k - 1 and k, and rotate the coordinates to keep the triangle."""
    for i in range(len(change)):
        triangle[k - 1, i], triangle[k, i] = triangle[k, i], triangle[k - 1, i]
        change[k - 1, i], change[k, i] = change[k, i], change[k - 1, i]
    a, b = triangle[k - 1, k - 1], triangle[k - 1, k]
    length = math.sqrt(a * a + b * b)
    cos, sin = a / length, b / length
    for i in range(k - 1, len(change)):
        x, y = triangle[i, k - 1], triangle[i, k]
        triangle[i, k - 1], triangle[i, k] = cos * x + sin * y, cos * y - sin * x
    triangle[k - 1, k] = 0.0


@helper
def _multiple(triangle: Any, k: int, j: int) -> float:
    """Of vector j in vector k; 0 if that may be mere rounding beside the rest of k."""
    if abs(triangle[k, j]) < _PRECISION * abs(triangle[k, k]):
        return 0.0
    ratio = triangle[k, j] / triangle[j, j]
    return np.rint(ratio) if abs(ratio) > 0.51 else 0.0


@helper
def _lll(triangle: Any, change: Any, k: int, end: int) -> bool:
    """Reduce the vectors before `end`, of which those before k are done. False if it must stop."""
    while k < end:
        for j in range(k - 1, -1, -1):
            times = _multiple(triangle, k, j)
            if not abs(times) < _LARGEST_STEP:
                return False
            if times and not _subtract(triangle, change, k, j, times):
                return False
        if (
            k
            and _GAIN * triangle[k - 1, k - 1] ** 2 > triangle[k, k - 1] ** 2 + triangle[k, k] ** 2
        ):
            _swap(triangle, change, k)
            k -= 1
        else:
            k += 1
    return True


@helper
def _shortest(triangle: Any, first: int, end: int, work: Any) -> bool:
    """Put in `work[0]` a combination of the block that beats its first vector, if there is one."""
    best, x, last, centre, squares = work[0], work[1], work[2], work[3], work[4]
    record, found, k = _GAIN * triangle[first, first] ** 2, False, end - 1
    x[k], centre[k], squares[end] = -1.0, 0.0, 0.0  # of x and -x, one is enough
    last[k] = math.sqrt(record) / abs(triangle[k, k])
    while k < end:
        x[k] += 1
        if x[k] > last[k]:
            k += 1
            continue
        squares[k] = squares[k + 1] + ((x[k] - centre[k]) * triangle[k, k]) ** 2
        if squares[k] >= record:
            continue
        if k > first:
            k, total = k - 1, 0.0
            for i in range(k + 1, end):
                total += x[i] * triangle[i, k]
            centre[k] = -total / triangle[k, k]
            reach = math.sqrt(record - squares[k + 1]) / abs(triangle[k, k])
            x[k] = np.ceil(centre[k] - reach) - 1 if squares[k + 1] else -1.0
            last[k] = centre[k] + reach
        elif squares[k]:
            record, found = squares[k], True
            for i in range(first, end):
                best[i] = x[i]
    return found


@helper
def _insert(triangle: Any, change: Any, first: int, end: int, x: Any) -> bool:
    """Make the combination x the block's first vector, by Euclid's algorithm on its entries."""
    for k in range(end - 1, first, -1):
        while x[k]:
            times = np.rint(x[k - 1] / x[k])
            if not abs(times) < _LARGEST_STEP or not _subtract(triangle, change, k, k - 1, -times):
                return False
            x[k - 1], x[k] = x[k], x[k - 1] - times * x[k]
            _swap(triangle, change, k)
    return True


@kernel
def _reduce(triangle: Any, change: Any, block: int, work: Any) -> bool:
    """Says whether it got to the end. With `block` 0 it only subtracts earlier vectors.

    `change` is then triangular, and so a change of basis however its entries were rounded.
    """
    size = len(change)
    for k in range(0 if block else size):
        for j in range(k - 1, -1, -1):
            _subtract(triangle, change, k, j, _multiple(triangle, k, j))
    if not block or not _lll(triangle, change, 0, size):
        return False
    for _ in range(_TOURS if block > 2 else 0):
        improved = False
        for first in range(size - 1):
            end = min(first + block, size)
            if _shortest(triangle, first, end, work):
                improved = True
                if not (
                    _insert(triangle, change, first, end, work[0])
                    and _lll(triangle, change, first, size)
                ):
                    return False
        if not improved:
            break
    return True


def divided(values: Exact, widths: Exact) -> Floats:
    """Each column over its width, correctly rounded."""
    try:
        quotients = (values / widths).astype(float)
        if np.abs(quotients).max(initial=0) < 1e140:
            return quotients
    except OverflowError:
        pass
    raise TooLarge("the lattice has numbers above 10^140, which is the limit")


_whole = np.frompyfunc(int, 1, 1)


def _changed(change: Floats, basis: Exact) -> Exact:
    """In machine words where that is safe, which is a hundred times quicker."""
    if np.abs(change).sum(axis=1).max() * float(min(np.abs(basis).max(), 1 << 63)) < 2.0**62:
        return (change.astype(np.int64) @ basis.astype(np.int64)).astype(object)
    return _whole(change) @ basis


def shortened(basis: Exact, widths: Exact, block: int = 2) -> Exact:
    """A basis whose rows are short once the first columns are divided by their `widths`.

    Further columns are only carried along. A `block` above 2 asks for BKZ.
    """
    size, stuck = len(basis), False
    for _ in range(_ROUNDS if size > 1 else 0):
        vectors = divided(basis[:, : len(widths)], widths)
        lengths = np.linalg.norm(vectors, axis=1)
        order = np.argsort(lengths, kind="stable") if stuck else np.arange(size)
        padded = np.hstack([vectors[order], np.diag(lengths[order] * _PRECISION + 1e-140)])
        triangle, change = np.asarray(np.linalg.qr(padded.T, mode="r")).T.copy(), np.eye(size)
        done = _reduce(triangle, change, 0 if stuck else block, np.zeros((5, size + 1)))
        basis, stuck = _changed(change, basis[order]), not (done or stuck)
        if done and np.abs(change).max() < 2.0**12:
            break
    return basis


def nearest(point: Exact, basis: Exact, widths: Exact, target: Exact) -> Exact:
    """The point moved along a short basis, until its first columns lie near the target."""
    vectors = divided(basis[:, : len(widths)], widths)
    lengths = np.linalg.norm(vectors, axis=1) + 1e-140
    for _ in range(_ROUNDS if len(basis) else 0):
        offset = divided(target - point[: len(widths)], widths)
        steps = np.linalg.lstsq(vectors.T / lengths, offset, rcond=None)[0]
        point = point + _whole(np.rint(steps / lengths)) @ basis
        if np.abs(steps[np.abs(steps) > lengths]).max(initial=0) <= np.abs(offset).max() / 4:
            break
    return point
