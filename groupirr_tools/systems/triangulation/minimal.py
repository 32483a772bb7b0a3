"""Drops the candidates that lie above another, by their values on the cone's facets.

A reducible point has an irreducible one of at most half its degree below it. So the candidates go
by degree, and those that stay enter an index of divisors on some of the facets.
"""

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np
from numpy import uintp

from ...array_types import Exact, Floats, Integers, Mask
from ...jit import helper, kernel
from ...jit.bitsets import load_block, occupied, store, trailing_zeros
from ...lattices.divisors import BLOCK, BLOCK_WORDS, TESTS, outside, step_of
from ...lattices.integers import dot, magnitude, ranks
from ...parallel import require_memory
from ...runs.turns import Turn

_INDEXED = 48  # facets
_ENTRIES = 1 << 18  # values that are worked out at a time
_ENTRY_EFFORT, _TEST_EFFORT = 3, 20


class _Reducers(NamedTuple):
    values: Floats  # whole numbers, which doubles hold exactly
    degrees: Integers
    counts: Integers  # the members, the blocks that were tested, and the latest reducer's block
    indexed: int
    steps: int
    sets: Integers  # in each block: the members, then for each indexed facet those above each step
    rows: Integers
    passed: Integers


@helper
def _row(reducers: Any, facet: int, step: int) -> int:
    return 8 * (1 + facet * reducers.steps + step)


@helper
def _has_reducer(reducers: Any, values: Any, degree: int) -> bool:
    if not reducers.counts[0] or 2 * reducers.degrees[0] > degree:
        return False
    for facet in range(len(reducers.rows)):
        used = min(facet, reducers.indexed - 1)
        reducers.rows[facet] = _row(reducers, used, step_of(int(values[used]), reducers.steps))
    telling = 0  # the facet that ruled out the last one
    blocks, latest = (reducers.counts[0] + BLOCK - 1) >> 9, reducers.counts[2]
    for k in range(blocks):
        # Neighbours come from one simplex, so the block of the latest reducer goes first.
        first = BLOCK * (latest + k if latest + k < blocks else blocks - 1 - k)
        if 2 * reducers.degrees[first] > degree:
            continue
        at = (first >> 9) * _row(reducers, reducers.indexed, 0)
        members = load_block(reducers.sets, at, BLOCK_WORDS)
        passed = outside(reducers.sets, at, members, reducers.rows, reducers.indexed)
        store(reducers.passed, 0, passed)
        reducers.counts[1] += 1
        for word in range(8 if occupied(passed) else 0):
            bits = reducers.passed[word]
            while bits:
                theirs = reducers.values[uintp(first + 64 * word + trailing_zeros(bits))]
                bits, facet = bits & bits - 1, 0
                if theirs[uintp(telling)] <= values[uintp(telling)]:
                    while facet < len(values) and theirs[uintp(facet)] <= values[uintp(facet)]:
                        facet += 1
                    if facet == len(values):
                        reducers.counts[2] = first >> 9
                        return True
                    telling = facet
    return False


@kernel
def _sift(reducers: Any, values: Any, degrees: Any, half: int, is_minimal: Any) -> None:
    """Those that stay become reducers, if their degree is at most `half`."""
    for i in range(len(values)):
        is_minimal[i] = not _has_reducer(reducers, values[i], degrees[i])
        if is_minimal[i] and degrees[i] <= half:
            member = reducers.counts[0]
            at = (member >> 9) * _row(reducers, reducers.indexed, 0) + (member >> 6 & 7)
            reducers.sets[at] |= 1 << (member & 63)
            for facet in range(values.shape[1]):
                reducers.values[member, facet] = values[i, facet]
            for facet in range(reducers.indexed):
                for step in range(step_of(int(values[i, facet]), reducers.steps)):
                    reducers.sets[uintp(at + _row(reducers, facet, step))] |= 1 << (member & 63)
            reducers.degrees[member], reducers.counts[0] = degrees[i], member + 1


def _with_room(reducers: _Reducers, more: int) -> _Reducers:
    if (needed := int(reducers.counts[0]) + more) <= len(reducers.degrees):
        return reducers
    blocks, facets = 2 * needed // BLOCK + 1, reducers.values.shape[1]
    require_memory(12 * facets * BLOCK * blocks, needed)
    sets = np.zeros(blocks * 8 * (1 + reducers.indexed * reducers.steps), np.int64)
    values, degrees = np.empty((BLOCK * blocks, facets)), np.empty(BLOCK * blocks, np.int64)
    used = reducers.counts[0]
    sets[: len(reducers.sets)] = reducers.sets
    values[:used], degrees[:used] = reducers.values[:used], reducers.degrees[:used]
    return reducers._replace(sets=sets, values=values, degrees=degrees)


def minimal(points: Exact, facets: Exact, grading: Exact) -> Generator[Turn, None, Mask]:
    """Which of these distinct points have no other below them. They must hold all that matter."""
    facets = facets[np.random.default_rng(0).permutation(len(facets))]  # the index takes the first
    degrees = dot(points, grading)
    order, largest = (
        np.argsort(degrees, kind="stable"),
        magnitude(points) * magnitude(facets) * len(grading),
    )
    points, degrees = points[order], degrees[order]
    if largest >= 1 << 53 or degrees.dtype == object:
        # Ranks keep each comparison. With equal degrees, every earlier point is tried.
        require_memory(64 * len(points) * len(facets), len(points))
        points, facets = ranks(dot(points, facets.T).astype(object)), np.eye(len(facets))
        degrees, largest = np.zeros(len(points), np.int64), len(points)
    indexed, none = min(len(facets), _INDEXED), np.zeros(0, np.int64)
    reducers = _Reducers(
        values=np.empty((0, len(facets))),
        degrees=none,
        counts=np.zeros(3, np.int64),
        indexed=indexed,
        steps=4 * largest.bit_length() + 1,
        sets=none,
        rows=np.zeros(-(-indexed // TESTS) * TESTS, np.int64),
        passed=np.zeros(8, np.int64),
    )
    forms, is_minimal = facets.T.astype(float), np.ones(len(points), bool)
    half, size = int(degrees[-1]) // 2, 16 + _ENTRIES // len(facets)
    for first in range(0, len(points) if half >= degrees[0] else 0, size):
        values = points[first : first + size].astype(float) @ forms
        reducers = _with_room(reducers, len(values))
        reducers.counts[1] = 0
        _sift(reducers, values, degrees[first:], half, is_minimal[first:])
        effort = _ENTRY_EFFORT * values.size + _TEST_EFFORT * int(reducers.counts[1])
        yield Turn(effort, None, f"reducing, {first:,} of {len(points):,} candidates")
    return is_minimal[np.argsort(order)]
