"""Backtracking over the automorphisms of a product group, without listing them.

The first `sizes[k]` elements are the subgroup on the last k coordinates, so the image of one
more generator fixes the next block of the vector x[image[g]], which is compared with x at once.
A map on such a subgroup extends to an automorphism exactly when it keeps every element's orbit
(`kind`), by the argument of Ulm's theorem. So no branch is a dead end.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..jit import helper, kernel
from .group import Group

_NO_MAP = -(1 << 30)


class Chain(NamedTuple):
    add: NDArray[np.uint16]
    kind: NDArray[np.int64]
    sizes: NDArray[np.int64]
    candidates: NDArray[np.int64]  # for each level, the orbit of its generator, then zeros


def addition_table(group: Group) -> NDArray[np.uint16]:
    order = group.order
    digits = np.array(np.unravel_index(np.arange(order), group.moduli)).T
    add = np.empty((order, order), np.uint16)
    for g in range(order):
        add[g] = np.ravel_multi_index(tuple((digits + digits[g]).T), group.moduli, mode="wrap")
    return add


def chain_of(group: Group) -> Chain:
    moduli, order, add = np.array(group.moduli), group.order, addition_table(group)
    digits = np.array(np.unravel_index(np.arange(order), group.moduli)).T
    # Two elements share an orbit when the same multiples of them are divisible by the same numbers.
    exponent = int(np.lcm.reduce(moduli))
    divisors = [d for d in range(1, exponent + 1) if exponent % d == 0]
    marks = [~(m * digits % np.gcd(d, moduli)).any(axis=1) for m in divisors for d in divisors]
    kind = np.unique(np.packbits(marks, axis=0), axis=1, return_inverse=True)[1].ravel()
    sizes = np.cumprod([1, *reversed(group.moduli)])
    candidates = np.zeros((len(moduli), order), np.int64)
    for level, generator in enumerate(sizes[:-1]):
        peers = np.flatnonzero(kind == kind[generator])
        candidates[level, : len(peers)] = peers
    return Chain(add, kind.astype(np.int64), sizes, candidates)


def work_space(chain: Chain) -> NDArray[np.int64]:
    return np.zeros((5, len(chain.kind) + 1), np.int64)


@helper
def _block(chain: Any, level: int, generator: int, image: Any, x: Any, rival: Any) -> int:
    """Send this level's generator there. Negative if that is no map or falls behind `rival`."""
    low, moved, lead = chain.sizes[level], chain.add[generator], 0
    for g in range(low, chain.sizes[level + 1]):
        h = image[uintp(g)] = moved[uintp(image[uintp(g - low)])]
        lead = lead or x[uintp(h)] - rival[uintp(g)]
        if lead < 0 or chain.kind[uintp(h)] != chain.kind[uintp(g)]:
            return _NO_MAP
    return lead


@helper
def _extend(chain: Any, first: int, depth: int, x: Any, work: Any) -> int:
    """Search levels `first` to `depth`. Returns the level at which the image got ahead of x,
    `depth` if it only drew level, and -1 if it always falls behind.
    """
    image, choice, level = work[0], work[1], first
    choice[first] = 0
    while level >= first and level < depth:
        generator = chain.candidates[level, choice[level]]
        choice[level] += 1
        if generator == 0:
            level -= 1
            continue
        lead = _block(chain, level, generator, image, x, x)
        if lead > 0:
            return level
        if lead == 0:
            level += 1
            choice[level] = 0
    return depth if level >= first else -1


@helper
def greater_image(chain: Any, x: Any, last: int, orbits: Any, work: Any) -> int:
    """The level at which some image beats x, or -1. `last` is x's greatest element.

    Going up from the deepest level, a branch that draws level is a copy of the identity's, which
    is done, so one draw settles it. Unless `orbits` is empty, it gets each level's draws: their
    product is the order of x's stabiliser.
    """
    image, depth = work[0], 1
    while chain.sizes[depth] <= last:
        depth += 1
    for g in range(len(chain.kind)):
        image[g] = g
    for level in range(max(depth, len(orbits)) - 1, -1, -1):
        draws = 1
        for generator in chain.candidates[level]:
            if generator == 0:
                break
            if generator != chain.sizes[level]:
                lead = _block(chain, level, generator, image, x, x)
                if lead > 0:
                    return level
                if lead == 0:
                    reached = _extend(chain, level + 1, depth, x, work)
                    if 0 <= reached < depth:
                        return reached
                    draws += reached == depth
        if len(orbits):
            orbits[level] = draws
    return -1


@helper
def _complete(chain: Any, first: int, x: Any, work: Any) -> None:
    """Extend the map from level `first` on, each time by the best block."""
    image, best = work[0], work[2]
    for level in range(first, len(chain.candidates)):
        low, high, winner = chain.sizes[level], chain.sizes[level + 1], 0
        best[low] = -1
        for generator in chain.candidates[level]:
            if generator and _block(chain, level, generator, image, x, best) > 0:
                winner = generator
                for g in range(low, high):
                    best[g] = x[image[g]]
        _block(chain, level, winner, image, x, best)


@kernel
def canonicalise(chain: Any, batch: Any, orbits: Any, work: Any) -> None:
    """Replace each list by its representative, by climbing until no image is greater."""
    (starts, elements), order = batch, len(chain.kind)
    image, x, moved = work[0], work[3], work[4]
    for i in range(len(starts) - 1):
        for g in range(order):
            x[g] = 0
        for g in elements[starts[i] : starts[i + 1]]:
            x[g] += 1
        level, last = -1, 0
        while level >= 0 or last == 0:
            _complete(chain, level + 1, x, work)
            for g in range(order):
                moved[g] = x[image[g]]
                last = g if moved[g] else last
            x, moved = moved, x
            level = greater_image(chain, x, last, orbits[i], work)
        at = starts[i]
        for g in range(order):
            for _ in range(x[g]):
                elements[at] = g
                at += 1


@kernel
def transversal(chain: Any, level: int, maps: Any, work: Any) -> int:
    """One automorphism for each place of this level's generator, with the earlier ones fixed."""
    image, zero, count = work[0], work[3], 0
    for g in range(len(chain.kind)):
        image[g], zero[g] = g, 0
    for generator in chain.candidates[level]:
        if generator and _block(chain, level, generator, image, zero, zero) == 0:
            _complete(chain, level + 1, zero, work)
            for g in range(len(chain.kind)):
                maps[count, g] = image[g]
            count += 1
    return count
