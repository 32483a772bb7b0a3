"""What `solve` returns: an iterator of batches, from which `dict` takes whole parts."""

import numpy as np
import pytest
from support import rows, text

import groupirr_tools as girr

ROW = list(range(1, 15))


def test_a_part_is_whole_however_many_batches_were_taken():
    batches = [batch for _, batch in girr.solve([ROW], [0], [31])]
    expected = rows(batches)
    counted = text(f"girr-solve '{' '.join(map(str, ROW))} = 0 mod 31' --only hom --count")
    assert counted == f"hom\t{len(expected)}\n"
    assert len(batches) > 2
    for taken in (0, 1, len(batches)):
        result = girr.solve([ROW], [0], [31])
        first = [next(result)[1] for _ in range(taken)]
        assert "hom" in result
        for _ in range(2):
            assert rows([dict(result)["hom"]]) == expected
        assert rows(first + [batch for _, batch in result]) == expected


@pytest.mark.parametrize(
    ("system", "options", "sizes"),
    [
        ("x + 2y = 3z", {}, {"inhom": 0, "hom": 3}),
        ("x + y + z = 2", {}, {"inhom": 6, "hom": 0}),
        ("2x + 2y + 4z = 1", {}, {"inhom": 0, "hom": 0}),
        ("x + y + z = 400", {}, {"inhom": 401 * 402 // 2, "hom": 0}),
        ("x + y + z = 0", {"graver": True}, {"graver": 3}),
        ("x + y + z = 0", {"lower": [0, None, None]}, {"inhom": 0, "hom": 1, "free": 1}),
    ],
)
def test_an_empty_part_is_an_array_without_rows(system, options, sizes):
    parts = dict(girr.solve(system, **options))
    assert [(name, part.shape, part.dtype) for name, part in parts.items()] == [
        (name, (size, 3), np.int64) for name, size in sizes.items()
    ]


def test_large_entries_stay_exact():
    big = 1 << 70
    assert girr.solve([[big, -big - 1]])["hom"].tolist() == [[big + 1, big]]


def test_an_unknown_part_and_a_closed_iteration():
    result = girr.solve("x = y")
    with pytest.raises(KeyError):
        result["graver"]
    assert iter(result) is result
    result.close()
    assert list(result) == []
