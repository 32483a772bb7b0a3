from collections import Counter

import oracles
import pytest
from support import records, refused, text

import groupirr_tools as girr


@pytest.mark.parametrize("moduli", [(12,), (2, 6), (3, 3), (2, 2, 2, 2)])
def test_by_norm_equals_the_definition(moduli):
    solutions = oracles.master(moduli)[(0,) * len(moduli)]
    assert girr.count("x".join(map(str, moduli))).by_norm == Counter(map(sum, solutions))


def test_the_davenport_constant_needs_no_stream():
    [counts] = records("girr-enum 3x9 --count")
    assert max(map(int, counts["by_norm"])) == 3 + 9 - 1
    assert sum(counts["by_norm"].values()) == counts["solutions"]
    assert len(girr.count(5)) == 3


def test_groups_as_people_write_them():
    written = text("girr-enum C2xC4 Z8 '2^5' 'Z_2^2 x Z/4Z' --count")
    assert written == text("girr-enum 2x4 8 2x2x2x2x2 2x2x4 --count")
    refused("girr-enum '2^0'", "not a group")
