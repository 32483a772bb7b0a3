"""The simplices that can hold an irreducible point.

The generators are placed one by one. Each adds a *pyramid* over every facet that it sees. If its
height over that facet is 1, then a lattice point of the pyramid is one of the facet plus a multiple
of the generator, so the pyramid is left out (Bruns, Hemmecke, Ichim, Köppe and Söger, 2011). Any
other facet is split by *pulling*: its first generator is joined to each of its own facets that does
not hold it, and those are split in the same way.
"""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np
from numpy import uintp

from ...array_types import Exact, Integers
from ...jit import helper, kernel
from ...jit.bitsets import load, size, trailing_zeros
from ...parallel import require_memory
from ...polyhedra.description import DoubleDescription
from ...runs.turns import Turn

_WORD = (0,)
_SET_EFFORT, _CORNER_EFFORT = 4, 20


@helper
def _count(members: Any) -> int:
    count = 0
    for w in range(len(members)):
        count += size(load(members, w, _WORD))
    return count


@helper
def _lies_in(sets: Any, part: int, whole: int) -> bool:
    lacking = 0
    for w in range(sets.shape[1]):
        lacking |= sets[uintp(part), w] & ~sets[uintp(whole), w]
    return not lacking


@helper
def _list_facets(sets: Any, face: int, first: int, end: int, dimension: int) -> int:
    """A face's facets are its largest parts in the faces beside it. They go after those."""
    top = end
    for other in range(first, end):
        for w in range(sets.shape[1]):
            sets[uintp(top), w] = sets[uintp(face), w] & sets[uintp(other), w]
        if other == face or _count(sets[uintp(top)]) < dimension - 1:
            continue
        k = end
        while k < top and not _lies_in(sets, top, k):
            k += 1
        if k == top:
            kept = end
            for k in range(end, top + 1):
                if k == top or not _lies_in(sets, k, top):
                    for w in range(sets.shape[1]):
                        sets[uintp(kept), w] = sets[uintp(k), w]
                    kept += 1
            top = kept
    return top


@kernel
def _pull(sets: Any, facets: int, bases: Any, levels: Any, out: Any) -> tuple[int, int]:
    """Split these of the first so many sets. Returns the bases that fit in `out`, and its rows.

    A level holds the start and the end of its list of faces, the next of them, and its generator.
    """
    corners, count = out.shape[1], 0
    for done in range(len(bases)):
        levels[0, 0], levels[0, 1], before, depth, face = 0, facets, count, 0, bases[done]
        while True:
            if _count(sets[face]) == corners - depth:
                if count == len(out):
                    return done, before
                for k in range(depth):
                    out[count, k] = levels[k + 1, 3]
                k = depth
                for w in range(sets.shape[1]):
                    members = sets[face, w]
                    while members:
                        out[count, k], k = 64 * w + trailing_zeros(members), k + 1
                        members &= members - 1
                count += 1
            else:
                first, end, w = levels[depth, 0], levels[depth, 1], 0
                while not sets[face, w]:
                    w += 1
                depth += 1
                levels[depth, 0] = levels[depth, 2] = end
                levels[depth, 1] = _list_facets(sets, face, first, end, corners - depth + 1)
                levels[depth, 3] = 64 * w + trailing_zeros(sets[face, w])
            face = -1
            while depth and face < 0:
                other, pulled = levels[depth, 2], levels[depth, 3]
                levels[depth, 2] += 1
                if other == levels[depth, 1]:
                    depth -= 1
                elif not sets[other, pulled >> 6] >> (pulled & 63) & 1:
                    face = other
            if face < 0:
                break
    return len(bases), count


def simplices(cone: DoubleDescription) -> Generator[Turn, None, Integers]:
    """From the description of the dual cone, which this carries out. Each row lists generators."""
    found, dimension = [np.array([cone.used], np.int32)], cone.dimension

    def over_visible_facets(values: Exact) -> Iterator[int]:
        if not len(bases := np.flatnonzero(values < -1)):
            return
        facets, words = cone.sets.shape
        sets = np.empty(((dimension + 1) * (facets + 1), words), np.int64)
        sets[:facets], levels = cone.sets, np.zeros((dimension + 1, 4), np.int64)
        used, out = np.array(cone.used, np.int32), np.empty((1024, dimension - 1), np.int64)
        while len(bases):
            done, count = _pull(sets, facets, bases[:256], levels, out)
            found.append(np.pad(used[out[:count]], ((0, 0), (0, 1)), constant_values=cone.next_row))
            held = sum(map(len, found)) + len(out)
            require_memory(12 * dimension * held, held)
            bases, out = (
                bases[done:],
                out if done else np.empty((4 * len(out), dimension - 1), np.int64),
            )
            yield _SET_EFFORT * done * facets * words + _CORNER_EFFORT * count * dimension

    for effort in cone.efforts(over_visible_facets):
        yield Turn(effort, None, f"triangulating, {cone.status}")
    return np.concatenate(found)
