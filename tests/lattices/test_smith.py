"""The Smith form against determinants, which need no elimination."""

import itertools
import math
import random

import pytest

from groupirr_tools.lattices.smith import element_order, quotient


def determinant(matrix):
    if not matrix:
        return 1
    return sum(
        (-1) ** j * a * determinant([row[:j] + row[j + 1 :] for row in matrix[1:]])
        for j, a in enumerate(matrix[0])
    )


def divisor(vectors, size):
    """The greatest common divisor of all minors of this size."""
    return math.gcd(
        *(
            determinant([[vector[j] for j in places] for vector in chosen])
            for chosen in itertools.combinations(vectors, size)
            for places in itertools.combinations(range(len(vectors[0])), size)
        )
    )


def order_modulo(vector, generators):
    """The factor by which the lattice's index falls when the vector joins it: 1 for a member."""
    return divisor(generators, len(vector)) // divisor([*generators, vector], len(vector))


def random_lattice(draw, rank, spread):
    """Common factors make quotients that are not cyclic, which plain random entries seldom do."""
    while True:
        factors = [draw.choice((1, 2, 3, 4, 6)) for _ in range(rank)]
        generators = [
            [factor * draw.randint(-spread, spread) for factor in factors]
            for _ in range(rank + draw.randint(0, 2))
        ]
        if divisor(generators, rank):
            return generators


@pytest.mark.parametrize(
    ("generators", "moduli", "factors"),
    [
        ([[-5]], [5], (5,)),
        ([[0], [12], [-18]], [6], (6,)),
        ([[0, 1], [-1, 0]], [1, 1], ()),
        ([[2, 0], [0, 3]], [1, 6], (6,)),
        ([[6, 0], [0, 0], [0, 4], [6, 0]], [2, 12], (2, 12)),
        ([[6, 0, 0], [0, 10, 0], [0, 0, 15]], [1, 30, 30], (30, 30)),
        ([[2**70, 0], [0, 6]], [2, 3 * 2**70], (2, 3 * 2**70)),
    ],
)
def test_known_quotients(generators, moduli, factors):
    found = quotient(generators)
    assert (found.moduli, found.factors) == (moduli, factors)


@pytest.mark.parametrize("spread", [1, 9, 10**20])
@pytest.mark.parametrize("rank", [1, 2, 3, 4])
def test_the_moduli_are_ratios_of_determinantal_divisors(rank, spread):
    draw = random.Random(rank)
    for _ in range(25):
        generators = random_lattice(draw, rank, spread)
        divisors = [divisor(generators, size) for size in range(rank + 1)]
        found = quotient(generators)
        assert found.moduli == [b // a for a, b in itertools.pairwise(divisors)]
        # So the map is onto, and its kernel holds the lattice and has the same index.
        assert abs(determinant(found.rows)) == 1
        assert not any(any(found.element(generator)) for generator in generators)


@pytest.mark.parametrize("rank", [1, 2, 3])
def test_membership_and_order_of_every_small_vector(rank):
    draw, members, strangers = random.Random(rank), 0, 0
    for _ in range(15):
        generators = random_lattice(draw, rank, 2)
        found = quotient(generators)
        for vector in itertools.product(range(-2, 3), repeat=rank):
            order, element = order_modulo(vector, generators), found.element(vector)
            assert any(element) == (order > 1)
            assert element_order(element, found.factors) == order
            members += order == 1 and any(vector)
            strangers += order > 1
    assert min(members, strangers) > 5
