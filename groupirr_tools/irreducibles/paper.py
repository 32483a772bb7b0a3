"""The paper's Algorithm 9, as a reference. It keeps all of H_n in memory, in a trie."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import GirrError
from ..groups.packing import pack
from ..groups.sequences import Sequences
from ..groups.units import Units
from ..jit import helper, kernel
from .job import Counts, Job
from .output import Step

MAX_ALGORITHM_9_ORDER = 64
# A trie node. No solution lies below another, so exactly the leaves are solutions.
_ELEMENT, _CHILD, _SIBLING = range(3)
_NODES, _FOUND, _SOLUTIONS, _INHOMOGENEOUS = range(4)


@helper
def _dominates(trie: Any, y: Any, stack: Any) -> bool:
    """Line 13: is some z of H_n at most y?"""
    node, depth, found = trie[0, _CHILD], 0, False
    while depth or (node and not found):
        if found or not node:
            depth -= 1
            y[trie[stack[depth], _ELEMENT]] += 1
            node = trie[stack[depth], _SIBLING]
        elif y[trie[node, _ELEMENT]]:
            y[trie[node, _ELEMENT]] -= 1
            stack[depth], node, depth = node, trie[node, _CHILD], depth + 1
            found = node == 0
        else:
            node = trie[node, _SIBLING]
    return found


@helper
def _add_orbit(trie: Any, y: Any, units: Any, found: Any, tally: Any) -> None:
    """Lines 14 and 15."""
    n, support = len(y), 0
    for g in range(n):
        found[tally[_FOUND], g] = y[g]
        support += y[g] > 0
    tally[_FOUND] += 1
    for unit in units:
        node, before = 0, tally[_NODES]
        for g in range(1, n):
            for _ in range(y[g * unit % n]):
                child = trie[node, _CHILD]
                while child and trie[child, _ELEMENT] != g:
                    child = trie[child, _SIBLING]
                if not child:
                    child = tally[_NODES]
                    tally[_NODES] += 1
                    trie[child, _ELEMENT], trie[child, _SIBLING] = g, trie[node, _CHILD]
                    trie[node, _CHILD] = child
                node = child
        if tally[_NODES] > before:
            tally[_SOLUTIONS] += 1
            tally[_INHOMOGENEOUS] += support


@kernel
def _split(trie: Any, y: Any, units: Any, found: Any, tally: Any, stack: Any) -> None:
    """Line 12: every y + e^j + e^k - e^l. Splitting the zero element gives lines 4 to 9."""
    n = len(y)
    for whole in range(n):
        for j in range(1, n if y[whole] else 0):
            k = (whole - j) % n
            if j <= k:
                y[whole] -= 1
                y[j] += 1
                y[k] += 1
                if not _dominates(trie, y, stack):
                    _add_orbit(trie, y, units, found, tally)
                y[whole] += 1
                y[j] -= 1
                y[k] -= 1


def check(job: Job) -> None:
    if not job.group.plain_cyclic or job.group.order > MAX_ALGORITHM_9_ORDER:
        raise GirrError(
            f"--algorithm paper takes cyclic groups up to order {MAX_ALGORITHM_9_ORDER}"
        )
    if job.support is not None or job.shard[1] > 1:
        raise GirrError(
            "--algorithm paper builds on all shorter solutions: no --support or --shard"
        )


def algorithm_9(job: Job) -> Iterator[Step]:
    """One step for each norm."""
    n = job.group.order
    units, symmetry = np.flatnonzero(np.gcd(np.arange(n), n) == 1), Units(n)
    trie, tally = np.zeros((1, 3), np.int32), np.array([1, 0, 0, 0])
    found, stack = np.zeros((n * n, n), np.uint8), np.zeros(n + 1, np.int64)
    level = np.eye(1, n, dtype=np.uint8)
    for _ in range(2, job.longest + 1):
        longer = []
        for x in level:
            if (room := tally[_NODES] + n**4) > len(trie):
                trie.resize((room * 5 // 4, 3), refcheck=False)
            tally[_FOUND] = 0
            _split(trie, x, units, found, tally, stack)
            longer.append(found[: tally[_FOUND]].copy())
        level = np.concatenate(longer)
        yield Step(Counts(len(level), *tally[_SOLUTIONS:].tolist()))
        tally[_SOLUTIONS:] = 0
        for first in range(0, len(level), 1 << 15):
            batch = Sequences.of_vectors(level[first : first + (1 << 15), 1:])
            yield Step(Counts(), pack(symmetry.canonical(batch), n))
