import doctest
import importlib
import itertools
import math
import random

import oracles
import pytest
from support import UNZSTD, ZSTD, output, refused, rows, text, vectors

import groupirr_tools as girr


@pytest.mark.parametrize("n", range(2, 13))
def test_every_right_hand_side_equals_definition_1(n):
    expected = oracles.master((n,))
    for k in range(n):
        assert rows(girr.solutions(n, k)) == sorted(expected[(k,)])
    assert rows(girr.representatives(n)) == sorted(oracles.greatest(expected[(0,)], (n,)))


@pytest.mark.parametrize(
    ("n", "counts"),
    [
        (24, (3769, 28064, 119167)),
        (30, (19218, 152547, 722705)),
        (52, (984646, 23378074, 139290657)),
        (64, (6248942, 198295042, 1285021111)),
        (65, (5308543, 254765716, 1652396364)),
    ],
)
def test_known_counts(n, counts):
    assert girr.count(n) == counts


def test_counts_through_pipes():
    assert text(f"girr-enum 40 | girr-orbit | {ZSTD} > f; girr-cat --count f") == "1868564\n"
    assert text(f"{UNZSTD} < f | girr-inhom | girr-cat --count") == "9988245\n"
    assert text("girr-enum 36 | girr-inhom | girr-orbit | girr-cat --count") == "3631731\n"
    assert text("girr-enum 5..6 12 --count") == "5\t4\t14\n6\t11\t19\n12\t107\t366\n"


@pytest.mark.parametrize("n", [8, 12])
def test_pipelines_give_each_vector_once(n):
    expected = oracles.master((n,))
    others = set().union(*(expected[(k,)] for k in range(1, n)))
    assert vectors(f"girr-enum {n} | girr-orbit | girr-inhom") == sorted(others)
    assert vectors(f"girr-enum {n} | girr-inhom | girr-orbit") == sorted(others)
    assert vectors(f"girr-enum {n} | girr-inhom") == sorted(oracles.greatest(others, (n,)))
    assert vectors(f"girr-enum {n} | girr-inhom --rhs -2") == sorted(expected[(n - 2,)])
    best = sorted(oracles.greatest(expected[(0,)], (n,)))
    assert vectors(f"girr-enum {n} | girr-orbit | girr-orbit | girr-orbit --reduce") == best


def test_reducing_part_of_each_orbit():
    inside = [x for x in oracles.master((10,))[(0,)] if not any(x[:2])]
    found = vectors("girr-enum 10 --support 3,4,5,6,7,8,9 | girr-orbit --reduce")
    assert found == sorted(oracles.greatest(inside, (10,)))


def test_algorithm_9_finds_the_same_set():
    for group in ("2..4", "18", "21 --max-norm 5"):
        assert vectors(f"girr-enum {group} --algorithm paper") == vectors(f"girr-enum {group}")
    assert text("girr-enum 24 --algorithm paper --count") == "24\t3769\t28064\n"


@pytest.mark.parametrize(
    ("n", "norm"), [(9, 1), (9, 2), (30, 4), (64, 3), (65, 3), (128, 3), (256, 3), (300, 3)]
)
def test_max_norm_in_every_word_width(n, norm):
    expected = set()
    for start in itertools.chain(
        *(itertools.combinations_with_replacement(range(1, n), k) for k in range(1, norm))
    ):
        members = (*start, -sum(start) % n)
        if all(
            sum(part) % n
            for k in (1, 2)
            for part in itertools.combinations(members, k)
            if k < len(members)
        ):
            expected.add(tuple(sorted(members)))
    found = [
        tuple(g + 1 for g, k in enumerate(x) for _ in range(k))
        for x in rows(girr.solutions(n, max_norm=norm))
    ]
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize("seed", range(12))
def test_support(seed):
    draw = random.Random(seed)
    n = draw.choice([12, 30, 64, 70, 256, 260])
    support = sorted(draw.sample(range(1, n), 3 if n < 100 else 2))
    expected = oracles.irreducibles([(g,) for g in support], (n,))
    for k in (0, support[0], draw.randrange(n)):
        found = rows(girr.solutions(n, k, support=support))
        assert [tuple(x[g - 1] for g in support) for x in found] == sorted(expected[(k,)])


@pytest.mark.parametrize("n", range(2, 21))
def test_theorem_4_with_tightness(n):
    for k in range(n):
        longest = max(map(sum, rows(girr.solutions(n, k))))
        assert longest == (n - math.gcd(k, n) if k else n)


@pytest.mark.parametrize("n", [6, 7, 8])
def test_theorems_5_and_6(n):
    found = [set(rows(girr.solutions(n, k))) for k in range(n)]
    inhomogeneous = set().union(*found[1:])

    def changed(x, i, by):
        return (*x[:i], x[i] + by, *x[i + 1 :])

    def side(x):
        return sum(g * k for g, k in enumerate(x, 1)) % n

    for x in map(tuple, oracles.box([0] * (n - 1), [2] * (n - 1)).tolist()):
        for i in range(n - 1):
            if x[i] and side(x) == 0:
                assert (x in found[0]) == (changed(x, i, -1) in inhomogeneous)
    decompositions = 0
    for x, i in itertools.product(inhomogeneous, range(n - 1)):
        larger = changed(x, i, 1)
        for part in map(tuple, oracles.box([0] * (n - 1), larger).tolist()):
            if any(part) and part != larger and side(part) == 0:
                rest = tuple(a - b for a, b in zip(larger, part, strict=True))
                assert oracles.below(rest, x)
                assert part in found[0]
                assert rest in inhomogeneous
                decompositions += 1
    assert decompositions


def test_a_file_is_small_and_the_same_on_any_threads():
    data = output("girr-enum 52 -j 1")
    assert len(data) <= 1.5 * 984646
    assert data == output("girr-enum 52 -j 5")
    assert output("girr-enum 36 | girr-orbit -j 1") == output("girr-enum 36 | girr-orbit -j 3")


def test_interleaved_generators_do_not_disturb_each_other():
    pairs = zip(girr.representatives(44, jobs=1), girr.representatives(44, jobs=1), strict=True)
    assert sum(len(a) for a, b in pairs if (a == b).all()) == 238239


def test_the_examples_in_the_api():
    for topic in ("sequences", "systems"):
        result = doctest.testmod(importlib.import_module(f"groupirr_tools.api.{topic}"))
        assert result.attempted and not result.failed


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("girr-enum 257", "--max-norm or --support"),
        ("girr-enum 5 300 --max-norm 300", "--max-norm or --support"),
        ("girr-enum 1", "at least 2"),
        ("girr-enum 9..3", "empty"),
        ("girr-enum 2..99999999999", "limit"),
        ("girr-enum seven", "not a group"),
        ("girr-enum 7 --support 7", "no column"),
        ("girr-enum 7 -j 0", "whole number"),
        ("girr-enum 7 --algorithm paper --support 1", "no --support"),
        ("girr-enum 7 --support 1,2 > f; girr-inhom f --rhs 3", "needs element 4"),
    ],
)
def test_refusals(command, cause):
    refused(command, cause)


def test_a_partial_stream_never_repeats_a_solution():
    source = "printf '0 0 4\\n4 0 0\\n' | girr-cat --from text --group 4 --representatives"
    assert vectors(f"{source} | girr-orbit") == [(0, 0, 4), (4, 0, 0)]
    assert vectors(f"{source} | girr-inhom") == [(3, 0, 0)]
    part = "girr-enum 12 --support 1,5,7 --shard $i/2 | girr-orbit --reduce"
    refused(f"for i in 0 1; do {part}; done > f; girr-cat --merge f", "repeated")
