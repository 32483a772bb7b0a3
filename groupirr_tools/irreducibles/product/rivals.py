"""Tells whether a vector x is still the greatest of its orbit once an element is added.

An automorphism s gives the rival vector q -> x[s(q)]. Unless s fixes x, x is first ahead of the
rival at some place p. The elements s(q) for q < p would let the rival win, so they leave the
`pool` of elements that may follow. Of the others only s(p) can change anything. So s waits on
the stack of s(p), and costs nothing until that element is added.

Here s is the start of a row in `group.images`, and p is given by its rank in the support.
"""

from typing import Any

from numpy import uintp

from ...jit import helper
from ...jit.bitsets import load, size, store

# The walk has a frame for each depth: five sets, then six words. TURNED is BARRED rotated by TURN.
# RANKS is the size of the support, `walk.fixing[FIRST_FIXING:FIXING]` fix x, and TRAIL is the
# length of `walk.trail`.
OPEN, BARRED, TURNED, POOL, SUPPORT = range(5)
NEED, TURN, RANKS, FIRST_FIXING, FIXING, TRAIL = range(6)
SETS, SCALARS = 5, 6


@helper
def _wait(group: Any, walk: Any, at: int, s: int, rank: int, words: Any) -> None:
    """x is first ahead of the rival of s at this rank of its support."""
    width, frames = len(words), walk.frames
    place, tail = s + walk.support[uintp(rank)], at + SETS * width
    pool = load(frames, at + POOL * width, words)
    store(frames, at + POOL * width, pool & ~load(group.earlier, place * width, words))
    g = walk.trail[uintp(frames[uintp(tail + TRAIL)])] = group.images[uintp(place)]
    walk.waiting[uintp(walk.tops[g])] = s << 8 | rank
    walk.tops[g] += 1
    frames[uintp(tail + TRAIL)] += 1


@helper
def is_greatest(group: Any, walk: Any, at: int, g: int, words: Any) -> bool:
    """Compare x, to which the frame at `at` has added g, with the rivals that g concerns."""
    width, frames, x, support, fixing = len(words), walk.frames, walk.x, walk.support, walk.fixing
    tail, members = at + SETS * width, load(frames, at + SUPPORT * width, words)
    parent, ranks = tail - SETS * width - SCALARS, frames[uintp(tail + RANKS)]
    top, fixed = walk.tops[uintp(g)], frames[uintp(parent + FIXING)]
    for i in range(frames[uintp(parent + FIRST_FIXING)], fixed):
        s = fixing[uintp(i)]
        if group.images[uintp(s + g)] < g:
            return False
        if group.images[uintp(s + g)] > g:
            _wait(group, walk, at, s, ranks - 1, words)
        else:
            fixing[uintp(fixed)], fixed = s, fixed + 1
    for i in range(g * group.size, top):
        s, rank = walk.waiting[uintp(i)] >> 8, walk.waiting[uintp(i)] & 255
        if x[uintp(g)] < x[uintp(support[uintp(rank)])]:
            continue
        while True:
            rank += 1
            if rank == ranks:
                fixing[uintp(fixed)], fixed = s, fixed + 1
                break
            q = support[uintp(rank)]
            ours, theirs = x[uintp(q)], x[group.images[uintp(s + q)]]
            # The rival also wins with an entry before q where x has none.
            if (theirs > ours) | (
                size(members & load(group.earlier, (s + q) * width, words)) > rank
            ):
                return False
            if theirs < ours:
                _wait(group, walk, at, s, rank, words)
                break
    frames[uintp(tail + FIXING)] = fixed
    return True
