"""The orderly search of `search` on bit sets, for groups whose automorphisms can be listed.

It takes the same tasks, and finds the same solutions in the same order. A set is translated by one
rotation for each coordinate, and `rivals` prunes by symmetry.

Invariant: the frame at depth d describes the first d elements of `path`, which rise, have no
nonempty subset of sum 0, and are the greatest vector of their orbit.
- BARRED holds the negatives of all their subset sums, so adding one of those makes a sum of 0.
- NEED is the negative of their whole sum. It is the one barred element that gives a solution.
- POOL holds the elements, from the last one on, that no automorphism rules out.
- OPEN holds the children not yet tried: those of POOL that are not barred, and NEED.
A sorted solution is reached through its prefixes. Each is free of zero sums, and is again the
greatest of its orbit, so none is dropped. A child leaves OPEN as it is tried, so none comes twice.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ...array_types import Integers
from ...groups.automorphisms import automorphisms
from ...groups.sequences import Sequences
from ...jit import helper, kernel
from ...jit.bitsets import load, lowest, occupied, store, without_lowest, word_set
from ..job import Job
from ..output import ELEMENTS, INHOMOGENEOUS, LISTS, Step, steps_of
from .rivals import (
    BARRED,
    FIRST_FIXING,
    FIXING,
    NEED,
    POOL,
    RANKS,
    SCALARS,
    SETS,
    SUPPORT,
    TRAIL,
    TURN,
    TURNED,
    is_greatest,
)

MAX_BIT_SET_ORDER = 128
MAX_AUTOMORPHISMS = 4096
# Slots of the state. _FLOOR is the length of the task, or 0 once the walk has turned back. _TASK is
# the next task. _SHARED counts the elements that the path shares with the last solution written.
_DEPTH, _FLOOR, _TASK, _SHARED = range(4)
_BATCH = 1 << 16
Bytes = NDArray[np.uint8]


class _Group(NamedTuple):
    minus: Bytes  # minus[g, h] is h - g
    rotations: Integers  # for each element and coordinate: the shifts down and up
    falling: Integers  # for each element and coordinate: the bits that move down
    coordinates: int
    max_norm: int
    size: int  # of the group of automorphisms in use
    images: Bytes  # s(q) for each automorphism s but the identity, in rows of 64 * width
    earlier: Integers  # the set of the images before that one


class _Walk(NamedTuple):
    state: Integers
    frames: Integers
    path: Integers
    x: Bytes
    support: Integers
    fixing: Integers  # a stack of the automorphisms that fix x, for each depth
    waiting: Integers  # for each element, a stack of (automorphism, rank of its p in the support)
    tops: Integers  # of those stacks
    trail: Integers  # the elements whose stacks have grown, in order


@helper
def _rotated(group: Any, members: Any, place: int, limit: int, words: Any) -> Any:
    """Along one coordinate. A `limit` of 63 lets LLVM use shifts within a word."""
    falling = load(group.falling, place * len(words), words)
    down, up = group.rotations[uintp(2 * place)], group.rotations[uintp(2 * place + 1)]
    return (members & falling) >> (down & limit) | (members & ~falling) << (up & limit)


@helper
def _translated(group: Any, frames: Any, at: int, g: int, words: Any) -> Any:
    """A frame's barred set minus g. Siblings mostly share the rotation of the first coordinate."""
    width, first = len(words), g * group.coordinates
    shift, tail = group.rotations[uintp(2 * first)], at + SETS * width
    if shift != frames[uintp(tail + TURN)]:
        barred = load(frames, at + BARRED * width, words)
        store(frames, at + TURNED * width, _rotated(group, barred, first, 127, words))
        frames[uintp(tail + TURN)] = shift
    members = load(frames, at + TURNED * width, words)
    for place in range(first + 1, first + group.coordinates):
        members = _rotated(group, members, place, 63, words)
    return members


