"""The orderly search of `product` on bit masks, for groups whose automorphisms can be listed.

It takes the same tasks, and finds the same solutions in the same order. A translation of a mask is
one masked rotation for each coordinate.

For each automorphism a node keeps the first element at which its vector x is ahead of the image.
A further element g raises the image at one place. Before that first difference the image wins, and
the path is dropped; after it nothing changes. Only just there is the difference sought again.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..groups.automorphisms import automorphisms
from ..groups.sequences import Lists, Sequences
from ..jit import helper, kernel
from ..jit.bitsets import load, lowest, occupied, store, trailing_zeros, without_lowest, word_set
from .job import Counts, Job
from .output import Output

MAX_MASK_ORDER, MAX_LISTED = 128, 4096
_EQUAL = 255  # the image is x itself
_DEPTH, _FLOOR, _TASK, _SHARED = range(4)
_LISTS, _ELEMENTS, _INHOMOGENEOUS = range(3)
_BATCH = 1 << 16
Words = NDArray[np.int64]
Bytes = NDArray[np.uint8]


class _Group(NamedTuple):
    minus: Bytes  # minus[g, h] is h - g
    rotations: Words  # for each element and coordinate: the shifts down and up
    falling: Words  # and the mask of the bits that move down
    allowed: Words
    max_norm: int
    size: int  # of the group of automorphisms in use
    images: Bytes  # by automorphism and element; the rows past `size` are the identity again
    places: Bytes  # by element and automorphism: where the image holds that element's count


class _Walk(NamedTuple):
    state: Words
    path: Words
    need: Words
    barred: Words
    open: Words
    x: Bytes
    support: Words
    width: Words  # of the support, at each depth
    ahead: Bytes  # by depth and automorphism: the first difference
    again: Bytes  # flags the automorphisms whose difference must be looked for
    flags: Words  # the same memory


@helper
def _translated(group: Any, members: Any, g: int, words: Any) -> Any:
    for i in range(group.rotations.shape[1]):
        falling = load(group.falling, (g * group.rotations.shape[1] + i) * len(words), words)
        down, up = group.rotations[uintp(g), i, 0], group.rotations[uintp(g), i, 1]
        members = (members & falling) >> down | (members & ~falling) << up
    return members


@helper
def _stabiliser(group: Any, walk: Any, depth: int, g: int) -> int:
    """With g at this depth: 0 if some image is greater, else how many automorphisms fix x."""
    before, after, places, again = (
        walk.ahead[depth],
        walk.ahead[depth + 1],
        group.places[g],
        walk.again,
    )
    beaten, newest = np.uint8(0), np.uint8(g)
    for i in range(len(places)):
        beaten |= np.uint8(places[i] < min(before[i], newest))
    if beaten:
        return 0
    for i in range(len(places)):
        after[i], again[i] = before[i], (places[i] == before[i]) | (before[i] == _EQUAL)
    x, support, fixing = walk.x, walk.support, 1
    for word in range((group.size + 7) >> 3):
        flags = walk.flags[uintp(word)]
        while flags:
            s, flags = uintp(8 * word + (trailing_zeros(flags) >> 3)), flags & flags - 1
            if before[s] != _EQUAL and x[uintp(g)] < x[uintp(before[s])]:
                continue  # the image has caught up a little, and is still behind there
            lost = won = _EQUAL  # the first places at which x is behind, and ahead
            for k in range(walk.width[depth + 1]):
                h = uintp(support[uintp(k)])
                place = group.places[h, s]
                lost = min(lost, place if x[uintp(place)] < x[h] else _EQUAL)
                won = min(won, support[uintp(k)] if x[uintp(group.images[s, h])] < x[h] else _EQUAL)
            if lost < won:
                return 0
            after[s] = won
            fixing += won == _EQUAL
    return fixing


@helper
def _record(walk: Any, out: Any, norm: int, orbit: int) -> None:
    out.by_norm[uintp(norm)] += orbit
    out.tally[_INHOMOGENEOUS] += orbit * walk.width[uintp(norm)]
    if len(out.shared):
        shared, number = walk.state[_SHARED], out.tally[_LISTS]
        out.shared[number], out.norms[number] = shared, norm
        for i in range(shared, norm):
            out.elements[out.tally[_ELEMENTS] + i - shared] = walk.path[i]
        out.tally[_ELEMENTS] += norm - shared
        walk.state[_SHARED] = norm
    out.tally[_LISTS] += 1


@kernel
def _advance(group: Any, walk: Any, tasks: Any, out: Any, words: Any) -> bool:
    """Search below the tasks until `out` is full, or for a moment; False when they are done."""
    state, path, x, width, none = walk.state, walk.path, walk.x, len(words), word_set(0, words)
    depth, floor, one = state[_DEPTH], state[_FLOOR], word_set(1, words)
    state[_SHARED] = 0
    for _ in range((1 << 25) // (group.size + 64)):
        if len(out.shared) and (
            out.tally[_LISTS] == len(out.shared)
            or out.tally[_ELEMENTS] + group.max_norm > len(out.elements)
        ):
            break
        open_ = load(walk.open, depth * width, words)
        if depth < floor:
            g = tasks.elements[tasks.starts[state[_TASK] - 1] + depth]
            store(walk.open, depth * width, none)
        elif occupied(open_):
            g = lowest(open_)
            store(walk.open, depth * width, without_lowest(open_))
        elif depth:
            depth, floor = depth - 1, 0
            x[uintp(path[uintp(depth)])] -= 1
            continue
        elif state[_TASK] < len(tasks.starts) - 1:
            floor = tasks.starts[state[_TASK] + 1] - tasks.starts[state[_TASK]]
            state[_TASK] += 1
            continue
        else:
            return False
        need, open_ = group.minus[uintp(g), uintp(walk.need[uintp(depth)])], none
        barred = load(walk.barred, depth * width, words)
        if need:
            barred = barred | _translated(group, barred, g, words)
            free = ~barred if depth + 3 <= group.max_norm else none
            open_ = load(group.allowed, 0, words) & ~none << g & (free | one << need)
            if depth + 2 > group.max_norm or not occupied(open_):
                floor = 0
                continue
        path[uintp(depth)], state[_SHARED] = g, min(state[_SHARED], depth)
        walk.support[uintp(walk.width[uintp(depth)])] = g
        walk.width[uintp(depth + 1)] = walk.width[uintp(depth)] + (x[uintp(g)] == 0)
        x[uintp(g)] += 1
        fixing = _stabiliser(group, walk, depth, g)
        if fixing and need:
            depth += 1
            walk.need[uintp(depth)] = need
            store(walk.barred, depth * width, barred)
            store(walk.open, depth * width, open_)
            continue
        if fixing:
            _record(walk, out, depth + 1, group.size // fixing)
        x[uintp(g)] -= 1
        floor = 0
    state[_DEPTH], state[_FLOOR] = depth, floor
    return True


def _masks(sets: NDArray[np.bool_], width: int) -> Words:
    padded = np.zeros((*sets.shape[:-1], 64 * width), bool)
    padded[..., : sets.shape[-1]] = sets
    return np.packbits(padded, bitorder="little").view(np.int64)


class MaskSearch:
    """One thread's work space."""

    def __init__(self, job: Job) -> None:
        order, moduli, width = (
            job.group.order,
            np.array(job.group.moduli),
            (job.group.order + 63) // 64,
        )
        digits = np.array(np.unravel_index(np.arange(order), job.group.moduli)).T
        strides, identity = order // np.cumprod(moduli), np.arange(order)[None]
        table = automorphisms(job.group).table if job.symmetric else identity
        images = np.vstack([table, identity.repeat(-len(table) % 32, axis=0)]).astype(np.uint8)
        self._job, self._words = job, (0,) * width
        self._group = _Group(
            minus=((digits - digits[:, None]) % moduli @ strides).astype(np.uint8),
            rotations=np.stack([digits * strides, -digits % moduli * strides], axis=2).copy(),
            falling=_masks(digits[:, :, None] <= digits.T, width),
            allowed=_masks(job.allowed(), width),
            max_norm=job.longest,
            size=len(table),
            images=images,
            places=np.argsort(images, axis=1).T.astype(np.uint8, order="C"),
        )
        levels, flags = job.longest + 2, np.zeros(len(images) // 8, np.int64)
        state, path, need, barred, open_, support, sizes = np.zeros(
            (7, (levels + 2) * width), np.int64
        )
        barred[0], ahead = 1, np.full((levels, len(images)), _EQUAL, np.uint8)
        ahead[0, (images == identity).all(axis=1)] = 0  # so that the identity is never looked at
        x = np.zeros(order, np.uint8)
        self._walk = _Walk(
            state, path, need, barred, open_, x, support, sizes, ahead, flags.view(np.uint8), flags
        )

    def run(self, tasks: Sequences, write: bool) -> Iterator[tuple[Counts, Lists | None]]:
        """The solutions that start with one of the tasks. Each step takes a moment at most."""
        room, more = _BATCH * write, True
        self._walk.state[:] = 0
        while more:
            out = Output.empty(self._job, room, 4 * room)
            more = _advance(self._group, self._walk, tasks, out, self._words)
            yield out.result()
