"""LLL and BKZ keep the lattice and shorten its basis, by Gram-Schmidt in fractions."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from groupirr_tools.lattices.exact_reduction import exactly_shortened
from groupirr_tools.lattices.reduction import shortened


def gram_schmidt(basis):
    """The squared lengths of the orthogonal vectors, and each row's coefficients in them."""
    orthogonal, coefficients = [], []
    for row in basis * Fraction(1):
        shares = [row @ other / (other @ other) for other in orthogonal]
        orthogonal.append(row - sum(map(np.multiply, shares, orthogonal)))
        coefficients.append(shares)
    return [row @ row for row in orthogonal], coefficients


def knapsack_basis(seed, size, bits):
    """Unit vectors, each followed by a large number."""
    draw = random.Random(seed)
    rows = [[*(int(j == k) for j in range(size)), draw.getrandbits(bits)] for k in range(size)]
    return np.array(rows, object)


def assert_same_lattice(short, basis):
    change = short[:, :-1]  # since the basis starts with the unit matrix
    assert (change @ basis == short).all()
    assert math.prod(gram_schmidt(change)[0]) == 1  # the determinant, squared


def assert_reduced(basis, most_share, gain):
    squares, coefficients = gram_schmidt(basis)
    assert all(abs(share) <= most_share for shares in coefficients for share in shares)
    for k in range(1, len(basis)):
        assert squares[k] >= (gain - coefficients[k][-1] ** 2) * squares[k - 1]


@pytest.mark.parametrize("block", [2, 8])
@pytest.mark.parametrize("bits", [10, 40, 62, 200])
def test_lll_and_bkz_keep_the_lattice(bits, block):
    for size in (2, 3, 6, 12):
        basis = knapsack_basis(size, size, bits)
        short = shortened(basis, np.ones(size + 1, object), block)
        assert_same_lattice(short, basis)
        assert_reduced(short, Fraction(52, 100), Fraction(98, 100))


def test_bkz_finds_shorter_vectors_than_lll():
    improved = 0
    for seed in range(8):
        basis, widths = knapsack_basis(seed, 24, 100), np.ones(25, object)
        weak, strong = shortened(basis, widths), shortened(basis, widths, 24)
        assert 99 * (strong[0] @ strong[0]) <= 100 * min(row @ row for row in weak)
        improved += strong[0] @ strong[0] < weak[0] @ weak[0]
    assert improved
    assert_same_lattice(strong, basis)


def test_lll_in_integers_keeps_the_lattice_and_heeds_the_weights():
    for size, bits in itertools.product([1, 2, 5, 8], [5, 70, 600]):
        basis, draw = knapsack_basis(bits, size, bits), random.Random(size)
        weights = np.array([draw.choice([1, 3, 10**30]) for _ in range(size + 1)], object)
        short = np.array(exactly_shortened(basis, weights), object)
        assert_same_lattice(short, basis)
        assert_reduced(short * weights, Fraction(1, 2), Fraction(3, 4))


def test_lll_in_integers_declines_rows_that_are_dependent_on_the_weighted_columns():
    basis = np.array([[1, 2, 0], [2, 4, 1]], object)
    assert exactly_shortened(basis, np.ones(2, object)) is None
