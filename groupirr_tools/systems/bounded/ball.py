"""Enumeration in the ball around a box, for dense equations on few values (Wassermann, 2002).

Each limit is scaled to [-1, 1], so a solution v has |v|^2 <= n. The levels fix the Gram-Schmidt
coordinates of v, from the last one. Let w be the projection of v that they have fixed. Then
|w|^2 = w . v <= |w|_1, and a node that breaks this is dropped.

Margin: both tests allow `margin` more. The orthogonal form of the lattice is compared with the
exact one, and the tree is refused unless no v moves by more than 1e-5. That changes either test by
less than 1e-4 sqrt(n). The entries of w are summed in single precision, over d levels and then over
n entries, and stay below sqrt(n). So |w|_1 is off by less than n sqrt(n) (n + 3d) 2^-24. The margin
is the sum.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy import float32, uintp

from ...array_types import Exact, Floats, Integers
from ...errors import TooLarge
from ...jit import helper, kernel
from ...lattices.reduction import divided
from .frame import Frame, Leaves
from .tree import EFFORT, LEVEL, SLICE, STATE_SLOTS, TASK, Tree

_LANES = 32  # LLVM's loop takes so many floats at once


class _Shape(NamedTuple):
    """The lattice in orthogonal form. Each array has one row for each level."""

    directions: Any  # the Gram-Schmidt vectors
    squares: Floats  # of their lengths
    shifts: Floats  # shifts[k, i] is what a step on level k adds to the centre of level i
    radius: float  # squared
    margin: float
    node_effort: int


class _Work(NamedTuple):
    """Each has one row for what holds on reaching each level."""

    state: Integers
    path: Integers
    last: Integers
    w: Any
    squares: Floats  # |w|^2
    centres: Floats


@helper
def _take(shape: Any, work: Any, level: int, value: int) -> bool:
    k, depth = uintp(level), len(work.path)
    offset = value - work.centres[k, k]
    square = work.squares[k] + offset * offset * shape.squares[k]
    before, after, direction = work.w[k], work.w[uintp(level + 1)], shape.directions[k]
    total, step = float32(0), float32(offset)
    for j in range(len(after)):
        after[j] = entry = before[j] + step * direction[j]
        total += abs(entry)
    if square > total + shape.margin:
        return False
    work.squares[uintp(level + 1)] = square
    above, below, shifts = work.centres[k], work.centres[uintp(level + 1)], shape.shifts[k]
    for i in range(uintp(level + 1), uintp(depth)):
        below[i] = above[i] + value * shifts[i]
    return True


@helper
def _range(shape: Any, work: Any, level: int) -> tuple[int, int]:
    k = uintp(level)
    reach = math.sqrt(max(shape.radius - work.squares[k], 0.0) / shape.squares[k])
    return math.ceil(work.centres[k, k] - reach), math.floor(work.centres[k, k] + reach)


@kernel(fastmath=True)
def _advance(shape: Any, work: Any, tasks: Any, out: Any, probe: bool) -> int:
    state, path, last, depth = work.state, work.path, work.last, len(work.path)
    level, given, count, effort = state[LEVEL], tasks.shape[1] - 2, 0, 0
    while probe or (effort < SLICE and count < len(out)):
        effort += shape.node_effort
        if level < given:
            if state[TASK] == len(tasks):
                break
            task, state[TASK], alive = tasks[state[TASK]], state[TASK] + 1, True
            for k in range(given):
                path[k], alive = task[k], alive and _take(shape, work, k, task[k])
            if probe:
                task[given], task[given + 1] = _range(shape, work, given) if alive else (0, -1)
            elif alive:
                level, path[given], last[given] = given, task[given] - 1, task[given + 1]
            continue
        path[uintp(level)] += 1
        if _take(shape, work, level, path[uintp(level)]):
            if level + 1 < depth:
                level += 1
                first, last[uintp(level)] = _range(shape, work, level)
                path[uintp(level)] = first - 1
            else:
                for j in range(depth):
                    out[count, j] = path[j]
                count += 1
        while level >= given and path[uintp(level)] >= last[uintp(level)]:
            level -= 1
    state[LEVEL], state[EFFORT] = level if level >= given else -1, effort
    return count


class BallTree(Tree):
    def __init__(self, frame: Frame, block: int) -> None:
        ends = [(limit.low, limit.high) for limit in frame.limits]
        if any(None in pair for pair in ends) or frame.size < len(frame.basis):
            raise TooLarge("the ball needs a box")
        low, high = np.array(ends, object).T
        widths = np.maximum(high - low, 1)
        self.frame = frame = frame.reshaped(widths, (low + high) // 2, block)
        self._leaves = Leaves(frame)
        self.depth, size = len(frame.basis), frame.size
        self.leaf_effort, self.meaning = self._leaves.effort, self._leaves.meaning
        basis = divided(2 * frame.basis[:, :size], widths)
        start = divided(2 * frame.start[:size] - low - high, widths)
        q, r = np.linalg.qr(basis.T)
        lengths, coordinates = np.diag(r), start @ q
        self._require_precision(basis, start, q, r)
        margin = 1e-4 * size**0.5 + size**1.5 * (size + 3 * self.depth) * 2.0**-24
        outside = start - q @ coordinates  # the part of the start that no level can change
        padded = np.zeros((self.depth + 1, math.ceil(size / _LANES) * _LANES), np.float32)
        padded[:-1, :size] = (q * lengths).T[::-1]
        padded[-1, :size] = outside
        self._w, self._square = padded[-1], float((outside**2).sum())
        self._centres = (-coordinates / lengths)[::-1]
        shifts = (-r.T / lengths)[::-1, ::-1].copy()
        self.step_effort = effort = 30 + padded.shape[1] // 8
        self._shape = _Shape(padded[:-1], lengths[::-1] ** 2, shifts, size + margin, margin, effort)

    @staticmethod
    def _require_precision(basis: Floats, start: Floats, q: Floats, r: Floats) -> None:
        """Refuse the lattice if rounding may move a solution by more than the margin allows."""
        lengths = np.abs(np.diag(r))
        if lengths.min() > 1e-9 and lengths.max() < 1e30:
            radius = math.sqrt(len(start)) + np.linalg.norm(start)
            most = 2 * np.abs(np.linalg.inv(r)).sum(axis=1) * radius  # of each |t|
            relative = np.linalg.norm(q.T @ q - np.eye(len(r))) + len(start) * 2.0**-52
            errors = np.linalg.norm(basis.T - q @ r, axis=0) + relative * np.linalg.norm(r, axis=0)
            if errors @ most + relative * radius < 1e-5:
                return
        raise TooLarge("the lattice is too badly scaled for floating point")

    def work_space(self) -> Any:
        levels = self.depth + 1
        w = np.zeros((levels, len(self._w)), np.float32)
        squares, centres = np.zeros(levels), np.zeros((levels, self.depth))
        path, last = np.zeros((2, self.depth), np.int64)
        w[0], squares[0], centres[0] = self._w, self._square, self._centres
        return _Work(np.zeros(STATE_SLOTS, np.int64), path, last, w, squares, centres)

    def advance(self, work: Any, tasks: Integers, out: Integers, probe: bool) -> int:
        return int(_advance(self._shape, work, tasks, out, probe))

    def points(self, leaves: Integers) -> Exact:
        return self._leaves.points(leaves)
