"""Vertices against an LP in fractions over all irreducible solutions."""

import json
import math
import random

import numpy as np
import oracles
import pytest
import rational_lp
from support import output, records, refused, text, vectors

import groupirr_tools as girr
from groupirr_tools.corner import costs, vertices
from groupirr_tools.groups.group import Group


def extreme(solutions):
    """Those for which some costs c >= 1 make every other solution dearer."""
    found = []
    for x in solutions:
        others = [
            y for y in solutions if y != x and all(a or not b for a, b in zip(x, y, strict=True))
        ]
        rows = [([a - b for a, b in zip(x, y, strict=True)], -1) for y in others]
        rows += [([-(i == j) for i in range(len(x))], -1) for j in range(len(x))]
        if rational_lp.maximum([0] * len(x), rows) != "infeasible":
            found.append(tuple(x))
    return sorted(found)


@pytest.mark.parametrize("moduli", [(2,), (3,), (4,), (7,), (10,), (2, 4), (3, 3), (2, 2, 2)])
def test_every_right_hand_side_against_the_definition(moduli):
    everything, name = oracles.master(moduli), "x".join(map(str, moduli))
    for rhs, side in enumerate(oracles.elements(moduli)[1:], 1):
        solutions = sorted(everything[side])
        pairs = [
            pair
            for x, c in girr.vertices(name, rhs)
            for pair in zip(x.tolist(), c.tolist(), strict=True)
        ]
        assert sorted(tuple(x) for x, _ in pairs) == extreme(solutions)
        for x, c in pairs:
            values = np.array(solutions) @ c
            assert min(c) >= 1
            assert [solutions[i] for i in np.flatnonzero(values == values.min())] == [tuple(x)]


def test_the_counts_of_oeis_a300795_but_for_order_10():
    counts = [1, 2, 3, 5, 7, 10, 16, 19, 30, 32, 55, 53, 89, 89, 147, 128, 232, 191, 356, 301, 491]
    expected = "".join(f"{n}\t{n - 1}\t{count}\n" for n, count in enumerate(counts, 2))
    assert text("girr-vertex --group 2..22 --rhs -1 --count") == expected


@pytest.mark.parametrize(("group", "rhs"), [("24", "6"), ("33", "1"), ("2x4x4", "1:2:3")])
def test_the_filter_and_the_search_agree_and_pass_the_check(group, rhs):
    output(f"girr-vertex --group {group} --rhs {rhs} -o direct")
    filtered = f"girr-enum {group} | girr-inhom --rhs {rhs} | girr-vertex"
    assert vectors(filtered) == vectors("cat direct")
    assert "congruences, costs, duplicates" in text(f"{filtered} | girr-check")
    assert text("girr-check direct").startswith("ok")


@pytest.mark.parametrize("seed", range(6))
def test_systems_with_repeated_and_zero_columns_and_large_moduli(seed):
    draw = random.Random(seed)
    modulus = [12, 60, 4093, 5003, 100003, 2**61 - 1][seed]
    row = [draw.randrange(modulus) for _ in range(3 if seed < 4 else 2)]
    rhs, row = row[0] * 7 + row[1] * (modulus // 3), [*row, 0, row[0]] if seed < 2 else row
    system = f"'{' '.join(map(str, row))} = {rhs} mod {modulus}'"
    solutions = [tuple(line["x"]) for line in records(f"girr-solve {system} --only inhom")]
    short = [x for x in solutions if modulus < 100 or math.prod(a + 1 for a in x) <= modulus]
    found = records(f"girr-solve {system} | girr-vertex")
    assert sorted(tuple(line["x"]) for line in found) == extreme(short)
    [report] = records(f"girr-solve {system} | girr-vertex | girr-check")
    assert (report["ok"], "costs" in report["checked"]) == (True, seed < 5)


def test_long_integers_give_the_kernels_verdicts():
    group, draw = Group((251,)), random.Random(0)
    corner, verdicts = vertices._SmallCorner(group, 250), set()
    for _ in range(40):
        a, b, m, k = *draw.sample(range(1, 251), 2), draw.randint(1, 7), draw.randint(1, 7)
        if (c := (250 - a * m - b * k) % 251) not in (0, a, b):
            elements, x = np.array([[a, b, c]]), np.array([[m, k, 1]])
            [verdict] = costs.in_small_group(corner.tables, elements, x)[0]
            assert (corner._in_long_integers(elements[0], x[0]) is not None) == (
                verdict == costs.VERTEX
            )
            verdicts.add(verdict)
    assert verdicts == {costs.VERTEX, costs.NO_VERTEX}


@pytest.mark.parametrize(
    ("x", "cost", "fault"),
    [
        ([1, 1, 0], [1, 2, 9], "not the only optimum"),  # a tie with 3 0 0
        ([1, 1, 0], [2, 1, 2], "not the only optimum"),
        ([1, 1, 0], [1, 0, 9], "not positive"),
        ([2, 1, 0], [1, 1, 9], "breaks the congruences"),
        ([0, 0, 1], [2, 2, 1], "duplicate"),
    ],
)
def test_the_check_refutes_wrong_costs(x, cost, fault):
    lines = text("girr-vertex --group 4 --rhs 3 --format jsonl")
    assert text("girr-check", lines).startswith("ok")
    wrong = {"kind": "vertex", "group": "4", "rhs": 3, "x": x, "costs": cost}
    assert fault in text("girr-check", lines + json.dumps(wrong), status=1)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("girr-enum 12 --max-norm 4 | girr-inhom --rhs 5", "max_norm"),
        ("girr-enum 12 --shard 0/2 | girr-inhom --rhs 5", "shard"),
        ("girr-enum 12 | girr-inhom", "one right-hand side"),
        ("girr-enum 12", "wrong kind of stream"),
        ("girr-solve '3 5 = 1 mod 7' --limit 1", "partial"),
        ("girr-solve '3 5 = 1 mod 7' --only hom", "no part inhom"),
        ("girr-solve '3 5 = 1 mod 7' --upper 4", "no upper bound"),
        ("girr-solve '3 5 = 22'", "only congruences"),
        ("girr-solve '3 5 = 0 mod 7'", "right-hand side is 0"),
    ],
)
def test_an_input_that_may_lack_solutions_is_refused(source, cause):
    refused(f"{source} > in; girr-vertex in", cause)


def test_limits():
    refused("girr-vertex --group 300 --rhs 1", "the limit is 256")
    refused("girr-vertex --group 12", "go together")
