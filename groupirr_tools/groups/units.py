"""The automorphisms of Z_n, multiplication by a unit, acting on batches of solutions."""

import functools
import itertools
import math
import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy import uintp
from numpy.typing import NDArray

from ..array_types import Integers
from ..jit import helper, kernel
from .packing import pack, unpack
from .sequences import Lists, Sequences


class UnitTables(NamedTuple):
    times: NDArray[np.uint16]  # a row for each unit
    row: Integers  # each unit's row in `times`
    inverse_row: Integers
    digits: Integers  # 16 to the power of 15 - g, and 0 from g = 16 on
    divisor: Integers  # each element's greatest common divisor with n


@helper
def _lead(tables: Any, x: Any, support: Any, first: int, second: int) -> int:
    """The first place at which x over the first unit is greater than x over the second."""
    forward, backward = tables.times[tables.inverse_row[first]], tables.times[tables.row[second]]
    least = len(x)
    for g in support:
        place = int(np.int64(forward[uintp(g)]))
        least = min(least, place if x[uintp(g)] > x[uintp(backward[uintp(place)])] else len(x))
    return least


@helper
def best_unit(tables: Any, x: Any, support: Any) -> tuple[int, int]:
    """The first unit by which to divide x for its greatest image, and how many give that image.

    The best image starts with the least divisor of n that any element maps to, as often as
    possible, so only the units that achieve this compete.
    """
    n, divisor, top = len(x), tables.divisor, 1 << 62
    for g in support:
        top = min(top, divisor[uintp(g)] << 16 | 0xFFFF - x[uintp(g)] if x[uintp(g)] else top)
    lead, best, ties = top >> 16, 0, 0
    for g in support:
        if divisor[uintp(g)] << 16 | 0xFFFF - x[uintp(g)] == top:
            unit, period = (g, n) if lead == 1 else (g // lead, n // lead)
            while unit < n:
                if divisor[unit] == 1:
                    ahead = _lead(tables, x, support, unit, best) if best else 0
                    behind = _lead(tables, x, support, best, unit) if best else n
                    if ahead < behind:
                        best, ties = unit, 0
                    ties += ahead <= behind
                unit += period
    return best, ties


@kernel
def _canonicalise(tables: Any, batch: Any, stabilisers: Any, work: Any) -> None:
    """Replace each list by its orbit's representative, sorted."""
    (starts, elements), x, support, keys = batch, work[0], work[1], work[2]
    for i in range(len(stabilisers)):
        width, at = 0, starts[i]
        for g in elements[at : starts[i + 1]]:
            support[uintp(width)] = g
            width += x[uintp(g)] == 0
            x[uintp(g)] += 1
        unit, stabilisers[i] = best_unit(tables, x, support[:width])
        images = tables.times[tables.inverse_row[unit]]
        for j in range(width):  # an insertion sort of the pairs (image, multiplicity)
            member, place = uintp(support[j]), j
            key, x[member] = images[member] << 16 | x[member], 0
            while place and keys[uintp(place - 1)] > key:
                keys[uintp(place)] = keys[uintp(place - 1)]
                place -= 1
            keys[uintp(place)] = key
        for key in keys[:width]:
            for _ in range(key & 0xFFFF):
                elements[uintp(at)] = key >> 16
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
    """A generator for each subgroup of prime order. Every nontrivial subgroup holds one."""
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
        divisor = np.gcd(np.arange(n), n)
        self._n, self._units = n, np.flatnonzero(divisor == 1)
        self.size = len(self._units)
        self.listed = np.empty((self.size, n), np.uint16)
        row_of, inverse_row, digits = np.zeros((3, n + 16), np.int64)
        for row, unit in enumerate(self._units.tolist()):
            self.listed[row] = np.arange(n) * unit % n
            row_of[unit] = inverse_row[pow(unit, -1, n)] = row
        digits[:16] = 16 ** np.arange(15, -1, -1)
        self.tables = UnitTables(self.listed, row_of, inverse_row, digits, divisor)

    @functools.cached_property
    def _hash_changes(self) -> NDArray[np.int64]:
        """A list's hash is the sum of its elements' weights. A unit that fixes it keeps that."""
        n, draw = self._n, random.Random(0).getrandbits
        weights = np.array([draw(48) for _ in range(n)])
        generators = np.array(_minimal_subgroups(self._units.tolist(), n), np.int64)
        return np.asarray(weights[np.outer(generators, np.arange(n)) % n] - weights)

    def _with_stabilisers(self, batch: Sequences) -> tuple[Sequences, NDArray[np.int64]]:
        result, sizes = Sequences(batch.starts, batch.elements.copy()), np.empty(batch.size, int)
        _canonicalise(self.tables, result, sizes, np.zeros((3, self._n), np.int64))
        return result, sizes

    def canonical(self, batch: Sequences) -> Sequences:
        """Each list's representative, sorted."""
        return self._with_stabilisers(batch)[0]

    def _orbits(self, batch: Sequences, sizes: NDArray[np.int64]) -> Iterator[Lists]:
        n, first, work = self._n, 0, np.zeros((3, self._n), np.int64)
        for piece in unpack(pack(batch, n), n, max(1, (1 << 22) // (n * self.size))):
            norms = np.repeat(piece.norms(), sizes[first : first + piece.size])
            images = Sequences.of_norms(norms, np.empty(norms.sum(), np.int32))
            _distinct_images(self.listed, self._units, piece, images.elements, work)
            first += piece.size
            yield pack(images, n)

    def may_be_fixed(self, batch: Sequences) -> NDArray[np.bool_]:
        """Flags every list that a unit other than 1 fixes, and rarely another."""
        flags = np.zeros(batch.size, bool)
        _may_be_fixed(self._hash_changes, batch, flags)
        return flags

    def split(self, batch: Sequences) -> tuple[Lists, Iterator[Lists]]:
        flags = self.may_be_fixed(batch)
        rest = batch.where(flags)
        sizes = self.size // self._with_stabilisers(rest)[1]
        return pack(batch, self._n, ~flags), self._orbits(rest, sizes)
