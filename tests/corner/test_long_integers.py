"""Points whose costs outgrow the kernel's machine words are decided in Python's integers."""

import heapq
import itertools

import numpy as np

from groupirr_tools.corner import costs, vertices
from groupirr_tools.groups.group import Group

ORDER = 61


def cheapest_solutions(elements, prices):
    """All optimal x with elements . x = -1, by Dijkstra's algorithm."""
    waiting, least, reached = [(0, 0, (0,) * len(elements))], {}, set()
    while waiting:
        cost, total, x = heapq.heappop(waiting)
        if least.setdefault(total, cost) < cost or x in reached:
            continue
        reached.add(x)
        for j, (element, price) in enumerate(zip(elements, prices, strict=True)):
            more = (*x[:j], x[j] + 1, *x[j + 1 :])
            heapq.heappush(waiting, (cost + price, (total + element) % ORDER, more))
    return [list(x) for x in reached if np.dot(elements, x) % ORDER == ORDER - 1]


def test_the_kernel_gives_up_before_its_numbers_overflow():
    corner = vertices._SmallCorner(Group((4093,)), 4092)
    elements = np.array([[33, 2588, 1539, 3218, 2575, 12, 3785]])
    x = np.array([[2, 2, 1, 1, 1, 1, 1]])
    assert costs.in_small_group(corner.tables, elements, x)[0] == [costs.TOO_LARGE]
    assert not len(corner.vertices(elements, np.arange(7)[None], x, 7))


def test_a_vertex_that_the_kernel_gives_up_on_still_gets_its_costs(monkeypatch):
    corner, elements = vertices._SmallCorner(Group((ORDER,)), ORDER - 1), [7, 18, 40]
    points = itertools.product(range(1, 9), repeat=3)
    x = np.array([point for point in points if np.dot(elements, point) % ORDER == ORDER - 1])
    batch = np.tile(elements, (len(x), 1)), np.tile(range(3), (len(x), 1)), x, 3
    expected = corner.vertices(*batch)[:, :3].tolist()
    assert 0 < len(expected) < len(x)

    # No vertex is known that is too large for the kernel, so here it is made to give up.
    gives_up = np.full(len(x), costs.TOO_LARGE), np.zeros_like(x)
    monkeypatch.setattr(costs, "in_small_group", lambda *_: gives_up)
    found = corner.vertices(*batch).tolist()
    assert [row[:3] for row in found] == expected
    for row in found:
        assert cheapest_solutions(elements, row[3:]) == [row[:3]]
