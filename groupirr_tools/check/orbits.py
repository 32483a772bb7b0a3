"""Tries the automorphisms on a vector, to see that it is the greatest of its orbit, and how large.

An automorphism is built one generator at a time. The first generators span a direct summand H. An
injective map of H extends to the whole group exactly if it keeps each element's divisors, for its
image is then pure, and so a summand too. Call such a map an *embedding*. If H holds x, the orbit of
x has as many members as H has embeddings, divided by those that fix x.
"""

from typing import Any

import numpy as np

from ..jit import helper, kernel
from .arithmetic import GroupTables


@helper
def _compared(group: Any, level: int, generator: int, x: Any, image: Any, used: Any) -> int:
    """Extend the map. Gives the first difference between x's image and x; or -1 if it fails.

    `used[h]` is the element whose image is h, if that still stands.
    """
    low, high, lead = group.sizes[level], group.sizes[level + 1], 0
    for g in range(low, high):
        h = group.add[generator, image[g - low]]
        lead = lead or x[h] - x[g]
        is_taken = used[h] < g and image[used[h]] == h
        if lead < 0 or is_taken or group.divisors[h] != group.divisors[g]:
            return -1
        image[g], used[h] = h, g
    return lead if group.add[generator, image[high - low]] == 0 else -1


@helper
def fixing_embeddings(group: Any, x: Any, last: int, work: Any) -> int:
    """Of the summand on the levels up to `last`, which holds x. Returns -1 if an image beats x."""
    image, used, choice, level, count = work[0], work[1], work[2], 0, 0
    choice[0] = 0
    while level >= 0:
        generator, least = choice[level] + 1, x[group.sizes[level]]
        while generator < len(x) and x[generator] < least:
            generator += 1
        choice[level] = generator
        if generator == len(x):
            level -= 1
            continue
        lead = _compared(group, level, generator, x, image, used)
        if lead > 0:
            return -1
        if lead == 0 and level == last:
            count += 1
        elif lead == 0:
            level += 1
            choice[level] = 0
    return count


@kernel
def _count_extensions(group: Any, work: Any, counts: Any) -> None:
    image, used, zero = work[0], work[1], work[2]
    for level in range(len(counts)):
        for generator in range(1, len(zero)):
            counts[level] += _compared(group, level, generator, zero, image, used) == 0
        _compared(group, level, group.sizes[level], zero, image, used)  # the identity


def embeddings(group: GroupTables) -> list[int]:
    """How many there are, for the summand up to each level."""
    counts = np.zeros(len(group.sizes) - 1, np.int64)
    _count_extensions(group, np.zeros((3, len(group.add)), np.int64), counts)
    return list(np.cumprod(counts.astype(object)))
