"""The automorphisms of Z_n, multiplication by a unit, acting on batches of solutions."""

import functools
import itertools
import math
import random
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..jit import helper, kernel
from .packing import pack, unpack
from .sequences import Lists, Sequences
from .shortening import UnitTables, shortened


@helper
def _image_keys(images: Any, x: Any, support: Any, width: int, keys: Any) -> None:
    """Sorted (element, -multiplicity) pairs: the less they are, the greater is the vector."""
    for i in range(width):
        key, j = images[uintp(support[i])] << 16 | 0xFFFF - x[uintp(support[i])], i
        while j and keys[uintp(j - 1)] > key:
            keys[uintp(j)] = keys[uintp(j - 1)]
            j -= 1
        keys[uintp(j)] = key


@kernel
def _canonicalise(
    times: Any, unit_row: Any, divisor: Any, batch: Any, stabilisers: Any, work: Any
) -> None:
    """Replace each list by its orbit's representative, sorted.

    The best image starts with the least divisor of n that any element maps to, as often as
    possible, so only the units that achieve this compete.
    """
    n, (starts, elements) = len(divisor), batch
    x, support, keys, best = work[0], work[1], work[2], work[3]
    for i in range(len(stabilisers)):
        width, top = 0, 1 << 62
        for j in range(starts[i], starts[i + 1]):
            g = uintp(elements[uintp(j)])
            support[uintp(width)] = g
            width += x[g] == 0
            x[g] += 1
            top = min(top, divisor[g] << 16 | 0xFFFF - x[g])
        lead, fixing = top >> 16, 0
        for g in support[:width]:
            if divisor[uintp(g)] << 16 | 0xFFFF - x[uintp(g)] != top:
                continue
            inverse, period = (g, n) if lead == 1 else (g // lead, n // lead)
            while inverse < n:
                if divisor[inverse] == 1:
                    _image_keys(times[unit_row[inverse]], x, support, width, keys)
                    j = 0
                    while fixing and j < width and keys[j] == best[j]:
                        j += 1
                    if j == width:
                        fixing += 1
                    elif fixing == 0 or keys[j] < best[j]:
                        fixing, keys, best = 1, best, keys
                inverse += period
        stabilisers[i], at = fixing, starts[i]
        for j in range(width):
            x[uintp(support[j])] = 0
            for _ in range(0xFFFF - (best[j] & 0xFFFF)):
                elements[uintp(at)] = best[j] >> 16
                at += 1


@kernel
def _distinct_images(times: Any, units: Any, batch: Any, out: Any, work: Any) -> None:
    """Write each list's images under one unit from each coset of its stabiliser."""
    (starts, elements), x, fixing, seen, at = batch, work[0], work[1], work[2], 0
    for i in range(len(starts) - 1):
        members, count = elements[starts[i] : starts[i + 1]], 0
        for g in members:
            x[g] += 1
        for row in range(len(units)):
            seen[units[row]], j = 0, 0
            while j < len(members) and x[times[row, members[j]]] == x[members[j]]:
                j += 1
            fixing[count] = units[row]
            count += j == len(members)
        for row in range(len(units)):
            if not seen[units[row]]:
                for unit in fixing[:count]:
                    seen[times[row, unit]] = 1
                for g in members:
                    out[at] = times[row, g]
                    at += 1
        for g in members:
            x[g] = 0


@kernel
def _may_be_fixed(changes: Any, batch: Any, flags: Any) -> None:
    """Flag the lists on which some row of `changes` adds up to 0."""
    starts, elements = batch
    for i in range(len(flags)):
        for row in range(len(changes)):
            total = 0
            for j in range(starts[i], starts[i + 1]):
                total += changes[row, uintp(elements[uintp(j)])]
            flags[i] |= total == 0


def _minimal_subgroups(units: list[int], n: int) -> list[int]:
    """A generator for each subgroup of prime order. Any other but the trivial one holds such."""
    primes = [p for p in range(2, len(units) + 1) if len(units) % p == 0 and is_prime(p)]
    generators, met = [], {1}
    for p, unit in itertools.product(primes, units):
        if unit not in met and pow(unit, p, n) == 1:
            generators.append(unit)
            met.update(pow(unit, k, n) for k in range(p))
    return generators


def is_prime(number: int) -> bool:
    return number > 1 and all(number % factor for factor in range(2, math.isqrt(number) + 1))


class Units:
    """Canonical forms and orbits in Z_n."""

    def __init__(self, n: int) -> None:
        self._n = n
        self._divisor = np.gcd(np.arange(n), n)
        self._units = np.flatnonzero(self._divisor == 1)
        self.size = len(self._units)
        self._times = np.empty((self.size, n), np.uint16)
        self._inverse_row = np.zeros(n, np.int64)
        for row, unit in enumerate(self._units.tolist()):
            self._times[row] = np.arange(n) * unit % n
            self._inverse_row[pow(unit, -1, n)] = row

    @functools.cached_property
    def _hash_changes(self) -> NDArray[np.int64]:
        """A list's hash is the sum of its elements' weights. A unit that fixes it keeps that."""
        n, draw = self._n, random.Random(0).getrandbits
        weights = np.array([draw(48) for _ in range(n)])
        generators = np.array(_minimal_subgroups(self._units.tolist(), n), np.int64)
        return np.asarray(weights[np.outer(generators, np.arange(n)) % n] - weights)

    def _work(self) -> NDArray[np.int64]:
        return np.zeros((4, self._n + 1), np.int64)

    def _with_stabilisers(self, batch: Sequences) -> tuple[Sequences, NDArray[np.int64]]:
        result, sizes = Sequences(batch.starts, batch.elements.copy()), np.empty(batch.size, int)
        _canonicalise(self._times, self._inverse_row, self._divisor, result, sizes, self._work())
        return result, sizes

    def canonical(self, batch: Sequences) -> Sequences:
        """Each list's representative, sorted."""
        return self._with_stabilisers(batch)[0]

    @property
    def listed(self) -> NDArray[np.uint16]:
        return self._times

    def _orbits(self, batch: Sequences, sizes: NDArray[np.int64]) -> Iterator[Lists]:
        n, first = self._n, 0
        for piece in unpack(pack(batch, n), n, max(1, (1 << 22) // (n * self.size))):
            norms = np.repeat(piece.norms(), sizes[first : first + piece.size])
            images = Sequences.of_norms(norms, np.empty(norms.sum(), np.int32))
            _distinct_images(self._times, self._units, piece, images.elements, self._work())
            first += piece.size
            yield pack(images, n)

    def _suspects(self, batch: Sequences) -> NDArray[np.bool_]:
        flags = np.zeros(batch.size, bool)
        _may_be_fixed(self._hash_changes, batch, flags)
        return flags

    def shortened(self, batch: Sequences) -> tuple[Lists, Sequences]:
        """The representatives of most lists less one element, each once; and the other lists."""
        rows, flags = np.cumsum(self._divisor == 1) - 1, self._suspects(batch)
        digits = np.zeros(self._n + 16, np.int64)
        digits[:16] = 16 ** np.arange(15, -1, -1)
        tables = UnitTables(self._times, rows, self._inverse_row, digits, self._divisor)
        return shortened(tables, batch.where(~flags)), batch.where(flags)

    def split(self, batch: Sequences) -> tuple[Lists, Iterator[Lists]]:
        flags = self._suspects(batch)
        rest = batch.where(flags)
        sizes = self.size // self._with_stabilisers(rest)[1]
        return pack(batch, self._n, ~flags), self._orbits(rest, sizes)
