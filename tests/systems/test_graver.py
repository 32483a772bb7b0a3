"""Graver bases of several rows, at sizes where every rule of completion is at work."""

import itertools

import numpy as np
import pytest

import groupirr_tools as girr


def line_sums(*shape):
    """Of a table with these sides: one row for each line along an axis."""
    cells = np.arange(np.prod(shape)).reshape(shape)
    lines = (np.moveaxis(cells, axis, -1).reshape(-1, side) for axis, side in enumerate(shape))
    return [np.isin(cells.ravel(), line).astype(int) for line in itertools.chain(*lines)]


@pytest.mark.parametrize(
    ("matrix", "count"),
    [(line_sums(3, 3, 4), 19_722), ([[1] * 14, range(1, 15)], 34_355)],
    ids=["334", "hppi14"],
)
def test_the_known_counts(matrix, count):
    matrix = np.array(matrix)
    basis = np.vstack([rows for _, rows in girr.solve(matrix, graver=True)]).astype(np.int64)
    assert len(basis) == count
    assert not (basis @ matrix.T).any()
    assert len({x.tobytes() for x in np.vstack([basis, -basis])}) == 2 * count
