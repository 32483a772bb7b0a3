"""Taking elements out of packed lists, and the orbits that `girr-inhom --rhs` draws on."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

from groupirr_tools import api
from groupirr_tools.groups.packing import joined, pack, unpack
from groupirr_tools.groups.removal import without_each
from groupirr_tools.groups.sequences import Sequences


def packed(lists, order):
    elements = np.array([g for members in lists for g in members])
    return pack(Sequences.of_norms(np.array(list(map(len, lists))), elements), order)


def plain(batch, order):
    return [
        piece.elements[start:end].tolist()
        for piece in unpack(batch, order)
        for start, end in zip(piece.starts[:-1], piece.starts[1:], strict=True)
    ]


def random_lists(draw, order, count):
    """Unsorted, with repeats, of every length, and often alike at the start."""
    pool, lists = draw.sample(range(1, order), min(order - 1, 9)), [[1]]
    while len(lists) < count:
        kept = lists[-1][: draw.randint(0, len(lists[-1]))]
        lists.append((kept + draw.choices(pool, k=draw.choice([0, 1, 2, 3, 70])))[:order] or [1])
    return pool, lists


@pytest.mark.parametrize("order", [2, 7, 64, 255, 256, 4096])
def test_removal_equals_that_of_python_lists(order):
    draw = random.Random(order)
    for _ in range(10):
        pool, lists = random_lists(draw, order, 200)
        wanted, expected = pool[: draw.randint(1, len(pool))], {}
        for g in wanted:
            for members in lists:
                if g in members and len(members) > 1:
                    at = members.index(g)
                    expected.setdefault(g, []).append(members[:at] + members[at + 1 :])
        found = without_each(packed(lists, order), wanted, order)
        assert {g: plain(batch, order) for g, batch in found} == expected


def test_joined_batches_hold_the_same_lists():
    draw = random.Random(0)
    parts = [random_lists(draw, 99, 1000)[1] for _ in range(30)]
    batches = list(joined(packed(part, 99) for part in parts))
    assert 1 < len(batches) < 10
    assert [members for batch in batches for members in plain(batch, 99)] == [
        *itertools.chain(*parts)
    ]


@pytest.mark.parametrize("n", [61, 63, 105, 120])
def test_pairs_and_triples_that_units_fix_come_once(n):
    """These orders have many subgroups of units, of several prime orders."""
    for rhs in (0, 1, n // min(p for p in range(2, n + 1) if math.gcd(p, n) > 1) % n):
        expected = Counter()
        for a in range(1, n):
            expected.update([(a,)] * (a == rhs))
            for b in range(a, n):
                expected.update([(a, b)] * ((a + b) % n == rhs))
                if rhs == 0 and (c := -(a + b) % n) >= b:
                    expected[a, b, c] += 1
        batches = api.solutions(n, rhs, max_norm=2 if rhs else 3)
        found = (np.repeat(np.arange(1, n), row).tolist() for rows in batches for row in rows)
        assert Counter(map(tuple, found)) == expected