@helper
def _enter(walk: Any, depth: int, g: int, words: Any) -> None:
    """Add g to x, and carry the support and the stacks over to the next frame."""
    width, frames, row = len(words), walk.frames, SETS * len(words) + SCALARS
    support, tail = depth * row + SUPPORT * width, depth * row + SETS * width
    walk.path[uintp(depth)], walk.state[_SHARED] = g, min(walk.state[_SHARED], depth)
    ranks = frames[uintp(tail + RANKS)]
    walk.support[uintp(ranks)] = g
    frames[uintp(tail + row + RANKS)] = ranks + (walk.x[uintp(g)] == 0)
    walk.x[uintp(g)] += 1
    store(frames, support + row, load(frames, support, words) | word_set(1, words) << g)
    frames[uintp(tail + row + TRAIL)] = frames[uintp(tail + TRAIL)]
    frames[uintp(tail + row + FIRST_FIXING)] = frames[uintp(tail + FIXING)]


@helper
def _leave(walk: Any, depth: int, width: int) -> None:
    """Go back to this depth from the next."""
    row = SETS * width + SCALARS
    trail = depth * row + SETS * width + TRAIL
    walk.x[uintp(walk.path[uintp(depth)])] -= 1
    for i in range(walk.frames[uintp(trail)], walk.frames[uintp(trail + row)]):
        walk.tops[uintp(walk.trail[uintp(i)])] -= 1


@helper
def _record(group: Any, walk: Any, out: Any, norm: int, tail: int) -> bool:
    """Count the solution whose frame's words start at `tail`; True when `out` is then full."""
    fixing = 1 + walk.frames[uintp(tail + FIXING)] - walk.frames[uintp(tail + FIRST_FIXING)]
    orbit, number, shared = group.size // fixing, out.tally[LISTS], walk.state[_SHARED]
    out.by_norm[uintp(norm)] += orbit
    out.tally[INHOMOGENEOUS] += orbit * walk.frames[uintp(tail + RANKS)]
    out.tally[LISTS] += 1
    if not len(out.shared):
        return False
    out.shared[number], out.norms[number], walk.state[_SHARED] = shared, norm, norm
    for i in range(shared, norm):
        out.elements[out.tally[ELEMENTS] + i - shared] = walk.path[i]
    out.tally[ELEMENTS] += norm - shared
    room = len(out.elements) - out.tally[ELEMENTS]
    return bool(number + 1 == len(out.shared) or room < group.max_norm)


