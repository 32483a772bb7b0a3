import itertools

import oracles
import pytest
from support import records, rows, text, vectors

import groupirr_tools as girr


@pytest.mark.parametrize(
    "moduli", [(2, 2), (2, 4), (4, 2), (2, 2, 2), (3, 3), (4, 3), (2, 6), (2, 3, 2)]
)
def test_every_right_hand_side_equals_definition_1(moduli):
    name, expected = "x".join(map(str, moduli)), oracles.master(moduli)
    for index, side in enumerate(oracles.elements(moduli)):
        assert rows(girr.solutions(name, index)) == sorted(expected[side])
    assert rows(girr.representatives(name)) == sorted(
        oracles.greatest(expected[(0,) * len(moduli)], moduli)
    )


@pytest.mark.parametrize("moduli", [(2, 4), (2, 2, 4), (8, 2)])
def test_pipelines(moduli):
    name, expected = "x".join(map(str, moduli)), dict(oracles.master(moduli, 4))
    homogeneous = expected.pop((0,) * len(moduli))
    others = {x for found in expected.values() for x in found if sum(x) < 4}
    source = f"girr-enum {name} --max-norm 4"
    assert vectors(f"{source} | girr-inhom") == sorted(oracles.greatest(others, moduli))
    assert vectors(f"{source} | girr-inhom | girr-orbit") == sorted(others)
    assert vectors(f"{source} | girr-orbit | girr-orbit --reduce") == sorted(
        oracles.greatest(homogeneous, moduli)
    )


@pytest.mark.parametrize(
    ("name", "counts", "davenport"),
    [
        ("4x8", (1749, 168394, 854898), 11),
        ("2x4x4", (158, 95681, 508080), 8),
        ("3x3x3", (14, 27911, 138424), 7),
        ("2x2x2x2x2", (5, 20367, 114204), 6),
    ],
)
def test_known_counts_and_davenport_constants(name, counts, davenport):
    assert girr.count(name) == counts
    [info] = records(f"girr-enum {name} | girr-orbit | tee all | girr-cat --info")
    assert (info["count"], info["largest_norm"]) == (counts[1], davenport)
    assert all(report["ok"] for report in records(f"girr-enum {name} | girr-check - all"))


def test_a_cyclic_group_in_disguise():
    assert girr.count("5x8") == girr.count(40)
    assert girr.count("9x14", max_norm=5) == girr.count(126, max_norm=5)


@pytest.mark.parametrize("moduli", [(2, 34), (24, 3)])
def test_bit_sets_of_two_words_give_every_zero_sum_pair_and_triple(moduli):
    elements = oracles.elements(moduli)[1:]
    expected = [
        tuple(map(members.count, elements))
        for norm in (2, 3)
        for members in itertools.combinations_with_replacement(elements, norm)
        if not any(oracles.total([1] * norm, members, moduli))
    ]
    name = "x".join(map(str, moduli))
    assert rows(girr.solutions(name, max_norm=3)) == sorted(expected)
    assert girr.count(name, max_norm=3).solutions == len(expected)


def test_more_automorphisms_than_a_machine_word_counts():
    assert girr.count("x".join("2" * 9), max_norm=3) == (
        2,
        511 + 511 * 510 // 6,
        511 + 511 * 510 // 2,
    )


def test_elements_by_coordinates():
    assert text("girr-enum 2x4 --support 1:1 --format text") == "0 0 0 0 4 0 0\n"
    assert vectors("girr-enum 2x4 | girr-inhom --rhs 1,2") == sorted(oracles.master((2, 4))[1, 2])


def test_a_cyclic_group_past_the_widest_bit_set():
    n = 1031
    assert girr.count(n, max_norm=3).solutions == (n - 1) // 2 + (n * n - 1) // 6