@kernel
def _advance(group: Any, walk: Any, tasks: Any, out: Any, words: Any) -> bool:
    """Search below the tasks until `out` is full, or for a moment; False when they are done.

    Above the depth `floor` the path is the task's own.
    """
    state, frames, width = walk.state, walk.frames, len(words)
    depth, floor, row = state[_DEPTH], state[_FLOOR], SETS * width + SCALARS
    one, none, state[_SHARED] = word_set(1, words), word_set(0, words), 0
    for _ in range((1 << 26) // (group.size + 64)):
        at, tail = depth * row, depth * row + SETS * width
        open_ = load(frames, at, words)
        if depth < floor:
            g = tasks.elements[tasks.starts[state[_TASK] - 1] + depth]
            store(frames, at, none)
        elif occupied(open_):
            g = lowest(open_)
            store(frames, at, without_lowest(open_))
        elif depth:
            depth, floor = depth - 1, 0
            _leave(walk, depth, width)
            continue
        elif state[_TASK] < len(tasks.starts) - 1:
            floor = tasks.starts[state[_TASK] + 1] - tasks.starts[state[_TASK]]
            state[_TASK] += 1
            continue
        else:
            return False
        need, open_ = group.minus[uintp(g), uintp(frames[uintp(tail + NEED)])], none
        barred = load(frames, at + BARRED * width, words)
        pool = load(frames, at + POOL * width, words) & ~none << g
        if need:
            barred = barred | _translated(group, frames, at, g, words)
            free = ~barred if depth + 3 <= group.max_norm else none
            open_ = pool & (free | one << need)
            if depth + 2 > group.max_norm or not occupied(open_):
                floor = 0
                continue
        _enter(walk, depth, g, words)
        at, tail, depth = at + row, tail + row, depth + 1
        frames[uintp(tail + NEED)], frames[uintp(tail + TURN)] = need, -1
        store(frames, at + BARRED * width, barred)
        store(frames, at + POOL * width, pool)
        if not is_greatest(group, walk, at, g, words):
            store(frames, at, none)
            floor = 0
            continue
        store(frames, at, open_ & load(frames, at + POOL * width, words))
        if not need and _record(group, walk, out, depth, tail):
            break
    state[_DEPTH], state[_FLOOR] = depth, floor
    return True


def _bit_sets(sets: NDArray[np.bool_], width: int) -> Integers:
    padded = np.zeros((*sets.shape[:-1], 64 * width), bool)
    padded[..., : sets.shape[-1]] = sets
    return np.packbits(padded, bitorder="little").view(np.int64)


def _new_group(job: Job, width: int) -> _Group:
    order, moduli = job.group.order, np.array(job.group.moduli)
    digits = np.array(np.unravel_index(np.arange(order), job.group.moduli)).T
    strides, identity = order // np.cumprod(moduli), np.arange(order)[None]
    table = automorphisms(job.group).table if job.symmetric else identity
    images = np.zeros((len(table) - 1, 64 * width), np.uint8)
    images[:, :order] = table[(table != identity).any(axis=1)]
    singles = _bit_sets(np.eye(order, dtype=bool), width).reshape(order, width)[images]
    earlier = np.zeros_like(singles)
    np.bitwise_or.accumulate(singles[:, :-1], axis=1, out=earlier[:, 1:])
    return _Group(
        minus=((digits - digits[:, None]) % moduli @ strides).astype(np.uint8),
        rotations=np.stack([digits * strides, -digits % moduli * strides], axis=2).ravel(),
        falling=_bit_sets(digits[:, :, None] <= digits.T, width),
        coordinates=len(moduli),
        max_norm=job.longest,
        size=len(table),
        images=images.ravel(),
        earlier=earlier.ravel(),
    )


def _new_walk(job: Job, size: int, width: int) -> _Walk:
    """At the empty vector, which all `size` automorphisms fix."""
    order, levels = job.group.order, job.longest + 2
    frames = np.zeros((levels, SETS * width + SCALARS), np.int64)
    frames[0, BARRED * width] = 1
    frames[0, POOL * width : (POOL + 1) * width] = _bit_sets(job.allowed(), width)
    frames[0, SETS * width + FIXING], frames[0, SETS * width + TURN] = size - 1, -1
    fixing = np.zeros(levels * size, np.int64)
    fixing[: size - 1] = 64 * width * np.arange(size - 1)
    return _Walk(
        state=np.zeros(4, np.int64),
        frames=frames.ravel(),
        path=np.zeros(levels, np.int64),
        x=np.zeros(order, np.uint8),
        support=np.zeros(levels, np.int64),
        fixing=fixing,
        waiting=np.zeros(order * size, np.int64),
        tops=size * np.arange(order),
        trail=np.zeros(levels * size, np.int64),
    )


class BitSetSearch:
    """One thread's work space."""

    def __init__(self, job: Job) -> None:
        width = (job.group.order + 63) // 64
        self._job, self._words, self._group = job, (0,) * width, _new_group(job, width)
        self._walk = _new_walk(job, self._group.size, width)

    def run(self, tasks: Sequences, write: bool) -> Iterator[Step]:
        self._walk.state[:] = 0
        advance = partial(_advance, self._group, self._walk, tasks)
        return steps_of(lambda out: advance(out, self._words), self._job, _BATCH * write, 4)
